/// Stages of a direct search share neither memory nor random numbers.
module Dfo.Tests.DirectSearch.IndependenceTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.DirectSearch

let private kinked =
    Problem.minimize (fun x -> Array.max (Array.map abs x) + 0.1 * abs (Array.sum x)) [| 3.0; -2.0; 1.0 |]

let private points seed solver problem =
    (Solve.runWith { RunOptions.defaults with Seed = seed } solver (Stop.evaluations 300) problem).History
    |> List.map _.X

[<Tests>]
let tests =
    testList "Independent stages" [
        test "two searches of one iteration draw different numbers" {
            let drawn = ResizeArray()

            let drawing =
                SearchStep.ofPoints (fun state ->
                    drawn.Add(fst (Rng.uniform state.Rng))
                    [])

            let solver = drawing >=> drawing >=> Mads.iteration Mads.defaults |> DirectSearch.define "drawing"
            Solve.states solver (Stop.evaluations 300) kinked |> Seq.take 6 |> Seq.iter ignore
            Expect.isGreaterThanOrEqual drawn.Count 10 "two in each iteration"
            Expect.equal (Seq.length (Seq.distinct drawn)) drawn.Count "all differ"
        }

        test "the simplex search fills idle jobs by the run's seed" {
            let solver =
                Stage.firstSuccess [ SimplexSearch.nelderMead; Proposal.complete (Poll.along Directions.coordinate) ]
                >=> Barrier.extreme
                >=> Mesh.isotropic
                |> DirectSearch.define "simplex"

            let wide seed =
                (Solve.runWith { RunOptions.defaults with Seed = seed; Jobs = 8 } solver (Stop.evaluations 100) kinked)
                    .History
                |> List.map _.X

            Expect.equal (wide 1) (wide 1) "the same seed"
            Expect.notEqual (wide 1) (wide 2) "another, though the poll draws nothing"
        }

        for name, search in
            [
                "none", Stage.skip
                "another", SearchStep.ofPoints (fun state -> [ Vec.scale 2.0 state.Barrier.Best.X ])
            ] do
            test $"the slope search takes its turn when the model search is {name}" {
                let withSearches searches =
                    Mads.createLocal { Mads.defaults with ModelSearch = (fun _ -> search); Searches = searches }

                Expect.notEqual
                    (points 0 (withSearches [ Mads.slopeSearch ]) kinked)
                    (points 0 (withSearches []) kinked)
                    "it asks for points"
            }
    ]
