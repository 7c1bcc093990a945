/// What a long past, its own or a warm start's, does to a direct search.
module Dfo.Tests.DirectSearch.LongRunTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.DirectSearch
open Dfo.Tests

let private target = [| 0.3; -0.2; 0.7 |]
let private bowl = Problem.minimize (Vec.subtract target >> Problems.sphere) [| 5.0; 5.0; 5.0 |]

/// Thousands of points all over, and some within 0.01 of the minimum.
let private earlier =
    Rng.array 5000 (Rng.array 3 Rng.uniform) (Rng.ofSeed 1)
    |> fst
    |> Array.mapi (fun k draws -> Vec.addScaled (if k % 500 = 0 then 0.01 else 9.0) draws target)
    |> Seq.map (fun x -> x, Evaluator.evaluate x bowl)
    |> List.ofSeq

[<Tests>]
let tests =
    testList "Direct search after many trials" [
        for solver in
            [
                Solver.mads :> Solver
                Solver.orthomads
                Solver.ltmads
                Solver.gps
                Solver.cs
                Solver.nelderMead
                Solver.psdMads
            ] do
            test $"{solver.Name} goes on at the scale that a warm start has reached" {
                let result =
                    Solve.runWith { RunOptions.defaults with Earlier = earlier } solver (Stop.evaluations 3) bowl

                for evaluation in result.History |> List.filter _.IsCharged |> List.tail do
                    Expect.isLessThan (Vec.distance evaluation.X target) 0.05 "after x0, near the minimum"
            }

        test "a barrier keeps a short front of undominated trials, the least infeasible ones" {
            let trial h =
                Trial.ofValues [| ConstraintKind.Inequality |] 0.0 [| h |] -h [| h |]

            let barrier =
                Rng.shuffle [| 1.0 .. 5000.0 |] (Rng.ofSeed 2)
                |> fst
                |> Seq.map trial
                |> List.ofSeq
                |> ProgressiveBarrier.ofTrials

            Expect.equal (barrier.Front |> List.map _.Infeasibility) [ 64.0 .. -1.0 .. 1.0 ] "the front"

            Expect.equal
                (ProgressiveBarrier.judge (trial 65.0) barrier)
                Verdict.Unsuccessful
                "what was dropped stays out"
        }
    ]
