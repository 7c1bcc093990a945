module Dfo.Tests.SqaTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.TrustRegion
open Dfo.TrustRegion.Powell
open Dfo.Tests.Problems

let private run options budget problem =
    Solve.run (Sqa.create options) (Stop.any [ Stop.evaluations budget; Stop.target 1e-9 ]) problem

/// A Hilbert-like quadratic: ill-conditioned, and in no direction that scaling would cure.
let private valley =
    Problem.minimize (fun x -> Seq.sum (seq { for k in 0..4 -> (10.0 ** float -k) * pown (Array.sum x[k..]) 2 })) [|
        1.0
        -3.0
        2.0
        5.0
        -1.0
    |]

[<Tests>]
let tests =
    testList "TrustRegion.Sqa" [
        test "solves 200 bounded variables in a few gradients' worth" {
            let target = [| for i in 0..199 -> 2.0 * sin (float i) |]
            let lower, upper = Array.create 200 -1.0, Array.create 200 1.0
            let least = sphere (Vec.subtract (Vec.clamp lower upper target) target)

            let problem =
                Problem.minimize (fun x -> sphere (Vec.subtract x target) - least) lower
                |> Problem.within lower upper

            Expect.isLessThan (run Sqa.defaults 500 problem).Objective 1e-9 "the projection on the box"
        }

        test "solves Hock and Schittkowski's problem 43 with its constraints known" {
            let quadratic squares slopes constant (x: float[]) =
                Vec.dot squares (Vec.multiply x x) + Vec.dot slopes x + constant

            let result =
                Problem.minimize
                    (quadratic [| 1.0; 1.0; 2.0; 1.0 |] [| -5.0; -5.0; -21.0; 7.0 |] 45.0)
                    (Array.zeroCreate 4)
                |> Problem.subjectToKnown (quadratic [| 1.0; 1.0; 1.0; 1.0 |] [| 1.0; -1.0; 1.0; -1.0 |] -8.0)
                |> Problem.subjectToKnown (quadratic [| 1.0; 2.0; 1.0; 2.0 |] [| -1.0; 0.0; 0.0; -1.0 |] -10.0)
                |> Problem.subjectToKnown (quadratic [| 2.0; 1.0; 1.0; 0.0 |] [| 2.0; -1.0; 0.0; -1.0 |] -5.0)
                |> run Sqa.defaults 40

            Close.vector 1e-3 result.X [| 0.0; 1.0; 2.0; -1.0 |] "the optimum"
        }

        test "any number of points will do" {
            for points, capacity in [ 0, 99; 4, 4; 99, 99 ] do
                let options = { Sqa.defaults with Points = (fun _ -> points); Capacity = fun _ -> capacity }
                let result = Problem.minimize rosenbrock [| -1.2; 1.0 |] |> run options 1000
                Expect.isLessThan result.Objective 1e-9 $"from {points} to {capacity}"
        }

        test "learning the metric, and keeping more points, save evaluations in a valley" {
            let cost options = (run options 3000 valley).Evaluations
            Expect.isLessThan (cost Sqa.defaults) (cost { Sqa.defaults with Metric = Metric.constant }) "metric"
            Expect.isLessThan (cost { Sqa.defaults with Capacity = fun n -> n * n }) (cost Sqa.defaults) "points"
        }

        test "refuses a final resolution that is not positive" {
            Expect.throwsT<InvalidProblemException>
                (fun () -> run { Sqa.defaults with FinalResolution = nan } 9 valley |> ignore)
                "NaN"
        }
    ]
