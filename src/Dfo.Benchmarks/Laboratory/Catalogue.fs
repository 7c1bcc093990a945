namespace Dfo.Benchmarks

open System

/// Tables of what there is to run.
[<RequireQualifiedAccess>]
module Catalogue =

    let private count (value: int) : Cell = Cell.Number(float value, "F0")

    /// Each suite with the number and the sizes of its problems.
    let suites (suites: Suite list) : Table =
        let row (suite: Suite) =
            let sizes = suite.Problems |> List.map _.Dimension

            [
                Cell.Text suite.Name
                count sizes.Length
                if sizes.IsEmpty then Cell.Missing else Cell.Text $"{List.min sizes} to {List.max sizes}"
                Cell.Text suite.Summary
            ]

        { Headings = [ "suite"; "problems"; "variables"; "what it holds" ]; Rows = List.map row suites }

    /// Each problem with its size, its constraints, its best known value and its source.
    let problems (problems: TestProblem list) : Table =
        let row (problem: TestProblem) =
            let equalities, inequalities = problem.Constraints |> Array.partition _.IsEquality

            [
                Cell.Text problem.Name
                count problem.Dimension
                count (Array.append problem.Lower problem.Upper |> Array.filter Double.IsFinite).Length
                count inequalities.Length
                count (equalities.Length + problem.LinearEqualities.Length)
                problem.BestKnown |> Option.fold (fun _ best -> Cell.Number(best.Value, "G10")) Cell.Missing
                Cell.Text problem.Source
            ]

        {
            Headings = [ "problem"; "variables"; "bounds"; "inequalities"; "equalities"; "best known"; "source" ]
            Rows = List.map row problems
        }
