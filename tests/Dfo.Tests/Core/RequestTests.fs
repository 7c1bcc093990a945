/// Ids, results one at a time, repeats, and the outputs that a stage can read.
module Dfo.Tests.Core.RequestTests

open System
open Expecto
open Dfo
open Dfo.Tests
open Dfo.Tests.Problems

/// A solver whose whole run is one computation.
let private once (work: Setup -> Eval<'T>) =
    Method.define "once" work Stage.skip |> Method.convergingWhen (fun _ -> true)

let private only solver problem =
    Solve.states solver (Stop.evaluations 100) problem |> Seq.head

let private line = [| for x in 1.0 .. 4.0 -> [| x |] |]

let private wide stop =
    Problem.minimize sphere [| 1.0 |]
    |> Session.startWith { SessionOptions.defaults with Width = 4 } (once (fun _ -> Eval.evaluateAll line)) stop

let private answer (point: Pending) =
    Session.tellOne point.Id (Outcome.Values [| sphere point.X |])

[<Tests>]
let tests =
    testList "Requests" [
        test "results told one at a time, in any order, keep their ids" {
            let session = wide (Stop.evaluations 100)
            let asked = Session.pending session
            Expect.equal (asked |> List.map _.Id) [ 1..4 ] "ids count the asked points"
            let half = session |> answer asked[3] |> answer asked[1]
            Expect.equal (Session.pending half) [ asked[0]; asked[2] ] "the others still wait"
            let result = half |> answer asked[2] |> answer asked[0] |> Session.result

            Expect.equal
                [ for evaluation in result.History -> evaluation.Id, evaluation.Objective ]
                [ 4, 16.0; 2, 4.0; 3, 9.0; 1, 1.0 ]
                "in the order of arrival"
        }

        test "an id that is told twice or was never asked is refused" {
            let session = wide (Stop.evaluations 100)
            let first = (Session.pending session).Head
            Expect.throwsT<ArgumentException> (fun () -> session |> answer first |> answer first |> ignore) "twice"
            Expect.throwsT<ArgumentException> (fun () -> answer { first with Id = 9 } session |> ignore) "unknown"
        }

        test "a result that was under way when the target was met is kept" {
            let session = wide (Stop.target 5.0)
            let asked = Session.pending session
            let result = session |> answer asked[1] |> answer asked[0] |> Session.result
            Expect.equal (result.Evaluations, result.Objective) (2, 1.0) "both count"
        }

        test "repeats are paid for, and all are kept" {
            let calls = ref 0.0

            let counting _ =
                calls.Value <- calls.Value + 1.0
                calls.Value

            let thrice (setup: Setup) =
                let x = setup.Starts.Head

                Eval.evaluate x
                |> Eval.bind (fun _ -> Eval.repeatAll [| x; x |])
                |> Eval.bind (fun _ -> Eval.evaluate x)

            let latest = Problem.minimize counting [| 0.0 |] |> only (once thrice)
            Expect.equal (latest.Objective, calls.Value) (3.0, 3.0) "three results, and then the cache"
        }

        test "a journal gives each repeat its own result back" {
            use log = new RunLog()
            let random = Random 1
            let noisy = Problem.minimize (fun _ -> random.NextDouble()) [| 0.0 |]

            let solver =
                Method.define "again" (_.Starts.Head >> Done) (fun x -> Eval.repeatAll [| x |] |> Eval.map (fun _ -> x))

            let values budget =
                (fst (log.RunWith(log.Options, solver, budget, noisy))).History |> List.map _.Objective

            let before, after = values 3, values 5
            let fresh = Random 1
            Expect.equal after [ for _ in 1..5 -> fresh.NextDouble() ] "five draws in all"
            Expect.equal before after[..2] "the first three are replayed"
        }

        test "a stage can read the outputs that are neither objective nor constraint" {
            let simulation =
                Simulation.ofFunction [] (fun x -> [| sphere x; 7.0 * x[0] |])
                |> Simulation.withExtras [ ExtraKind.Kept ]

            let outputs =
                Problem.ofSimulation 1 simulation
                |> Problem.startingFrom [ [| 2.0 |] ]
                |> only (once (fun setup -> Eval.evaluate setup.Starts.Head |> Eval.bind Eval.outputs))

            Expect.equal outputs [| 4.0; 14.0 |] "both"
        }
    ]
