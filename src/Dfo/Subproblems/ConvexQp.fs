namespace Dfo.Subproblems

open Dfo.Numerics

/// Convex quadratic programs, singular ones included.
[<RequireQualifiedAccess>]
module ConvexQp =

    /// The dual method works with the inverse Hessian, so it gets those whose eigenvalues span less than this.
    let private wellConditioned: float = 1e-8

    /// Minimizes a quadratic with a positive semidefinite Hessian on a polyhedron.
    /// With an indefinite one, `Optimal` means only that the first-order conditions hold.
    let minimize (region: Polyhedron) (objective: Quadratic) : QpOutcome =
        match Cholesky.tryFactorShifted (-wellConditioned * Mat.largestEntry objective.Hessian) objective.Hessian with
        | _ when not (Quadratic.isFinite objective) -> QpOutcome.Unfinished(Array.zeroCreate objective.Gradient.Length)
        | Some _ -> DualActiveSet.minimize region objective
        | None -> PrimalActiveSet.minimize region objective

/// Dense linear programs, up to a few hundred variables.
[<RequireQualifiedAccess>]
module LinearProgram =

    /// Minimizes costᵀx on a polyhedron.
    let minimize (region: Polyhedron) (cost: float[]) : QpOutcome =
        PrimalActiveSet.minimize region (Quadratic.linear 0.0 cost)

    /// The least and the greatest value of each variable, possibly infinite, or the rows that conflict.
    /// Each of the 2n programs starts where the last one ended; one that does not finish leaves the variable's bound.
    let ranges (region: Polyhedron) : Result<float[] * float[], RowName list> =
        let n = region.LowerBounds.Length

        match DualActiveSet.nearestPoint region (Array.zeroCreate n) with
        | QpOutcome.Optimal(x, _) ->
            let set = PrimalActiveSet.workingSet region

            let extreme (sign: float) (i: int) (bound: float) : float =
                PrimalActiveSet.minimizeInPlace region (Quadratic.linear 0.0 (Vec.scale sign (Vec.unit n i))) set x
                |> QpOutcome.tryPoint
                |> Option.fold (fun _ point -> point[i]) bound

            let least = Array.mapi (extreme 1.0) region.LowerBounds
            Ok(least, Array.mapi (extreme -1.0) region.UpperBounds |> Array.map2 max least)
        | QpOutcome.Infeasible conflict -> Error conflict
        | QpOutcome.Unbounded _
        | QpOutcome.Unfinished _ -> Ok(Array.copy region.LowerBounds, Array.copy region.UpperBounds)
