/// The line a + b t through (0, 1), (1, 2), (2, 5) and (3, 6), each within 0.5. By the normal equations a is 0.8 ± √0.175
/// and b is 1.8 ± √0.05, their correlation is −6 / √56, and χ² is 3.2.
module Dfo.Cli.Tests.CalibrationTests

open System.Text.Json
open System.Text.RegularExpressions
open Expecto
open Dfo.Tests
open Dfo.Cli.Tests.Client

let private line (x: float[]) =
    Array.init 4 (fun t -> x[0] + x[1] * float t)

let private served simulate (start: string) =
    use server = new Tool([ "serve" ])
    snd (solve server simulate start)

let private stated = """ "x0":[0,1], "data":[1,2,5,6], "deviations":[0.5,0.5,0.5,0.5], "maxEvaluations":100 """

let private parameters (space: Workspace) (lines: string list) =
    space.Write("data.csv", [ "t,y"; "0,1"; "1,2"; "2,5"; "3,6" ]) |> ignore
    let head = [ "DIMENSION 2"; Built.blackbox "line"; "BB_OUTPUT_TYPE PB PREDICTIONS"; "X0 ( 0 1 )" ]
    let data = [ "DATA_FILE data.csv"; "DATA_COLUMN y"; "ABSCISSA_COLUMN t"; "STANDARD_DEVIATION 0.5" ]
    space.Write("parameters.txt", head @ data @ lines)

[<Tests>]
let tests =
    testList "a calibration with the tool" [
        test "serve gives the errors of a straight line" {
            let result = served line stated
            let fit = result?calibration
            Close.vector 1e-3 (numbers result?standardErrors) [| sqrt 0.175; sqrt 0.05 |] "the errors"
            Close.vector 1e-3 (numbers fit?correlations.[0]) [| 1.0; -6.0 / sqrt 56.0 |] "the correlations"
            Close.vector 1e-3 (numbers fit?parameters.[1]?interval) [| 1.3617; 2.2383 |] "the interval"
            Close.vector 1e-3 [| number fit?reducedChiSquare; number fit?degreesOfFreedom |] [| 1.6; 2.0 |] "the fit"
        }

        test "serve names a parameter on its bound, and may leave out the errors" {
            let statuses start = [
                for one in (served line start)?calibration?parameters.AsArray() -> string one?status
            ]

            Expect.equal (statuses (stated + """, "upper":[null,1.5]""")) [ "estimated"; "onBound" ] "bounded"
            Expect.equal (statuses (stated + """, "standardErrors":false""")) [ "unknown"; "unknown" ] "not asked for"
        }

        test "serve applies each loss to 100,000 residuals" {
            let data = JsonSerializer.Serialize(Array.init 100_000 (fun i -> if i = 7 then 3.0 else 1.0))

            for loss, expected in
                [
                    "\"squares\"", 100_008.0
                    "\"huber\",\"threshold\":2", 100_007.0
                    "\"absolute\"", 100_002.0
                    "\"maximum\"", 3.0
                ] do
                let start = $""" "x0":[0], "maxEvaluations":1, "data":{data}, "loss":{loss} """
                Expect.equal (number (served (Array.head >> Array.create 100_000) start)?objective) expected loss
        }

        test "without a fit the keys are null" {
            let result = served (fun _ -> [| 1.0 |]) """ "x0":[0], "residuals":2, "maxEvaluations":1 """

            Expect.stringEnds
                (result.ToJsonString())
                "\"standardErrors\":null,\"calibration\":null,\"sensitivities\":{}}"
                "the end"
        }

        test "a run prints the parameters, and its journal gives the same" {
            use space = new Workspace()
            let file, journal = parameters space [ "BB_MAX_BLOCK_SIZE 2" ], space.Path "fit.journal"
            let run = Tool.Run [ "run"; file; "--max-evaluations"; "80"; "--jobs"; "2"; "--journal"; journal ]
            let text = Regex.Replace(run.Output, " +", " ")

            for expected in
                [ "x[0] 0.80 ± 0.42"; "x[1] 1.80 ± 0.22 1.36 to 2.24"; "-0.802"; "rms residual 0.447"; "χ² 1.6" ] do
                Expect.stringContains text expected run.Errors

            let report = Tool.Run [ "report"; journal ]
            Expect.equal (Regex.Replace(report.Output, "from journal.*\n", "")) run.Output "the report"
        }

        test "bench compares solvers by the loss, also from other starts" {
            use space = new Workspace()

            let bench options =
                Tool.Run([ "bench"; parameters space []; "--max-evaluations"; "2"; "--table"; "runs" ] @ options)

            let history = space.Write("other.csv", [ "x1,x2,f,c1"; "0.8,1.8,3.2,-7.2" ])
            Expect.stringContains (bench [ "--history"; $"other={history}" ]).Output "3.2" "the history's objective"
            Expect.equal (bench [ "--vary"; "start,scale" ]).Errors "" "no evaluation fails"
        }
    ]
