namespace Dfo

/// Drives a solver without rounds. It moves only when a job wants a point, so that it has seen every result by then.
/// The points of `Waiting` that are not under way are a queue for the next free jobs.
module internal Asynchronous =

    /// A look ahead gives up after so many requests and steps.
    let private mostMoves: int = 400
    /// The solver is told of the spare points of so many batches. Older ones belong to an earlier phase.
    let private sparedBatches: int = 3

    /// The first new point that the solver would ask for if those under way told it nothing.
    let rec private lookAhead (moves: int) (session: Session) : float[] option =
        match session.Next with
        | _ when moves = 0 -> None
        | Done state when session.Solver.HasConverged state -> None
        | Done state -> lookAhead (moves - 1) { session with Next = session.Solver.Step state }
        | Ask(Request.Recommend _, resume) ->
            lookAhead (moves - 1) {
                session with
                    Next = resume { Trials = [||]; First = 0; Spent = Ledger.spent session.Ledger }
            }
        | Ask((Request.Evaluate points | Request.Repeat points | Request.Race points) as request, resume) ->
            let points = points |> Array.map (fun x -> Setup.toGrid x session.Setup)
            let trials = Array.map (Serving.evaluated session) points

            match Serving.missing points trials session with
            | x :: _ -> Some x
            | [] ->
                let first = if request.IsRace then defaultArg (Array.tryFindIndex ValueOption.isSome trials) 0 else 0

                let answers =
                    Array.map (Serving.soFar session) (if request.IsRace then points[first..first] else points)

                let response = {
                    Trials = answers |> Array.map (fun trial -> { trial with Number = max 0 trial.Number })
                    First = first
                    Spent = Ledger.spent session.Ledger
                }

                lookAhead (moves - 1) { Serving.showing points session with Next = resume response }
        | Ask(request, resume) ->
            match Serving.serve request resume { session with Need = Need.Nothing; Repeats = None } with
            | served when served.Need.IsNothing -> lookAhead (moves - 1) served
            | served -> List.tryLast served.Waiting |> Option.map _.X

    /// A point for a free job while the solver waits. A last measurement needs the rest of the budget for itself.
    let private trySpare (session: Session) : float[] option =
        try
            if session.Measuring.IsUnderWay || session.UnderWay.IsEmpty then
                None
            else
                lookAhead mostMoves session
        with _ ->
            // The solver has met answers that are not real, so this is no fault of the run.
            None

    let private tryQueued (session: Session) : Pending option =
        List.tryItem session.UnderWay.Length session.Waiting

    let private hasRoom (session: Session) : bool =
        session.Reason.IsUnfinished && Driver.room session > session.UnderWay.Length

    let private beginning (point: Pending) (session: Session) : Pending option * Session =
        Some point, { session with UnderWay = session.UnderWay @ [ point ]; IdleSteps = 0 }

    /// Begins one more point, if there is one. While others are under way, finding none changes nothing: the solver
    /// ends only when it has seen them all, and a replay need not know who asked in vain.
    let issue (session: Session) : Pending option * Session =
        let moved =
            if hasRoom session && (tryQueued session).IsNone then
                Driver.advance { session with Need = Need.Nothing }
            else
                session

        match (if hasRoom moved then Some(tryQueued moved) else None) with
        | Some(Some point) -> beginning point moved
        | _ when session.UnderWay.IsEmpty -> None, moved
        | Some None ->
            match trySpare moved with
            | Some x ->
                let point: Pending = { Id = moved.Issued + 1; X = x }
                let remembered = sparedBatches * (moved.UnderWay.Length + 1)

                beginning point {
                    moved with
                        Issued = point.Id
                        Waiting = moved.Waiting @ [ point ]
                        Spare = List.truncate remembered (x :: moved.Spare)
                }
            | None -> None, session
        | None -> None, session

    /// Begins points until so many are under way, as far as there are any.
    let rec fill (count: int) (session: Session) : Session =
        match (if session.UnderWay.Length < count then issue session else None, session) with
        | Some _, next -> fill count next
        | None, last -> last

    /// Takes a point off those under way. The stop rules are asked at once, and the solver with the next free job.
    let private settle (point: Pending) (session: Session) : Session =
        let others = List.filter (fun (other: Pending) -> other.Id <> point.Id)

        Driver.advance {
            session with
                Need = Need.All
                Waiting = others session.Waiting
                UnderWay = others session.UnderWay
                Passed = []
        }

    /// Takes in a verified result. It may be that of another point than the one that was asked for.
    let take (point: Pending, role: Role) (x: float[], userX: float[]) (outcome: Outcome) (session: Session) : Session =
        settle point {
            session with
                Ledger = Ledger.addEvaluationAt (point.Id, role) (x, userX) outcome session.Ledger
                Replaced =
                    if Point.equal x point.X then session.Replaced else PointMap.add point.X (Some x) session.Replaced
        }

    /// Gives a point up. It costs nothing, and to the solver it is rejected, which says nothing of the blackbox.
    let giveUp (point: Pending) (session: Session) : Session =
        settle point { session with Replaced = PointMap.add point.X None session.Replaced }
