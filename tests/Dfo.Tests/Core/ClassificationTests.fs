module Dfo.Tests.Core.ClassificationTests

open Expecto
open Dfo
open Dfo.Tests

let private trial objective =
    Trial.ofValues [||] 0.0 [| 0.0 |] objective [||]

/// The minimum is 10, at 1. A steep cost, which is round at round points, begins at 2.
let private steep =
    Problem.minimize (fun x -> if x[0] > 2.0 then 2e5 else 10.0 + (x[0] - 1.0) ** 2.0) [| 1.9 |]
    |> Problem.scaledBy [| 1.0 |]

let private points solver problem =
    (Solve.run solver (Stop.evaluations 40) problem).History |> List.map _.X

[<Tests>]
let tests =
    testList "Classification" [
        test "a large round objective is a failure unless the problem says otherwise" {
            let isFailure problem =
                trial >> Classification.isFailure (Problem.traits problem) 10.0

            let values = [ 2e5; 1e20; 200000.5; 50.0; infinity ]
            Expect.equal (List.map (isFailure steep) values) [ true; true; false; false; true ] "guessed"

            Expect.equal
                (List.map (isFailure (Problem.guessingPenalties false steep)) values)
                [ false; false; false; false; true ]
                "taken as real"
        }

        for name in [ "auto"; "mads"; "mads-vns"; "trsqp"; "sqa"; "uobyqa"; "dftr"; "pbtr"; "dftr-l" ] do
            test $"{name} treats a penalty as a failure, and as a value once the guess is off" {
                let solver = Solver.find name

                let failing =
                    Problem.minimize (fun x -> if x[0] > 2.0 then nan else 10.0 + (x[0] - 1.0) ** 2.0) [| 1.9 |]
                    |> Problem.scaledBy [| 1.0 |]

                Expect.equal
                    (List.take 5 (points solver steep))
                    (List.take 5 (points solver failing))
                    "as if it had failed"

                let honest = Problem.guessingPenalties false steep
                Expect.notEqual (points solver honest) (points solver steep) "the switch reaches it"
                Close.number 1e-6 (Solve.run solver (Stop.evaluations 200) honest).Objective 10.0 "the minimum"
            }

        test "a journal keeps the switch" {
            use log = new RunLog()
            log.RunWith(log.Options, Solver.auto, 5, Problem.guessingPenalties false steep) |> ignore
            Expect.isFalse (Traits.guessesPenalties (Problem.traits (Journal.read log.Path).Problem)) "off"
        }
    ]
