namespace Dfo.DirectSearch

open Dfo

/// The direct searches of the papers, without models.
[<RequireQualifiedAccess>]
module Classic =

    let private coordinatePoll (centres: Barrier -> Trial * Trial option) : Stage<State> =
        Poll.bothWays
            Directions.coordinateVectors
            (Poll.from centres >> Proposal.byLastSuccess >> Proposal.opportunistic)

    let private madsPoll (directions: Directions) : Stage<State> =
        Poll.along directions
        |> Proposal.byLastSuccess
        |> Proposal.after SearchStep.further
        |> Proposal.opportunistic

    let private ltmadsOf (poll: Stage<State>) : Solver<State> =
        poll >=> Barrier.progressive >=> Mesh.capped
        |> DirectSearch.define "ltmads"
        |> Method.described "LTMADS as published: random directions, no models"

    let private orthomadsOf (poll: Stage<State>) : Solver<State> =
        poll >=> Barrier.progressive >=> Mesh.isotropic
        |> DirectSearch.define "orthomads"
        |> Method.described "OrthoMADS as published: orthogonal directions, no models"

    /// Coordinate search (Peyrega, 2.2.1) with 2n directions: a success leaves the frame as it is, and constraints are
    /// an extreme barrier.
    let cs: Solver<State> =
        coordinatePoll Barrier.centres >=> Barrier.extreme >=> Mesh.shrinking
        |> DirectSearch.define "cs"
        |> Method.described "Coordinate search under the extreme barrier"

    /// GPS (Peyrega, 2.2.2) with 2n directions, under the filter.
    let gps: Solver<State> =
        coordinatePoll Barrier.filterCentres >=> Barrier.filter >=> Mesh.isotropic
        |> DirectSearch.define "gps"
        |> Method.described "Generalized pattern search with the filter"

    /// LTMADS (Le Digabel, 1.4.3) with a basis completed by `Directions.withOpposites` or `withNegativeSum`.
    let ltmadsWith (complete: float[][] -> float[][]) : Solver<State> =
        ltmadsOf (madsPoll (Directions.triangularBasis >> complete))

    /// LTMADS with 2n directions.
    let ltmads: Solver<State> = ltmadsOf (Poll.bothWays Directions.triangularVectors madsPoll)

    /// OrthoMADS (Le Digabel, chapter 5) with other directions, such as `Directions.orthogonalBasis` completed to n + 1.
    let orthomadsWith (directions: Directions) : Solver<State> = orthomadsOf (madsPoll directions)

    /// OrthoMADS with 2n directions.
    let orthomads: Solver<State> = orthomadsOf (Poll.bothWays Directions.orthogonalVectors madsPoll)

    /// One of these solvers with `Mesh.byFactor` in place of its own update. `cs` has τ = 2 and the exponents (0, −1),
    /// and the others (1, −1). The τ = 4 of MADS is the factor of its mesh size, which is the square of its frame.
    let withMeshFactor (factor: float) (onSuccess: int, onFailure: int) (solver: Solver<State>) : Solver<State> =
        let step (state: State) =
            Method.step solver state
            |> Eval.bind (Mesh.restore state >> Mesh.byFactor factor (onSuccess, onFailure))

        Solver<State> { solver.Typed with Step = step }
        |> Method.refusing (fun _ -> Mesh.factorObjection factor (onSuccess, onFailure))
