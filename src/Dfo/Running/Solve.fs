namespace Dfo

open System
open System.IO
open System.Threading.Tasks
open Dfo.Journaling

/// The settings of a run besides its solver and stop rule. Copy `RunOptions.defaults` with `with`.
[<NoEquality; NoComparison>]
type RunOptions = {
    /// Seeds the solver's random choices. In rounds, the same seed and jobs give the same run.
    Seed: int
    /// How many calls of the blackbox run at once. Above 1, it must be safe to call from several threads.
    Jobs: int
    /// Called after each evaluation, one call at a time.
    Observer: (Progress -> unit) option
    /// Where each result is stored before the solver sees it. If the file exists, the run continues from it.
    Journal: Journal option
    /// Evaluations that are already paid for: see `SessionOptions.Earlier`.
    Earlier: (float[] * Outcome) list
}

/// The usual options.
[<RequireQualifiedAccess>]
module RunOptions =

    /// Seed 0, one evaluation at a time, no observer, no journal.
    let defaults: RunOptions = { Seed = 0; Jobs = 1; Observer = None; Journal = None; Earlier = [] }

/// Runs a solver on a problem. These functions may raise `InvalidProblemException` or `JournalException` before the
/// first evaluation. After it only `states` raises anything.
[<RequireQualifiedAccess>]
module Solve =

    let private resume (journal: Journal) (observer: (Progress -> unit) option) (takeUp: Scan -> Resumption) : OpenRun =
        let isNew = not (Path.Exists journal.Path)
        let storage, scan = Storage.Open journal.Path

        try
            let run = takeUp scan
            let problem = run.Session.Problem
            problem.Simulation.Skip run.Archive.Calls
            problem.Surrogate |> Option.iter (fun surrogate -> surrogate.Skip run.Archive.Estimates.Length)
            new OpenRun(run, Some storage, observer)
        with _ ->
            (storage :> IDisposable).Dispose()

            if isNew then
                File.Delete journal.Path

            reraise ()

    /// <summary>Begins a run, or takes it up from its journal, and evaluates nothing. Answer it with its <c>Ask</c> and
    /// <c>Tell</c>, or leave that to <c>complete</c>. Dispose of it to release the journal.</summary>
    /// <param name="options">The seed, jobs, observer, journal and earlier evaluations.</param>
    /// <param name="solver">The method, such as <c>Solver.auto</c>.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize. Its blackbox may be <c>Simulation.byHand</c>.</param>
    /// <example><code>
    /// use run = problem |> Solve.start RunOptions.defaults Solver.auto (Stop.evaluations 20)
    /// while not run.IsFinished do
    ///     run.Tell [ for x in run.Ask() -> Outcome.Values [| x[0] * x[0] |] ]
    /// </code></example>
    let start (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : OpenRun =
        let width = Int32.CreateSaturating(int64 options.Jobs * int64 (Problem.blockSize problem))
        let settings: SessionOptions = { Seed = options.Seed; Width = width; Earlier = options.Earlier }

        let order = { Journal = Journal.at ""; Options = settings; Solver = solver; Stop = stop; Problem = problem }

        match options.Journal with
        | Some journal -> resume journal options.Observer (Resumption.ofScan { order with Journal = journal })
        | None -> new OpenRun(Resumption.ofOrder order, None, options.Observer)

    let private follow (run: OpenRun) : Session seq =
        seq {
            use dispatcher = new Dispatcher(run)
            yield run.Session

            while not dispatcher.IsDone do
                dispatcher.Launch().Wait()
                yield! dispatcher.Collect()
        }

    /// Evaluates what an open run asks for until it ends, and returns its result.
    let complete (run: OpenRun) : Result =
        follow run |> Seq.iter ignore
        Session.result run.Session

    let private opened (session: Session) : OpenRun =
        new OpenRun(Resumption.ofSession session, None, None)

    /// The session, and each later one up to the end of the run. Lazy: it evaluates as far as you read,
    /// and again each time that you read it.
    let sessions (session: Session) : Session seq =
        Dispatcher.RequireFunction session.Problem
        Seq.delay (fun () -> follow (opened session))

    /// Runs a session to its end.
    let finish (session: Session) : Result = complete (opened session)

    /// <summary>Like <c>run</c>, with options such as parallel jobs or a journal to continue from.</summary>
    /// <param name="options">The seed, jobs, observer, journal and earlier evaluations.</param>
    /// <param name="solver">The method, such as <c>Solver.auto</c>.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize, as stated with the <c>Problem</c> module.</param>
    /// <example><code>
    /// let options = { RunOptions.defaults with Jobs = 4; Journal = Some(Journal.at "beam.journal") }
    /// let result = problem |> Solve.runWith options Solver.auto (Stop.evaluations 500)
    /// </code></example>
    let runWith (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Result =
        Dispatcher.RequireFunction problem
        use run = start options solver stop problem
        complete run

    /// <summary>Runs the solver on the problem, one evaluation at a time and with seed 0, until the stop rule holds or
    /// the solver converges. Returns the best feasible point, or else the least infeasible one, with the history and
    /// the reason for stopping.</summary>
    /// <param name="solver">The method, such as <c>Solver.auto</c>.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize, as stated with the <c>Problem</c> module.</param>
    /// <example><code>
    /// let problem = Problem.minimize (fun x -> (x[0] - 1.0) ** 2.0 + abs x[1]) [| 3.0; 1.0 |]
    /// let result = problem |> Solve.run Solver.auto (Stop.evaluations 200)
    /// printfn "%g at %A" result.Objective result.X
    /// </code></example>
    let run (solver: Solver) (stop: Stop) (problem: Problem) : Result =
        runWith RunOptions.defaults solver stop problem

    /// `refine` with a seed, jobs, an observer or a journal.
    let refineWith
        (options: RunOptions)
        (solver: Solver)
        (stop: Stop)
        (preference: Preference)
        (result: Result)
        : Result =
        let history = [ for one in result.History -> one.X, one.Outcome ]

        Front.focusing preference result result.Problem
        |> runWith { options with Earlier = options.Earlier @ history } solver stop

    /// <summary>Improves the design that a preference picks from a front: see <c>Front.focusing</c>. The new result has
    /// that design as its best point, and the whole front too.</summary>
    /// <param name="solver">Any solver for one objective.</param>
    /// <param name="stop">When to end. Only the new evaluations count against its budget.</param>
    /// <param name="preference">The limits and weights of the objectives, by their names.</param>
    /// <param name="result">A run with several objectives. All its evaluations are reused.</param>
    /// <example><code>
    /// let light = Preference.balanced |> Preference.limiting "mass" 9.0
    /// let refined = result |> Solve.refine Solver.auto (Stop.evaluations 30) light
    /// </code></example>
    let refine (solver: Solver) (stop: Stop) (preference: Preference) (result: Result) : Result =
        refineWith RunOptions.defaults solver stop preference result

    /// Optimizes without blocking a thread while an asynchronous blackbox works, with options.
    let runWithAsync (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Task<Result> =
        Dispatcher.RequireFunction problem
        let first = start options solver stop problem

        let loop () =
            task {
                use run = first
                use dispatcher = new Dispatcher(run)

                while not dispatcher.IsDone do
                    do! dispatcher.Launch()
                    dispatcher.Collect() |> ignore

                return Session.result run.Session
            }

        Task.Run<Result> loop

    /// <summary>Like <c>run</c>, but returns a task, and blocks no thread while an asynchronous blackbox
    /// works.</summary>
    /// <param name="solver">The method, such as <c>Solver.auto</c>.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize, as stated with the <c>Problem</c> module.</param>
    /// <example><code>
    /// task {
    ///     let! result = problem |> Solve.runAsync Solver.auto (Stop.evaluations 200)
    ///     return result.X
    /// }
    /// </code></example>
    let runAsync (solver: Solver) (stop: Stop) (problem: Problem) : Task<Result> =
        runWithAsync RunOptions.defaults solver stop problem

    /// The solver's state after its start and after each iteration, with options. Lazy and cached: it evaluates
    /// only as far as you read, and only once. States hold the solver's view: see `Setup`. If the run breaks off,
    /// reading past its last state raises the exception that ended it.
    let statesWith (options: RunOptions) (solver: Solver<'State>) (stop: Stop) (problem: Problem) : 'State seq =
        Dispatcher.RequireFunction problem

        if options.Journal.IsSome then
            refuse "a sequence of states may be left unread, so it cannot hold a journal; use Solve.runWith"

        let run = start options solver stop problem

        let statesOf (session: Session) : 'State list = [
            for state in List.rev session.Passed do
                Checkpoints.attach run session.Ledger (session.Solver.Keys state)
                unbox<'State> state
        ]

        let states =
            follow run
            |> Seq.filter (fun session -> Setup.dimension session.Setup > 0)
            |> Seq.collect statesOf
            |> Seq.cache

        seq {
            yield! states

            match run.Session.Fault, run.Session.Reason with
            | Some error, _ -> Runtime.ExceptionServices.ExceptionDispatchInfo.Throw error
            | None, StopReason.Faulted cause -> raise (CannotEvaluateException cause)
            | None, _ -> ()
        }

    /// <summary>The solver's state after its start and after each iteration: <c>statesWith</c> under the default
    /// options. The sequence evaluates only as far as you read, and only once.</summary>
    /// <param name="solver">The method, whose type decides the type of the states.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize, as stated with the <c>Problem</c> module.</param>
    /// <example><code>
    /// let fifth = problem |> Solve.states Solver.orthomads (Stop.evaluations 200) |> Seq.item 5
    /// let mesh = fifth.Inner.Mesh
    /// </code></example>
    let states (solver: Solver<'State>) (stop: Stop) (problem: Problem) : 'State seq =
        statesWith RunOptions.defaults solver stop problem
