namespace Dfo

open Dfo.Estimation

/// Drives a solver from one evaluation to the next.
module internal Driver =

    /// A solver that takes so many steps, or makes so many requests, without a new point never will.
    let private idleStepLimit: int = 5_000
    let private idleRequestLimit: int = 1_000_000

    let private ruling (state: obj option) (session: Session) : StopReason option =
        let stepSize () =
            state |> Option.bind session.Solver.Shape |> Option.fold (fun _ -> Shape.size) infinity

        match session.Ledger.Best, session.Ledger.Front with
        | Some best, _ when best.Feasible && best.Cost = -infinity -> Some StopReason.Unbounded
        | _, (newest, _) :: _ when Array.contains -infinity newest -> Some StopReason.Unbounded
        | _ when Stop.isFrontFilled (Setup.dimension session.Setup) session.Stop session.Ledger ->
            Some StopReason.NoProgress
        | _ ->
            session.Stop.Check {
                Ledger = session.Ledger
                Elapsed = session.Elapsed
                Iterations = session.Iterations
                StepSize = stepSize
            }

    /// Takes a state that the solver has reached, and says whether the run ends there.
    let private reach (state: obj) (before: Session) : Session =
        let session = { before with Iterations = before.Iterations + 1 }

        let reason =
            match ruling (Some state) session with
            | Some reason -> reason
            | None when session.Solver.HasConverged state ->
                // A solver that has seen nothing but failures has given up, and has not converged.
                if session.Ledger.Best.IsNone && session.Ledger.Count > 0 then
                    StopReason.Stalled
                else
                    StopReason.Converged
            | None when session.IdleSteps >= idleStepLimit -> StopReason.Stalled
            | None -> StopReason.Unfinished

        {
            session with
                State = Some state
                Passed = state :: session.Passed
                IdleSteps = session.IdleSteps + 1
                Reason = reason
        }

    /// Ends the run with an exception of the solver or an observer.
    let fault (error: exn) (session: Session) : Session = {
        session with
            Reason = StopReason.Faulted $"{error.GetType().Name}: {error.Message}"
            Fault = Some error
    }

    /// The stop reasons that leave time and budget, so that a calibration can still measure its Jacobian, and a noisy
    /// run confirm its result.
    let private canWait (reason: StopReason) : bool =
        reason.IsConverged
        || reason.IsStalled
        || reason.IsTargetReached
        || reason.IsNoProgress
        || reason.IsSmallStep

    /// The session that first measures the Jacobian and then goes on as this one, if it wants one.
    let private tryMeasure (session: Session) : Session option =
        let ledger, posed = session.Ledger, (session.Problem, session.Setup)

        if Measuring.isWanted session.Setup ledger (session.Stop.Room ledger) session.Measuring then
            let measurement =
                match Recall.tryFind Measuring.closeness posed ledger with
                // Its points are paid for, unless the budget ran out among them.
                | Some recalled -> Jacobian.tryMeasure posed ledger Measuring.probe recalled.Centre
                | None -> Jacobian.tryMeasure posed ledger Measuring.probe ledger.Best.Value

            Some {
                session with
                    Next = Eval.map box measurement
                    Measuring = Measuring.UnderWay(session.Next, session.Reason)
                    Reason = StopReason.Unfinished
            }
        else
            None

    /// Whether a noisy run has yet to make its last confirmation, or has gone on since.
    let private owesConfirmation (session: Session) : bool =
        match session.Measuring with
        | Measuring.Idle last ->
            session.Problem.Traits.IsNoisy
            && last |> Option.forall (fun (count, _) -> count < session.Ledger.Count)
        | Measuring.UnderWay _ -> false

    /// How many evaluations may begin now. The solver of a noisy run must leave some for the last confirmation.
    let room (session: Session) : int =
        let room = session.Stop.Room session.Ledger

        if owesConfirmation session && session.Ledger.Best.IsSome && room > 1 then
            max session.UnderWay.Length (room - Confirming.reserve session.Ledger room)
        else
            room

    /// The session that first makes the last confirmation of a noisy run, if it owes one.
    let private tryConfirm (session: Session) : Session option =
        let room = session.Stop.Room session.Ledger
        let count = min room (Confirming.reserve session.Ledger room)

        if owesConfirmation session && count > 1 then
            session.Recommended
            |> Option.orElseWith (fun () -> Confirming.fallback session.Ledger)
            |> Option.map (fun x -> {
                session with
                    Next = Eval.repeatAll (Array.create count x) |> Eval.map (fun _ -> box Option<Jacobian>.None)
                    IsConfirming = true
                    Measuring = Measuring.UnderWay(session.Next, session.Reason)
                    Reason = StopReason.Unfinished
            })
        else
            None

    /// The session that leaves what its solver waits for, to make a last measurement if it wants one.
    let private interrupted (session: Session) : Session =
        let aside = { session with Need = Need.Nothing; Waiting = []; Repeats = None; IsConfirming = false }
        tryMeasure aside |> Option.orElseWith (fun () -> tryConfirm aside) |> Option.defaultValue session

    /// Goes back to the solver, or ends the run as it was about to.
    let private afterMeasuring
        (next: Eval<obj>, reason: StopReason)
        (jacobian: Jacobian option)
        (session: Session)
        : Session = {
        session with
            Next = next
            Measuring =
                let ledger = session.Ledger

                Measuring.Idle(
                    Some((if session.Problem.Traits.IsNoisy then ledger.Count else ledger.Best.Value.Number), jacobian)
                )
            Reason = if reason.IsUnfinished then defaultArg (ruling session.State session) reason else reason
    }

    /// Serves a request of a calibration's solver, unless that would leave too little of the budget for the Jacobian.
    let private serveOrMeasure (request: Request) (resume: Response -> Eval<obj>) (session: Session) : Session =
        let served = Serving.serve request resume session

        let isDue () =
            let room = session.Stop.Room session.Ledger - served.Waiting.Length

            Measuring.isLastChance session.Setup session.Ledger room
            || Measuring.hasSettled session.Setup session.Ledger

        if
            session.Ledger.Translation.Observations.IsSome
            && (served.Need.IsAll || served.Need.IsAny)
            && session.Repeats.IsNone
            && isDue ()
        then
            defaultArg (tryMeasure session) served
        else
            served

    /// Moves until the solver needs an evaluation or the run ends.
    let advance (session: Session) : Session =
        let mutable current = session
        let mutable moves = 0

        let ending (session: Session) =
            if canWait session.Reason && session.UnderWay.IsEmpty then interrupted session else session

        try
            match if session.Reason.IsUnfinished then ruling session.State session else None with
            | Some reason when session.Measuring.IsUnderWay && canWait reason && session.Stop.Room session.Ledger > 0 ->
                ()
            | Some reason -> current <- ending { session with Reason = reason }
            | None when session.Reason.IsUnfinished && owesConfirmation session && room session = 0 ->
                current <- interrupted session
            // The run ended while points were under way, and the last of them may just have arrived.
            | None when session.Problem.Traits.IsAsynchronous -> current <- ending session
            | None -> ()

            while current.Reason.IsUnfinished && current.Need.IsNothing do
                moves <- moves + 1

                match current.Next, current.Measuring with
                | _ when moves > idleRequestLimit -> current <- { current with Reason = StopReason.Stalled }
                | Ask(request, resume), _ -> current <- serveOrMeasure request resume current
                | Done jacobian, Measuring.UnderWay(next, reason) ->
                    current <- afterMeasuring (next, reason) (unbox jacobian) current
                | Done state, _ ->
                    // In two moves, so that the state is kept even if its step throws.
                    current <- reach state current

                    if current.Reason.IsUnfinished then
                        current <- { current with Next = current.Solver.Step state }
                    else
                        current <- ending current

            current
        with error ->
            fault error current
