module Dfo.Tests.Core.SessionTests

open System
open Expecto
open Dfo
open Dfo.Tests

let private byHand =
    Problem.ofSimulation 1 (Simulation.byHand [])
    |> Problem.startingFrom [ [| 0.0 |] ]
    |> Problem.within [| -1.0 |] [| 9.0 |]

/// A solver that makes one request and shows its answer in a note.
let private asking request values =
    let describe (trials: Trial[]) =
        trials |> Array.map (fun trial -> $"{trial.Standing} {trial.Number}") |> String.concat ", "

    Method.define
        "once"
        (fun _ -> request (Array.map Array.singleton values) |> Eval.bind (describe >> Eval.note))
        Stage.skip
    |> Method.convergingWhen (fun () -> true)

let private wide width =
    Session.startWith { SessionOptions.defaults with Width = width }

let private value number = Outcome.Values [| number |]

let private rosenbrock = Problem.minimize Problems.rosenbrock [| -1.2; 1.0 |]

let private stopped stop =
    Solve.run Solver.orthomads stop rosenbrock

[<Tests>]
let tests =
    testList "Session" [
        test "repeated and forbidden points cost nothing" {
            let session = byHand |> wide 9 (asking Eval.evaluateAll [| 0.0; 10.0; -0.0; nan; 2.0 |]) Stop.convergence
            Expect.equal (Session.ask session) [ [| 0.0 |]; [| 2.0 |] ] "asked"
            let result = session |> Session.tell [ value 1.0; value nan ] |> Session.result
            Expect.equal result.Notes.Head.Text "Feasible 1, Rejected 0, Feasible 1, Rejected 0, Failed 2" "answered"
        }

        test "a batch is cut to the width and to the budget" {
            let first = byHand |> wide 2 (asking Eval.evaluateAll [| 1.0 .. 5.0 |]) (Stop.evaluations 3)
            let second = Session.tell [ value 1.0; value 1.0 ] first
            let last = Session.tell [ value 1.0 ] second

            Expect.equal
                (List.map Session.ask [ first; second; last ])
                [ [ [| 1.0 |]; [| 2.0 |] ]; [ [| 3.0 |] ]; [] ]
                "asked"

            Expect.equal (Session.result last).Stop StopReason.BudgetSpent "the reason"
        }

        test "a point that is left unanswered is asked again" {
            let first = byHand |> wide 2 (asking Eval.evaluateAll [| 1.0 .. 3.0 |]) Stop.convergence

            Expect.equal
                (first |> Session.tellSome [ None; Some(value 1.0) ] |> Session.ask)
                [ [| 1.0 |]; [| 3.0 |] ]
                "asked"

            Expect.throwsT<ArgumentException> (fun () -> Session.tell [ value 1.0 ] first |> ignore) "too few outcomes"
        }

        test "estimates are counted apart and never become the result" {
            let problem =
                Problem.minimize Problems.sphere [| 1.0 |] |> Problem.withSurrogate (Simulation.ofFunction [] id)

            let result = Solve.run (asking Eval.estimateAll [| 1.0; 2.0; 1.0 |]) (Stop.evaluations 1) problem

            Expect.equal
                (result.Evaluations, result.SurrogateEvaluations, result.Best.IsSome)
                (0, 2, false)
                "the counts"
        }

        test "a solver that only repeats itself is stopped" {
            let rec forever x =
                Eval.evaluate x |> Eval.bind (fun _ -> forever x)

            let steps = Method.define "steps" (fun setup -> Done setup.Starts.Head) (Eval.evaluate >> Eval.map _.X)

            for solver in [ steps; Method.define "requests" (fun setup -> forever setup.Starts.Head) Stage.skip ] do
                let result = Solve.run solver Stop.convergence rosenbrock
                Expect.equal (result.Stop, result.Evaluations) (StopReason.Stalled, 1) solver.Name
        }

        test "a fault in a solver loses no evaluation" {
            let broken =
                Method.define "broken" (fun setup -> Eval.evaluate setup.Starts.Head) (fun _ -> invalidOp "singular")

            let result = Solve.run broken Stop.convergence rosenbrock

            Expect.equal
                (result.Stop, result.X)
                (StopReason.Faulted "InvalidOperationException: singular", [| -1.2; 1.0 |])
                "kept"
        }

        test "a stopped session goes on as an unbroken one" {
            let short = Session.start Solver.orthomads (Stop.evaluations 33) rosenbrock |> Solve.sessions |> Seq.last
            let longer = short |> Session.continueUntil (Stop.evaluations 90) |> Solve.finish

            Expect.equal
                (longer.History |> List.map _.X)
                ((stopped (Stop.evaluations 90)).History |> List.map _.X)
                "the points"
        }

        test "a target ends the run at the first point that reaches it" {
            let result = stopped (Stop.target 3.0)

            Expect.equal
                (result.Stop, result.History |> List.findIndex (fun e -> e.Objective <= 3.0))
                (StopReason.TargetReached, result.Evaluations - 1)
                "the end"

            let upward =
                Problem.maximize (Problems.rosenbrock >> (~-)) [| -1.2; 1.0 |]
                |> Solve.run Solver.orthomads (Stop.target -3.0)

            Expect.equal upward.Evaluations result.Evaluations "the same when maximizing"
        }

        test "patience counts from the last better point" {
            let result = stopped (Stop.noProgress 7)

            Expect.equal
                (result.Stop, result.Evaluations - result.Best.Value.Number)
                (StopReason.NoProgress, 7)
                "the end"
        }

        test "a step size ends the run at the first frame that is so small" {
            let sizes =
                Solve.states Solver.orthomads (Stop.stepSize 0.01) rosenbrock
                |> Seq.choose (Method.shape Solver.orthomads)
                |> Seq.map Shape.size
                |> List.ofSeq

            Expect.equal (List.findIndex (fun size -> size <= 0.01) sizes) (sizes.Length - 1) "the last state"
        }

        test "time is what the session is told" {
            let session = Session.start Solver.orthomads (Stop.time (TimeSpan.FromHours 2.0)) byHand
            let hour = Session.elapse (TimeSpan.FromHours 1.0) >> Session.tell [ value 1.0 ]
            Expect.isFalse (session |> hour |> Session.isFinished) "after one hour"
            Expect.equal (session |> hour |> hour |> Session.result).Stop StopReason.TimeSpent "after two"
        }

        test "rules combine" {
            let rules = [ Stop.evaluations 20; Stop.evaluations 30 ]

            Expect.equal
                ((stopped (Stop.any rules)).Evaluations, (stopped (Stop.all rules)).Evaluations)
                (20, 30)
                "budgets"

            Expect.equal
                (stopped (Stop.all [ Stop.evaluations 2; Stop.target 3.0 ])).Stop
                StopReason.TargetReached
                "past a budget"
        }
    ]
