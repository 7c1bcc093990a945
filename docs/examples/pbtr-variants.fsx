// Compares the variants of PBTR on the 40 problems of Peyrega's table 6.1.
//
//     dotnet build -c Release src/Dfo.Benchmarks
//     dotnet fsi docs/examples/pbtr-variants.fsx
#r "nuget: MathNet.Numerics, 5.0.0"
#r "nuget: System.Numerics.Tensors, 10.0.15"
#I "../../src/Dfo.Benchmarks/bin/Release/net10.0"
#r "Dfo.dll"
#r "Dfo.Benchmarks.dll"

open Dfo
open Dfo.Benchmarks
open Dfo.TrustRegion
open Dfo.TrustRegion.Peyrega

let variants = [
    for models in [ ModelChoice.QuadQuad; ModelChoice.QuadLin; ModelChoice.LinLin ] do
        for rule in [ ThresholdRule.Original; ThresholdRule.Revised; ThresholdRule.ToStep ] do
            $"{models}, {rule}", { Pbtr.defaults with Models = models; Threshold = rule }

    "defaults with the line search", { Pbtr.defaults with LineSearch = Steps.speculate }
    "defaults with complete sample sets", { Pbtr.defaults with Sampling = Sampling.complete }
]

let solvers: Solver list = [ for name, options in variants -> Pbtr.create options |> Method.named name ]

Experiment.create solvers Suites.inequality
|> Experiment.run
|> Comparison.ofRecord
|> Comparison.withPeers
|> Tables.scores
|> Table.toMarkdown
|> printfn "%s"
