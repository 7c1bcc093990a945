namespace Dfo

open System

/// What a run depends on besides its problem and solver.
type SessionOptions = {
    Seed: int
    /// The most points in one `ask`.
    Width: int
}

/// The usual options.
[<RequireQualifiedAccess>]
module SessionOptions =

    /// Seed 0, one point at a time.
    let defaults: SessionOptions = { Seed = 0; Width = 1 }

/// A run as an immutable value: keep one to branch from it. It alone owns the budget, the cache, the history,
/// the best point and the stop reason, so every solver keeps the same promises.
[<NoEquality; NoComparison>]
type Session = internal {
    Problem: Problem
    Translation: Translation
    Setup: Setup
    Solver: Definition<obj>
    Stop: Stop
    Ledger: Ledger
    /// The rest of the solver's current step.
    Next: Eval<obj>
    /// The points of its request that still need an evaluation.
    Waiting: float[] list
    /// The solver's latest state.
    State: obj option
    /// The states that it passed through since the last answer, newest first.
    Passed: obj list
    /// Steps since the last true evaluation.
    IdleSteps: int
    Elapsed: TimeSpan
    Reason: StopReason
}

/// Drives a solver from one evaluation to the next.
module internal Driver =

    /// A solver that takes so many steps, or makes so many requests, without a new point never will.
    [<Literal>]
    let private IdleStepLimit: int = 5_000

    [<Literal>]
    let private IdleRequestLimit: int = 1_000_000

    let isEstimating (session: Session) : bool =
        match session.Next with
        | Ask(Request.Estimate _, _) -> true
        | _ -> false

    let private ruling (session: Session) : StopReason option =
        let shape () =
            session.State |> Option.bind session.Solver.Shape

        match session.Ledger.Best with
        | Some best when best.Feasible && Ledger.signed session.Problem best.Objective = -infinity ->
            Some StopReason.Unbounded
        | best ->
            session.Stop.Check {
                Count = Ledger.spent session.Ledger
                Elapsed = session.Elapsed
                Incumbent = best
                Maximizes = session.Problem.Sense.IsMaximize
                StepSize = fun () -> shape () |> Option.fold (fun _ shape -> Shape.size shape) infinity
            }

    /// The trial of each point where it costs nothing, and the distinct points that do cost.
    let private lookUp (points: float[][]) (session: Session) : Trial[] * float[] list =
        let setup, estimating = session.Setup, isEstimating session
        let cache = if estimating then session.Ledger.Estimated else session.Ledger.Evaluated
        let trials, missing = ResizeArray points.Length, ResizeArray()

        for point in points do
            let x = Setup.toGrid point setup

            match cache.TryGetValue x with
            | true, trial -> trials.Add trial
            | _ when not (Setup.admits x setup) ->
                trials.Add(Trial.withoutValues Standing.Rejected setup.Constraints.Length x)
            | _ when estimating && not setup.HasSurrogate ->
                trials.Add(Trial.withoutValues Standing.Failed setup.Constraints.Length x)
            | _ -> missing.Add x

        trials.ToArray(), List.ofSeq (Linq.Enumerable.Distinct(missing, Ledger.samePoint))

    /// One move that needs no evaluation.
    let private move (session: Session) : Session =
        let respond resume trials =
            resume { Trials = trials; Spent = Ledger.spent session.Ledger }

        match session.Next with
        | Done state ->
            let reached = {
                session with
                    State = Some state
                    Passed = state :: session.Passed
                    IdleSteps = session.IdleSteps + 1
            }

            match ruling reached with
            | Some reason -> { reached with Reason = reason }
            | None when session.Solver.HasConverged state -> { reached with Reason = StopReason.Converged }
            | None when reached.IdleSteps > IdleStepLimit -> { reached with Reason = StopReason.Stalled }
            | None -> { reached with Next = session.Solver.Step state }
        | Ask(Request.Note text, resume) -> {
            session with
                Ledger = Ledger.addNote text session.Ledger
                Next = respond resume [||]
          }
        | Ask((Request.Evaluate points | Request.Estimate points), resume) ->
            match lookUp points session with
            | trials, [] -> { session with Next = respond resume trials }
            | _, missing -> { session with Waiting = missing }

    let fault (error: exn) : StopReason =
        StopReason.Faulted $"{error.GetType().Name}: {error.Message}"

    /// Moves until the solver needs an evaluation or the run ends.
    let advance (session: Session) : Session =
        let mutable current = session
        let mutable moves = 0

        try
            current <- ruling session |> Option.fold (fun session reason -> { session with Reason = reason }) session

            while current.Reason.IsUnfinished && current.Waiting.IsEmpty do
                moves <- moves + 1

                current <-
                    if moves > IdleRequestLimit then { current with Reason = StopReason.Stalled } else move current

            current
        with error -> { current with Reason = fault error }

/// Ask and tell.
[<RequireQualifiedAccess>]
module Session =

    /// Where all variables are fixed there is nothing to solve.
    let private onlyPoint (name: string) : Solver<Trial> =
        Method.define name (fun setup -> Eval.evaluate setup.Starts.Head) Stage.skip
        |> Method.treating Feature.all
        |> Method.refusing (fun setup ->
            if Setup.admits [||] setup then
                None
            else
                Some "all variables are fixed, at a point that violates a known constraint")
        |> Method.convergingWhen (fun _ -> true)

    /// Begins a run. Raises `InvalidProblemException` if the problem is invalid or the solver cannot treat it.
    let startWith (options: SessionOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Session =
        if options.Width < 1 then
            refuse $"the number of points at once must be at least 1, not {options.Width}"

        let translation, setup, notes = Translation.pose options.Seed problem
        let setup = { setup with Width = options.Width; Budget = stop.Limit }
        let solver = if Setup.dimension setup = 0 then onlyPoint solver.Name :> Solver else solver
        Method.refusal setup solver |> Option.iter refuse

        Driver.advance {
            Problem = problem
            Translation = translation
            Setup = setup
            Solver = solver.Untyped
            Stop = stop
            Ledger = List.fold (fun ledger note -> Ledger.addNote note ledger) Ledger.empty notes
            // Behind a request, so that the driver also catches a fault in the start.
            Next = Eval.spent |> Eval.bind (fun _ -> solver.Untyped.Start setup)
            Waiting = []
            State = None
            Passed = []
            IdleSteps = 0
            Elapsed = TimeSpan.Zero
            Reason = StopReason.Unfinished
        }

    /// `startWith` the default options.
    let start (solver: Solver) (stop: Stop) (problem: Problem) : Session =
        startWith SessionOptions.defaults solver stop problem

    /// Whether the run has ended.
    let isFinished (session: Session) : bool = not session.Reason.IsUnfinished

    /// Whether the points of `ask` are for the problem's surrogate. Never true for a problem without one.
    let asksSurrogate (session: Session) : bool = Driver.isEstimating session

    let private asked (session: Session) : float[] list =
        match session.Stop.Limit with
        | _ when isFinished session -> []
        | Some budget when not (asksSurrogate session) ->
            List.truncate (min session.Setup.Width (budget - Ledger.spent session.Ledger)) session.Waiting
        | _ -> List.truncate session.Setup.Width session.Waiting

    /// The points to evaluate next; none once the run has ended.
    let ask (session: Session) : float[] list =
        asked session |> List.map (Translation.toUser session.Translation)

    /// Answers some of the points of `ask`, with an entry for each. Those left at `None` are asked again.
    let tellSome (outcomes: Outcome option list) (session: Session) : Session =
        let points, estimating = asked session, asksSurrogate session

        if outcomes.Length <> points.Length then
            invalidArg
                (nameof outcomes)
                $"{points.Length} points were asked for, but there are {outcomes.Length} outcomes"

        let record ledger x outcome =
            match outcome |> Option.map (Outcome.verify (1 + session.Setup.Constraints.Length)) with
            | None -> ledger
            | Some outcome when estimating -> Ledger.addEstimate session.Problem session.Setup x outcome ledger
            | Some outcome ->
                Ledger.addEvaluation
                    session.Problem
                    session.Setup
                    x
                    (Translation.toUser session.Translation x)
                    outcome
                    ledger

        let unanswered = List.zip points outcomes |> List.filter (snd >> Option.isNone) |> List.map fst

        if isFinished session then
            session
        else
            Driver.advance {
                session with
                    Ledger = List.fold2 record session.Ledger points outcomes
                    Waiting = unanswered @ List.skip points.Length session.Waiting
                    Passed = []
                    IdleSteps = if estimating then session.IdleSteps else 0
            }

    /// Answers the points of `ask`, in order. NaN or a wrong number of values makes a failed evaluation.
    let tell (outcomes: Outcome list) (session: Session) : Session =
        tellSome (List.map Some outcomes) session

    /// Adds to the run's clock. A session is pure, so `Stop.time` sees only the time that it is told of.
    let elapse (time: TimeSpan) (session: Session) : Session = { session with Elapsed = session.Elapsed + time }

    /// Ends the run now.
    let cancel (session: Session) : Session =
        if isFinished session then session else { session with Reason = StopReason.Cancelled; Passed = [] }

    /// Goes on under another stop rule, which counts from the start of the run.
    let continueUntil (stop: Stop) (session: Session) : Session =
        Driver.advance { session with Stop = stop; Reason = StopReason.Unfinished; Passed = [] }

    /// Where the solver was looking after its latest iteration, in the user's variables.
    let shape (session: Session) : Shape option =
        let point, step = Translation.toUser session.Translation, Translation.stepToUser session.Translation

        session.State
        |> Option.bind session.Solver.Shape
        |> Option.map (fun shape ->
            match shape with
            | Shape.Frame(centre, halfWidths) -> Shape.Frame(point centre, step halfWidths)
            | Shape.Ball(centre, radii) -> Shape.Ball(point centre, step radii)
            | Shape.Simplex vertices -> Shape.Simplex(Array.map point vertices))

    /// The result so far.
    let result (session: Session) : Result =
        Result(session.Problem, session.Solver.Name, session.Ledger, session.Reason, session.Elapsed)
