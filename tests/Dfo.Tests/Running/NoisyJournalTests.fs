module Dfo.Tests.Running.NoisyJournalTests

open Expecto
open Dfo
open Dfo.Tests
open Dfo.Tests.Noise

let private summary (result: Result) =
    result.X, result.Objective, result.Uncertainty.Value.StandardError, result.Uncertainty.Value.Repeats

let private repeats = [ for k in 1..5 -> [| 1.0; -0.5 |], Outcome.Values [| 10.0 + 0.1 * float (k % 4) |] ]

[<Tests>]
let tests =
    testList "A journal of a noisy problem" [
        test "gives the run's own estimate, and a finished run pays for nothing" {
            use log = new RunLog()
            let first, _ = log.RunWith(log.Options, Solver.auto, 100, noisyBowl 1)
            Expect.equal (summary (Journal.read log.Path)) (summary first) "read"

            let again, _ =
                log.RunWith(
                    log.Options,
                    Solver.auto,
                    100,
                    Problem.minimize (fun _ -> nan) [| 3.0; 2.0 |] |> Problem.noisy
                )

            Expect.equal (summary again, again.StoredEvaluations) (summary first, 100) "run again"
        }

        test "of format 5 opens whole, with its confirmations" {
            use log = new RunLog()
            use stored = typeof<RunLog>.Assembly.GetManifestResourceStream "format-5.journal"
            using (System.IO.File.Create log.Path) stored.CopyTo
            let result = Journal.read log.Path

            Expect.equal
                (result.History.Length, result.Objective, result.Uncertainty.Value.Repeats)
                (16, 2.5, 4)
                "the last four"

            Expect.equal result.Constraints [| -1.0 |] "an exact constraint"
        }

        test "is retraced after a kill at any line, also within a confirmation" {
            use log = new RunLog()
            let options = { log.Options with Jobs = 3 }
            let whole, _ = log.RunWith(options, Solver.auto, 60, noisyBowl 1)
            let lines = log.Lines

            for kept in 4..3 .. lines.Length - 2 do
                log.Lines <- lines[.. kept - 1]
                let before = Journal.read log.Path
                let resumed, _ = log.RunWith(options, Solver.auto, 60, noisyBowl 2)

                Expect.equal
                    (resumed.StoredEvaluations, resumed.Evaluations)
                    (before.History.Length, 60)
                    $"{kept} lines"

                Expect.all resumed.Notes (fun note -> not (note.Text.Contains "retraced")) "step by step"
                Expect.equal (summary (Journal.read log.Path)) (summary resumed) "the journal agrees"

            Expect.equal whole.Evaluations 60 "the budget"
        }

        test "gives the same mean to the last bit, in whatever order the repeats ended" {
            let problem = noisyBowl 1
            let translation, _, _ = Translation.pose 0 problem
            let draws = (Solve.run Solver.auto (Stop.evaluations 30) problem).History

            let means = [
                for k in 1..29 do
                    let mean = Estimation.Draws.mean translation [ draws[k..] @ draws[.. k - 1] ]
                    mean.Objective, mean.Uncertainty.Value.StandardError
            ]

            Expect.hasLength (List.distinct means) 1 "one answer"
        }

        for told in 34..37 do
            test $"ends with a confirmation, though a result is corrected after {told} of 40" {
                use log = new RunLog()
                let problem = noisyBowl 1 |> Problem.asynchronous

                let opened () =
                    Solve.start log.Options Solver.auto (Stop.evaluations 40) problem

                let measure (run: OpenRun) =
                    let point = run.AskOne().Value
                    run.TellOne(point.Id, Evaluator.evaluate point.X problem)

                using (opened ()) (fun run ->
                    for _ in 1..told do
                        measure run

                    run.Correct(1, Outcome.Values [| 99.0 |]))

                use run = opened ()

                while not run.IsFinished do
                    measure run

                let result = Session.result run.Session
                // Four are reserved, and one point was already under way at the correction.
                let last = result.History |> List.skip (max (told + 1) 36)
                Expect.equal result.Evaluations 40 "the budget"
                Expect.all last (fun one -> one.Role.IsConfirmation && one.X = result.X) "the rest went to the result"
                Expect.isEmpty run.Warnings "retraced"
            }

        test "keeps every draw when the budget grows" {
            use log = new RunLog()
            log.RunWith(log.Options, Solver.auto, 100, noisyBowl 1) |> ignore
            let longer, _ = log.RunWith(log.Options, Solver.auto, 250, noisyBowl 2)

            Expect.equal
                (longer.StoredEvaluations, longer.History.Length, longer.Uncertainty.Value.Repeats)
                (100, 250, 10)
                "counts"

            Expect.isLessThan (bowl longer.X) 10.135 "the true value"
        }

        test "takes each imported repeat, and only once" {
            use log = new RunLog()

            for options in
                [
                    { RunOptions.defaults with Earlier = repeats }
                    { log.Options with Earlier = repeats }
                    { log.Options with Earlier = repeats }
                ] do
                Expect.equal (fst (log.RunWith(options, Solver.auto, 30, noisyBowl 1))).EarlierEvaluations 5 "all five"
        }

        test "is not found stale because its values differ, unless they differ by far more than the noise" {
            use log = new RunLog()
            let under program = { log.Options with Journal = Some { Journal.at log.Path with Program = program } }
            log.RunWith(under "1", Solver.auto, 200, noisyBowl 1) |> ignore
            Expect.equal (fst (log.RunWith(under "2", Solver.auto, 200, noisyBowl 2))).StoredEvaluations 200 "kept"

            let other =
                Problem.simulate [] (disturbed 1 [ 0.2 ] (fun x -> [| 2.0 * bowl x |])) [| 3.0; 2.0 |]
                |> Problem.noisy

            Expect.isGreaterThan
                (fst (log.RunWith(under "3", Solver.auto, 200, other))).Objective
                19.0
                "the new program's"
        }

        test "goes on from a run in which the noise was not declared" {
            use log = new RunLog()
            log.RunWith(log.Options, Solver.auto, 80, undeclared 1) |> ignore
            let result, _ = log.RunWith(log.Options, Solver.auto, 120, noisyBowl 2)
            Expect.equal result.EarlierEvaluations 80 "nothing is lost"
            Expect.isLessThan (bowl result.X) 10.15 "the true value"
        }
    ]
