module Dfo.Tests.UobyqaTests

open System
open Expecto
open Dfo
open Dfo.Numerics
open Dfo.TrustRegion
open Dfo.TrustRegion.Powell
open Dfo.Tests.Problems

let private helical (x: float[]) =
    let turn = atan (x[1] / x[0]) / Math.Tau + (if x[0] < 0.0 then 0.5 else 0.0)
    sphere [| 10.0 * (x[2] - 10.0 * turn); 10.0 * (Vec.norm x[..1] - 1.0); x[2] |]

let private singular (x: float[]) =
    pown (x[0] + 10.0 * x[1]) 2
    + 5.0 * pown (x[2] - x[3]) 2
    + pown (x[1] - 2.0 * x[2]) 4
    + 10.0 * pown (x[0] - x[3]) 4

/// The larger of the two counts in Lakhmiri's table 4.2.
let private published = [
    "Rosenbrock", rosenbrock, [| -1.2; 1.0 |], 100
    "the helical valley", helical, [| -1.0; 0.0; 0.0 |], 106
    "Powell's singular function", singular, [| 3.0; -1.0; 0.0; 1.0 |], 351
]

[<Tests>]
let tests =
    testList "TrustRegion.Uobyqa" [
        for form, peak in [ "Lakhmiri's", BallSearch.peakByEigenvector; "Powell's", BallSearch.peakByLongestColumn ] do
            for name, objective, start, count in published do
                test $"solves {name} with {form} geometry step, in at most 1.5 times the published count" {
                    let solver = Uobyqa.create { Uobyqa.defaults with Peak = peak }
                    let result = Problem.minimize objective start |> Solve.run solver (Stop.evaluations (count * 3 / 2))
                    Expect.isLessThan result.Objective 1e-13 "solved"
                }

        for name, objective, start, count in published do
            test $"as published, it solves {name} in at most 1.5 times the published count" {
                let result =
                    Problem.minimize objective start
                    |> Solve.run Solver.uobyqaPublished (Stop.evaluations (count * 3 / 2))

                Expect.isLessThan result.Objective 1e-13 "solved"
            }

        test "as published, the first sample is that of (4.2) and (4.3)" {
            // The objective rises along the first axis and falls along the second.
            let result =
                Problem.minimize (fun x -> x[0] - x[1] + 0.01 * sphere x) [| 0.0; 0.0 |]
                |> Problem.scaledBy [| 0.5; 0.5 |]
                |> Solve.run Solver.uobyqaPublished (Stop.evaluations 6)

            let expected = [ 0.0, 0.0; 0.5, 0.0; 0.0, 0.5; -0.5, 0.0; 0.0, 1.0; -0.5, 0.5 ]
            Expect.equal [ for evaluation in result.History -> evaluation.X[0], evaluation.X[1] ] expected "the points"
        }

        test "as published, exact steps grow by ρ until a quarter of their length is more (4.23)" {
            let result =
                Problem.minimize (fun x -> -x[0]) [| 0.0 |] |> Solve.run Solver.uobyqaPublished (Stop.evaluations 9)

            let steps = result.History |> List.skip 2 |> List.pairwise |> List.map (fun (a, b) -> b.X[0] - a.X[0])
            Close.vector 1e-6 (Array.ofList steps) [| 1.0; 2.0; 3.0; 4.0; 5.0; 6.25 |] "the steps"
        }

        test "as published, any fall of the objective is followed by a step, however poor its ratio (cond₁)" {
            let state =
                Problem.minimize rosenbrock [| -1.2; 1.0 |]
                |> Solve.states (Uobyqa.publishedWith BallSearch.peakByEigenvector) (Stop.evaluations 20)
                |> Seq.head

            let after change length =
                let move = {
                    Target = Vec.add (State.centre state) [| 0.6 * length; -0.8 * length |]
                    Length = length
                    Predicted = -1.0
                    Observed = Some((State.model state).Value + change)
                }

                // With ρ this large, no point of the set is far.
                (Update.published { state with Phase = Phase.Moved move; Resolution = 2.0 }).Phase.IsReady

            Expect.equal [ after -1e-6 1.5; after 1e-6 1.5; after 1e-6 4.5 ] [ true; false; true ] "fell, rose, long"
        }

        test "as published, several jobs change no point" {
            let points jobs =
                Problem.minimize rosenbrock [| -1.2; 1.0 |]
                |> Solve.runWith { RunOptions.defaults with Jobs = jobs } Solver.uobyqaPublished (Stop.evaluations 60)
                |> _.History
                |> List.map _.X

            Expect.equal (points 4) (points 1) "the points"
        }

        test "the error bound spares a quadratic all geometry steps" {
            let objective (x: float[]) =
                pown (x[0] - 1.0) 2 + 3.0 * pown (x[0] + x[1] - 2.0) 2 + pown (x[2] - x[1]) 2

            let result =
                Problem.minimize objective [| 2.0; 3.0; 4.0 |]
                |> Solve.run (Uobyqa.create Uobyqa.defaults) Stop.convergence

            Close.vector 1e-7 result.X [| 1.0; 1.0; 1.0 |] "the minimizer"
            Expect.isLessThan result.Evaluations 30 "ten points, and few steps"
        }

        test "refuses more variables than it has time for" {
            let start () =
                Problem.minimize sphere (Array.zeroCreate 101)
                |> Session.start (Uobyqa.create Uobyqa.defaults) Stop.convergence

            Expect.throwsT<InvalidProblemException> (start >> ignore) "101"
        }
    ]
