namespace Dfo

open System
open System.Diagnostics
open System.Threading
open Dfo.Journaling

/// Takes a run's results to its journal, then to its session, and then to its observer.
[<Sealed>]
type internal Recorder(start: Resumption, storage: Storage option, observer: (Progress -> unit) option) =
    let clock = Stopwatch.StartNew()
    let mutable session = start.Session
    /// The results, by id, that wait for the rest of their batch, so that the history does not depend on timing.
    let mutable held: Map<int, Outcome> = start.Held
    let mutable asked: Pending list = Session.asked session
    /// The run's records, if it may have to be retraced without some of them.
    let mutable archive: Archive = start.Archive
    let mayWithdraw = session.Problem.Safeguards.CheckAfter.IsSome
    /// Why the journal takes no more.
    let mutable breakage: string option = None
    /// While the solver computes: the session that it was given. Whoever takes it out owns the run.
    let mutable computing: obj = null
    /// The session that had no further point when it was last asked.
    let mutable exhausted: obj = null

    /// A run that was over when it was opened leaves its journal as it is, unless its past is changed.
    let mutable isWriting = not start.Opening.IsEmpty

    /// What the journal is to be told before anything else.
    let mutable opening: Entry list = []

    let append (entries: Entry list) : unit =
        isWriting <- isWriting || entries |> List.exists (fun entry -> entry.IsCorrection || entry.IsUnasked)

        match storage with
        | Some storage when breakage.IsNone && not entries.IsEmpty && isWriting ->
            match storage.Append(opening @ entries) with
            | Ok() -> opening <- []
            | Error cause -> breakage <- Some cause
        | _ -> ()

    let write (entries: Entry list) : unit =
        append entries

        if mayWithdraw then
            archive <- List.fold Archive.add archive entries

    let observe (reports: unit -> Progress list) (latest: Session) : Session =
        try
            observer |> Option.iter (fun observer -> List.iter observer (reports ()))
            latest
        with error ->
            Driver.fault error latest

    let moveTo (next: Session) : unit =
        session <- next
        asked <- Session.asked session
        held <- Map.empty

    let heard (after: Session) : Session =
        if observer.IsNone then after else after |> observe (fun () -> Reports.between session after)

    /// Lets the solver work, unless the run is abandoned meanwhile.
    let compute (given: Session) (work: Session -> 'T) : 'T =
        Volatile.Write(&computing, given)
        let after = work given

        if isNull (Interlocked.Exchange(&computing, null)) then
            raise (OperationCanceledException "the run was abandoned")

        after

    let tell (elapsed: TimeSpan) (results: (Pending * Outcome) list) : unit =
        moveTo (heard (compute (Session.enter elapsed false results session) Driver.advance))

    let heldResults () : (Pending * Outcome) list =
        asked |> List.filter (_.Id >> held.ContainsKey) |> List.map (fun point -> point, held[point.Id])

    member _.Session: Session = session
    member _.Asked: Pending list = asked
    member _.Breakage: string option = breakage
    member _.Now: TimeSpan = start.Session.Elapsed + clock.Elapsed

    /// Whether anything keeps the records of results.
    member _.KeepsRecords: bool = storage.IsSome || mayWithdraw || session.Setup.Width > 1

    /// The asked points that have no result yet, in the solver's variables.
    member _.Waiting: Pending list =
        if held.IsEmpty then asked else asked |> List.filter (fun point -> not (held.ContainsKey point.Id))

    /// Returns once the entries are on the disk, or `Breakage` says why not.
    member _.Write(entries: Entry list) : unit = write entries

    member _.Amend(change: Ledger -> Ledger) : unit =
        session <- { session with Ledger = change session.Ledger }

    /// Tells the journal of this process, and the observer of what the journal held.
    member _.Open() : unit =
        // A result that an experiment refuses must leave no trace.
        if session.Problem.IsExperiment then opening <- start.Opening else append start.Opening

        let recalled = session |> observe (fun () -> Reports.stored session)

        if recalled.Fault.IsSome then
            moveTo recalled

    /// Tells the session a result as soon as it can go on, and then gives the new session.
    member _.Take(elapsed: TimeSpan, point: Pending, outcome: Outcome) : Session option =
        // One at a time, as a replay will: the journal has the order of a race and nothing else.
        if held.IsEmpty && (Session.isRacing session || asked.Length = 1) then
            tell elapsed [ point, outcome ]
        else
            held <- held.Add(point.Id, Session.verify outcome session)

            if Session.isRacing session || held.Count = asked.Length then
                tell elapsed (heldResults ())

        if held.IsEmpty then Some session else None

    /// Has an asynchronous run begin points until so many are under way, as far as it has any.
    member _.Fill(count: int) : unit =
        if asked.Length < count && session.Reason.IsUnfinished && not (obj.ReferenceEquals(session, exhausted)) then
            let before = asked.Length
            moveTo (compute session (Asynchronous.fill count))
            write [ for point in List.skip before asked -> Entry.Begun(point.Id, (Session.toUser session point).X) ]
            exhausted <- if asked.Length < count then box session else null

    /// Tells an asynchronous session what has just been written, as a replay will.
    member _.Apply(entry: Entry) : unit =
        moveTo (heard (Retrace.apply [] entry session).Value)

    /// Takes back the failures from this time on. The solver is retraced without them, as on resuming.
    member _.Withdraw(since: TimeSpan, cause: string) : unit =
        write [ Entry.Withdrawal(Some since, cause) ]
        let old = session.Ledger

        match Retrace.along archive start.Origin with
        | Some(earlier, partial) ->
            let ledger = earlier.Ledger |> Ledger.addNotes start.Warnings |> Ledger.withAccountsOf old
            let stored = min old.Stored (ledger.Count + partial.Count)
            moveTo { earlier with Ledger = { ledger with Stored = stored } }
            held <- partial
        | None ->
            moveTo (
                Driver.fault (InvalidOperationException $"the solver does not repeat its steps after: {cause}") session
            )

    /// Ends the run with every result that it has. The solver does not see the last ones, since it might take long.
    member this.Stop(reason: StopReason) : unit =
        let last = if held.IsEmpty then session else heard (Session.enter this.Now false (heldResults ()) session)
        moveTo { last with Reason = reason; UnderWay = []; Passed = [] }

    /// From another thread: ends the run if its solver is computing, and says whether it did.
    member _.TryAbandon() : bool =
        match Interlocked.Exchange(&computing, null) with
        | :? Session as entered ->
            moveTo { heard entered with Reason = StopReason.Cancelled; UnderWay = [] }
            write [ Entry.End StopReason.Cancelled ]
            true
        | _ -> false
