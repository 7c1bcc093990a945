// A direct search of your own, profiled on the smooth problems. With --quick, on five of them.
// Try: dotnet fsi writing-a-method.fsx --quick
#load "references.fsx"

open Dfo
open Dfo.Numerics
open Dfo.DirectSearch
open Dfo.Benchmarks

/// The best points of the latest iterations, newest first.
let trail: Slot<float[] list> = Slot.create "trail" []

let remember (state: DirectSearchState) =
    let points = state.Barrier.Best.X :: Slot.read trail state
    Slot.write trail (List.truncate (2 * Setup.dimension state.Setup) points) state

/// Goes on the way that the trail has come.
let drift =
    SearchStep.ofPoints (fun state ->
        match Slot.read trail state with
        | [] -> []
        | newest :: _ as points -> [ Vec.add newest (Vec.subtract newest (List.last points)) ])

let poll =
    Poll.along Directions.coordinate
    |> Proposal.snappedToBounds
    |> LocalModel.ordering
    |> Proposal.opportunistic

let drifting =
    Stage.firstSuccess [ drift; poll ]
    >=> Barrier.progressive
    >=> Mesh.anisotropic
    >=> Stage.update remember
    |> DirectSearch.define "drifting"

let quick = Array.contains "--quick" fsi.CommandLineArgs

Experiment.create [ drifting; Solver.cs; Solver.mads ] (if quick then List.take 5 Suites.smooth else Suites.smooth)
|> Experiment.run
|> Comparison.ofRecord
|> Tables.scores
|> Table.toMarkdown
|> printfn "%s"
