// From the repository's root: dotnet build -c Release src/Dfo.Benchmarks && dotnet fsi docs/examples/compare-solvers.fsx
#r "nuget: MathNet.Numerics, 5.0.0"
#r "nuget: System.Numerics.Tensors, 10.0.15"
#I "../../src/Dfo.Benchmarks/bin/Release/net10.0"
#r "Dfo.dll"
#r "Dfo.Benchmarks.dll"

open Dfo
open Dfo.Benchmarks

Experiment.create [ Solver.auto; Solver.mads ] Suites.smooth
|> Experiment.withSeeds [ 0; 1 ]
|> Experiment.run
|> Comparison.ofRecord
|> Comparison.withPeers
|> Tables.scores
|> Table.toMarkdown
|> printf "%s"
