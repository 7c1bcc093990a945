/// The tables of scores in docs/benchmarks.md.
module Dfo.Scores.PageTables

open Dfo
open Dfo.Benchmarks

let private exact = [ "smooth"; "nonsmooth"; "noisy"; "inequality"; "rounded"; "equality"; "linear" ]
let private others = [ "calibration"; "granular"; "categorical"; "stochastic"; "global"; "failing"; "pareto" ]

let private score (value: float) : Cell = Cell.Number(value, "F1")

let private ofAuto (suite: string) : Cell list =
    let comparison = Score.comparison 3 Solver.auto suite
    let peer, best = Profile.scores comparison |> List.filter (fst >> (<>) "auto") |> List.maxBy snd
    let table = Tables.scores comparison
    let hindsight = table.Rows |> List.find (List.head >> (=) (Cell.Text "best peer per problem"))

    let solved =
        Profile.data Cost.Evaluations (List.min (Comparison.tolerances comparison)) comparison
        |> List.find (fun curve -> curve.Solver = "auto")
        |> Curve.at infinity

    [
        Cell.Text suite
        score (Score.within comparison Solver.auto)
        score best
        Cell.Text peer
        hindsight[List.findIndex ((=) "score") table.Headings]
        Cell.Number(1.0 - solved, "0%")
    ]

let private rows (suites: string list) (solvers: (string * string list) list) : Table = {
    Headings = "solver" :: suites
    Rows = [
        for name, treated in solvers ->
            Cell.Text name
            :: [
                for suite in suites ->
                    if List.contains suite treated then
                        score (Score.ofSolver 1 (Solver.find name) suite)
                    else
                        Cell.Missing
            ]
    ]
}

let print () : unit =
    let show (table: Table) = printfn "%s" (Table.toMarkdown table)

    show {
        Headings = [ "suite"; "auto"; "best peer"; "which"; "best peer for each problem"; "unsolved by auto" ]
        Rows = List.map ofAuto (exact @ others)
    }

    show (
        rows exact [
            "trsqp", exact
            "mads", exact
            for name in [ "sqa"; "uobyqa"; "dftr" ] do
                name, List.take 3 exact
            "pbtr", List.except [ "equality" ] exact
            "dftr-l", exact
            "nelder-mead", List.except [ "equality" ] exact
            "psd-mads", List.except [ "equality" ] exact
            "orthomads", exact
        ]
    )

    show (
        rows others [
            "trsqp", [ "calibration"; "granular"; "stochastic" ]
            "mads", [ "granular"; "categorical"; "failing" ]
            "sqa", [ "calibration" ]
            "ego", [ "global" ]
            "cma-es", [ "stochastic"; "failing" ]
            "dmulti-mads", [ "pareto" ]
        ]
    )

    let varied = List.except [ "linear" ] exact

    let against (name: string) (change: Suite -> Suite) =
        Cell.Text name
        :: [
            for suite in varied |> List.map (Suites.tryFindSuite >> Result.defaultWith invalidOp >> change) ->
                let comparison = Experiment.ofSuites [ Solver.auto ] [ suite ] |> Experiment.run |> Comparison.ofRecord
                score (Score.within comparison Solver.auto)
        ]

    show {
        Headings = "" :: varied
        Rows = [
            against "as published" id
            against "varied" (Variation.ofSuite [ Variation.find "start"; Variation.find "scale" ] 1)
        ]
    }
