module Dfo.Tests.Explanation.ExplanationTests

open Expecto
open Dfo
open Dfo.Tests

let private solved budget problem =
    Solve.run Solver.auto (Stop.evaluations budget) problem

let private slopes (result: Result) = [|
    for limit in result.Explanation.Limits do
        if limit.Status.IsActive then
            defaultArg limit.Sensitivity nan
|]

/// Hock and Schittkowski's problem 43, whose multipliers are 1, 0 and 2.
let private rosenSuzuki (x: float[]) =
    let square i = x[i] * x[i]

    [|
        square 0 + square 1 + 2.0 * square 2 + square 3 - 5.0 * x[0] - 5.0 * x[1] - 21.0 * x[2] + 7.0 * x[3]
        square 0 + square 1 + square 2 + square 3 + x[0] - x[1] + x[2] - x[3] - 8.0
        square 0 + 2.0 * square 1 + square 2 + 2.0 * square 3 - x[0] - x[3] - 10.0
        2.0 * square 0 + square 1 + square 2 + 2.0 * x[0] - x[1] - x[3] - 5.0
    |]

let private constrained (simulation: float[] -> float[]) =
    Problem.simulate (List.replicate 3 ConstraintKind.Inequality) simulation (Array.zeroCreate 4)

/// 100 at (1, 2, anything). A loss of 1% allows 0.1 in the first variable and 1 in the second.
let private bowl =
    Problem.minimize (fun x -> 100.0 + 100.0 * (x[0] - 1.0) ** 2.0 + (x[1] - 2.0) ** 2.0) [| 3.0; 4.0; 1.0 |]
    |> Problem.within [| -5; -5; -5 |] [| 5; 5; 5 |]

[<Tests>]
let tests =
    testList "the explanation" [
        test "has Rosen and Suzuki's multipliers, also from six digits" {
            let rounded (value: float) =
                float (value.ToString("E5", System.Globalization.CultureInfo.InvariantCulture))

            for simulation in [ rosenSuzuki; rosenSuzuki >> Array.map rounded ] do
                let result = solved 150 (constrained simulation)
                Expect.equal (List.map fst result.Explanation.Sensitivities) [ "c1"; "c3" ] "the active ones"
                Close.vector 0.02 (slopes result) [| -1; -2 |] "a looser limit lowers the objective"
        }

        test "has the signs of each goal and limit, on any scale" {
            let pen outputs kind =
                Problem.simulate [] (fun x -> [| x[0] + x[1]; x[0] * x[1] |]) [| 5.0; 1.0 |]
                |> Problem.within [| 0.1; 0.1 |] [| 100; 100 |]
                |> Problem.variables [ kind; kind ]
                |> Problem.withOutputs outputs

            // The fence is 2√A, and the area L²/4.
            for outputs, expected in
                [
                    [ NamedOutput.minimize "fence"; NamedOutput.named "area" |> NamedOutput.atLeast 0.25 ], 2.0
                    [ NamedOutput.minimize "fence"; NamedOutput.named "area" |> NamedOutput.equalTo 4.0 ], 0.5
                    [ NamedOutput.named "fence" |> NamedOutput.atMost 6.0; NamedOutput.maximize "area" ], 3.0
                ] do
                for kind in [ Variable.Real; Variable.Logarithmic ] do
                    Close.vector 0.02 (slopes (solved 100 (pen outputs kind))) [| expected |] $"%A{outputs} {kind}"
        }

        test "prices a linear constraint and a bound" {
            // At (1, 1, 2) the gradient is (−4, −4, 4).
            let result =
                Problem.minimize (fun x -> (x[0] - 3.0) ** 2.0 + (x[1] - 3.0) ** 2.0 + x[2] * x[2]) [| 0; 0; 4 |]
                |> Problem.within [| -9; -9; 2 |] [| 9; 9; 9 |]
                |> Problem.linearInequalities [| [| 1; 1; 0 |] |] [| 2 |]
                |> solved 80

            Close.vector 0.02 (slopes result) [| -4; 4 |] "the row, then the bound"
        }

        test "gives no cost for two limits that are one" {
            let twice (x: float[]) = [| x[0] + x[1] * x[1]; 1.0 - x[0]; 2.0 - 2.0 * x[0] |]

            let result =
                Problem.simulate [ ConstraintKind.Inequality; ConstraintKind.Inequality ] twice [| 3; 1 |]
                |> solved 80

            Expect.equal result.Explanation.Sensitivities [ "c1", None; "c2", None ] "neither is determined"
        }

        test "has the ranges, the importance and the slices of a bowl" {
            let variables = (solved 120 bowl).Explanation.Variables

            Close.vector
                0.01
                [|
                    for one in List.take 2 variables do
                        yield! [ one.Lowest; one.Highest ]
                |]
                [| 0.9; 1.1; 1; 3 |]
                "1%"

            Expect.equal
                (variables[0].Below, variables[0].Above)
                (RangeEnd.Objective, RangeEnd.Objective)
                "what ends it"

            Close.vector 0.01 [| for one in variables -> one.Importance.Value |] [| 0.99; 0.01; 0 |] "100 to 1 to 0"
            Expect.isGreaterThan variables[0].Slice.Length 20 "a slice"

            for point in variables[0].Slice do
                Close.number 1e-3 point.Objective (100.0 + 100.0 * (point.At - 1.0) ** 2.0) "on the function"
        }

        test "a limit ends a range, on a grid too" {
            let result =
                Problem.minimize (fun x -> 100.0 + 0.3 * x[0] + (x[1] - 1.0) ** 2.0) [| 20; 3 |]
                |> Problem.within [| 0; -5 |] [| 30; 5 |]
                |> Problem.variable 0 Variable.Integer
                |> Problem.subjectTo (fun x -> 4.5 - x[0])
                |> solved 80

            let first = result.Explanation.Variables.Head

            Expect.equal
                (first.Lowest, first.Below, first.Highest, first.Above)
                (5, RangeEnd.Limit "c1", 8, RangeEnd.Objective)
                "5 to 8"
        }

        test "says when the evaluations are too few" {
            let explanation = (solved 5 (constrained rosenSuzuki)).Explanation
            Expect.all explanation.Limits _.Sensitivity.IsNone "no cost"

            Expect.all
                explanation.Variables
                (fun one -> not one.IsTold && one.Importance.IsNone && one.Slice.IsEmpty)
                "no range"

            Expect.notEqual explanation.Prospect.RunLonger RunLonger.No "no call to stop"
        }

        test "says to run longer only while much is left" {
            let valley =
                Problem.minimize (fun x -> 1e-3 + 100.0 * (x[1] - x[0] * x[0]) ** 2.0 + (1.0 - x[0]) ** 2.0) [|
                    -1.2
                    1.0
                |]

            Expect.equal
                [ for budget in [ 45; 500 ] -> (solved budget valley).Explanation.Prospect.RunLonger ]
                [ RunLonger.Yes; RunLonger.No ]
                ""
        }
    ]
