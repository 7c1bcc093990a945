namespace Dfo.Plots

open System
open Dfo
open Dfo.Benchmarks
open Dfo.Numerics

/// The figures of a calibration, as the terminal, the page and a notebook show them.
[<RequireQualifiedAccess>]
module FitTables =

    /// A variable's value in a format, or its label.
    let internal variableCell (format: string) (kind: Variable) (value: float) : Cell =
        kind.TryLabel value |> Option.fold (fun _ label -> Cell.Text label) (Cell.Number(value, format))

    /// Each parameter with its standard error and its interval, or why it has none.
    let parameters (fit: Calibration) : Table =
        let row (parameter: Estimate) =
            let value = defaultArg parameter.Label (parameter.Round parameter.Value)

            match parameter.StandardError, parameter.Interval with
            | Some error, Some(low, high) -> [
                parameter.Name
                $"{value} ± {parameter.Round error}"
                $"{parameter.Round low} to {parameter.Round high}"
              ]
            | _ -> [ parameter.Name; value; string<Determination> parameter.Status ]

        {
            Headings = [ "parameter"; "value ± error"; "95% interval" ]
            Rows = fit.Parameters |> List.map (row >> List.map Cell.Text)
        }

    /// The most parameters whose correlations are shown as a table of all.
    [<Literal>]
    let internal MostInMatrix: int = 6

    [<Literal>]
    let private Strong: float = 0.9

    [<Literal>]
    let private MostPairs: int = 10

    /// Nearly dependent parameters would all read 1.000.
    let private correlation (value: float) : Cell =
        Cell.Number(value, (if abs value >= 0.9995 && abs value < 1.0 then "F6" else "F3"))

    /// The correlations of up to six estimated parameters; of more, the ten strongest from 0.9 up. It has no rows
    /// where there is nothing to show.
    let correlations (fit: Calibration) : Table =
        let names, matrix = FitChart.estimated fit
        let all = [ 0 .. names.Length - 1 ]

        if names.Length <= MostInMatrix then
            {
                Headings = "correlation" :: List.ofArray names
                Rows = [
                    if names.Length > 1 then
                        for i in all -> Cell.Text names[i] :: [ for j in all -> correlation (matrix[i][j]) ]
                ]
            }
        else
            let strong = [
                for i in all do
                    for j in i + 1 .. names.Length - 1 do
                        if abs (matrix[i][j]) >= Strong then
                            i, j, matrix[i][j]
            ]

            let shown = strong |> List.sortByDescending (fun (_, _, value) -> abs value) |> List.truncate MostPairs
            let count = if shown.Length < strong.Length then $" ({shown.Length} of {strong.Length})" else ""

            {
                Headings = [ "strongly correlated" + count; "with"; "correlation" ]
                Rows = [ for i, j, value in shown -> [ Cell.Text names[i]; Cell.Text names[j]; correlation value ] ]
            }

    /// The root mean square of the predictions less the data, in their own unit.
    let rootMeanSquare (fit: Calibration) : float =
        let misfits = Option.fold Vec.subtract fit.Predictions fit.Data
        Vec.norm misfits / sqrt (float misfits.Length)

    /// The observations with the largest residuals, at most so many. They are counted from 1.
    let largestResiduals (most: int) (fit: Calibration) : Table =
        let residuals = fit.Residuals

        let columns: (string * string * float[]) list = [
            FitChart.residualName fit, "G3", residuals
            for name, values in Option.toList fit.Abscissa do
                name, "G6", values
            for data in Option.toList fit.Data do
                "datum", "G6", data
                "prediction", "G6", fit.Predictions
        ]

        let worst =
            Array.init residuals.Length id
            |> Seq.sortByDescending (fun i -> abs residuals[i])
            |> Seq.truncate most

        {
            Headings = "observation" :: [ for name, _, _ in columns -> name ]
            Rows = [
                for i in worst ->
                    Cell.ofCount (i + 1) :: [ for _, format, values in columns -> Cell.Number(values[i], format) ]
            ]
        }

    /// The other minima that fit about as well, best first.
    let otherMinima (fit: Calibration) : Table = {
        Headings = [ "evaluation"; "objective"; "other minimum" ]
        Rows = [
            for minimum in fit.OtherMinima do
                let values = Array.map2 (variableCell "G6") (Problem.variableKinds minimum.Problem) minimum.X

                [
                    Cell.ofCount minimum.Number
                    Cell.Number(minimum.Objective, "G8")
                    Cell.Text $"( {String.Join(' ', Array.map string<Cell> values)} )"
                ]
        ]
    }
