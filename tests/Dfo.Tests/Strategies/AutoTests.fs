module Dfo.Tests.Strategies.AutoTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Tests

let private solve budget problem =
    Solve.run Solver.auto (Stop.evaluations budget) problem

let private distanceTo target x = Problems.sphere (Vec.subtract x target)

/// The chained Rosenbrock function, from its usual start.
let private chain n =
    Problem.minimize
        (Array.windowed 2 >> Array.sumBy Problems.rosenbrock)
        (Array.init n (fun i -> if i % 2 = 0 then -1.2 else 1.0))

/// Σ x in the ball ‖x‖² ≤ n, which is least at −n.
let private ball n =
    Problem.minimize Array.sum (Array.init n (fun i -> 1.0 + float (i % 3)))
    |> Problem.subjectTo (fun x -> Problems.sphere x - float n)

/// The result of a run by ask and tell, and the size of each ask.
let private drive options (solver: Solver) stop problem =
    let rec go sizes session =
        match Session.ask session with
        | [] -> Session.result session, List.rev sizes
        | points ->
            go (points.Length :: sizes) (Session.tell [ for x in points -> Evaluator.evaluate x problem ] session)

    go [] (Session.startWith options solver stop problem)

let private reaching target =
    Stop.any [ Stop.target target; Stop.evaluations 5000 ]

let private atWidth width = { SessionOptions.defaults with Width = width }

let private after (history: Evaluation list) = {
    SessionOptions.defaults with
        Earlier = [ for evaluation in history -> evaluation.X, evaluation.Outcome ]
}

let private goals = [ "a chain", chain 3, 1e-6; "a ball", ball 7, -6.99999 ]

[<Tests>]
let awkward = testList "Auto on awkward problems" (Awkward.solvedBy Solver.auto Awkward.all)

[<Tests>]
let wide =
    testList "Auto at a width" [
        for name, problem, target in goals do
            test $"needs under half the rounds on {name} with eight points at once" {
                let _, single = drive (atWidth 1) Solver.auto (reaching target) problem
                let result, eight = drive (atWidth 8) Solver.auto (reaching target) problem
                Expect.isLessThanOrEqual result.Objective target "solved"
                Expect.isLessThan (2 * eight.Length) single.Length "the rounds"
            }

        for n, width in [ 1, 8; 2, 16; 8, 8 ] do
            test $"trsqp fills every round of {width} in {n} variables, from the first on" {
                let _, sizes = drive (atWidth width) Solver.trsqp (Stop.evaluations (5 * width)) (ball n)
                Expect.equal sizes (List.replicate 5 width) "the asks"
            }

        test "keeps its rounds nearly full through all its phases" {
            let result, sizes =
                drive
                    (atWidth 8)
                    Solver.auto
                    (Stop.evaluations 2400)
                    (Problem.minimize Problems.sphere (Array.create 8 1.0))

            Expect.exists result.Notes (fun note -> note.Text.Contains "further off") "it came to shakes"
            Expect.isGreaterThan (List.averageBy float sizes) 7.0 "the mean batch"
        }
    ]

[<Tests>]
let warm =
    testList "Auto from earlier trials" [
        for solver in [ Solver.auto :> Solver; Solver.trsqp ] do
            for name, problem, target in goals do
                test $"{solver} finishes {name} for little more than an unbroken run" {
                    let whole, _ = drive SessionOptions.defaults solver (reaching target) problem

                    let totals = [
                        for tenths in [ 1; 3; 5; 7; 9 ] do
                            let cut = tenths * whole.Evaluations / 10
                            let rest, _ = drive (after (List.take cut whole.History)) solver (reaching target) problem
                            Expect.isLessThanOrEqual rest.Objective target "solved"
                            float (cut + rest.Evaluations)
                    ]

                    Expect.isLessThan (List.average totals) (1.25 * float whole.Evaluations) "the evaluations"
                }

        test "a table of thousands gives a model at once" {
            let objective = distanceTo [| 0.3; -0.2; 0.1; 0.4 |]
            let points, _ = Rng.array 3000 (Rng.array 4 Rng.normal) (Rng.ofSeed 1)
            let table = [ for x in points -> x, Outcome.Values [| objective x |] ]
            let problem = Problem.minimize objective (Array.create 4 1.0)

            let result, _ =
                drive { SessionOptions.defaults with Earlier = table } Solver.auto (Stop.evaluations 4) problem

            Close.number 1e-10 result.Objective 0.0 "the minimum"
        }
    ]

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

        test "a failed start does not hide the progress of the first phase" {
            let objective (x: float[]) =
                if x = [| -1.2; 1.0 |] then nan else Problems.rosenbrock x

            let result = Problem.minimize objective [| -1.2; 1.0 |] |> solve 50
            Expect.hasLength result.Notes 1 "one phase, which is still gaining"
        }

        test "solves many variables under a constraint in a few gradients" {
            Close.number 1e-4 (solve 400 (ball 60)).Objective -60.0 "the minimum"
        }

        test "takes turns with PSD-MADS among many variables, and stays with what gains" {
            let start = [| for i in 0..49 -> 2.0 + sin (float i) |]

            let rugged =
                Problem.minimize (Array.sumBy (fun x -> x * x + 10.0 - 10.0 * cos (2.0 * System.Math.PI * x))) start
                |> Problem.within (Array.create 50 -5.12) (Array.create 50 5.12)

            // Rastrigin's function has a minimum near each point of whole numbers.
            let nearest = Problems.sphere (Array.map round start)
            Expect.isLessThan (solve 1200 rugged).Objective (0.8 * nearest) "far below the nearest minimum"

            let smooth = Problem.minimize (fun x -> 1e4 + Problems.sphere x) (Array.append start [| 1.0 |])
            let notes = (solve 900 smooth).Notes
            Expect.exists notes (fun note -> note.Text.EndsWith "sqa, from where it stopped") "a smooth run goes on"
        }

        test "takes many variables to a cheaper method" {
            let result = Problem.minimize (distanceTo (Array.create 60 2.0)) (Array.create 60 1.0) |> solve 200
            Expect.stringStarts result.Notes.Head.Text "sqa" "the method"
            Close.number 1e-8 result.Objective 0.0 "the minimum"
        }
    ]
