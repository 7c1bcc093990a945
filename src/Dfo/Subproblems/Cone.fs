namespace Dfo.Subproblems

open Dfo.Numerics

/// The directions that the facets through a point allow. Projecting steepest descent on them picks the facets to hold,
/// however many of them are redundant.
[<RequireQualifiedAccess>]
module internal Cone =

    let private tryProject (direction: float[]) (cone: Polyhedron) : Multipliers option =
        match DualActiveSet.nearestPoint cone direction with
        | QpOutcome.Optimal(_, multipliers) -> Some multipliers
        | _ -> None

    /// Least-squares multipliers: those of projecting steepest descent on the cone of the equalities, and of the
    /// bounds and rows that are active. `isOn` takes a variable and a bound of it.
    let tryMultipliers
        (isOn: int -> float -> bool, isActive: Hyperplane -> bool)
        (gradient: float[])
        (region: Polyhedron)
        : Multipliers option =
        let through (isKept: bool) (row: Hyperplane) = { row with Offset = if isKept then 0.0 else infinity }

        tryProject (Vec.scale -1.0 gradient) {
            LowerBounds = region.LowerBounds |> Array.mapi (fun i bound -> if isOn i bound then 0.0 else -infinity)
            UpperBounds = region.UpperBounds |> Array.mapi (fun i bound -> if isOn i bound then 0.0 else infinity)
            EqualityRows = Array.map (through true) region.EqualityRows
            InequalityRows = region.InequalityRows |> Array.map (fun row -> through (isActive row) row)
        }

    /// The multipliers of the projection of a direction on the cone of these facets.
    let private coneMultipliers (touching: Facet[]) (direction: float[]) : Multipliers option =
        let cone = Polyhedron.whole direction.Length
        let equalities, inequalities = ResizeArray(), ResizeArray()

        for facet in touching do
            match facet.Name with
            | RowName.LowerBound i -> cone.LowerBounds[i] <- 0.0
            | RowName.UpperBound i -> cone.UpperBounds[i] <- 0.0
            | RowName.Equality _ -> equalities.Add { Normal = facet.Outward; Offset = 0.0 }
            | RowName.Inequality _ -> inequalities.Add { Normal = facet.Outward; Offset = 0.0 }

        tryProject direction { cone with EqualityRows = equalities.ToArray(); InequalityRows = inequalities.ToArray() }

    /// Which of the touching facets, in the order of `Facet.allOf`, the direction presses on.
    let pressed (touching: Facet[]) (direction: float[]) : bool[] =
        if Array.forall Facet.isBound touching then
            touching |> Array.map (fun facet -> Facet.along direction facet > 0.0)
        elif Array.forall Facet.isEquality touching then
            Array.create touching.Length true
        else
            match coneMultipliers touching direction with
            | None -> Array.create touching.Length true
            | Some multipliers ->
                let firstInequality = touching.Length - multipliers.OfInequalities.Length

                touching
                |> Array.mapi (fun k facet ->
                    match facet.Name with
                    | RowName.LowerBound i -> multipliers.OfBounds[i] < 0.0
                    | RowName.UpperBound i -> multipliers.OfBounds[i] > 0.0
                    | RowName.Equality _ -> true
                    | RowName.Inequality _ -> multipliers.OfInequalities[k - firstInequality] > 0.0)
