// The comparison of Peyrega's section 4.5: the four converters and the two-phase method, from random feasible starts.
// From the repository's root: dotnet build -c Release src/Dfo.Benchmarks, and then
//     dotnet fsi docs/examples/compare-converters.fsx [orthomads|walls|mads] [STARTS]
#r "nuget: MathNet.Numerics, 5.0.0"
#r "nuget: System.Numerics.Tensors, 10.0.15"
#I "../../src/Dfo.Benchmarks/bin/Release/net10.0"
#r "Dfo.dll"
#r "Dfo.Benchmarks.dll"

open Dfo
open Dfo.Benchmarks
open Dfo.DirectSearch
open Dfo.Strategies

let argument index fallback =
    Array.tryItem index fsi.CommandLineArgs |> Option.defaultValue fallback

let search =
    match argument 1 "orthomads" with
    | "orthomads" -> Classic.orthomads
    | "walls" -> Walls.following Classic.orthomads
    | "mads" -> Mads.create { Mads.defaults with Directions = Walls.directions Mads.defaults.Directions }
    | other -> failwith $"'{other}' is none of orthomads, walls and mads"

let solvers: Solver list = [
    for name, options in
        [
            "P", LinearConstraints.converting Converter.Projection
            "QR", LinearConstraints.converting Converter.Qr
            "SVD", LinearConstraints.converting Converter.Svd
            "BN", LinearConstraints.converting Converter.BasicNonbasic
            "SVD:50-BN:50", LinearConstraints.twoPhase
        ] do
        LinearConstraints.around options search |> Method.named name
]

/// A run's first point is the feasible one nearest to its start. That is mostly on the boundary, so three are averaged.
let feasibleStart (problem: TestProblem) number =
    let draw seed =
        Transform.randomStart seed problem
        |> TestProblem.toProblem 0
        |> Solve.run solvers.Head (Stop.evaluations 1)
        |> _.History.Head.X

    let start = Array.init 3 (fun k -> draw (3 * number + k)) |> Array.transpose |> Array.map Array.average
    Transform.startingFrom start problem |> TestProblem.named $"{problem.Name}-{number}"

// As in the thesis, a run must make 99% of the largest improvement that any method made from its start.
let comparison =
    Suites.linear
    |> List.collect (fun problem -> List.init (int (argument 2 "10")) (feasibleStart problem))
    |> Experiment.create solvers
    |> Experiment.run
    |> Comparison.ofRecord
    |> Comparison.withRule TargetRule.BestFound

let budgets = [ 5.0; 10.0; 25.0; 50.0; 100.0 ]
let scores = Map(Score.all comparison)

let row (curve: Curve) = [
    Cell.Text curve.Solver
    for budget in budgets do
        Cell.Number(100.0 * Curve.at budget curve, "F0")
    Cell.Number(scores[curve.Solver], "F1")
]

{
    Headings = [ "method"; yield! List.map string budgets; "score" ]
    Rows =
        comparison
        |> Comparison.withTolerances [ 0.01 ]
        |> Profile.data Cost.Evaluations 0.01
        |> List.map row
}
|> Table.toMarkdown
|> printf "%s"
