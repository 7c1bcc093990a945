namespace Dfo.Plots

open Dfo
open Dfo.Benchmarks

/// HTML pages that need no other file and no network.
[<RequireQualifiedAccess>]
module Report =

    /// The page of a run, with options.
    let ofRunWith (options: RunPageOptions) (result: Result) : string = RunPage.render options result

    /// The page of a run: the best point, its feasibility, what is active, what failed and whether it was still
    /// improving; then the charts.
    let ofRun (result: Result) : string =
        ofRunWith RunPageOptions.defaults result

    /// The page of several comparisons, each under its name.
    let ofSuites (suites: (string * Comparison) list) : string = ComparisonPage.render suites

    /// The page of a comparison: scores, profiles, convergence and the costs on each problem.
    let ofComparison (comparison: Comparison) : string =
        let suites = Comparison.problems comparison |> List.map _.Suite |> List.distinct
        ofSuites [ String.concat ", " suites, comparison ]
