// From the repository's root: dotnet build -c Release src/Dfo.Benchmarks && dotnet fsi docs/examples/auto-ingredients.fsx
#r "nuget: MathNet.Numerics, 5.0.0"
#r "nuget: System.Numerics.Tensors, 10.0.15"
#I "../../src/Dfo.Benchmarks/bin/Release/net10.0"
#r "Dfo.dll"
#r "Dfo.Benchmarks.dll"

open Dfo
open Dfo.Benchmarks
open Dfo.TrustRegion.Composite

let ball = { Trsqp.defaults with Fidelity = 0.0; ConstrainedFidelity = 0.0; Patience = 0.2 }

// Each adds one ingredient to the one before.
let variants: Solver list = [
    Trsqp.create ball |> Method.named "models in a ball"
    Trsqp.create { Trsqp.defaults with Patience = 0.2 } |> Method.named "+ learned shape"
    Trsqp.create Trsqp.defaults |> Method.named "+ slow shrinking"
    Solver.auto |> Method.named "+ relay"
]

let suites = [ "smooth"; "nonsmooth"; "noisy"; "inequality"; "rounded"; "equality" ]

for suite in Suites.all |> List.filter (fun suite -> List.contains suite.Name suites) do
    let comparison = Experiment.create variants suite.Problems |> Experiment.run |> Comparison.ofRecord
    let scores = comparison |> Comparison.withPeers |> Score.all |> Map.ofList

    for variant in variants do
        printfn $"%-12s{suite.Name} %-18s{variant.Name} %.1f{scores[variant.Name]}"
