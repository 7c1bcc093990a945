module Dfo.Tests.TrustRegion.DftrLTests

open Expecto
open Dfo
open Dfo.TrustRegion
open Dfo.TrustRegion.Peyrega
open Dfo.Tests
open Dfo.Tests.Problems

let private dftrL = DftrL.create DftrL.defaults

let private run budget problem =
    Solve.run dftrL (Stop.evaluations budget) problem

let private onCircle =
    Problem.minimize Array.sum [| 2.0; 0.5 |] |> Problem.subjectToEquality (fun x -> sphere x - 2.0)

/// Numbers and minima from Hock and Schittkowski.
let private published = [
    6,
    Problem.minimize (fun x -> (1.0 - x[0]) ** 2.0) [| -1.2; 1.0 |]
    |> Problem.subjectToEquality (fun x -> 10.0 * (x[1] - x[0] ** 2.0)),
    0.0

    7,
    Problem.minimize (fun x -> log (1.0 + x[0] ** 2.0) - x[1]) [| 2.0; 2.0 |]
    |> Problem.subjectToEquality (fun x -> (1.0 + x[0] ** 2.0) ** 2.0 + x[1] ** 2.0 - 4.0),
    -sqrt 3.0

    8,
    Problem.minimize (fun _ -> -1.0) [| 2.0; 1.0 |]
    |> Problem.subjectToEquality (fun x -> sphere x - 25.0)
    |> Problem.subjectToEquality (fun x -> x[0] * x[1] - 9.0),
    -1.0

    71,
    Problem.minimize (fun x -> x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]) [| 1.0; 5.0; 5.0; 1.0 |]
    |> Problem.within (Array.create 4 1.0) (Array.create 4 5.0)
    |> Problem.subjectTo (fun x -> 25.0 - Array.reduce (*) x)
    |> Problem.subjectToEquality (fun x -> sphere x - 40.0),
    17.0140173
]

[<Tests>]
let tests =
    testList "DftrL" [
        for number, problem, minimum in published do
            test $"solves Hock and Schittkowski's problem {number}" {
                let result = run 150 problem
                Expect.isTrue result.Feasible "feasible"
                Close.number 1e-6 result.Objective minimum "the minimum"
            }

        test "the merit is the augmented Lagrangian of section 6.3, and h counts only inequalities" {
            let setup = {
                Setup.ofBox [| 0.0 |] [| 1.0 |] [| 0.0 |] with
                    Constraints = [| ConstraintKind.Equality; ConstraintKind.Inequality |]
            }

            let merit = { Merit.plain setup with Multipliers = [| 3.0; 0.0 |]; Penalty = 10.0 }
            let seen = Trial.ofValues setup.Constraints 1e-7 [| 0.0 |] 1.0 [| -2.0; 0.5 |] |> Merit.view setup merit
            Close.vector 1e-12 [| seen.Objective; seen.Infeasibility |] [| 1.0 - 6.0 + 20.0; 0.5 |] "value and h"
        }

        test "the multiplier tends to Lagrange's" {
            let state =
                Solve.states dftrL (Stop.evaluations 40) onCircle
                |> Seq.findBack (fun state -> state.Moves |> List.exists _.Reached.IsSome)

            Close.vector 0.05 state.Merit.Multipliers [| 0.5 |] "∇f + λ∇c = 0 at (−1, −1)"
        }

        test "a repeated equality does no harm" {
            let result = onCircle |> Problem.subjectToEquality (fun x -> 3.0 * sphere x - 6.0) |> run 100
            Expect.isTrue result.Feasible "feasible"
            Close.number 1e-6 result.Objective -2.0 "the minimum"
        }

        test "keeps a linear equality exact while it follows a valley" {
            let result =
                Problem.minimize (fun x -> rosenbrock x[..1] + x[2] * x[2]) [| -1.2; 1.0; 1.0 |]
                |> Problem.subjectToEquality (fun x -> x[0] - x[1] + x[2])
                |> run 250

            Expect.isTrue result.Feasible "feasible"
            Expect.isLessThan result.Objective 1e-8 "the minimum"
        }

        test "a run that is stopped early has a feasible point" {
            let result =
                Problem.minimize (fun x -> rosenbrock x[..1] + x[2] * x[2]) [| -3.0; 9.0; 1.0 |]
                |> Problem.subjectToEquality (fun x -> sinh x[2] - sin x[1] - 0.1 * x[0])
                |> run 60

            Expect.isGreaterThan result.Objective 0.5 "far from the end"
            Expect.isTrue result.Feasible "feasible"
        }

        test "ends by itself on equalities that contradict each other" {
            let result = onCircle |> Problem.subjectToEquality (fun x -> sphere x - 4.0) |> run 3000
            Expect.equal result.Stop StopReason.Converged "the reason"
            Close.number 0.1 result.Violation 1.0 "halfway between the circles"
        }
    ]
