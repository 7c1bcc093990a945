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
        for form, peak in [ "Lakhmiri's", Search.peakByEigenvector; "Powell's", Search.peakByLongestColumn ] do
            for name, objective, start, count in published do
                test $"solves {name} with {form} geometry step, in at most 1.5 times the published count" {
                    let solver = Uobyqa.create { Uobyqa.defaults with Peak = peak }
                    let result = Problem.minimize objective start |> Solve.run solver (Stop.evaluations (count * 3 / 2))
                    Expect.isLessThan result.Objective 1e-13 "solved"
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
