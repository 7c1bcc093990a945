namespace Dfo

open System
open System.Threading
open System.Threading.Tasks
open Dfo.Numerics

/// Calls the user's code. Whatever goes wrong there becomes a failed evaluation with its cause;
/// only `CannotEvaluateException` gets through.
[<RequireQualifiedAccess>]
module Evaluator =

    /// How long an interrupted call gets to clean up, such as to end its processes.
    let private grace: TimeSpan = TimeSpan.FromSeconds 2.0

    let private threw (error: exn) : FailureCause =
        FailureCause.Threw $"{error.GetType().Name}: {error.Message}"

    let private allFailed (points: float[][]) (cause: FailureCause) : Outcome[] =
        Array.create points.Length (Outcome.Failed cause)

    /// The constraints with functions of their own go between the simulation's constraints and its extra outputs.
    let private complete (problem: Problem) (x: float[]) (outcome: Outcome) : Outcome =
        let needed = Problem.leadingOutputs problem + problem.Simulation.Kinds.Length

        try
            match
                Problem.verify
                    outcome
                    (if problem.Separate.Length = 0 then problem else { problem with Separate = [||] })
            with
            | Outcome.Values values when problem.Separate.Length > 0 ->
                let separate = problem.Separate |> Array.map (fun (_, value) -> value (Array.copy x))
                Problem.verify (Outcome.Values(Array.insertManyAt needed separate values)) problem
            | whole -> whole
        with error when not (error :? CannotEvaluateException) ->
            Outcome.Failed(threw error)

    let private call (problem: Problem) (points: float[][]) (token: CancellationToken) : Task<Outcome[]> =
        task {
            try
                let copies = Mat.copy points

                match problem.Simulation.Call with
                | Call.ByHand -> return invalidOp "this simulation has no function; answer with Session.tell"
                | Call.Direct simulate -> return [| complete problem points[0] (simulate copies[0]) |]
                | Call.Awaited simulate ->
                    let! outcome = (simulate copies[0] token).ConfigureAwait false
                    return [| complete problem points[0] outcome |]
                | Call.Block(_, simulate) ->
                    match! (simulate copies token).ConfigureAwait false with
                    | outcomes when outcomes.Length = points.Length ->
                        return Array.map2 (complete problem) points outcomes
                    | outcomes ->
                        let cause = $"a block of {points.Length} points gave {outcomes.Length} results"
                        return allFailed points (FailureCause.Other cause)
            with error when not (error :? CannotEvaluateException) ->
                return allFailed points (threw error)
        }

    /// On a thread of its own: a call that never returns must not take one from the pool.
    let internal detached (run: unit -> Task<Outcome[]>) : Task<Outcome[]> =
        Task.Factory
            .StartNew(run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .Unwrap()

    let private callWithin
        (limit: TimeSpan)
        (problem: Problem)
        (points: float[][])
        (token: CancellationToken)
        : Task<Outcome[]> =
        backgroundTask {
            use deadline = CancellationTokenSource.CreateLinkedTokenSource token
            let deadlineToken = deadline.Token
            let running = detached (fun () -> call problem points deadlineToken)

            try
                return! running.WaitAsync limit
            with :? TimeoutException ->
                do! deadline.CancelAsync()
                let patience = if problem.Simulation.Call.IsDirect then TimeSpan.Zero else grace
                let! _ = Task.WhenAny(running, Task.Delay patience)
                return allFailed points (FailureCause.TimedOut limit)
        }

    /// A signal for the whole process group, as at a shutdown, may reach a program before it cancels the run.
    /// That failure must not pass for the point's, so it waits this long for the cancellation.
    let private signalDelay: TimeSpan = TimeSpan.FromSeconds 0.5

    /// The statuses after SIGHUP, SIGINT, SIGQUIT, SIGKILL and SIGTERM, and after Ctrl+C on Windows.
    let private isSignalled (outcome: Outcome) : bool =
        match outcome with
        | Outcome.Failed(FailureCause.Crashed((129 | 130 | 131 | 137 | 143 | 0xC000013A), _)) -> true
        | _ -> false

    /// One call of a problem's blackbox, within its time-out, for 1 to `Problem.blockSize` points. Bounds and known
    /// constraints are not checked. A failure after the token was cancelled says nothing about its point.
    let evaluateBlock (token: CancellationToken) (points: float[][]) (problem: Problem) : Task<Outcome[]> =
        if points.Length < 1 || points.Length > Problem.blockSize problem then
            invalidArg (nameof points) $"a call takes 1 to {Problem.blockSize problem} points, not {points.Length}"

        let running =
            match problem.Timeout with
            | Some limit -> callWithin limit problem points token
            | None when problem.Simulation.Call.IsDirect || isNull SynchronizationContext.Current ->
                call problem points token
            // A task would resume on the caller's thread, such as a window's, which may be blocked waiting for it.
            | None -> Task.Run<Outcome[]>(fun () -> call problem points token)

        if running.IsCompletedSuccessfully && not (Array.exists isSignalled running.Result) then
            running
        else
            task {
                let! outcomes = running.ConfigureAwait false

                if Array.exists isSignalled outcomes then
                    do! Task.Delay(signalDelay, token).ConfigureAwait ConfigureAwaitOptions.SuppressThrowing

                return outcomes
            }

    /// The problem whose blackbox is the surrogate.
    let internal onSurrogate (problem: Problem) : Problem =
        let absent _ =
            Outcome.Failed(FailureCause.Other "the problem has no surrogate")

        let surrogate = problem.Surrogate |> Option.defaultWith (fun () -> Simulation.ofOutcome [] absent)
        { problem with Simulation = surrogate; Separate = [||] }

    /// The outputs of a problem at one point.
    let evaluateAsync (token: CancellationToken) (x: float[]) (problem: Problem) : Task<Outcome> =
        task {
            let! outcomes = (evaluateBlock token [| x |] problem).ConfigureAwait false
            return outcomes[0]
        }

    /// `evaluateAsync`, waited for.
    let evaluate (x: float[]) (problem: Problem) : Outcome =
        (evaluateAsync CancellationToken.None x problem).GetAwaiter().GetResult()

    /// The outputs of a problem's surrogate at a point.
    let estimateAsync (token: CancellationToken) (x: float[]) (problem: Problem) : Task<Outcome> =
        evaluateAsync token x (onSurrogate problem)

    /// The same problem without named outputs: its simulation returns the objectives, and then the constraints.
    let internal positional (problem: Problem) : Problem =
        let expanded (source: Problem) : Simulation =
            let evaluate (points: float[][]) (token: CancellationToken) =
                backgroundTask {
                    let! outcomes = evaluateBlock token points source

                    return
                        outcomes
                        |> Array.map (function
                            | Outcome.Values values ->
                                Outcome.Values(
                                    Array.truncate (Problem.neededOutputs problem) (Problem.expand values problem)
                                )
                            | failure -> failure)
                }

            Simulation.ofBlock (Problem.constraints problem) (Problem.blockSize source) evaluate

        if problem.Named.IsNone then
            problem
        else
            {
                problem with
                    Named = None
                    OutputNames = Problem.objectiveNames problem
                    Simulation = expanded problem
                    Surrogate = problem.Surrogate |> Option.map (fun _ -> expanded (onSurrogate problem))
                    Timeout = None
            }
