namespace Dfo.Subproblems

/// Lagrange multipliers, with ∇q + OfBounds + Σ OfEqualities[i] aᵢ + Σ OfInequalities[j] aⱼ = 0.
/// Those of inequalities are ≥ 0; a bound's is ≥ 0 at the upper end and ≤ 0 at the lower.
type Multipliers = {
    /// One for each variable; 0 where neither of its bounds is active.
    OfBounds: float[]
    /// One for each equality row, in order, and of either sign.
    OfEqualities: float[]
    /// One for each inequality row, in order; 0 where the row is not active.
    OfInequalities: float[]
}

/// How a linear or quadratic program ended.
[<RequireQualifiedAccess>]
type QpOutcome =
    /// A minimizer.
    | Optimal of point: float[] * multipliers: Multipliers
    /// No point satisfies these constraints together.
    | Infeasible of conflict: RowName list
    /// The objective falls without limit along a feasible ray.
    | Unbounded of from: float[] * direction: float[]
    /// The iteration limit was reached, or the input is unfit. The point may be infeasible.
    | Unfinished of reached: float[]

/// Reads outcomes.
[<RequireQualifiedAccess>]
module QpOutcome =

    /// The minimizer, if one was found.
    let tryPoint (outcome: QpOutcome) : float[] option =
        match outcome with
        | QpOutcome.Optimal(point, _) -> Some point
        | QpOutcome.Infeasible _
        | QpOutcome.Unbounded _
        | QpOutcome.Unfinished _ -> None

    /// The optimum at x, from the active facets and their multipliers.
    let internal optimal (region: Polyhedron) (active: Facet[]) (weights: float[]) (x: float[]) : QpOutcome =
        let point = Polyhedron.clamp x region
        let bounds = Array.zeroCreate x.Length
        let equalities = Array.zeroCreate region.EqualityRows.Length
        let inequalities = Array.zeroCreate region.InequalityRows.Length

        for k in 0 .. active.Length - 1 do
            let weight = weights[k] / active[k].Length
            Facet.snapInPlace region point active[k]

            match active[k].Name with
            | RowName.LowerBound i -> bounds[i] <- -(max 0.0 weight)
            | RowName.UpperBound i -> bounds[i] <- max 0.0 weight
            | RowName.Equality i -> equalities[i] <- weight
            | RowName.Inequality i -> inequalities[i] <- max 0.0 weight

        QpOutcome.Optimal(point, { OfBounds = bounds; OfEqualities = equalities; OfInequalities = inequalities })
