namespace Dfo.Benchmarks

open System
open System.Collections.Concurrent
open System.Globalization
open System.Security.Cryptography
open System.Threading.Tasks
open Dfo

/// The most evaluations of each run.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Budget =
    /// A multiple of n + 1, the cost of a simplex gradient.
    | Gradients of int
    /// The same number for every problem, whatever its size.
    | Evaluations of int
    /// A budget that a function chooses for each problem.
    | PerProblem of (TestProblem -> Budget)

    /// The budget in words.
    override this.ToString() : string =
        match this with
        | Gradients count -> $"{count}(n + 1) evaluations"
        | Evaluations count -> Words.count count "evaluation"
        | PerProblem _ -> "a budget for each problem"

/// The usual budget.
[<RequireQualifiedAccess>]
module Budget =

    /// 100(n + 1) evaluations, as Moré and Wild and the recorded peers have.
    let usual: Budget = Budget.Gradients Scoring.usual.Gradients

    let internal usualGradients (test: TestProblem) : int =
        if test.Residuals > 0 then 25 else (Scoring.ofName test.Name).Gradients

    /// `usual`, or what the recorded peers had: 25(n + 1) evaluations for a calibration, 50(n + 1) in the suites
    /// `granular` and `categorical`, and 40(n + 1) in `global`.
    let usualFor (test: TestProblem) : Budget = Budget.Gradients(usualGradients test)

    [<TailCall>]
    let rec internal evaluations (budget: Budget) (test: TestProblem) : int =
        match budget with
        | Budget.Gradients count
        | Budget.Evaluations count when count < 1 -> reject $"the budget must be at least 1, not {count}"
        | Budget.Gradients count -> Int32.CreateSaturating(int64 count * int64 (test.DegreesOfFreedom + 1))
        | Budget.Evaluations count -> count
        | Budget.PerProblem choose -> evaluations (choose test) test

/// Solvers × problems × seeds. Build one with the functions of the `Experiment` module.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Experiment = internal {
    Entrants: Solver list
    /// Each with the name of its suite.
    Tests: (string * TestProblem) list
    Repeats: int list
    Allowance: Budget
} with

    /// A summary in a line.
    override this.ToString() : string =
        let solvers = this.Entrants |> List.map _.Name |> Words.listed
        $"experiment: {solvers} on {Words.size this.Tests.Length this.Repeats.Length}, {this.Allowance}"

    member private this.Display: string = this.ToString()

/// States an experiment and runs it. Bad input raises `ArgumentException`.
[<RequireQualifiedAccess>]
module Experiment =

    /// The suite of problems that were given one by one.
    [<Literal>]
    let internal Unnamed: string = "problems"

    let private requireDistinct (what: string) (names: 'T list) : unit =
        if names.IsEmpty then
            reject $"an experiment needs at least one {what}"

        for name, count in List.countBy id names do
            if count > 1 then
                reject $"the experiment has the {what} {name} twice"

    /// Each solver on each problem of each suite, with seed 0 and the budget of `Budget.usualFor`.
    let ofSuites (solvers: Solver list) (suites: Suite list) : Experiment =
        let tests = suites |> List.collect (fun suite -> suite.Problems |> List.map (fun test -> suite.Name, test))
        requireDistinct "solver" (solvers |> List.map _.Name)
        requireDistinct "problem" (tests |> List.map (snd >> _.Name))

        for _, test in tests do
            if test.Objectives > 1 && test.Extent.IsNone then
                reject
                    $"{test.Name} has several objectives, and a score needs their ranges: state them with TestProblem.withFront"

        let budget =
            if tests |> List.exists (fun (_, test) -> Budget.usualGradients test <> Scoring.usual.Gradients) then
                Budget.PerProblem Budget.usualFor
            else
                Budget.usual

        { Entrants = solvers; Tests = tests; Repeats = [ 0 ]; Allowance = budget }

    /// Each solver on each problem, with seed 0 and 100(n + 1) evaluations.
    let create (solvers: Solver list) (problems: TestProblem list) : Experiment =
        ofSuites solvers [ { Name = Unnamed; Summary = ""; Problems = problems } ]

    /// Repeats each run with these seeds, which drive the solver and the problem's random noise.
    let withSeeds (seeds: int seq) (experiment: Experiment) : Experiment =
        let seeds = List.ofSeq seeds
        requireDistinct "seed" seeds
        { experiment with Repeats = seeds }

    /// Sets the budget of each run.
    let withBudget (budget: Budget) (experiment: Experiment) : Experiment = { experiment with Allowance = budget }

    /// Stored in experiment files, so it must never change. Twelve digits hide the rounding of another machine.
    let private fingerprint (test: TestProblem) : string =
        let problem = TestProblem.toProblem 0 test

        let step (kind: Variable) =
            match kind with
            | Variable.Real -> 0.0
            | Variable.Integer
            | Variable.Binary -> 1.0
            | Variable.Granular value
            | Variable.Fixed value -> value
            | Variable.Logarithmic -> -1.0
            | Variable.Periodic -> -2.0
            | Variable.Categorical labels -> -2.0 - float labels.Length
            | Variable.Ordered values -> List.sum values
            | Variable.Unordered values -> -(List.sum values)

        let code (kind: ConstraintKind) =
            if kind.IsInequality then 0.0
            elif kind.IsEquality then 1.0
            else 2.0

        [
            test.Lower
            test.Upper
            Array.map step (Problem.variableKinds problem)
            Array.map code test.Constraints
        ]
        @ Problem.starts problem
        |> List.map (Array.map _.ToString("G12", CultureInfo.InvariantCulture) >> String.concat " ")
        |> String.concat ";"
        |> fun text -> Convert.ToHexString(SHA256.HashData(Text.Encoding.UTF8.GetBytes text), 0, 6).ToLowerInvariant()

    /// The record of the experiment before any run.
    let plan (experiment: Experiment) : ExperimentRecord = {
        Solvers = experiment.Entrants |> List.map _.Name
        Seeds = experiment.Repeats
        Problems = [
            for suite, test in experiment.Tests do
                {
                    Name = test.Name
                    Suite = suite
                    DegreesOfFreedom = test.DegreesOfFreedom
                    Budget = Budget.evaluations experiment.Allowance test
                    Sense = test.Sense
                    BestKnown = test.BestKnown |> Option.map _.Value
                    Fingerprint = fingerprint test
                }
        ]
        Runs = []
    }

    let private pending (finished: RunRecord list) (experiment: Experiment) : (TestProblem * Solver * int)[] =
        let known = finished |> List.map ExperimentRecord.key |> Set.ofList

        [|
            for _, test in experiment.Tests do
                for solver in experiment.Entrants do
                    for seed in experiment.Repeats do
                        if not (known.Contains(test.Name, solver.Name, seed)) then
                            test, solver, seed
        |]

    /// Runs differ widely in length, so each worker takes one at a time.
    let private inParallel (jobs: int) (work: 'T -> unit) (items: 'T[]) : unit =
        let queue = Partitioner.Create(items :> 'T seq, EnumerablePartitionerOptions.NoBuffering)

        try
            Parallel.ForEach(queue, ParallelOptions(MaxDegreeOfParallelism = jobs), Action<'T> work)
            |> ignore<ParallelLoopResult>
        with :? AggregateException as errors ->
            Runtime.ExceptionServices.ExceptionDispatchInfo.Throw errors.InnerExceptions[0]

    /// Runs an experiment, with options. Raises `InvalidDataException` if the file holds anything else.
    let runWith (options: ExperimentOptions) (experiment: Experiment) : ExperimentRecord =
        if options.Jobs < 1 then
            reject $"the number of runs at once must be at least 1, not {options.Jobs}"

        let planned, token = plan experiment, options.Cancellation
        let file = Option.map ExperimentFile.acquire options.SaveTo
        use _lock = Option.toObj file
        let saved = file |> Option.fold (fun _ file -> ExperimentFile.resume planned file) []
        let runs, total = ResizeArray saved, planned.PlannedRuns

        let report () =
            options.Observer |> Option.iter (fun observe -> observe { Finished = runs.Count; Total = total })

        let keep run =
            lock runs (fun () ->
                Option.iter (ExperimentFile.add run) file
                runs.Add run
                report ())

        let measure (test, solver, seed) =
            if not token.IsCancellationRequested then
                Measurement.run token (Budget.evaluations experiment.Allowance test) solver seed test
                |> Option.iter keep

        report ()
        pending saved experiment |> inParallel options.Jobs measure
        ExperimentRecord.withRuns runs planned

    /// <summary>Runs an experiment on all cores, and returns the record of its runs. But for the times, the record does
    /// not depend on the number of cores.</summary>
    /// <param name="experiment">The solvers, problems, seeds and budget, from <c>Experiment.create</c>.</param>
    /// <example><code>
    /// Experiment.create [ Solver.auto; Solver.mads ] Suites.smooth |> Experiment.run |> Comparison.ofRecord
    /// </code></example>
    let run (experiment: Experiment) : ExperimentRecord =
        runWith ExperimentOptions.defaults experiment
