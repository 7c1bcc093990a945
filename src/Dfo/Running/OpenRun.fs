namespace Dfo

open System
open System.Diagnostics
open Dfo.Journaling

/// A run that is under way: a session with its clock, journal and observer. Unlike a session it has effects, so it
/// cannot branch, and is for one thread at a time. `Solve.start` makes one; dispose of it to release the journal.
[<Sealed; StructuredFormatDisplay("{Session}")>]
type OpenRun internal (start: Resumption, storage: Storage option, observer: (Progress -> unit) option) =
    let clock = Stopwatch.StartNew()
    let mutable session = start.Session
    /// The results, by id, that wait for the rest of their batch, so that the history does not depend on timing.
    let mutable held: Map<int, Outcome> = start.Held
    let mutable asked: Pending list = Session.asked session
    /// Why the journal takes no more.
    let mutable breakage: string option = None

    let write (entries: Entry list) : unit =
        match storage with
        | Some storage when breakage.IsNone && not entries.IsEmpty && not start.Opening.IsEmpty ->
            match storage.Append entries with
            | Ok() -> ()
            | Error cause -> breakage <- Some cause
        | _ -> ()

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

        if Session.isFinished session then
            write [ Entry.End session.Reason ]

    let told (elapsed: TimeSpan) (results: (Pending * Outcome) list) : Session =
        let before, after = session, Session.record elapsed false results session
        if observer.IsNone then after else after |> observe (fun () -> Reports.between before after)

    let heldResults () : (Pending * Outcome) list =
        asked |> List.filter (_.Id >> held.ContainsKey) |> List.map (fun point -> point, held[point.Id])

    let now () : TimeSpan = start.Session.Elapsed + clock.Elapsed

    let close (fault: string option) : unit =
        let last = if held.IsEmpty then session else told (now ()) (heldResults ())

        match Option.orElse fault breakage with
        | Some cause -> moveTo { last with Reason = StopReason.Faulted cause; UnderWay = [] }
        | None when Session.isFinished session -> ()
        | None -> moveTo (Session.cancel last)

    do
        write start.Opening
        let heard = session |> observe (fun () -> Reports.stored start.Session)

        if not heard.Reason.IsUnfinished then
            moveTo heard

        if breakage.IsSome then
            close None

    /// What the user should know about the journal: damage, a changed program, a run that cannot be retraced.
    member _.Warnings: string list = start.Warnings

    /// The session so far.
    member _.Session: Session = session

    /// The asked points that have no result yet, in the solver's variables.
    member internal _.Waiting: Pending list =
        if held.IsEmpty then asked else asked |> List.filter (fun point -> not (held.ContainsKey point.Id))

    /// The points to evaluate next, with their ids; none once the run has ended.
    member this.Pending() : Pending list =
        List.map (Session.toUser session) this.Waiting

    /// The points of `Pending` alone.
    member this.Ask() : float[] list = this.Pending() |> List.map _.X

    member internal _.Breakage: string option = breakage

    /// Stores results of waiting points, and then tells the session as soon as it can go on. Gives each new session.
    member internal _.Receive(results: (Pending * Outcome) list) : Session list =
        let elapsed = now ()

        if storage.IsSome then
            let entry = if Session.asksSurrogate session then Entry.Estimate else Entry.Evaluation

            write [
                for point, outcome in results ->
                    let x = (Session.toUser session point).X
                    entry { Id = point.Id; X = x; Outcome = Session.verify outcome session; Elapsed = elapsed }
            ]

        let take (point: Pending, outcome: Outcome) : Session option =
            // One at a time, as a replay will: the journal has the order of a race and nothing else.
            if held.IsEmpty && (Session.isRacing session || asked.Length = 1) then
                moveTo (told elapsed [ point, outcome ])
            else
                held <- held.Add(point.Id, Session.verify outcome session)

                if Session.isRacing session || held.Count = asked.Length then
                    moveTo (told elapsed (heldResults ()))

            if held.IsEmpty then Some session else None

        List.choose take results

    /// Ends the run now, with every result that it has.
    member _.Cancel() : unit = close None

    /// `Cancel`, or with a cause a fault.
    member internal _.Close(fault: string option) : unit = close fault

    member private this.Take(results: (Pending * Outcome) list) : unit =
        this.Receive results |> ignore

        if breakage.IsSome then
            close None

    /// Answers the points of `Ask`, in order. They are on the disk before the solver sees them.
    member this.Tell(outcomes: Outcome list) : unit =
        Session.requireAll outcomes this.Waiting
        this.Take(List.zip this.Waiting outcomes)

    /// Answers one point of `Pending`, in any order. It is on the disk at once, and the solver sees it with the rest of
    /// its batch. Raises `ArgumentException`, and stores nothing, for an id that is not pending.
    member this.TellOne(id: int, outcome: Outcome) : unit =
        this.Take [ Session.findPending id this.Waiting, outcome ]

    interface IDisposable with
        member _.Dispose() : unit =
            storage |> Option.iter (fun storage -> (storage :> IDisposable).Dispose())
