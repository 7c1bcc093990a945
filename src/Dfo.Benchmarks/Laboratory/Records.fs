namespace Dfo.Benchmarks

open System
open Dfo

/// A feasible point that was better than all before it.
type Improvement = {
    /// Its place in the run, from 1.
    Evaluation: int
    /// In the problem's own sign.
    Objective: float
    /// The solver's own time up to then, without the evaluations; unknown in a recorded history.
    SolverSeconds: float option
}

/// How a run ended.
[<RequireQualifiedAccess>]
type Ending =
    /// A stop rule or the solver itself ended it, for the reason given in words.
    | Stopped of reason: string
    /// The solver cannot treat the problem.
    | Refused of cause: string
    /// The solver raised an exception. What it had found until then counts.
    | Faulted of cause: string

    /// The ending in words.
    override this.ToString() : string =
        match this with
        | Stopped reason -> reason
        | Refused cause -> $"refused: {cause}"
        | Faulted cause -> $"fault: {cause}"

/// What a comparison keeps of one run.
[<StructuredFormatDisplay("{Display}")>]
type RunRecord = {
    /// The `Name` of the problem's record.
    Problem: string
    /// The solver's name, as in `ExperimentRecord.Solvers`.
    Solver: string
    /// The seed of the solver and of the problem's random noise.
    Seed: int
    /// In order. Empty if no point was feasible.
    Improvements: Improvement list
    /// The number of evaluations made, failed ones included.
    Evaluations: int
    /// How many of the evaluations gave no values.
    Failures: int
    /// The solver's own time over the whole run; unknown in a recorded history.
    SolverSeconds: float option
    /// Whether the run stopped, was refused or broke off, and why.
    Ending: Ending
} with

    /// A summary in a line.
    override this.ToString() : string =
        let found =
            match List.tryLast this.Improvements with
            | Some best -> Words.number best.Objective
            | None -> "no feasible point"

        $"""{this.Solver} on {this.Problem}, seed {this.Seed}: {found} in {Words.count this.Evaluations "evaluation"}, {this.Ending}"""

    member private this.Display: string = this.ToString()

/// What a comparison needs to know of a problem, without its functions.
[<StructuredFormatDisplay("{Display}")>]
type ProblemRecord = {
    /// The name by which runs refer to the problem.
    Name: string
    /// The name of the suite that the problem was taken from.
    Suite: string
    /// The n of a budget of k(n + 1).
    DegreesOfFreedom: int
    /// The most evaluations of a run.
    Budget: int
    /// Whether a lower or a higher objective is better.
    Sense: Sense
    /// The best feasible objective known, in the problem's own sign; `None` if none is known.
    BestKnown: float option
    /// A digest of the starts, bounds and kinds, which tells a changed problem from the one that was run.
    Fingerprint: string
} with

    /// A summary in a line.
    override this.ToString() : string =
        $"{this.Name}: n = {this.DegreesOfFreedom}, budget {this.Budget}"

    member private this.Display: string = this.ToString()

/// An experiment and its finished runs, by problem, then solver, then seed.
[<StructuredFormatDisplay("{Display}")>]
type ExperimentRecord = {
    /// The solvers' names, in the experiment's order.
    Solvers: string list
    /// Each solver runs on each problem once with each of these seeds.
    Seeds: int list
    /// All planned problems, also those that have no finished run yet.
    Problems: ProblemRecord list
    /// The finished runs only, so fewer than planned if the experiment was cancelled.
    Runs: RunRecord list
} with

    /// How many runs the experiment has when it is finished.
    member this.PlannedRuns: int = this.Solvers.Length * this.Seeds.Length * this.Problems.Length

    /// A summary in a line.
    override this.ToString() : string =
        let finished = if this.Runs.Length < this.PlannedRuns then $"{this.Runs.Length} of " else ""
        let size = Words.size this.Problems.Length this.Seeds.Length
        $"""{finished}{Words.count this.PlannedRuns "run"}: {Words.listed this.Solvers} on {size}"""

    member private this.Display: string = this.ToString()

/// Looks into the record of an experiment.
[<RequireQualifiedAccess>]
module ExperimentRecord =

    let private filter (keep: ProblemRecord -> bool) (record: ExperimentRecord) : ExperimentRecord =
        let problems = List.filter keep record.Problems
        let names = problems |> List.map _.Name |> Set.ofList

        {
            record with
                Problems = problems
                Runs = record.Runs |> List.filter (fun run -> names.Contains run.Problem)
        }

    /// The part of the record where every solver has run: all of it, unless it is unfinished.
    let common (record: ExperimentRecord) : ExperimentRecord =
        let ran = record.Runs |> List.map (fun run -> run.Problem, run.Solver) |> Set.ofList

        record
        |> filter (fun problem -> record.Solvers |> List.forall (fun solver -> ran.Contains(problem.Name, solver)))

    /// The record of each suite.
    let bySuite (record: ExperimentRecord) : ExperimentRecord list = [
        for suite in record.Problems |> List.map _.Suite |> List.distinct do
            filter (fun problem -> problem.Suite = suite) record
    ]

    let internal key (run: RunRecord) : string * string * int = run.Problem, run.Solver, run.Seed

    let internal keys (record: ExperimentRecord) : (string * string * int) list = [
        for problem in record.Problems do
            for solver in record.Solvers do
                for seed in record.Seeds -> problem.Name, solver, seed
    ]

    /// Puts runs in the experiment's order, whatever the order in which they finished.
    let internal withRuns (runs: RunRecord seq) (record: ExperimentRecord) : ExperimentRecord =
        let found = runs |> Seq.map (fun run -> key run, run) |> Map.ofSeq
        { record with Runs = keys record |> List.choose found.TryFind }

[<AutoOpen>]
module internal Conventions =

    /// The objective as one to minimize. It is its own inverse.
    let signed (sense: Sense) (objective: float) : float =
        if sense.IsMaximize then -objective else objective

    let reject (message: FormattableString) : 'T =
        raise (ArgumentException(FormattableString.Invariant message))

    let malformed (path: string) (line: int) (cause: string) : 'T =
        raise (IO.InvalidDataException $"{path}, line {line}: {cause}")

    /// Half of what a string can hold.
    [<Literal>]
    let private MaxMebibytes: int = 512

    /// With plain line ends.
    let readText (path: string) : string =
        match TextFile.tryRead MaxMebibytes path with
        | Ok text -> text.ReplaceLineEndings "\n"
        | Error cause -> raise (IO.InvalidDataException $"{path}: {cause}")
