module Dfo.Plots.Tests.RunPageTests

open System.Net
open System.Text.RegularExpressions
open Expecto
open Dfo
open Dfo.Plots

/// Each question of the page with its verdict and its detail.
let private answers result =
    Regex.Matches(Report.ofRun result, "<h3>([^<]*)</h3><strong>([^<]*)</strong><p[^>]*>([^<]*)")
    |> Seq.map (fun found ->
        found.Groups[1].Value, (found.Groups[2].Value, WebUtility.HtmlDecode found.Groups[3].Value))
    |> Map.ofSeq

let private along values problem =
    problem |> Runs.through [| for value in values -> [| value |] |] |> fst

let private identity = Problem.minimize Array.head [| 0.0 |]

[<Tests>]
let tests =
    testList "the page of a run" [
        test "it first answers what was found, what holds it there and what failed" {
            let said = answers (fst (Runs.toCorner ()))

            Expect.equal
                said["Lowest value"]
                ("1.00001", $"At ({Runs.hostile} = 1.00001, height = 0), evaluation 7.")
                "best"

            Expect.equal (fst said["Feasible?"]) "Yes" "feasible"
            Expect.equal said["What is active"] ("2", "wall, lower bound of height.") "active"

            Expect.equal
                said["Failed evaluations"]
                ("2 of 7", $"2 like this: Exception: {Runs.hostile} at 9")
                "failures"
        }

        test "under random noise it gives the estimate, and warns where nobody declared it" {
            let problem () =
                let random = System.Random 1

                let simulate (x: float[]) = [|
                    (x[0] - 2.0) ** 2.0 + 0.2 * random.NextDouble()
                    x[0] - 1.0 + 0.2 * random.NextDouble()
                |]

                Problem.simulate [ ConstraintKind.Inequality ] simulate [| -1.0 |]

            let result = Solve.run Solver.auto (Stop.evaluations 250) (Problem.noisy (problem ()))
            let said = answers result
            Expect.stringContains (snd said["Estimated value"]) "the mean of 10 fresh evaluations" "the estimate"
            Expect.stringContains (snd said["Feasible?"]) "c1, which holds with probability" "the constraint"
            Expect.notEqual (fst said["Run longer?"]) "Yes" "the trend"
            Expect.isFalse ((Report.ofRun result).Contains "looks random") "no warning"

            Expect.stringContains
                (Report.ofRun (Solve.run Solver.auto (Stop.evaluations 250) (problem ())))
                "looks random"
                "a warning"
        }

        test "an infeasible end names what is violated" {
            let said = Runs.corner |> Runs.through [| [| -3; 1 |]; [| 0; 1 |] |] |> fst |> answers
            Expect.equal said["Feasible?"] ("No", "It violates wall, by up to 1.") "feasible"
            Expect.stringContains (snd said["Run longer?"]) "violation has fallen from 4 to 1" "trend"
        }

        test "a linear constraint can be active, and a yes/no one is not" {
            let problem =
                identity
                |> Problem.requiring (fun _ -> true)
                |> Problem.linearInequalities [| [| -1.0 |] |] [| 2.0 |]

            Expect.equal (answers (along [ 0; -1; -2 ] problem)).["What is active"] ("1", "linear inequality 1.") ""
        }

        test "the gains late in the run tell whether to run longer" {
            for last, verdict in [ 0.5, "Yes"; 0.96, "Yes"; 0.98, "Cannot tell"; 7.0, "No" ] do
                for sign, problem in [ 1.0, identity; -1.0, Problem.maximizing identity ] do
                    let said =
                        answers (along (List.map ((*) sign) ([ 10.0; 1.0 ] @ [ 11.0 .. 28.0 ] @ [ last ])) problem)

                    Expect.equal (fst said["Run longer?"]) verdict $"{sign * last}"
        }

        test "odd runs have a page too" {
            for objective, start, best in
                [
                    (fun _ -> nan), [| 1.0; 1.0 |], "None"
                    (fun _ -> infinity), [| 1.0; 1.0 |], "Infinity"
                    (fun _ -> -infinity), [| 1.0; 1.0 |], "-Infinity"
                    (fun _ -> 2.0), [| 1e300; -1e300 |], "2"
                    (fun _ -> 2.0), Array.zeroCreate 40, "2"
                ] do
                let result = Problem.minimize objective start |> Solve.run Solver.orthomads (Stop.evaluations 9)
                Expect.equal (fst (answers result).["Lowest value"]) best "value"
        }

        test "names and messages stay text" {
            let page = Report.ofRunWith { ReportOptions.defaults with Title = Runs.hostile } (fst (Runs.toCorner ()))
            Expect.isFalse (page.Contains "<img src=x") "no markup"
        }

        test "drawing costs no evaluation unless it is asked for" {
            let calls = ref 0

            let result =
                Problem.minimize
                    (fun x ->
                        calls.Value <- calls.Value + 1
                        Array.sum x)
                    [| 1.0; 2.0 |]
                |> Solve.run Solver.orthomads (Stop.evaluations 9)

            Report.ofRun result |> ignore
            Expect.equal calls.Value 9 "calls"
        }

        test "the page of 100,000 evaluations is hardly larger than that of two" {
            let size count =
                (Report.ofRun (along [ for i in 1..count -> 1.0 / float i ] identity)).Length

            Expect.isLessThan (size 100_000 - size 2) 500_000 "characters"
        }
    ]
