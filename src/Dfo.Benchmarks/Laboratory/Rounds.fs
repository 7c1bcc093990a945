namespace Dfo.Benchmarks

open System.Threading
open Dfo

/// What a count of rounds is taken at.
type RoundsOptions = {
    /// τ: a run ends at its first feasible point where f ≤ best + τ·scale.
    Tolerance: float
    /// The most rounds of a run at any width, in multiples of n + 1.
    Gradients: int
    /// Each problem is run at each width once with each of these seeds.
    Seeds: int list
}

/// One run at one width. A round is one `Session.ask`: the time of one evaluation, given a core for each point.
[<StructuredFormatDisplay("{Display}")>]
type RoundsRecord = {
    /// The name of the test problem.
    Problem: string
    /// The seed of the solver and of the problem's random noise.
    Seed: int
    /// The most points in one round.
    Width: int
    /// The number of rounds until the target was reached, the rounds ran out or the solver ended.
    Rounds: int
    /// The evaluations of all rounds together, failed ones included.
    Evaluations: int
    /// Whether the last round reached the target.
    Solved: bool
} with

    /// A summary in a line.
    override this.ToString() : string =
        let verdict = if this.Solved then "solved" else "not solved"
        $"""{this.Problem}, seed {this.Seed}, width {this.Width}: {verdict} in {Words.count this.Rounds "round"}"""

    member private this.Display: string = this.ToString()

/// Measures how much sooner a solver ends when it may ask for several points at once.
[<RequireQualifiedAccess>]
module Rounds =

    /// τ = 1e-3 within 100(n + 1) rounds, with seed 0.
    let defaults: RoundsOptions = { Tolerance = 1e-3; Gradients = 100; Seeds = [ 0 ] }

    /// The recorded peers' target, else that of `TargetRule.BestKnown`. It is fixed before the run, which ends at it.
    let private targetOf (test: TestProblem) : Target =
        match Peers.costs () |> List.tryFind (fun cost -> cost.Problem = test.Name), test.BestKnown with
        | _ when test.Objectives > 1 -> reject $"rounds are counted for one objective, but {test.Name} has several"
        | Some recorded, _ -> recorded.Target
        | None, None -> reject $"{test.Name} has no best known value to reach"
        | None, Some best ->
            let start = TestProblem.toProblem 0 test |> Solve.run Solver.auto (Stop.evaluations 1)
            let scale = if start.Feasible then abs (start.Objective - best.Value) else max 1.0 (abs best.Value)
            { Best = best.Value; Scale = scale }

    let private run
        (options: RoundsOptions)
        (solver: Solver)
        (width: int)
        (seed: int)
        (test: TestProblem)
        : RoundsRecord =
        let problem, target = TestProblem.toProblem seed test, targetOf test
        let most = Budget.evaluations (Budget.Gradients options.Gradients) test
        let goal = signed test.Sense target.Best + options.Tolerance * target.Scale

        let rec go rounds session =
            let result = Session.result session
            let solved = result.Feasible && signed test.Sense result.Objective <= goal

            if solved || rounds = most || Session.isFinished session then
                {
                    Problem = test.Name
                    Seed = seed
                    Width = width
                    Rounds = rounds
                    Evaluations = result.Evaluations
                    Solved = solved
                }
            else
                go (rounds + 1) (Session.tell (Measurement.answer CancellationToken.None problem session) session)

        let settings = { SessionOptions.defaults with Seed = seed; Width = width }
        go 0 (Session.startWith settings solver (Stop.evaluations (most * width)) problem)

    /// A run for each width, problem and seed, one after another. Every width has the same budget of rounds.
    let measure
        (options: RoundsOptions)
        (widths: int list)
        (solver: Solver)
        (tests: TestProblem list)
        : RoundsRecord list = [
        for width in widths do
            for test in tests do
                for seed in options.Seeds -> run options solver width seed test
    ]

    let private median (values: float list) : float =
        let sorted = Array.ofList (List.sort values)
        0.5 * (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2])

    let private geometricMean (values: float list) : float = exp (List.averageBy log values)

    /// A row for each width. Its rounds are divided by those of the first width, on each run that both solve.
    let summary (runs: RoundsRecord list) : Table =
        let byWidth = List.groupBy _.Width runs

        let solvedOf (runs: RoundsRecord list) =
            runs |> List.filter _.Solved |> List.map (fun run -> (run.Problem, run.Seed), float run.Rounds)

        let row (width: int, own: RoundsRecord list) =
            let first, solved = Map(solvedOf (snd byWidth.Head)), solvedOf own
            let ratios = solved |> List.choose (fun (key, rounds) -> first.TryFind key |> Option.map ((/) rounds))

            let over average values format =
                if List.isEmpty values then Cell.Missing else Cell.Number(average values, format)

            [
                Cell.ofCount width
                Cell.Number(100.0 * float solved.Length / float own.Length, "F0")
                over median (List.map snd solved) "F0"
                over geometricMean ratios "F2"
                over median ratios "F2"
                Cell.Number(float (List.sumBy _.Evaluations own) / float (List.sumBy _.Rounds own), "F1")
            ]

        {
            Headings = [ "width"; "% solved"; "median rounds"; "ratio, geometric mean"; "ratio, median"; "mean batch" ]
            Rows = List.map row byWidth
        }
