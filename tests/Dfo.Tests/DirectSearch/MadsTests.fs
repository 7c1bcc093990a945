module Dfo.Tests.DirectSearch.MadsTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.DirectSearch
open Dfo.Tests

let private solve budget problem =
    Solve.run Solver.mads (Stop.evaluations budget) problem

let private withSearch search =
    DirectSearch.define "search" (Stage.firstSuccess [ search; Poll.orthogonal ] >=> Barrier.extreme >=> Mesh.isotropic)

/// The sum of four variables is least on the ball of radius 2 at (−1, −1, −1, −1).
let private slope = Problem.minimize Array.sum [| 0.5; 0.2; -0.3; 0.1 |]
let private outside x = Problems.sphere x - 4.0

let private reaches tolerance optimum (result: Result) message =
    Expect.isTrue result.Feasible $"{message}: feasible"
    Close.number tolerance result.Objective optimum message

/// Wells at the integers, the deepest at the origin.
let private wells (x: float[]) =
    x |> Array.sumBy (fun v -> v * v + 10.0 - 10.0 * cos (2.0 * System.Math.PI * v))

let private inWells = Problem.minimize wells [| 3.0; -4.0 |] |> Problem.within [| -5.0; -5.0 |] [| 5.5; 5.5 |]

[<Tests>]
let tests =
    testList "MADS" [
        test "each subproblem solver takes the model search to the edge of a ball" {
            let solvers = [
                Qcqp.exactPenalty, 1e-6
                Qcqp.augmentedLagrangian, 1e-6
                Qcqp.l1AugmentedLagrangian, 1e-6
                ModelSearch.byMads, 1e-2
            ]

            for index, (subproblem, tolerance) in List.indexed solvers do
                let solver = Mads.create { Mads.defaults with Subproblem = subproblem }

                reaches
                    tolerance
                    -4.0
                    (slope |> Problem.subjectTo outside |> Solve.run solver (Stop.evaluations 80))
                    $"solver {index}"
        }

        test "the ball may be stated in any way" {
            reaches 1e-6 -4.0 (slope |> Problem.subjectToEquality outside |> solve 100) "an equality"
            reaches 1e-4 -4.0 (slope |> Problem.subjectToKnown outside |> solve 100) "known"
            reaches 1e-3 -4.0 (slope |> Problem.constrain ConstraintKind.Unrelaxable outside |> solve 300) "unrelaxable"
            reaches 1e-2 -4.0 (slope |> Problem.requiring (fun x -> outside x <= 0.0) |> solve 500) "yes or no"

            reaches
                1e-2
                -4.0
                (Problem.minimize (fun x -> if outside x > 0.0 then nan else Array.sum x) (Problem.starts slope).Head
                 |> solve 500)
                "hidden"
        }

        test "the model search goes to a vertex of linear inequalities" {
            let result =
                Problem.maximize (fun x -> 3.0 * x[0] + 5.0 * x[1]) [| 1.0; 1.0 |]
                |> Problem.linearInequalities [| [| 1.0; 2.0 |]; [| 3.0; 2.0 |] |] [| 14.0; 18.0 |]
                |> solve 25

            Close.vector 1e-7 result.X [| 2.0; 6.0 |] "the vertex"
        }

        test "a mixed-integer problem is solved on its grid" {
            // Yuan, Zhang, Pibouleau and Domenech's problem, least at (0.2, 0.8, 1.908; 1, 1, 0, 1), and two more variables.
            let simulation (v: float[]) =
                let x, y, square = v[..2], v[3..6], fun (a: float) -> a * a

                [|
                    square (y[0] - 1.0) + square (y[1] - 2.0) + square (y[2] - 1.0) - log (y[3] + 1.0)
                    + square (Vec.distance x [| 1.0; 2.0; 3.0 |])
                    + square (v[7] - 17.3)
                    + square (v[8] - 0.6)
                    Array.sum y[..2] + Array.sum x - 5.0
                    square y[2] + Problems.sphere x - 5.5
                    yield! [ y[0] + x[0] - 1.2; y[1] + x[1] - 1.8; y[2] + x[2] - 2.5; y[3] + x[0] - 1.2 ]
                    yield! [
                        square y[1] + square x[1] - 1.64
                        square y[2] + square x[2] - 4.25
                        square y[1] + square x[2] - 4.64
                    ]
                |]

            let result =
                Problem.simulate (List.replicate 9 ConstraintKind.Inequality) simulation (Array.zeroCreate 9)
                |> Problem.within (Array.zeroCreate 9) [| 3.0; 3.0; 3.0; 1.0; 1.0; 1.0; 1.0; 50.0; 5.0 |]
                |> Problem.variables [
                    yield! List.replicate 3 Variable.Real
                    yield! List.replicate 4 Variable.Binary
                    Variable.Integer
                    Variable.Granular 0.25
                ]
                |> solve 1000

            reaches 1e-5 (4.579582 + 0.09 + 0.01) result "the optimum"
            Expect.equal result.X[3..] [| 1.0; 1.0; 0.0; 1.0; 17.0; 0.5 |] "its granular part"

            for evaluation in result.History do
                Expect.all
                    (Vec.multiply evaluation.X[3..] [| 1.0; 1.0; 1.0; 1.0; 1.0; 4.0 |])
                    (fun count -> count = round count)
                    "on the grid"
        }

        test "a warm start saves the first steps" {
            let evaluate x =
                Trial.ofValues [||] 0.0 x (Problems.sphere (Vec.subtract x [| 0.3; -0.2 |])) [||]

            let earlier = [
                for a in -1.0 .. 1.0 do
                    for b in -1.0 .. 1.0 -> evaluate [| a; b |]
            ]

            let setup = { Setup.ofBox [| -5.0; -5.0 |] [| 5.0; 5.0 |] [| 0.0; 0.0 |] with Earlier = earlier }

            let _, asked =
                Method.runUntil (fun _ -> false) 1 Solver.mads setup |> Eval.recording |> Eval.answer evaluate

            Expect.equal asked.Length 2 "the start, and one step"
            Close.vector 0.05 asked.Head.X [| 0.3; -0.2 |] "to the minimum"
        }

        test "the simplex and slope searches follow a kink on which the poll is slow" {
            let ridge (x: float[]) =
                10.0 * abs (x[0] - 2.0 * x[1]) + 10.0 * abs (x[1] - x[2]) + abs (x[2] - 1.0)

            // The median of five starts.
            let best search =
                [ for x in 3.0 .. 7.0 -> Problem.minimize ridge [| x; 4.0; 3.0 |] ]
                |> List.map (Solve.run (withSearch search) (Stop.evaluations 1000) >> _.Objective)
                |> List.sort
                |> List.item 2

            let alone = best Stage.skip
            Expect.isLessThan (best SimplexSearch.nelderMead) (0.1 * alone) "simplex"
            Expect.isLessThan (best SlopeSearch.quasiNewton) (1e-3 * alone) "slopes"
        }

        test "a search of one's own is moved onto the mesh" {
            let solver = withSearch (SearchStep.ofPoints (fun _ -> [ [| 7.2; -2.9 |] ]))

            let result =
                Problem.minimize (Vec.distance [| 7.0; -3.0 |]) [| 0.0; 0.0 |]
                |> Solve.run solver (Stop.evaluations 2)

            Expect.equal result.X [| 7.0; -3.0 |] "the second point"
        }

        test "a search that does not pay rests ever longer" {
            let far (state: State) =
                seq { [| 100.0 + float state.Iteration |] }

            let solver = withSearch (SearchStep.ofPoints far |> SearchStep.resting "far" 3)
            let result = Problem.minimize Problems.sphere [| 0.0 |] |> Solve.run solver (Stop.evaluations 28)
            let turns = result.History |> List.map (fun evaluation -> evaluation.X[0] - 100.0) |> List.filter ((<) 0.0)
            Expect.equal turns [ 1.0; 3.0; 7.0; 11.0 ] "iterations"
        }

        test "a Latin hypercube search puts one point in each slice of each range" {
            let fine (state: State) = { state with Mesh = Mesh.refine 10 state.Mesh }
            let solver = withSearch (fine >> SearchStep.latinHypercube 21)
            let sample = (Solve.run solver (Stop.evaluations 22) inWells).History.Tail

            for i in 0..1 do
                let slices = sample |> List.map (fun evaluation -> int (2.0 * (evaluation.X[i] + 5.0)))
                Expect.equal (List.sort slices) [ 0..20 ] "slices"
        }

        test "a shake has the length asked for, and stays within the bounds" {
            let state = Solve.states (Mads.create Mads.defaults) (Stop.evaluations 9) inWells |> Seq.head

            for seed in 0..20 do
                let shaken, _ = Vns.shake 3.0 state.Barrier.Best { state with Rng = Rng.ofSeed seed }
                Close.number 1e-9 (Vec.normInfinity (Vec.subtract shaken state.Barrier.Best.X)) (3.0 * 1.05) "length"
                Expect.isTrue (Setup.admits shaken state.Setup) "inside"
        }

        test "VNS finds the deepest well, and a surrogate takes over its descents" {
            let solver = Mads.createWithVns { Mads.vnsDefaults with Patience = 30 } Mads.defaults
            let run = Solve.run solver Stop.convergence
            let plain = run inWells

            let guided =
                inWells |> Problem.withSurrogate (Simulation.ofFunction [] (fun x -> [| 200.0 * wells x |])) |> run

            Expect.isLessThan (max plain.Objective guided.Objective) 1e-6 "both"
            Expect.isLessThan (2 * guided.Evaluations) plain.Evaluations "true evaluations"
        }

        test "a restart finds a deeper well where most shakes fail" {
            let objective (x: float[]) =
                if x[0] > 1.0 && abs x[1] < 0.6 then (x[0] - 2.5) ** 2.0 + x[1] ** 2.0 - 1.0
                elif Vec.normInfinity x < 0.2 then Problems.sphere x
                else nan

            let nearby = Problem.minimize objective [| -0.1; 0.0 |] |> Problem.within [| -5.0; -5.0 |] [| 5.0; 5.0 |]
            reaches 1e-6 -1.0 (solve 1000 nearby) "with restarts"
            reaches 1e-6 0.0 (Solve.run (Mads.createLocal Mads.defaults) (Stop.evaluations 1000) nearby) "without"
        }

        test "an infeasible point with the worse objective is no poll centre" {
            let trial h f =
                Trial.ofValues [| ConstraintKind.Inequality |] 0.0 [| h; f |] f [| h |]

            let secondary f =
                snd (Barrier.bestFirst (ProgressiveBarrier.ofTrials [ trial 0.0 5.0; trial 1.0 f ]))

            Expect.equal (secondary 9.0, secondary 2.0) (None, Some(trial 1.0 2.0)) "the second centre"
        }

        test "the descent stop saves evaluations where all descents end alike" {
            let spent stop =
                let solver =
                    Mads.createWithVns { Mads.vnsDefaults with DescentStop = stop; Patience = 20 } Mads.defaults

                (Problem.minimize Problems.sphere [| 1.0; 2.0 |] |> Solve.run solver Stop.convergence).Evaluations

            Expect.isLessThan (spent (Some 0.05)) (spent None) "evaluations"
        }
    ]
