namespace Dfo.Benchmarks

open System

/// What a run pays to solve a problem.
[<RequireQualifiedAccess>]
type Cost =
    /// Calls of the blackbox, failed ones included.
    | Evaluations
    /// Seconds of the solver's own time, without the evaluations. Only the experiment's solvers have it.
    | SolverTime

/// The runs of an experiment beside whatever was recorded of other solvers.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Comparison = internal {
    Experiment: ExperimentRecord
    Histories: RunRecord list
    Recorded: RecordedCosts list
    Rule: TargetRule
    Levels: float list
    /// See `Scoring`.
    Percents: int list
} with

    /// The names of its suites.
    member this.Name: string = this.Experiment.Problems |> List.map _.Suite |> List.distinct |> String.concat ", "

    /// Its size, after its name if the problems came as suites.
    member this.Title: string = if this.Name = Experiment.Unnamed then this.Size else $"{this.Name}: {this.Size}"

    member private this.Size: string = Words.size this.Experiment.Problems.Length this.Experiment.Seeds.Length

    /// A summary in a line.
    override this.ToString() : string =
        let others =
            match List.distinct ([ for run in this.Histories -> run.Solver ] @ List.map _.Solver this.Recorded) with
            | [] -> ""
            | recorded -> $""" beside {Words.count recorded.Length "recorded solver"}"""

        $"comparison: {Words.listed this.Experiment.Solvers}{others} on {this.Size}"

    member private this.Display: string = this.ToString()

/// t(p, s) of Moré and Wild at one tolerance: for each problem, the cost of each run, +∞ if it did not solve it.
type internal Costs = float[][]

/// Builds a comparison, and reads it back. Bad input raises `ArgumentException`.
[<RequireQualifiedAccess>]
module Comparison =

    /// Compares the solvers of an experiment by `TargetRule.BestKnown`, at the tolerances 1e-1, 1e-3 and 1e-5, or at
    /// those of a suite that has its own, such as `granular` or `global`, if all its problems are from that.
    /// Of an unfinished experiment, it takes the problems that every solver has run. Of a plan, it takes all, to
    /// compare recorded solvers alone.
    let ofRecord (record: ExperimentRecord) : Comparison =
        let common = if record.Runs.IsEmpty then record else ExperimentRecord.common record

        if common.Problems.IsEmpty then
            raise (ArgumentException "there is nothing to compare: no problem has been run by every solver")

        let scoring = Scoring.ofNames (List.map _.Name common.Problems)

        {
            Experiment = common
            Histories = []
            Recorded = []
            Rule = TargetRule.BestKnown
            Levels = scoring.Tolerances
            Percents = scoring.Percents
        }

    /// Sets how targets are found where no recorded costs fix them.
    let withRule (rule: TargetRule) (comparison: Comparison) : Comparison = { comparison with Rule = rule }

    /// Sets the tolerances τ. Recorded costs take part only if they have them all.
    let withTolerances (tolerances: float seq) (comparison: Comparison) : Comparison =
        let levels = tolerances |> Seq.distinct |> Seq.sortDescending |> List.ofSeq

        if levels.IsEmpty || not (levels |> List.forall (fun level -> level > 0.0 && level < 1.0)) then
            raise (ArgumentException "a comparison needs tolerances, each above 0 and below 1")

        { comparison with Levels = levels }

    /// The problems that are compared.
    let problems (comparison: Comparison) : ProblemRecord list = comparison.Experiment.Problems

    /// The tolerances, the loosest first.
    let tolerances (comparison: Comparison) : float list = comparison.Levels

    /// The part of the experiment that is compared.
    let record (comparison: Comparison) : ExperimentRecord = comparison.Experiment

    let private requireNew (taken: string list) (solvers: string list) : unit =
        for solver in solvers do
            if List.contains solver taken then
                reject $"the comparison already has a solver named {solver}"

    /// Adds other solvers by their histories. Evaluations beyond the budget, and other problems, are left out.
    let withHistories (runs: RunRecord list) (comparison: Comparison) : Comparison =
        requireNew (comparison.Experiment.Solvers @ List.map _.Solver comparison.Recorded) [
            for run in runs -> run.Solver
        ]

        let within = [
            for problem in problems comparison do
                for run in runs do
                    if run.Problem = problem.Name then
                        let paid = run.Improvements |> List.filter (fun step -> step.Evaluation <= problem.Budget)
                        { run with Improvements = paid }
        ]

        { comparison with Histories = comparison.Histories @ within }

    /// Adds other solvers by their costs, whose targets then hold for all. Other problems are left out.
    let withCosts (costs: RecordedCosts list) (comparison: Comparison) : Comparison =
        let names = problems comparison |> List.map _.Name |> Set.ofList
        let all = comparison.Recorded @ (costs |> List.filter (fun cost -> names.Contains cost.Problem))
        let ran = [ for run in comparison.Histories -> run.Solver ]
        requireNew (comparison.Experiment.Solvers @ ran) (List.map _.Solver all)

        for problem, rows in List.groupBy _.Problem all do
            match rows |> List.distinctBy _.Target with
            | first :: second :: _ ->
                reject $"the costs of {first.Solver} and {second.Solver} on {problem} have another best or scale"
            | _ -> ()

        { comparison with Recorded = all }

    let private hasLevels (comparison: Comparison) (cost: RecordedCosts) : bool =
        comparison.Levels |> List.forall (fun level -> cost.Evaluations |> List.exists (fst >> (=) level))

    let private usable (comparison: Comparison) : RecordedCosts list =
        List.filter (hasLevels comparison) comparison.Recorded

    /// Adds the recorded public solvers, if they have run every problem. They are matched by the problem's name.
    /// One that has the name of a solver of the experiment, as `cma-es` has, is marked "(recorded)".
    let withPeers (comparison: Comparison) : Comparison =
        let covered = Peers.costs () |> List.map _.Problem |> Set.ofList

        if problems comparison |> List.forall (fun problem -> covered.Contains problem.Name) then
            let apart (cost: RecordedCosts) =
                if List.contains cost.Solver comparison.Experiment.Solvers then
                    { cost with Solver = $"{cost.Solver} (recorded)" }
                else
                    cost

            withCosts (List.map apart (Peers.costs ())) comparison
        else
            comparison

    let internal runs (comparison: Comparison) : RunRecord list =
        comparison.Experiment.Runs @ comparison.Histories

    /// The solvers that come from outside the experiment, each with the number of problems that it can be compared on.
    let private coverage (comparison: Comparison) : (string * int) list =
        let present =
            [ for run in comparison.Histories -> run.Solver, run.Problem ]
            @ [ for cost in usable comparison -> cost.Solver, cost.Problem ]
            |> List.distinct

        [ for run in comparison.Histories -> run.Solver ] @ List.map _.Solver comparison.Recorded
        |> List.distinct
        |> List.map (fun solver -> solver, present |> List.filter (fst >> (=) solver) |> List.length)

    /// The experiment's solvers, then the recorded ones that have run every problem.
    let solvers (comparison: Comparison) : string list =
        let count = (problems comparison).Length

        let own = if comparison.Experiment.Runs.IsEmpty then [] else comparison.Experiment.Solvers
        own @ (coverage comparison |> List.filter (snd >> (=) count) |> List.map fst)

    /// The recorded solvers that lack a problem or a tolerance. They have no profile and no score.
    let omitted (comparison: Comparison) : string list =
        coverage comparison |> List.map fst |> List.except (solvers comparison)

    /// What a reader of the scores must know: refusals, faults, and recorded solvers that were left out.
    let remarks (comparison: Comparison) : string list = [
        for (solver, ending), runs in comparison.Experiment.Runs |> List.groupBy (fun run -> run.Solver, run.Ending) do
            let where =
                match runs |> List.map _.Problem |> List.distinct with
                | [ problem ] -> problem
                | problems -> $"{problems.Head} and {problems.Length - 1} more"

            match ending with
            | Ending.Refused cause -> $"{solver} refused {where}: {cause}"
            | Ending.Faulted cause -> $"{solver} had a fault on {where}: {cause}"
            | Ending.Stopped _ -> ()

        for solver in omitted comparison do
            $"{solver} has no score: it was not recorded on every problem and tolerance"
    ]

    /// The target of each problem; `None` where no feasible point is known.
    let targets (comparison: Comparison) : (ProblemRecord * Target option) list =
        let recorded = usable comparison |> List.map (fun cost -> cost.Problem, cost.Target) |> Map.ofList
        let byProblem = runs comparison |> List.groupBy _.Problem |> Map.ofList

        [
            for problem in problems comparison do
                let derived () =
                    Target.derive comparison.Rule problem (defaultArg (byProblem.TryFind problem.Name) [])

                problem, recorded.TryFind problem.Name |> Option.orElseWith derived
        ]

    /// The costs of every solver, the omitted ones too: they have no run on the problems that they lack.
    let internal costs (measure: Cost) (tolerance: float) (comparison: Comparison) : (string * Costs) list =
        let recorded = usable comparison |> List.groupBy (fun cost -> cost.Solver, cost.Problem) |> Map.ofList
        let ran = runs comparison |> List.groupBy (fun run -> run.Solver, run.Problem) |> Map.ofList
        let goals = Array.ofList (targets comparison)

        if not (List.contains tolerance comparison.Levels) then
            reject $"the comparison does not have the tolerance {tolerance}; set it with Comparison.withTolerances"

        let ofRun problem target (run: RunRecord) =
            target
            |> Option.bind (fun target -> List.tryFind (Target.isReached problem tolerance target) run.Improvements)
            |> Option.bind (fun step ->
                if measure.IsEvaluations then Some(float step.Evaluation) else step.SolverSeconds)
            |> Option.defaultValue infinity

        let ofRecorded (problem: ProblemRecord) (cost: RecordedCosts) =
            match cost.Evaluations |> List.find (fst >> (=) tolerance) with
            | _, Some count when count <= problem.Budget -> float count
            | _ -> infinity

        let onProblem solver (problem: ProblemRecord, target) = [|
            for run in defaultArg (ran.TryFind(solver, problem.Name)) [] -> ofRun problem target run
            for cost in defaultArg (recorded.TryFind(solver, problem.Name)) [] -> ofRecorded problem cost
        |]

        let others = if measure.IsEvaluations then List.map fst (coverage comparison) else []

        [
            for solver in comparison.Experiment.Solvers @ others -> solver, Array.map (onProblem solver) goals
        ]

    /// The costs of the solvers that have run every problem.
    let internal completeCosts (measure: Cost) (tolerance: float) (comparison: Comparison) : (string * Costs) list =
        costs measure tolerance comparison |> List.filter (snd >> Array.forall (Array.isEmpty >> not))

    /// The costs of the fastest recorded solver on each problem, chosen with hindsight, if each has one.
    let internal bestRecorded (tolerance: float) (comparison: Comparison) : Costs option =
        let others = costs Cost.Evaluations tolerance comparison |> List.skip comparison.Experiment.Solvers.Length
        let all = Array.init (problems comparison).Length (fun p -> Array.concat [ for _, costs in others -> costs[p] ])

        if Array.exists Array.isEmpty all then
            None
        else
            Some(all |> Array.map (fun costs -> [| Array.min costs |]))
