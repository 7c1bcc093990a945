/// Runs whose every evaluation is known in advance.
module Dfo.Plots.Tests.Runs

open Dfo
open Dfo.Benchmarks

/// Evaluates these points in turn, each within a frame around it.
let through (points: float[][]) problem =
    Method.define "scripted" (fun _ -> Done 0) (fun i -> Eval.evaluate points[i] |> Eval.map (fun _ -> i + 1))
    |> Method.treating Feature.all
    |> Method.showing (fun i ->
        Some(Shape.Frame(points[min i (points.Length - 1)], Array.map (fun _ -> 0.5) points[0])))
    |> fun solver ->
        let progress = ResizeArray()
        let options = { RunOptions.defaults with Observer = Some progress.Add }
        Solve.runWith options solver (Stop.evaluations points.Length) problem, List.ofSeq progress

/// Markup that would run if it were not kept as text.
let hostile = "</script><img src=x onerror=console.error(1)><a href='#x'>&amp;"

/// min x + y with x ≥ 1 as a constraint, y ≥ 0 as a bound, and a failure beyond x = 8.
let corner =
    Problem.minimize (fun x -> if x[0] > 8.0 then failwith $"{hostile} at {x[0]}" else x[0] + x[1]) [| 4.0; 4.0 |]
    |> Problem.within [| -10.0; 0.0 |] [| 10.0; 10.0 |]
    |> Problem.subjectTo (fun x -> 1.0 - x[0])
    |> Problem.subjectTo (fun x -> x[1] - 7.0)
    |> Problem.namingVariables [ hostile; "height" ]
    |> Problem.namingOutputs [ "cost" + hostile; "wall"; "roof" ]

let toCorner () =
    corner
    |> through [| [| 4; 4 |]; [| 9; 1 |]; [| 0; 1 |]; [| 9.5; 2 |]; [| 2; 1 |]; [| -1; 3 |]; [| 1.00001; 0 |] |]

/// Seven parameters that are each measured twice, 1 above and 1 below, and an eighth on its bound.
let calibrated () =
    let data = Array.init 16 (fun i -> float (i / 2) + (if i % 2 = 0 then 1.0 else -1.0))

    Problem.calibrate data (Array.collect (Array.create 2)) (Array.init 8 (fun i -> min 6.0 (float i)))
    |> Problem.within (Array.create 8 -10.0) (Array.create 8 6.5)
    |> Problem.withDeviations (Array.create 16 0.5)
    |> Problem.withAbscissa hostile (Array.init 16 float)
    |> Problem.namingVariables [ for i in 1..8 -> if i = 1 then hostile else $"k{i}" ]
    |> Solve.run Solver.auto (Stop.evaluations 300)

let comparison () =
    Experiment.create [ Solver.orthomads; Method.named hostile Solver.orthomads ] (List.take 2 Suites.inequality)
    |> Experiment.withBudget (Budget.Gradients 20)
    |> Experiment.runWith { ExperimentOptions.defaults with Observer = None }
    |> Comparison.ofRecord
    |> Comparison.withPeers
