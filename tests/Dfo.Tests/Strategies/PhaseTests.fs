module Dfo.Tests.Strategies.PhaseTests

open Expecto
open Dfo
open Dfo.Portfolios
open Dfo.Tests
open Dfo.Tests.Problems

let private valley = Problem.minimize rosenbrock [| -1.2; 1.0 |]

let private run (solver: Solver) problem =
    Solve.run solver (Stop.evaluations 400) problem

let private points (result: Result) = result.History |> List.map _.X

let private count (words: string) (result: Result) =
    result.Notes |> List.filter (fun note -> note.Text.Contains words) |> List.length

let private simplex = Phase.create "simplex" Solver.nelderMead |> Phase.because "as my own phase"

[<Tests>]
let tests =
    testList "Phases" [
        test "auto is its list of phases" {
            Expect.equal
                (points (run (Auto.create Auto.phases) valley))
                (points (run Solver.auto valley))
                "the same run"
        }

        test "a phase at the head of the list runs first" {
            let result = run (Auto.create (simplex :: Auto.phases)) valley
            Expect.stringContains result.Notes.Head.Text "as my own phase" "the first note"
            Close.vector 1e-3 result.X [| 1.0; 1.0 |] "the minimum"
        }

        test "a phase is passed over if its condition fails or its solver refuses the problem" {
            let never = simplex |> Phase.onlyIf (fun situation -> (Situation.best situation).Objective < 0.0)
            Expect.equal (run (Auto.create (never :: Auto.phases)) valley |> count "my own") 0 "the condition"
            let plain = Phase.create "plain" Solver.uobyqa |> Phase.because "as my own phase"
            let result = valley |> Problem.subjectTo (fun x -> x[0] - 0.5) |> run (Auto.create (plain :: Auto.phases))
            Expect.equal (count "my own" result) 0 "the refusal"
            Close.vector 1e-3 result.X [| 0.5; 0.25 |] "the others solve it"
        }

        test "the run converges when no phase is due" {
            let result =
                Problem.minimize sphere [| 1.0; 2.0 |] |> run (Auto.create [ Phase.create "models" Solver.trsqp ])

            Expect.isTrue result.Stop.IsConverged $"{result.Stop}"
            Close.number 1e-12 result.Objective 0.0 "the minimum"
        }
    ]
