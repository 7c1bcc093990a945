/// Scores a solver as `dfo bench` does, in less time.
module Dfo.Scores.Score

open Dfo
open Dfo.Benchmarks

/// The value that solves each problem at its tightest tolerance.
let private goals: Map<string, float> =
    Map [
        for cost in Peers.costs () ->
            cost.Problem, cost.Target.Best + List.min (List.map fst cost.Evaluations) * cost.Target.Scale
    ]

/// A run that ends at the tightest tolerance, since later evaluations cannot change its score.
let private run (solver: Solver) (seed: int, test: TestProblem) : RunRecord =
    let stop =
        Stop.any [
            Stop.evaluations (Experiment.plan (Experiment.create [ solver ] [ test ])).Problems.Head.Budget
            for goal in Option.toList (goals.TryFind test.Name) do
                Stop.target goal
        ]

    let result = Solve.runWith { RunOptions.defaults with Seed = seed } solver stop (TestProblem.toProblem seed test)

    let improve (found: Improvement list) (evaluation: Evaluation) =
        if evaluation.Feasible && (found.IsEmpty || evaluation.Objective < found.Head.Objective) then
            { Evaluation = evaluation.Number; Objective = evaluation.Objective; SolverSeconds = None } :: found
        else
            found

    {
        Problem = test.Name
        Solver = solver.Name
        Seed = seed
        Improvements = List.fold improve [] result.History |> List.rev
        Evaluations = result.Evaluations
        Failures = 0
        SolverSeconds = None
        Ending = Ending.Stopped $"{result.Stop}"
    }

/// The solver beside the recorded peers on a suite, with so many seeds.
let comparison (seeds: int) (solver: Solver) (name: string) : Comparison =
    let suite = Suites.tryFindSuite name |> Result.defaultWith invalidOp
    let experiment = Experiment.ofSuites [ solver ] [ suite ] |> Experiment.withSeeds [ 0 .. seeds - 1 ]

    // Under random noise only the end of a run counts, and a front has no target.
    let record =
        if suite.Problems.Head.Objectives > 1 || Problem.isNoisy (TestProblem.toProblem 0 suite.Problems.Head) then
            Experiment.runWith { ExperimentOptions.defaults with Observer = None } experiment
        else
            let runs =
                List.allPairs [ 0 .. seeds - 1 ] suite.Problems |> Array.ofList |> Array.Parallel.map (run solver)

            { Experiment.plan experiment with Runs = List.ofArray runs }

    record |> Comparison.ofRecord |> Comparison.withPeers

let within (comparison: Comparison) (solver: Solver) : float =
    Profile.scores comparison |> List.find (fst >> (=) solver.Name) |> snd

let ofSolver (seeds: int) (solver: Solver) (suite: string) : float =
    within (comparison seeds solver suite) solver
