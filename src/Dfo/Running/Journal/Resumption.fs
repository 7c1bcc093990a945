namespace Dfo.Journaling

open System
open System.Collections.Generic
open Dfo

/// A run as it stands after its journal has been read.
[<NoEquality; NoComparison>]
type internal Resumption = {
    Session: Session
    /// What is on file for the points that the session asks for, by id.
    Held: Map<int, Outcome>
    /// The session before the archive's trail.
    Origin: Session
    Archive: Archive
    /// What the journal is to be told first.
    Opening: Entry list
    Warnings: string list
    /// The check that the stored values must pass first, and the run if a result shows them to be stale.
    Doubt: (Check * (Evaluation -> Record -> Resumption)) option
}

/// What a process was asked to run.
[<NoEquality; NoComparison>]
type internal Order = { Journal: Journal; Options: SessionOptions; Solver: Solver; Stop: Stop; Problem: Problem }

/// Takes a run up where its journal ends.
module internal Resumption =

    /// A run without a journal.
    let ofSession (session: Session) : Resumption = {
        Session = session
        Held = Map.empty
        Origin = session
        Archive = Archive.empty
        Opening = []
        Warnings = []
        Doubt = None
    }

    let private warn (warnings: string list) (run: Resumption) : Resumption = {
        run with
            Session = { run.Session with Ledger = Ledger.addNotes warnings run.Session.Ledger }
            Warnings = run.Warnings @ warnings
    }

    let private discrepancy (problem: Problem) (witness: Evaluation) (check: Record) : string =
        let outputs (values: float[]) =
            let needed = Problem.neededValues values problem
            let shown = needed |> Array.truncate 12 |> Array.map NumberText.print |> String.concat " "
            if needed.Length > 12 then shown + " …" else shown

        match check.Outcome with
        | Outcome.Values values ->
            $"the point {Problem.describe witness.X problem} gave {outputs witness.Values} and now gives {outputs values}"
        | Outcome.Failed cause -> $"the point {Problem.describe witness.X problem} worked and now fails with: {cause}"

    /// The earlier evaluations that a run takes, and the points of the failures that it is to try again.
    let private sift (order: Order) : (float[] * Outcome) list * float[] list =
        if order.Problem.Safeguards.RetriesFailed then
            let kept, failed =
                List.map (Past.conform order.Problem) order.Options.Earlier |> List.partition (snd >> _.IsValues)

            kept, List.map fst failed
        else
            order.Options.Earlier, []

    /// The order with only the result of a check in place of its earlier evaluations, and the warning of that.
    let private disowning (order: Order) (witness: Evaluation) (check: Record) : Order * string =
        {
            order with
                Order.Options.Earlier = [ check.X, check.Outcome ]
                Order.Problem.Safeguards.Verifies = None
        },
        $"{discrepancy order.Problem witness check}, so the earlier evaluations are stale and are not used"

    /// A new run without a journal.
    let rec ofOrder (order: Order) : Resumption =
        let earlier, retries = sift order
        let options = { order.Options with Earlier = earlier }
        let session = Session.prepare [] retries options order.Solver order.Stop order.Problem |> Driver.advance

        let ifStale witness check =
            let rest, warning = disowning order witness check
            ofOrder rest |> warn [ warning ]

        match session.Ledger.Best, order.Problem.Safeguards.Verifies with
        | Some best, Some true -> { ofSession session with Doubt = Some(Check.around session.Ledger best, ifStale) }
        | _ -> ofSession session

    let private requireSameProblem (journal: Journal) (problem: Problem) (scan: Scan) : unit =
        let conflict (header: Header) =
            let named name =
                if name = "" then "has no name" else $"is {name}"

            if header.Name = journal.Name then
                Statement.conflict header.Problem problem
            else
                Some $"that one {named header.Name}, this one {named journal.Name}"

        // Where every header is damaged, only the evaluations can tell.
        let misfit (_, entry: Entry) =
            match entry with
            | Entry.Evaluation record when not (Archive.fits problem record) -> Some "its evaluations have other sizes"
            | _ -> None

        match Archive.headers scan with
        | [] -> List.tryPick misfit scan.Entries
        | headers -> List.tryPick conflict headers
        |> Option.iter (Statement.refuse journal.Path)

    /// Those of the user's earlier evaluations that tell more than the file does, and were not found stale.
    let private imports (problem: Problem) (earlier: (float[] * Outcome) list) (archive: Archive) : Record list =
        let pointsOf (records: Record list) =
            HashSet(Seq.map (fun (record: Record) -> record.X) records, Point.comparer)

        let stored = Archive.records archive
        let seen, worked = pointsOf stored, pointsOf (List.filter _.Outcome.IsValues stored)
        let stale = Linq.Enumerable.ToLookup(Archive.stale archive, _.X, Point.comparer)

        let isSame (outcome: Outcome) (record: Record) =
            match outcome, record.Outcome with
            | Outcome.Values values, Outcome.Values stored ->
                Problem.neededValues values problem = Problem.neededValues stored problem
            | _ -> outcome.IsFailed = record.Outcome.IsFailed

        // Under random noise a repeat is new too, unless the file has those very values as often.
        let unmatched = Dictionary<float[], ResizeArray<Record>> Point.comparer

        for group in Linq.Enumerable.GroupBy((if problem.Traits.IsNoisy then stored else []), _.X, Point.comparer) do
            unmatched[group.Key] <- ResizeArray group

        let isNewDraw (x: float[]) (outcome: Outcome) =
            match unmatched.TryGetValue x with
            | true, records when records.Exists(isSame outcome) ->
                records.RemoveAt(records.FindIndex(isSame outcome))
                false
            | _ -> true

        [
            for x, outcome in List.map (Past.conform problem) earlier do
                if Array.forall Double.IsFinite x && not (Seq.exists (isSame outcome) stale[x]) then
                    let isNew = seen.Add x

                    let addsValues () =
                        let isFirst = worked.Add x
                        if problem.Traits.IsNoisy then isNewDraw x outcome else isFirst

                    if (if outcome.IsValues then addsValues () else isNew) then
                        {
                            Id = 0
                            Role = Role.Search
                            X = x
                            Outcome = outcome
                            Elapsed = TimeSpan.Zero
                            Where = ""
                            Span = None
                        }
        ]

    let private isSameRun (present: Header) (archive: Archive) : bool =
        match archive.Headers with
        | [] -> not archive.Trail.IsEmpty
        | latest :: _ ->
            (latest.Solver, latest.Seed) = (present.Solver, present.Seed)
            && Statement.isUnchanged latest.Problem present.Problem

    let private header (order: Order) (archive: Archive) : Header =
        let known = Problem.knownConstraints order.Problem

        {
            Onset = Onset.Anew
            Date = DateTimeOffset.UtcNow
            Version = typeof<Session>.Assembly.GetName().Version.ToString 3
            Solver = order.Solver.Name
            Seed = order.Options.Seed
            Width = order.Options.Width
            Name = order.Journal.Name
            Program = order.Journal.Program
            Problem = order.Problem
            RuledOut = [|
                for record in (if known.Length = 0 then [] else Archive.records archive) do
                    if known |> Array.exists (fun value -> value record.X > 0.0) then
                        record.X
            |]
        }

    /// The stored failures that are to be forgotten, newest first: on request, or where a program that never worked
    /// has been changed.
    let private forgotten (order: Order) (archive: Archive) : Record list =
        match Archive.records archive |> List.partition _.Outcome.IsFailed with
        | failures, _ when order.Problem.Safeguards.RetriesFailed -> failures
        | failures, [] when Option.exists List.isEmpty archive.Vouched -> failures
        | _ -> []

    /// Their points, oldest first. A solver chose the end of a long last streak on false grounds, so that is left to it.
    let private retries (failures: Record list) (archive: Archive) : float[] list =
        let streak = Archive.records archive |> List.takeWhile _.Outcome.IsFailed
        let misled = Math.Clamp(streak.Length - Safeguard.usualStreak, 0, failures.Length)
        List.skip misled failures |> List.rev |> List.map _.X

    /// The run from an archive, by the first onset that fits. The last one must have no trail to leave.
    let private takeUp
        (order: Order)
        (again: float[] list)
        (archive: Archive)
        (onsets: Onset list)
        : Onset * Resumption =
        onsets
        |> List.pick (fun onset ->
            let seen = Archive.takeUp onset archive
            let options = { order.Options with Earlier = Archive.evaluations seen.Inherited }
            let retries = if onset.IsReplayed then [] else again
            let fresh = Session.prepare (Archive.own seen) retries options order.Solver order.Stop order.Problem

            let carried: Pending list = [
                for KeyValue(id, point) in fst seen.Carried do
                    for x in Option.toList (Past.tryPlace fresh.Ledger.Translation fresh.Setup point) ->
                        { Id = id; X = x }
            ]

            let paidFor = List.truncate (max 0 (fresh.Stop.Room fresh.Ledger)) carried

            let first =
                Driver.advance (
                    if Session.isAsynchronous fresh then Revision.carrying paidFor (snd seen.Carried) fresh else fresh
                )

            let origin = if seen.Trail.IsEmpty then Driver.advance { first with Elapsed = seen.Elapsed } else first

            Retrace.along seen origin
            |> Option.map (fun (session, held) ->
                onset, { ofSession session with Held = held; Origin = origin; Archive = seen }))

    /// The check that the best point needs, if any. After a change of program, that is the best one that was
    /// evaluated here: an import may never have had exactly the program's values.
    let private doubt (order: Order) (archive: Archive) : Check option =
        let ofBest (archive: Archive) =
            let ledger = Archive.ledger order.Problem archive
            Option.map (Check.around ledger) ledger.Best

        let isVouched (records: Record list) (best: Evaluation) =
            records
            |> List.exists (fun record -> Point.equal record.X best.X && Check.agrees best record.Outcome)

        match order.Problem.Safeguards.Verifies, archive.Vouched with
        | Some true, _ -> ofBest archive
        | None, None when Alignment.needsUnverified order.Problem archive.Headers -> ofBest archive
        | None, Some vouched ->
            ofBest {
                archive with
                    Inherited = archive.Inherited |> List.filter (fun one -> one.Elapsed > TimeSpan.Zero)
            }
            |> Option.orElseWith (fun () -> ofBest archive)
            |> Option.filter (fun check -> not (isVouched vouched check.Witnesses.Head))
        | _ -> None

    let private warnings
        (order: Order)
        (onset: Onset)
        (failures: int)
        (isDoubted: bool)
        (stored: Archive)
        : string list = [
        let path = order.Journal.Path
        yield! stored.Warnings

        if stored.Vouched.IsSome && isDoubted then
            $"{path}: the program has changed, so its best stored point is evaluated again"
        elif stored.Vouched.IsSome && order.Problem.Safeguards.Verifies = Some false then
            $"{path}: the program has changed since the journal began; its evaluations are used all the same"

        if failures > 0 then
            $"""{path}: forgot {Print.count failures "stored failure"}, to try again"""
        elif onset.IsWarm && not order.Problem.IsExperiment then
            $"{path}: the run cannot be retraced step by step, so it goes on from its evaluations as a warm start"
    ]

    /// Notes in the ledger how much of it is from the journal.
    let private credited (imports: Record list) (run: Resumption) : Resumption =
        let ledger, imported = run.Session.Ledger, HashSet([ for record in imports -> record.X ], Point.comparer)
        let earlier = if imports.IsEmpty then [] else Ledger.history ledger |> List.take ledger.Inherited
        let fresh = earlier |> List.filter (fun evaluation -> imported.Contains evaluation.X)
        let held = if Session.asksSurrogate run.Session then 0 else run.Held.Count
        let stored = ledger.Count + held - fresh.Length

        {
            run with
                Session = {
                    run.Session with
                        Ledger = {
                            ledger with
                                Stored = stored
                                Checks = run.Archive.Checks
                                Stints = Archive.stints run.Archive
                        }
                }
        }

    /// A new run from the result of a check, with all that was stored on the shelf.
    let private afresh (order: Order) (stored: Archive) (witness: Evaluation) (check: Record) : Resumption =
        let shelved = Archive.takeUp Onset.Afresh stored
        let earlier, again = sift order
        let imports = check :: imports order.Problem earlier (Archive.add shelved (Entry.Import check))
        let entries = List.map Entry.Import imports
        let archive = List.fold Archive.add shelved entries
        let _, run = takeUp order again archive [ Onset.Anew ]
        let count = Print.count (Archive.records stored).Length "stored evaluation"

        { run with Opening = Entry.Run { header order archive with Onset = Onset.Afresh } :: entries }
        |> warn [
            $"{order.Journal.Path}: {discrepancy order.Problem witness check}; a new run begins without the {count}, "
            + "which the file keeps as stale"
        ]

    let rec private ofArchive (order: Order) (stored: Archive) : Resumption =
        let failures, (earlier, failedEarlier) = forgotten order stored, sift order
        let withdrawal = if failures.IsEmpty then [] else [ Entry.Withdrawal(None, "to be tried again") ]
        let kept = List.fold Archive.add stored withdrawal
        let imports = imports order.Problem (Past.ofBranch order.Solver.Untyped.Branch @ earlier) kept
        let archive = List.fold Archive.add kept (List.map Entry.Import imports)
        let present, doubt = header order archive, doubt order archive
        let isPastUnchanged = imports.IsEmpty && stored.Trail.Length - kept.Trail.Length = failures.Length

        let onset, run =
            match isSameRun present archive with
            | true when isPastUnchanged -> [ Onset.Replayed; Onset.Warm ]
            | true -> [ Onset.Warm ]
            | false when order.Problem.IsExperiment && not archive.Headers.IsEmpty -> [ Onset.Warm ]
            | false -> [ Onset.Anew ]
            |> takeUp order (retries failures stored @ failedEarlier) archive

        let ifStale (witness: Evaluation) (check: Record) =
            if imports |> List.exists (fun record -> Point.equal record.X witness.X) then
                let rest, warning = disowning order witness check
                ofArchive rest stored |> warn [ warning ]
            else
                afresh order stored witness check

        // A run that has nothing left to do leaves its journal as it is.
        let isOnFile = not (archive.Headers.IsEmpty || onset.IsAnew) && (archive.Ending.IsSome || onset.IsWarm)
        // Only a header takes a program's evaluations off the shelf, or names the values, and the imports need both.
        let needsHeader = not stored.Shelved.IsEmpty || (order.Problem.Named.IsSome && not stored.Headers.IsEmpty)
        let unshelving = if needsHeader && not imports.IsEmpty then [ Onset.Replayed ] else []
        let headers = List.map (fun onset -> Entry.Run { present with Onset = onset })
        let changes = headers unshelving @ List.map Entry.Import imports @ headers [ onset ]
        let isOver = Session.isFinished run.Session && isOnFile && imports.IsEmpty && failures.IsEmpty && doubt.IsNone

        {
            credited imports run with
                Opening = if isOver then [] else changes @ withdrawal
                Doubt = doubt |> Option.map (fun check -> check, ifStale)
        }
        |> warn (warnings order (if isOver then Onset.Replayed else onset) failures.Length doubt.IsSome stored)

    /// Raises `JournalException` if the journal is of another problem.
    let ofScan (order: Order) (scan: Scan) : Resumption =
        requireSameProblem order.Journal order.Problem scan

        Archive.ofScan order.Journal.Path order.Problem scan
        |> Archive.reopen order.Journal.Program
        |> Archive.measured order.Journal.Path order.Problem
        |> ofArchive order
