/// The page of a comparison, with a section for each suite.
module internal Dfo.Plots.ComparisonPage

open Giraffe.ViewEngine
open Plotly.NET
open Dfo.Benchmarks

let private scores (comparison: Comparison) : XmlNode =
    let own = (Comparison.record comparison).Solvers |> List.map Cell.Text

    let remark =
        "The score is the mean percentage solved, over all tolerances and all budgets up to the full one. "
        + "1e-3@25% is the percentage solved to 1e-3 within a quarter of the budget."

    Tables.scores comparison |> Page.tableCard "Scores" remark (fun row -> List.contains row.Head own)

let private byTolerance
    (anchor: string)
    (caption: string)
    (remark: string)
    (chart: float -> Comparison -> GenericChart)
    (comparison: Comparison)
    : XmlNode =
    let levels = Comparison.tolerances comparison

    [ for level in levels -> $"tolerance {Tables.toleranceLabel level}", chart level comparison ]
    |> Page.menuFigure anchor caption remark (levels.Length / 2)

let private convergence (anchor: string) (comparison: Comparison) : XmlNode =
    let draw = ComparisonChart.convergences comparison

    [ for problem in Comparison.problems comparison -> problem.Name, draw problem.Name ]
    |> Page.menuFigure anchor "Convergence" "A run solves the problem at a tolerance where its line falls below it." 0

let private suite (name: string) (comparison: Comparison) : XmlNode list =
    let record = Comparison.record comparison

    let profile kind caption remark chart =
        byTolerance $"{name}-{kind}" caption remark chart comparison

    let median = if record.Seeds.Length > 1 then "The median over the seeds. " else ""

    [
        Page.section (Tables.title name comparison)
        yield! List.map Page.warning (Tables.remarks comparison)
        Page.row "halves" [
            scores comparison
            ComparisonChart.dataProfile Cost.Evaluations
            |> profile "data" $"Data profiles, {name} suite" "How many problems a budget solves. Higher is better."
        ]
        Page.row "halves" [
            ComparisonChart.performanceProfile Cost.Evaluations
            |> profile
                "performance"
                "Performance profiles"
                "At 1: how often a solver is the fastest. At the right: how often it succeeds."
            convergence $"{name}-convergence" comparison
            ComparisonChart.dataProfile Cost.SolverTime
            |> profile "time" "Data profiles by time" "The solver's own wall-clock time, without the evaluations."
            if record.Solvers.Length > 1 then
                ComparisonChart.performanceProfile Cost.SolverTime
                |> profile
                    "time-performance"
                    "Performance profiles by time"
                    "The same time, against the quickest solver's."
        ]
        Page.row "halves" [
            Tables.costs comparison
            |> Page.tableCard "Evaluations needed" $"{median}A dash: not within the budget." (fun _ -> false)
        ]
    ]

let private hasPeers (comparison: Comparison) : bool =
    let peers = Peers.costs () |> List.map _.Solver |> Set.ofList

    Comparison.solvers comparison
    |> List.except (Comparison.record comparison).Solvers
    |> List.exists peers.Contains

let render (suites: (string * Comparison) list) : string =
    let solvers =
        suites
        |> List.collect (fun (_, comparison) -> (Comparison.record comparison).Solvers)
        |> List.distinct

    Page.document $"""Benchmark of {String.concat ", " solvers}""" [
        Page.aside
            "A run solves a problem at tolerance τ with its first feasible point where f ≤ best + τ·scale (Moré and Wild, 2009)."
        for name, comparison in suites do
            yield! suite name comparison
        if List.exists (snd >> hasPeers) suites then
            Page.aside Peers.Provenance
    ]
