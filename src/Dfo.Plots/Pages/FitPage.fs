/// What the page of a run has only for a calibration.
module internal Dfo.Plots.FitPage

open Giraffe.ViewEngine
open Dfo
open Dfo.Benchmarks

[<Literal>]
let private LargestResiduals: int = 5

let private card (caption: string) (remark: string) (table: Table) : XmlNode list = [
    if not table.Rows.IsEmpty then
        Page.tableCard caption remark (fun _ -> false) table
]

let remarks (fit: Calibration) : XmlNode list = [
    // Not in capitals, since a remark may begin with a name.
    for remark in fit.Remarks -> Page.warning $"Note: {remark}."
]

let tables (fit: Calibration) : XmlNode list =
    let basis =
        if not (fit.Parameters |> List.exists _.Status.IsEstimated) then
            ""
        elif fit.Deviations.IsSome && fit.Loss.IsSquares then
            "The standard errors rest on the given standard deviations."
        else
            "The standard errors rest on the scatter about the fit."

    [
        yield! card "Parameters" basis (FitTables.parameters fit)
        yield! card "Correlations" "" (FitTables.correlations fit)
        yield! card "Largest residuals" "" (FitTables.largestResiduals LargestResiduals fit)
        yield! card "Other minima" "They fit about as well." (FitTables.otherMinima fit)
    ]

let charts (fit: Calibration) : XmlNode =
    Page.row "halves" [
        if fit.Data.IsSome then
            Page.chartFigure "fit" (FitChart.againstData fit)
        Page.chartFigure "residuals" (FitChart.residuals fit)
        if (fit.Parameters |> List.filter _.Status.IsEstimated).Length > FitTables.MostInMatrix then
            Page.chartFigure "correlations" (FitChart.correlations fit)
    ]
