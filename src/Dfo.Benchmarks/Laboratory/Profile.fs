namespace Dfo.Benchmarks

/// A step function: from each abscissa on it has that height, until the next.
[<StructuredFormatDisplay("{Display}")>]
type Curve = {
    /// The name of the solver that the curve describes.
    Solver: string
    /// Pairs of abscissa and height, by rising abscissa.
    Steps: (float * float) list
} with

    /// A summary in a line.
    override this.ToString() : string =
        let at (abscissa: float, height: float) =
            $"{Words.number height} at {Words.number abscissa}"

        match this.Steps with
        | [] -> $"{this.Solver}: no steps"
        | [ only ] -> $"{this.Solver}: {at only}"
        | steps -> $"{this.Solver}: {steps.Length} steps from {at steps.Head} to {at (List.last steps)}"

    member private this.Display: string = this.ToString()

/// Reads curves.
[<RequireQualifiedAccess>]
module Curve =

    /// The height at an abscissa; 0 before the first step.
    let at (abscissa: float) (curve: Curve) : float =
        curve.Steps |> List.fold (fun height (from, next) -> if from <= abscissa then next else height) 0.0

/// The profiles of Moré and Wild, "Benchmarking derivative-free optimization algorithms" (2009).
/// Heights are shares from 0 to 1. Each problem weighs the same, however many runs a solver has on it.
[<RequireQualifiedAccess>]
module Profile =

    /// The share of the problems whose measure is at most the abscissa.
    let private distribution (solver: string) (measures: float[][]) : Curve =
        let jumps =
            measures
            |> Array.collect (fun runs -> runs |> Array.map (fun measure -> measure, 1.0 / float runs.Length))
            |> Array.filter (fun (measure, _) -> measure < infinity)
            |> Array.groupBy fst
            |> Array.sortBy fst

        let climb solved (measure, runs) =
            let solved = solved + Array.sumBy snd runs
            (measure, solved / float measures.Length), solved

        { Solver = solver; Steps = Array.mapFold climb 0.0 jumps |> fst |> List.ofArray }

    /// d_s(α): the share solved within α(n + 1) evaluations, or within α seconds of solver time.
    let data (cost: Cost) (tolerance: float) (comparison: Comparison) : Curve list =
        let units = [|
            for problem in Comparison.problems comparison ->
                if cost.IsEvaluations then float (problem.DegreesOfFreedom + 1) else 1.0
        |]

        [
            for solver, costs in Comparison.completeCosts cost tolerance comparison ->
                distribution solver (Array.map2 (fun unit -> Array.map (fun paid -> paid / unit)) units costs)
        ]

    /// ρ_s(α): the share solved within α times the cost of the fastest solver. A run is set against the other
    /// solvers' runs with the same seed; a single recorded run stands for every seed.
    let performance (cost: Cost) (tolerance: float) (comparison: Comparison) : Curve list =
        let all = Comparison.completeCosts cost tolerance comparison

        let ratios (costs: Costs) problem =
            let nth round (runs: float[]) = runs[round % runs.Length]
            let rivals = [ for _, rival in all -> rival[problem] ]

            Array.init (rivals |> List.map Array.length |> List.max) (fun round ->
                let paid, least = nth round costs[problem], rivals |> List.map (nth round) |> List.min

                if paid = infinity then infinity
                elif paid = least then 1.0
                else paid / least)

        [ for solver, costs in all -> distribution solver (Array.init costs.Length (ratios costs)) ]

    /// The best feasible value against evaluations, for each run on a problem, up to its last evaluation.
    let convergence (problem: string) (comparison: Comparison) : Curve list =
        match Comparison.problems comparison |> List.tryFind (fun known -> known.Name = problem) with
        | None -> reject $"the comparison has no problem named {problem}"
        | Some known -> [
            for run in Comparison.runs comparison do
                if run.Problem = problem then
                    let steps = [ for step in run.Improvements -> float step.Evaluation, step.Objective ]

                    let last = [
                        for _, best in Option.toList (List.tryLast steps) ->
                            float (min run.Evaluations known.Budget), best
                    ]

                    { Solver = run.Solver; Steps = List.distinct (steps @ last) }
          ]

    /// Whether its problems are scored by hypervolume, as those of the suite `pareto` are.
    let isOfFronts (comparison: Comparison) : bool =
        Scoring.ofNames (Comparison.problems comparison |> List.map _.Name) = Scoring.ofFronts

    /// The hypervolume profile: the mean share of the best known hypervolume within α(n + 1) evaluations. Only solvers
    /// with whole runs have one, and not those with recorded costs. For one objective it is the share of the possible gain.
    let hypervolume (comparison: Comparison) : Curve list =
        let targets = Map [ for problem, target in Comparison.targets comparison -> problem.Name, (problem, target) ]

        let share (gradients: int) (run: RunRecord) =
            let problem, target = targets[run.Problem]
            let spent = min problem.Budget (gradients * (problem.DegreesOfFreedom + 1))

            match run.Improvements |> List.tryFindBack (fun step -> step.Evaluation <= spent), target with
            | Some step, Some target when target.Scale > 0.0 ->
                max 0.0 (1.0 - signed problem.Sense (step.Objective - target.Best) / target.Scale)
            | Some _, _ -> 1.0
            | None, _ -> 0.0

        let most =
            Comparison.problems comparison
            |> List.map (fun one -> one.Budget / (one.DegreesOfFreedom + 1))
            |> List.max

        [
            for solver, runs in Comparison.runs comparison |> List.groupBy _.Solver ->
                {
                    Solver = solver
                    Steps = [ for count in 1 .. max 1 most -> float count, List.averageBy (share count) runs ]
                }
        ]

    /// The percentage solved within a percentage of each problem's budget.
    let internal solvedWithin (percent: int) (comparison: Comparison) (costs: Costs) : float =
        let share (problem: ProblemRecord) (runs: float[]) =
            runs
            |> Array.averageBy (fun paid -> if 100.0 * paid <= float percent * float problem.Budget then 1.0 else 0.0)

        100.0 * (Seq.map2 share (Comparison.problems comparison) costs |> Seq.average)

    let internal scoreOfCosts (comparison: Comparison) (byTolerance: Costs list) : float =
        byTolerance
        |> List.averageBy (fun costs ->
            comparison.Percents |> List.averageBy (fun percent -> solvedWithin percent comparison costs))

    /// Each solver's costs at each tolerance.
    let internal costsBySolver (comparison: Comparison) : (string * Costs list) list =
        Comparison.tolerances comparison
        |> List.map (fun tolerance -> Comparison.completeCosts Cost.Evaluations tolerance comparison)
        |> List.transpose
        |> List.map (fun levels -> fst levels.Head, List.map snd levels)

    /// The area under each solver's data profiles, the best first: the mean percentage solved over the tolerances
    /// and over 1%, 2%, … 100% of the budget. With the usual budget these are 1, 2, … 100 times n + 1 evaluations.
    /// The suites `granular` and `categorical` have half that budget, and take every second percentage.
    let scores (comparison: Comparison) : (string * float) list =
        [ for solver, costs in costsBySolver comparison -> solver, scoreOfCosts comparison costs ]
        |> List.sortByDescending snd
