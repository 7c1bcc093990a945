namespace Dfo.Journaling

open System
open Dfo

/// What a journal holds, sorted by what it means to the latest run. The lists are newest first.
[<NoEquality; NoComparison>]
type internal Archive = {
    Headers: Header list
    /// Imports, and the evaluations of earlier runs.
    Inherited: Record list
    /// The latest run's evaluations before its last warm start.
    Own: Record list
    /// Those since then, which the solver asks for again if it is run again.
    Trail: Record list
    /// All that happened since then, which an asynchronous run needs to be retraced.
    Events: Entry list
    /// The points that were under way before that, by id, and the latest id.
    Carried: Map<int, float[]> * int
    Estimates: Record list
    /// The latest run's checks.
    Checks: int
    /// The results by the latest program, if another one made some of the rest.
    Vouched: Record list option
    /// What the journal held each time that its values were found stale.
    Shelved: Archive list
    /// No call of the blackbox that has finished had a number as high as this one, counting from 0.
    Calls: int
    /// The latest run's clock.
    Elapsed: TimeSpan
    /// Why it ended, unless it is going on or was killed.
    Ending: StopReason option
    Warnings: string list
}

module internal Archive =

    let empty: Archive = {
        Headers = []
        Inherited = []
        Own = []
        Trail = []
        Events = []
        Carried = Map.empty, 0
        Estimates = []
        Checks = 0
        Vouched = None
        Shelved = []
        Calls = 0
        Elapsed = TimeSpan.Zero
        Ending = None
        Warnings = []
    }

    /// Every evaluation that is in use, newest first.
    let records (archive: Archive) : Record list =
        archive.Trail @ archive.Own @ archive.Inherited

    /// The evaluations that were found stale.
    let stale (archive: Archive) : Record list = List.collect records archive.Shelved

    /// Puts the archive on the shelf, beside these, and takes up another.
    let private replace (other: Archive) (shelved: Archive list) (archive: Archive) : Archive = {
        other with
            Shelved = { archive with Shelved = [] } :: shelved
            Calls = archive.Calls
            Warnings = archive.Warnings
    }

    let private carry (entry: Entry) (underWay: Map<int, float[]>, latest: int) : Map<int, float[]> * int =
        match entry with
        | Entry.Begun(id, x) -> underWay.Add(id, x), max latest id
        | Entry.GivenUp id
        | Entry.Evaluation { Id = id } -> underWay.Remove id, latest
        | _ -> underWay, latest

    /// When and where an evaluation ran, if its record says so.
    let tryStint (record: Record) : Stint option =
        record.Span |> Option.map (fun (began, ended) -> Stint(record.Id, record.Where, began, ended))

    /// When the latest run's evaluations ran, newest first.
    let stints (archive: Archive) : Stint list =
        List.choose tryStint (archive.Trail @ archive.Own)

    /// The archive as a process with this onset sees it.
    let takeUp (onset: Onset) (archive: Archive) : Archive =
        match onset with
        | Onset.Replayed -> archive
        | Onset.Warm -> {
            archive with
                Own = archive.Trail @ archive.Own
                Trail = []
                Events = []
                Carried = List.foldBack carry archive.Events archive.Carried
          }
        | Onset.Anew -> {
            archive with
                Inherited = records archive
                Own = []
                Trail = []
                Events = []
                Carried = empty.Carried
                Checks = 0
                Elapsed = TimeSpan.Zero
          }
        | Onset.Afresh -> replace empty archive.Shelved archive

    /// The archive as the next process finds it. After a kill, calls that were under way have used up numbers too.
    /// A program that is changed back gets its own evaluations back.
    let reopen (program: string) (archive: Archive) : Archive =
        let knows (part: Archive) =
            part.Headers |> List.exists (fun header -> header.Program = program)

        let closed =
            match archive.Headers, archive.Ending with
            | latest :: _, (None | Some(StopReason.Cancelled | StopReason.Faulted _)) -> {
                archive with
                    Calls = archive.Calls + latest.Width - 1
              }
            | _ -> archive

        match List.tryFindIndex knows archive.Shelved, archive.Headers with
        | Some k, _ when not (knows archive) -> {
            replace archive.Shelved[k] (List.removeAt k archive.Shelved) closed with
                Vouched = Some []
          }
        | _, latest :: _ when latest.Program <> program -> { closed with Vouched = Some [] }
        | _ -> closed

    let private called (record: Record) (archive: Archive) : Archive = {
        archive with
            Vouched = archive.Vouched |> Option.map (fun others -> record :: others)
            Calls = archive.Calls + 1
    }

    let private withdraw (since: TimeSpan option) (archive: Archive) : Archive =
        let stays (record: Record) =
            record.Outcome.IsValues || Option.exists (fun time -> record.Elapsed < time) since

        let older = if since.IsSome then id else List.filter stays

        {
            archive with
                Trail = List.filter stays archive.Trail
                Own = older archive.Own
                Inherited = older archive.Inherited
                Estimates = older archive.Estimates
        }

    let private correct (correction: Record) (archive: Archive) : Archive =
        let mend =
            List.map (fun (old: Record) ->
                if old.Id = correction.Id then { old with Outcome = correction.Outcome } else old)

        { archive with Trail = mend archive.Trail; Own = mend archive.Own; Ending = None }

    let add (before: Archive) (entry: Entry) : Archive =
        let archive =
            match entry with
            | Entry.Format _
            | Entry.Run _
            | Entry.Check _
            | Entry.Estimate _
            | Entry.Import _
            | Entry.End _ -> before
            | _ -> { before with Events = entry :: before.Events }

        match entry with
        | Entry.Format _
        | Entry.Begun _
        | Entry.GivenUp _ -> archive
        | Entry.Unasked record -> {
            archive with
                Trail = record :: archive.Trail
                Elapsed = record.Elapsed
                Ending = None
          }
        | Entry.Correction record -> correct record archive
        | Entry.Run header ->
            let seen = archive |> reopen header.Program |> takeUp header.Onset
            { seen with Headers = header :: seen.Headers; Ending = None }
        | Entry.Evaluation record -> {
            called record archive with
                Trail = record :: archive.Trail
                Elapsed = record.Elapsed
          }
        | Entry.Check record -> { called record archive with Checks = archive.Checks + 1 }
        | Entry.Estimate record -> { archive with Estimates = record :: archive.Estimates }
        | Entry.Import record -> { archive with Inherited = record :: archive.Inherited }
        | Entry.Withdrawal(since, _) -> withdraw since archive
        | Entry.End reason -> { archive with Ending = Some reason }

    /// Records as a session takes them, oldest first.
    let evaluations (records: Record list) : (float[] * Outcome) list =
        List.fold (fun older (record: Record) -> (record.X, record.Outcome) :: older) [] records

    /// The run's own records as a session takes them, oldest first.
    let own (archive: Archive) : ((int * Role) * float[] * Outcome) list = [
        for record in List.rev archive.Own -> (record.Id, record.Role), record.X, record.Outcome
    ]

    /// `ledger`, with evaluations that take their names and labels from another problem.
    let ledgerNamedBy (naming: Problem) (problem: Problem) (archive: Archive) : Ledger =
        let seen = takeUp Onset.Warm archive
        let translation, setup, _ = Translation.pose 0 problem
        let past = { Branch = None; Inherited = evaluations seen.Inherited; Own = own seen }
        Past.apply problem { translation with Problem = naming } setup past |> fst

    /// The ledger of all the evaluations that a problem admits, as a run of it would have them.
    let ledger (problem: Problem) (archive: Archive) : Ledger = ledgerNamedBy problem problem archive

    let fits (problem: Problem) (record: Record) : bool =
        record.X.Length = Problem.dimension problem
        && Array.forall Double.IsFinite record.X
        && match record.Outcome with
           | Outcome.Values values -> values.Length = Problem.valueCount problem
           | Outcome.Failed _ -> true

    /// More would bury the other messages.
    let private mostDamageShown: int = 10

    let private warnings (path: string) (damage: (int * string) list) : string list = [
        for number, cause in List.truncate mostDamageShown damage do
            $"{path}:{number}: this line of the journal is damaged and left out: {cause}"

        if damage.Length > mostDamageShown then
            $"{path}: {damage.Length - mostDamageShown} more lines are damaged and left out"
    ]

    /// The headers of a scan, in order.
    let headers (scan: Scan) : Header list = [
        for _, entry in scan.Entries do
            match entry with
            | Entry.Run header -> header
            | _ -> ()
    ]

    /// The archive of a problem's journal. An evaluation of another shape counts as damage.
    let ofScan (path: string) (problem: Problem) (scan: Scan) : Archive =
        let sound, strays =
            Alignment.entries problem scan.Entries
            |> List.partition (function
                | _, (Entry.Evaluation record | Entry.Import record | Entry.Unasked record | Entry.Correction record) ->
                    fits problem record
                | _, Entry.Begun(_, x) -> x.Length = Problem.dimension problem
                | _ -> true)

        let damage = scan.Damage @ [ for number, _ in strays -> number, "it belongs to another problem" ]
        { List.fold add empty (List.map snd sound) with Warnings = warnings path (List.sort damage) }

    /// Without the evaluations that lack an output that is needed now. They stay in the file, and are no failures.
    let measured (path: string) (problem: Problem) (archive: Archive) : Archive =
        let tryLacking (record: Record) =
            match problem.Named, record.Outcome with
            | Some layout, Outcome.Values values -> OutputLayout.tryLacking layout values
            | _ -> None

        let whole = List.filter (tryLacking >> Option.isNone)

        match List.choose tryLacking (records archive) with
        | [] -> archive
        | names -> {
            archive with
                Inherited = whole archive.Inherited
                Own = whole archive.Own
                Trail = whole archive.Trail
                Warnings =
                    archive.Warnings
                    @ [
                        $"""{path}: not used, for lack of {names.Head}: {Print.count names.Length "stored evaluation"}"""
                    ]
          }
