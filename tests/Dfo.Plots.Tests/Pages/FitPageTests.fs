module Dfo.Plots.Tests.FitPageTests

open System.Text.Json.Nodes
open Expecto
open Plotly.NET
open Dfo
open Dfo.Benchmarks
open Dfo.Plots

let private texts (table: Table) =
    List.map (List.map string<Cell>) table.Rows

/// The numbers of an attribute, for each trace.
let private drawn (attribute: JsonNode -> JsonNode) (picture: Picture) = [
    for trace in JsonNode.Parse(GenericChart.toFigureJson picture.Chart).["data"].AsArray() ->
        [|
            match attribute trace with
            | null -> ()
            | values ->
                for value in values.AsArray() do
                    if value.GetValueKind() = System.Text.Json.JsonValueKind.Number then
                        value.GetValue<float>()
        |]
]

let private heights = drawn (fun trace -> trace["y"])

let private atStart (problem: Problem) =
    problem |> Solve.run Solver.auto (Stop.evaluations 1)

[<Tests>]
let tests =
    testList "the page of a calibration" [
        test "it has each parameter with its error or the reason for none, and keeps names as text" {
            let result = Runs.calibrated ()
            let rows, page = texts (FitTables.parameters result.Calibration.Value), Report.ofRun result
            Expect.equal rows[3] [ "k4"; "3.00 ± 0.35"; "2.31 to 3.69" ] "the mean of two, each within 0.5"
            Expect.equal rows[7] [ "k8"; "6.5"; "on a bound" ] "no error"

            for part in [ "<h3>Reduced"; "times their standard deviations"; "id=\"fit\""; "id=\"correlations\"" ] do
                Expect.isTrue (page.Contains part) part

            Expect.isFalse (page.Contains "<img src=x" || (Fragment.ofRun result).Contains "<img") "no markup"
        }

        test "of many parameters, only the strong correlations are listed" {
            // The first two are seen together, and hardly apart.
            let predict (x: float[]) = [| x[0] + x[1]; 0.1 * (x[0] - x[1]); yield! x[2..]; 0.0 |]

            let result =
                Problem.calibrate [ 2.0; 0.0; 1.0; 1.0; 1.0; 1.0; 1.0; 0.1 ] predict (Array.create 7 1.0)
                |> Solve.run Solver.auto (Stop.evaluations 200)

            Expect.equal
                (texts (FitTables.correlations result.Calibration.Value))
                [ [ "x1"; "x2"; "-0.980" ] ]
                "−99/101"
        }

        test "data, bars and predictions go from left to right" {
            let fit =
                Problem.calibrate [ 5.0; 1.0; 2.0 ] (fun _ -> [| 4.0; 0.0; 2.5 |]) [| 0.0 |]
                |> Problem.withDeviations [ 0.5; 0.25; 1.0 ]
                |> Problem.withAbscissa "t" [ 9.0; 1.0; 3.0 ]
                |> atStart
                |> _.Calibration.Value

            let picture = FitChart.againstData fit
            Expect.equal (heights picture) [ [| 1.0; 2.0; 5.0 |]; [| 0.0; 2.5; 4.0 |] ] "the series"

            let bars =
                picture |> drawn (fun trace -> if isNull trace["error_y"] then null else trace["error_y"].["array"])

            Expect.equal bars.Head [| 0.25; 1.0; 0.5 |] "the bars"
            Expect.equal (texts (FitTables.largestResiduals 1 fit)) [ [ "2"; "-4"; "1"; "1"; "0" ] ] "the worst"
            Expect.equal (FitTables.rootMeanSquare fit) (1.5 / sqrt 3.0) "in the unit of the data"
        }

        test "100,000 observations leave the page small, and show their one outlier" {
            let page count =
                let data = Array.init count (fun i -> if i = count / 3 + 1 then 77.0 else sin (float i))
                Problem.calibrate data (fun _ -> Array.zeroCreate count) [| 0.0 |] |> atStart

            let fit = (page 100_000).Calibration.Value
            Expect.contains (Array.concat (heights (FitChart.againstData fit))) 77.0 "the datum"
            Expect.contains (Array.concat (heights (FitChart.residuals fit))) -77.0 "its residual"
            Expect.isLessThan ((Report.ofRun (page 100_000)).Length - (Report.ofRun (page 10)).Length) 200_000 "growth"
        }

        test "evaluated contours are those of the loss" {
            let residuals (x: float[]) = [| x[0] - 1.0; x[1]; x[0] * x[1] |]

            let contours problem =
                let result, _ = problem |> Problem.subjectTo Array.sum |> Runs.through [| [| 0; -1 |]; [| 2; 1 |] |]
                GenericChart.toFigureJson (PlaneChart.trials Contours.Evaluated result).Chart

            let summed = Problem.minimize (residuals >> Loss.value Loss.Squares) [| 0.0; -1.0 |]
            Expect.isTrue (contours (Problem.leastSquares 3 residuals [| 0.0; -1.0 |]) = contours summed) "the same"
        }
    ]
