namespace Dfo

open System
open Dfo.Journaling

/// A run that is under way: a session with its clock, journal, observer and safeguards. Unlike a session it has
/// effects, so it cannot branch, and is for one thread at a time. `Solve.start` makes one; dispose of it to release
/// the journal.
[<Sealed; StructuredFormatDisplay("{Session}")>]
type OpenRun internal (first: Resumption, storage: Storage option, observer: (Progress -> unit) option) =
    let safeguards, warned = first.Session.Problem.Safeguards, Event<string>()
    let firstLimit = defaultArg safeguards.CheckAfter Int32.MaxValue
    let mutable start = first
    let mutable recorder = Recorder(first, storage, observer)
    let mutable streak = Streak.none firstLimit
    /// While there is one, it is all that the run asks for.
    let mutable check: Check option = None
    /// The checks that wait for the journal to be opened, which is only once its values are trusted. Newest first.
    let mutable early: Entry list = []
    let mutable isWaiting = false
    let mutable hasEnded = false
    /// The latest id that `AskOne` or `Pending` has shown.
    let mutable shown = 0
    let mutable folders = { Held = []; Seen = 0 }
    let isAsynchronous, arrived = Session.isAsynchronous first.Session, Event<Evaluation>()

    let warn (text: string) : unit =
        recorder.Amend(Ledger.addNote text)
        warned.Trigger text

    let due () : int option =
        if streak.Length = 0 || recorder.Session.Ledger.Best.IsNone then
            None
        else
            Streak.due recorder.Session streak

    let waiting () : Pending list =
        match check, due () with
        | Some check, _ -> [
            { Id = 0; X = Translation.toSolver recorder.Session.Ledger.Translation check.Queue.Head.X }
          ]
        | None, Some latest when streak.Due.IsSome -> recorder.Waiting |> List.filter (fun point -> point.Id <= latest)
        | None, _ -> recorder.Waiting

    /// Begins a check once nothing is under way, or else closes the journal of a run that is over.
    let settle () : unit =
        if isAsynchronous && check.IsNone && not first.Session.Problem.IsExperiment then
            recorder.Fill 1

        let session = recorder.Session

        if check.IsNone && (due ()).IsSome && (waiting ()).IsEmpty then
            check <- Some(Check.around session.Ledger session.Ledger.Best.Value)

        if check.IsNone && Session.isFinished session && not hasEnded then
            hasEnded <- true

            if start.Doubt.IsNone then
                recorder.Write [ Entry.End session.Reason ]

        if session.Problem.WorkFolder.IsSome && not session.Problem.KeepsAllFolders && start.Doubt.IsNone then
            folders <- WorkFolder.tidy hasEnded session.Ledger folders

    let stop (reason: StopReason) : unit =
        check <- None
        recorder.Stop reason
        settle ()

    let beginWith (run: Resumption) : unit =
        start <- run
        recorder <- Recorder(run, storage, observer)
        check <- Option.map fst run.Doubt

        if run.Doubt.IsNone then
            recorder.Open()
            streak <- Streak.after run.Archive.Trail firstLimit

    /// Takes the suspect failures back, and then ends the run or waits.
    let outage (witnesses: Evaluation list) (cause: FailureCause) : unit =
        let fault = $"points that worked before now fail, so the machine or the program is at fault: {cause}"
        let suspects = streak.Suspects
        List.tryLast suspects |> Option.iter (fun oldest -> recorder.Withdraw(oldest.Arrival, fault))
        streak <- Streak.none firstLimit

        if not suspects.IsEmpty then
            warn $"""took back the last {Print.count suspects.Length "failure"}, from the budget too"""

        let session = recorder.Session

        let hasTime (interval: TimeSpan) =
            let later = {
                Ledger = session.Ledger
                Elapsed = recorder.Now + interval
                Iterations = 0
                StepSize = fun () -> infinity
            }

            session.Stop.Check later <> Some StopReason.TimeSpent

        match safeguards.RetryEvery with
        | Some interval when hasTime interval ->
            if not isWaiting then
                warn $"{fault}; trying again every {Print.number interval.TotalSeconds} s"

            isWaiting <- true
            check <- Some { Check.ofWitnesses witnesses with Delay = interval }
        | _ -> stop (StopReason.Faulted fault)

    let conclude (verdict: Verdict) (witness: Evaluation) (record: Record) : unit =
        check <- None

        match start.Doubt with
        | None -> streak <- if isWaiting then streak else Streak.cleared firstLimit streak
        | Some(_, ifStale) when verdict.IsDiffers ->
            let fresh = ifStale witness record
            let opening = if fresh.Doubt.IsSome then fresh.Opening else List.rev early @ fresh.Opening
            beginWith { fresh with Opening = opening }
            List.iter warned.Trigger fresh.Warnings
        | Some _ ->
            beginWith { start with Session = recorder.Session; Opening = start.Opening @ List.rev early; Doubt = None }

        if isWaiting then
            isWaiting <- false
            warn "the blackbox works again"

    let takeCheck (current: Check) (record: Record) : unit =
        recorder.Amend(fun ledger -> { ledger with Checks = ledger.Checks + 1 })

        if start.Doubt.IsSome then
            early <- Entry.Check record :: early
        else
            recorder.Write [ Entry.Check record ]

        match Check.judge start.Doubt.IsSome record.Outcome current with
        | Verdict.Open next -> check <- Some next
        | Verdict.Outage cause -> outage current.Witnesses cause
        | verdict -> conclude verdict current.Queue.Head record

    let asksSurrogate () : bool =
        check.IsNone && Session.asksSurrogate recorder.Session

    let recordOf
        (elapsed: TimeSpan, span: (TimeSpan * TimeSpan) option)
        (place: float[] -> string)
        (point: Pending, outcome: Outcome)
        : Record =
        let session = if check.IsSome then { recorder.Session with Need = Need.All } else recorder.Session
        let x = (Session.toUser session point).X

        {
            Id = point.Id
            Role = Session.roleOf point session
            X = x
            Outcome = Session.verify outcome session
            Elapsed = elapsed
            Where = place x
            Span = span
        }

    let store (records: Record list) : unit =
        if asksSurrogate () then
            recorder.Write(List.map Entry.Estimate records)
        else
            recorder.Write(List.map Entry.Evaluation records)

            for stint in List.choose Archive.tryStint records do
                recorder.Amend(fun ledger -> { ledger with Stints = stint :: ledger.Stints })

            if safeguards.CheckAfter.IsSome then
                let latest = recorder.Asked |> List.fold (fun latest point -> max latest point.Id) 0
                streak <- List.fold (Streak.add latest) streak records

    /// Tells of a result that waits for the rest of its round.
    let announce (record: Record) : unit =
        let ledger = recorder.Session.Ledger
        let number = ledger.Count + recorder.Asked.Length - recorder.Waiting.Length
        arrived.Trigger(Evaluation(record.Id, number, record.X, record.Outcome, ledger.Translation, true, record.Role))

    let take (elapsed: TimeSpan) (records: Record list) (results: (Pending * Outcome) list) : Session list =
        if isAsynchronous then
            List.iter (Entry.Evaluation >> recorder.Apply) records
            []
        else
            let sessions = results |> List.choose (fun (point, outcome) -> recorder.Take(elapsed, point, outcome))

            if sessions.IsEmpty && not (asksSurrogate ()) then
                List.iter announce records

            sessions

    let close (fault: string option) : unit =
        match Option.orElse fault recorder.Breakage with
        | Some cause -> stop (StopReason.Faulted cause)
        | None when not hasEnded -> stop StopReason.Cancelled
        | None -> ()

    do
        beginWith first
        if recorder.Breakage.IsSome then close None else settle ()

    /// What the user should know about the journal: damage, a changed program, a run that cannot be retraced.
    member _.Warnings: string list = start.Warnings

    /// What the user should know at once, later on: an outage, or stale values. The result's notes have it too.
    [<CLIEvent>]
    member _.Warned: IEvent<Handler<string>, string> = warned.Publish

    /// The session so far.
    member _.Session: Session = recorder.Session

    /// Whether the run has ended. A check may still be asked for when its session has.
    member _.IsFinished: bool = hasEnded

    /// Whether the points of `Ask` are for the problem's surrogate.
    member _.AsksSurrogate: bool = asksSurrogate ()

    /// The asked points that have no result yet, in the solver's variables.
    member internal _.Waiting: Pending list = waiting ()

    /// How long to wait before evaluating them.
    member internal _.Delay: TimeSpan = check |> Option.fold (fun _ check -> check.Delay) TimeSpan.Zero

    /// In rounds, tells of each result that has to wait for others before the observer hears of it. Its number is provisional.
    [<CLIEvent>]
    member _.Arrived: IEvent<Handler<Evaluation>, Evaluation> = arrived.Publish

    member internal _.Now: TimeSpan = recorder.Now

    /// Has an asynchronous run begin points until so many are under way.
    member internal _.Fill(count: int) : unit =
        if isAsynchronous && check.IsNone && (due ()).IsNone then
            recorder.Fill count

    /// The points to evaluate next, with their ids; none once the run has ended. An asynchronous run has one for each job,
    /// and all that `AskOne` gave and that are not yet told.
    member this.Pending() : Pending list =
        this.Fill recorder.Session.Setup.Width
        shown <- waiting () |> List.fold (fun latest point -> max latest point.Id) shown
        List.map (Session.toUser recorder.Session) (waiting ())

    /// The points of `Pending` alone.
    member this.Ask() : float[] list = this.Pending() |> List.map _.X

    member internal _.Breakage: string option = recorder.Breakage

    /// Stores results of waiting points, and then tells the session as soon as it can go on. Gives each new session.
    member internal _.Receive
        (place: float[] -> string, span: (TimeSpan * TimeSpan) option, results: (Pending * Outcome) list)
        : Session list =
        let elapsed = recorder.Now

        let sessions =
            match check with
            | Some current ->
                List.iter (recordOf (elapsed, None) place >> takeCheck current) results
                []
            | None when recorder.KeepsRecords || isAsynchronous ->
                let records = List.map (recordOf (elapsed, span) place) results
                store records
                take elapsed records results
            | None -> take elapsed [] results

        settle ()
        sessions

    /// Ends the run now, with every result that it has.
    member _.Cancel() : unit = close None

    /// `Cancel`, or with a cause a fault.
    member internal _.Close(fault: string option) : unit = close fault

    /// `Cancel` from another thread, for a solver that takes long. False if it is not the solver that is at work.
    member internal _.TryAbandon() : bool = recorder.TryAbandon()

    member private this.Take(results: (Pending * Outcome) list) : unit =
        this.Receive((fun _ -> ""), None, results) |> ignore

        if recorder.Breakage.IsSome then
            close None

    /// Answers the points of `Ask`, in order. They are on the disk before the solver sees them.
    member this.Tell(outcomes: Outcome list) : unit =
        Session.requireAll outcomes this.Waiting
        this.Take(List.zip this.Waiting outcomes)

    /// Answers one point of `Pending`, in any order. It is on the disk at once; in rounds the solver sees it with the rest
    /// of its batch. Raises `ArgumentException`, and stores nothing, for an id that is not pending or a wrong number of values.
    member this.TellOne(id: int, outcome: Outcome) : unit =
        let point = Session.findPending id this.Waiting
        Session.requireCount outcome recorder.Session
        this.Take [ point, outcome ]

    /// One more point of an asynchronous run, whatever its jobs; after resuming, first those that were under way. None if
    /// the budget has no room for one, the solver must first hear of a point under way, or the run has ended.
    member this.AskOne() : Pending option =
        Session.requireAsynchronous "be asked for one more point" recorder.Session

        let tryUnseen () =
            waiting () |> List.tryFind (fun point -> point.Id > shown || check.IsSome)

        if (tryUnseen ()).IsNone then
            this.Fill(recorder.Asked.Length + 1)

        // Only now may an experiment find that its solver has converged.
        if recorder.Session.Problem.IsExperiment then
            if recorder.Breakage.IsSome then close None else settle ()

        let next = tryUnseen ()
        next |> Option.iter (fun point -> shown <- max shown point.Id)
        Option.map (Session.toUser recorder.Session) next

    /// Checks a change that only an asynchronous run takes, and then stores it and tells the session.
    member private _.Amend(what: string, change: Session -> Entry) : unit =
        Session.requireAsynchronous what recorder.Session

        if check.IsSome then
            invalidOp "the run first needs the result of its check, the point with the id 0"

        match change recorder.Session with
        | Entry.Evaluation record ->
            store [ record ]
            recorder.Apply(Entry.Evaluation record)
        | entry ->
            recorder.Write [ entry ]
            recorder.Apply entry

        hasEnded <- false
        if recorder.Breakage.IsSome then close None else settle ()

    member private _.Told(id: int, role: Role, x: float[], outcome: Outcome) : Record =
        Session.requireCount outcome recorder.Session
        Revision.place recorder.Session x |> ignore

        {
            Id = id
            Role = role
            X = Array.copy x
            Outcome = Session.verify outcome recorder.Session
            Elapsed = recorder.Now
            Where = ""
            Span = None
        }

    /// `TellOne` with the setting that was really achieved, in an asynchronous run. The history has that point, which the
    /// bounds, the grid and the known constraints must allow.
    member this.TellAt(id: int, x: float[], outcome: Outcome) : unit =
        this.Amend(
            "take another setting than it asked for",
            fun session ->
                Entry.Evaluation(
                    this.Told(id, Session.roleOf (Session.findPending id session.UnderWay) session, x, outcome)
                )
        )

    /// Gives up a point of an asynchronous run. It costs nothing, and is not asked for again.
    member this.GiveUp(id: int) : unit =
        this.Amend("give up a point", fun session -> Entry.GivenUp (Session.findPending id session.UnderWay).Id)

    /// Tells an asynchronous run of a point that it did not ask for, and gives the new id. It counts as an evaluation of the
    /// run, and the solver begins again from all of them.
    member this.TellOther(x: float[], outcome: Outcome) : int =
        let id = recorder.Session.Issued + 1

        this.Amend(
            "take a point that it did not ask for",
            fun _ -> Entry.Unasked(this.Told(id, Role.Search, x, outcome))
        )

        id

    /// Replaces a result that an asynchronous run was told, also after its end. The journal keeps both, and the solver
    /// begins again from all evaluations.
    member this.Correct(id: int, outcome: Outcome) : unit =
        this.Amend(
            "correct a result",
            fun session ->
                let old = Revision.find id session
                Entry.Correction(this.Told(id, old.Role, old.X, outcome))
        )

    interface IDisposable with
        member _.Dispose() : unit =
            storage |> Option.iter (fun storage -> (storage :> IDisposable).Dispose())
