namespace Dfo

open System
open System.Diagnostics
open System.Threading
open System.Threading.Tasks

/// What an observer is told after each evaluation.
[<NoEquality; NoComparison>]
type Progress = {
    Latest: Evaluation
    /// The best evaluation up to the end of the latest one's batch.
    Best: Evaluation option
    Budget: int option
    Elapsed: TimeSpan
    /// What the solver has said since the last report.
    Notes: Note list
    /// Where the solver was looking when it asked for this point.
    Shape: Shape option
}

/// How to run.
[<NoEquality; NoComparison>]
type RunOptions = {
    Seed: int
    /// How many evaluations run at once. Above 1, the blackbox must be safe to call from several threads.
    Jobs: int
    /// Called after each evaluation, one call at a time.
    Observer: (Progress -> unit) option
}

/// The usual options.
[<RequireQualifiedAccess>]
module RunOptions =

    /// Seed 0, one evaluation at a time, no observer.
    let defaults: RunOptions = { Seed = 0; Jobs = 1; Observer = None }

/// The loops around a session. They raise `InvalidProblemException` before the first evaluation, and nothing after it.
[<RequireQualifiedAccess>]
module Solve =

    let private evaluateBatch (token: CancellationToken) (session: Session) : Task<Outcome[]> =
        let evaluate = if Session.asksSurrogate session then Evaluator.estimateAsync else Evaluator.evaluateAsync

        match Session.ask session with
        | [ x ] -> Task.WhenAll [| evaluate token x session.Problem |]
        | points ->
            Task.WhenAll [| for x in points -> Evaluator.detached (fun () -> evaluate token x session.Problem) |]

    let private report (observer: Progress -> unit) (before: Session) (after: Session) : Session =
        let spent = Ledger.spent before.Ledger
        let notes = before.Ledger.Notes |> List.takeWhile (fun note -> note.After = spent) |> List.rev

        try
            for latest in after.Ledger.History |> List.take (Ledger.spent after.Ledger - spent) |> List.rev do
                observer {
                    Latest = latest
                    Best = after.Ledger.Best
                    Budget = after.Stop.Limit
                    Elapsed = after.Elapsed
                    Notes = if latest.Number = spent + 1 then notes else []
                    Shape = Session.shape before
                }

            after
        with error -> { after with Reason = Driver.fault error }

    /// Tells the session what a batch gave, and the time since the clock was last read.
    let private conclude
        (observer: (Progress -> unit) option)
        (token: CancellationToken)
        (clock: Stopwatch)
        (outcomes: Outcome[])
        (session: Session)
        : Session =
        // A failure after the cancellation is most likely its effect, and says nothing about the point.
        let keep (outcome: Outcome) =
            if outcome.IsFailed && token.IsCancellationRequested then None else Some outcome

        let time = clock.Elapsed
        clock.Restart()
        let told = session |> Session.elapse time |> Session.tellSome [ for outcome in outcomes -> keep outcome ]
        observer |> Option.fold (fun told observer -> report observer session told) told

    let private link (session: Session) : CancellationTokenSource =
        CancellationTokenSource.CreateLinkedTokenSource(Array.ofList (CancellationToken.None :: session.Stop.Tokens))

    let private requireFunction (session: Session) : unit =
        if session.Problem.Simulation.Call.IsByHand then
            refuse "this problem has no function to call; answer it with Session.ask and Session.tell"

    let private start (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Session =
        Session.startWith { Seed = options.Seed; Width = options.Jobs } solver stop problem

    let private observed (observer: (Progress -> unit) option) (first: Session) : Session seq =
        requireFunction first

        seq {
            use source = link first
            let clock = Stopwatch.StartNew()

            let next (session: Session) =
                if source.IsCancellationRequested then
                    Session.cancel session
                else
                    let outcomes = (evaluateBatch source.Token session).GetAwaiter().GetResult()
                    conclude observer source.Token clock outcomes session

            let mutable session = first
            yield session

            while not (Session.isFinished session) do
                session <- next session
                yield session
        }

    /// The session, and each later one up to the end of the run. Lazy: it evaluates as far as you read,
    /// and again each time that you read it.
    let sessions (session: Session) : Session seq = observed None session

    /// Runs a session to its end.
    let finish (session: Session) : Result =
        sessions session |> Seq.last |> Session.result

    /// Optimizes, with options.
    let runWith (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Result =
        start options solver stop problem |> observed options.Observer |> Seq.last |> Session.result

    /// Optimizes.
    let run (solver: Solver) (stop: Stop) (problem: Problem) : Result =
        runWith RunOptions.defaults solver stop problem

    /// Optimizes without blocking a thread while an asynchronous blackbox works, with options.
    let runWithAsync (options: RunOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Task<Result> =
        let first = start options solver stop problem
        requireFunction first

        let loop () =
            task {
                use source = link first
                let clock = Stopwatch.StartNew()
                let mutable session = first

                while not (Session.isFinished session || source.IsCancellationRequested) do
                    let! outcomes = evaluateBatch source.Token session
                    session <- conclude options.Observer source.Token clock outcomes session

                return session |> Session.cancel |> Session.result
            }

        Task.Run<Result> loop

    /// Optimizes without blocking a thread while an asynchronous blackbox works.
    let runAsync (solver: Solver) (stop: Stop) (problem: Problem) : Task<Result> =
        runWithAsync RunOptions.defaults solver stop problem

    /// The solver's state after its start and after each iteration, with options. Lazy and cached: it evaluates
    /// only as far as you read, and only once. States hold the solver's view: see `Setup`.
    let statesWith (options: RunOptions) (solver: Solver<'State>) (stop: Stop) (problem: Problem) : 'State seq =
        start options solver stop problem
        |> observed options.Observer
        |> Seq.filter (fun session -> Setup.dimension session.Setup > 0)
        |> Seq.collect (fun session -> session.Passed |> List.rev |> List.map unbox<'State>)
        |> Seq.cache

    /// `statesWith` the default options.
    let states (solver: Solver<'State>) (stop: Stop) (problem: Problem) : 'State seq =
        statesWith RunOptions.defaults solver stop problem
