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
    /// What the journal is to be told first.
    Opening: Entry list
    Warnings: string list
}

/// Takes a run up where its journal ends. Solvers are pure, so giving them the same answers retraces their steps.
module internal Resumption =

    /// A run without a journal.
    let ofSession (session: Session) : Resumption = { Session = session; Held = Map.empty; Opening = []; Warnings = [] }

    /// The records of each point, with their places in the order of arrival.
    let private index (newestFirst: Record list) : Dictionary<float[], (int * Record) list> =
        let places = Dictionary Point.comparer

        for place, record in List.indexed (List.rev newestFirst) do
            places[record.X] <- places.GetValueOrDefault(record.X, []) @ [ place, record ]

        places

    /// Answers the session from the archive's trail. None if it leaves the trail before the end: the solver, the
    /// width or the processor's rounding is another, or a line is missing.
    let private retrace (archive: Archive) (first: Session) : Resumption option =
        let trail, estimates = index archive.Trail, index archive.Estimates

        // Among the results of a repeated point, the id decides.
        let tryFind (session: Session) (point: Pending) : (int * Pending * Record) option =
            let onFile = if Session.asksSurrogate session then estimates else trail

            onFile.GetValueOrDefault((Session.toUser session point).X, [])
            |> List.tryFind (fun (_, record) -> session.Repeats.IsNone || record.Id = point.Id)
            |> Option.map (fun (place, record) -> place, point, record)

        let tell (found: (int * Pending * Record) list) (session: Session) : Session =
            let clock = found |> List.fold (fun latest (_, _, record) -> max latest record.Elapsed) session.Elapsed
            Session.record clock false [ for _, point, record in found -> point, record.Outcome ] session

        let rec follow (left: int) (session: Session) : Resumption option =
            let asked = Session.asked session
            let found = List.choose (tryFind session) asked
            let used = if Session.asksSurrogate session then 0 else found.Length

            if Session.isRacing session && not found.IsEmpty then
                session |> tell [ found |> List.minBy (fun (place, _, _) -> place) ] |> follow (left - 1)
            elif not found.IsEmpty && found.Length = asked.Length then
                session |> tell found |> follow (left - used)
            elif used = left then
                let held = Map [ for _, point, record in found -> point.Id, record.Outcome ]
                Some { ofSession { session with Elapsed = max session.Elapsed archive.Elapsed } with Held = held }
            else
                None

        follow archive.Trail.Length first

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

    /// Those of the user's earlier evaluations that are not on file yet.
    let private imports (problem: Problem) (earlier: (float[] * Outcome) list) (archive: Archive) : Entry list =
        let stored = Seq.concat [ archive.Inherited; archive.Own; archive.Trail ] |> Seq.map _.X
        let seen = HashSet(stored, Point.comparer)

        [
            for x, outcome in List.map (Past.conform problem) earlier do
                if Array.forall Double.IsFinite x && seen.Add x then
                    Entry.Import { Id = 0; X = x; Outcome = outcome; Elapsed = TimeSpan.Zero }
        ]

    let private isSameRun (present: Header) (archive: Archive) : bool =
        match archive.Headers with
        | [] -> not archive.Trail.IsEmpty
        | latest :: _ ->
            (latest.Solver, latest.Seed) = (present.Solver, present.Seed)
            && Statement.isUnchanged latest.Problem present.Problem

    let private warnings (journal: Journal) (onset: Onset) (archive: Archive) : string list = [
        yield! archive.Warnings

        if archive.Headers |> List.exists (fun header -> header.Program <> journal.Program) then
            $"{journal.Path}: the program has changed since the journal began; its evaluations are used all the same"

        if onset.IsWarm then
            $"{journal.Path}: the run cannot be retraced step by step, so it goes on from its evaluations as a warm start"
    ]

    /// Raises `JournalException` if the journal is of another problem.
    let ofScan
        (journal: Journal)
        (options: SessionOptions)
        (solver: Solver)
        (stop: Stop)
        (problem: Problem)
        (scan: Scan)
        : Resumption =
        requireSameProblem journal problem scan
        let stored = Archive.ofScan journal.Path problem scan
        let imports = imports problem (Past.ofBranch solver.Untyped.Branch @ options.Earlier) stored
        let archive = List.fold Archive.add stored imports

        let header = {
            Onset = Onset.Anew
            Date = DateTimeOffset.UtcNow
            Version = typeof<Session>.Assembly.GetName().Version.ToString 3
            Solver = solver.Name
            Seed = options.Seed
            Width = options.Width
            Name = journal.Name
            Program = journal.Program
            Problem = problem
        }

        let attempt (onset: Onset) : (Onset * Resumption) option =
            let seen = Archive.takeUp onset archive
            let options = { options with Earlier = Archive.evaluations seen.Inherited }
            let session = Session.startAfter (Archive.own seen) options solver stop problem
            let timed = if seen.Trail.IsEmpty then Driver.advance { session with Elapsed = seen.Elapsed } else session
            retrace seen timed |> Option.map (fun resumption -> onset, resumption)

        // The last onset of each list has no trail to leave.
        let onset, resumption =
            match isSameRun header archive, imports with
            | true, [] -> [ Onset.Replayed; Onset.Warm ]
            | true, _ -> [ Onset.Warm ]
            | false, _ -> [ Onset.Anew ]
            |> List.pick attempt

        // A run that has nothing left to do leaves its journal as it is.
        let session = resumption.Session
        let isOnFile = imports.IsEmpty && not archive.Headers.IsEmpty && (archive.Ending.IsSome || onset.IsWarm)
        let isOver = Session.isFinished session && isOnFile
        let format = if scan.SoundLength = 0L then [ Entry.Format Line.Format ] else []
        let warnings = warnings journal (if isOver then Onset.Replayed else onset) archive

        {
            resumption with
                Session = { session with Ledger = Ledger.addNotes warnings session.Ledger }
                Opening = if isOver then [] else format @ imports @ [ Entry.Run { header with Onset = onset } ]
                Warnings = warnings
        }
