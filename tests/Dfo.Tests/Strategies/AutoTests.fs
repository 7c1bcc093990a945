module Dfo.Tests.Strategies.AutoTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Tests

let private solve budget problem =
    Solve.run Solver.auto (Stop.evaluations budget) problem

let private distanceTo target x = Problems.sphere (Vec.subtract x target)

[<Tests>]
let tests =
    testList "Auto" [
        test "minimizes Rosenbrock's function on the unit disk" {
            let result =
                Problem.minimize Problems.rosenbrock [| -1.2; 1.0 |]
                |> Problem.within [| -2.0; -2.0 |] [| 2.0; 2.0 |]
                |> Problem.subjectTo (fun x -> Problems.sphere x - 1.0)
                |> solve 500

            Close.number 1e-6 result.Objective 0.0456748 "the known optimum"
        }

        test "spends a budget that it is given, and stops at convergence without one" {
            let problem = Problem.minimize Problems.sphere [| 1.0; 2.0 |]
            Expect.equal (solve 2000 problem).Evaluations 2000 "with a budget"
            Expect.equal (Solve.run Solver.auto Stop.convergence problem).Stop StopReason.Converged "without"
        }

        test "says which methods ran, and why" {
            let notes = (Problem.minimize Problems.sphere [| 1.0; 2.0 |] |> solve 600).Notes |> List.map _.Text
            Expect.equal notes.Head "trsqp, from the start" "the first"
            Expect.exists notes (fun note -> note.StartsWith "trsqp " && note.Contains "; now mads, ") "a change"
        }

        test "leaves a local minimum while budget remains" {
            let wells (x: float[]) =
                min (distanceTo [| 1.0; 1.0 |] x) (distanceTo [| 3.0; 2.5 |] x - 1.0)

            let problem = Problem.minimize wells [| 0.8; 1.3 |] |> Problem.within [| 0.0; 0.0 |] [| 4.0; 4.0 |]
            Close.number 1e-6 (solve 2000 problem).Objective -1.0 "the deeper well"
        }

        test "solves a mixed-integer problem" {
            let objective (x: float[]) =
                Problems.rosenbrock [| x[0]; x[1] |] + (x[2] - 3.3) ** 2.0

            let result =
                Problem.minimize objective [| -1.0; 1.0; 9.0 |] |> Problem.variable 2 Variable.Integer |> solve 1000

            Close.vector 1e-3 result.X [| 1.0; 1.0; 3.0 |] "the optimum"
        }

        test "ends when a small grid is used up" {
            let result =
                Problem.minimize Array.sum [| 1.0; 1.0 |]
                |> Problem.variables [ Variable.Binary; Variable.Binary ]
                |> solve 100

            Expect.equal (result.Stop, result.X) (StopReason.Converged, [| 0.0; 0.0 |]) "the end"
        }

        test "solves variables whose scales differ by 1e12" {
            let objective (x: float[]) =
                Problems.rosenbrock [| x[0] / 1e6; x[1] * 1e6 |]

            Close.number 1e-8 (Problem.minimize objective [| -1.2e6; 1e-6 |] |> solve 400).Objective 0.0 "the minimum"
        }

        test "takes many variables to a cheaper method" {
            let result = Problem.minimize (distanceTo (Array.create 60 2.0)) (Array.create 60 1.0) |> solve 200
            Expect.stringStarts result.Notes.Head.Text "sqa" "the method"
            Close.number 1e-8 result.Objective 0.0 "the minimum"
        }
    ]
