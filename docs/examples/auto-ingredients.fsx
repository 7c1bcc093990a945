// What each ingredient of auto adds to its score. With --quick, on two problems of each suite.
// Try: dotnet fsi auto-ingredients.fsx --quick
#load "references.fsx"

open Dfo
open Dfo.Benchmarks
open Dfo.TrustRegion

let quick = Array.contains "--quick" fsi.CommandLineArgs

let ball = { Trsqp.defaults with Fidelity = 0.0; ConstrainedFidelity = 0.0; Patience = 0.2 }

// Each adds one ingredient to the one before.
let variants: Solver list = [
    Trsqp.create ball |> Method.named "models in a ball"
    Trsqp.create { Trsqp.defaults with Patience = 0.2 } |> Method.named "+ learned shape"
    Trsqp.create Trsqp.defaults |> Method.named "+ slow shrinking"
    Solver.auto |> Method.named "+ phases"
]

let suites = [ "smooth"; "nonsmooth"; "noisy"; "inequality"; "rounded"; "equality" ]

for suite in Suites.all |> List.filter (fun suite -> List.contains suite.Name suites) do
    let problems = if quick then List.truncate 2 suite.Problems else suite.Problems
    let comparison = Experiment.create variants problems |> Experiment.run |> Comparison.ofRecord
    let scores = comparison |> Comparison.withPeers |> Profile.scores |> Map.ofList

    for variant in variants do
        printfn $"%-12s{suite.Name} %-18s{variant.Name} %.1f{scores[variant.Name]}"
