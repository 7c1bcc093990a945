namespace Dfo

open System
open System.Threading
open System.Threading.Tasks

/// Calls the user's code. Whatever goes wrong there becomes a failed evaluation with its cause.
[<RequireQualifiedAccess>]
module Evaluator =

    /// How long an interrupted call gets to clean up, such as to end its processes.
    let private grace: TimeSpan = TimeSpan.FromSeconds 2.0

    let private threw (error: exn) : Outcome =
        Outcome.Failed(FailureCause.Threw $"{error.GetType().Name}: {error.Message}")

    let private simulate (simulation: Simulation) (x: float[]) (token: CancellationToken) : Task<Outcome> =
        match simulation.Call with
        | Call.Direct call -> Task.FromResult(call (Array.copy x))
        | Call.Awaited call -> call (Array.copy x) token
        | Call.ByHand -> invalidOp "this simulation has no function; answer with Session.tell"

    let private call
        (simulation: Simulation)
        (separate: (ConstraintKind * (float[] -> float))[])
        (x: float[])
        (token: CancellationToken)
        : Task<Outcome> =
        task {
            try
                let! outcome = (simulate simulation x token).ConfigureAwait false

                match Outcome.verify (1 + simulation.Kinds.Length) outcome with
                | Outcome.Values values when separate.Length > 0 ->
                    let all = Array.append values (separate |> Array.map (fun (_, value) -> value (Array.copy x)))
                    return Outcome.verify all.Length (Outcome.Values all)
                | complete -> return complete
            with error ->
                return threw error
        }

    /// On a thread of its own: a call that never returns must not take one from the pool.
    let internal detached (run: unit -> Task<Outcome>) : Task<Outcome> =
        Task.Factory
            .StartNew(run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .Unwrap()

    let private limited
        (limit: TimeSpan)
        (patience: TimeSpan)
        (run: CancellationToken -> Task<Outcome>)
        (token: CancellationToken)
        : Task<Outcome> =
        backgroundTask {
            use deadline = CancellationTokenSource.CreateLinkedTokenSource token
            let deadlineToken = deadline.Token
            let running = detached (fun () -> run deadlineToken)

            try
                return! running.WaitAsync limit
            with :? TimeoutException ->
                do! deadline.CancelAsync()
                let! _ = Task.WhenAny(running, Task.Delay patience)
                return Outcome.Failed(FailureCause.TimedOut limit)
        }

    let private within
        (problem: Problem)
        (simulation: Simulation)
        (run: CancellationToken -> Task<Outcome>)
        (token: CancellationToken)
        : Task<Outcome> =
        match problem.Timeout with
        | Some limit -> limited limit (if simulation.Call.IsAwaited then grace else TimeSpan.Zero) run token
        | None -> run token

    /// The outputs of a problem at a point, within its time-out. Bounds and known constraints are not checked.
    let evaluateAsync (token: CancellationToken) (x: float[]) (problem: Problem) : Task<Outcome> =
        within problem problem.Simulation (call problem.Simulation problem.Separate x) token

    /// `evaluateAsync`, waited for.
    let evaluate (x: float[]) (problem: Problem) : Outcome =
        (evaluateAsync CancellationToken.None x problem).GetAwaiter().GetResult()

    /// The outputs of a problem's surrogate at a point.
    let estimateAsync (token: CancellationToken) (x: float[]) (problem: Problem) : Task<Outcome> =
        match problem.Surrogate with
        | Some surrogate -> within problem surrogate (call surrogate [||] x) token
        | None -> Task.FromResult(Outcome.Failed(FailureCause.Other "the problem has no surrogate"))
