namespace Dfo.Plots

open Dfo
open Dfo.Benchmarks

/// HTML pages that need no other file and no network.
[<RequireQualifiedAccess>]
module Report =

    /// The page of a run, with options.
    let ofRunWith (options: ReportOptions) (result: Result) : string = RunPage.render options result

    /// <summary>The HTML page of a run: the best point, its feasibility, what is active, what failed and whether it was
    /// still improving; then the charts.</summary>
    /// <param name="result">The result of a run, or one read from a journal.</param>
    /// <example><code>System.IO.File.WriteAllText("run.html", Report.ofRun result)</code></example>
    let ofRun (result: Result) : string = ofRunWith ReportOptions.defaults result

    /// The page of several comparisons, such as one for each suite.
    let ofComparisons (comparisons: Comparison seq) : string =
        ComparisonPage.render (List.ofSeq comparisons)

    /// The page of a comparison: scores, profiles, convergence and the costs on each problem.
    let ofComparison (comparison: Comparison) : string = ofComparisons [ comparison ]

    /// A page of any pictures.
    let ofPictures (title: string) (pictures: Picture seq) : string =
        Page.document title [
            Page.row "halves" [ for i, picture in Seq.indexed pictures -> Page.chartFigure $"picture-{i + 1}" picture ]
        ]
