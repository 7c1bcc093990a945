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
    Estimates: Record list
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
        Estimates = []
        Elapsed = TimeSpan.Zero
        Ending = None
        Warnings = []
    }

    /// The archive as a process with this onset sees it.
    let takeUp (onset: Onset) (archive: Archive) : Archive =
        match onset with
        | Onset.Replayed -> archive
        | Onset.Warm -> { archive with Own = archive.Trail @ archive.Own; Trail = [] }
        | Onset.Anew -> {
            archive with
                Inherited = archive.Trail @ archive.Own @ archive.Inherited
                Own = []
                Trail = []
                Elapsed = TimeSpan.Zero
          }

    let add (archive: Archive) (entry: Entry) : Archive =
        match entry with
        | Entry.Format _ -> archive
        | Entry.Run header -> { takeUp header.Onset archive with Headers = header :: archive.Headers; Ending = None }
        | Entry.Evaluation record -> { archive with Trail = record :: archive.Trail; Elapsed = record.Elapsed }
        | Entry.Estimate record -> { archive with Estimates = record :: archive.Estimates }
        | Entry.Import record -> { archive with Inherited = record :: archive.Inherited }
        | Entry.End reason -> { archive with Ending = Some reason }

    /// Records as a session takes them, oldest first.
    let evaluations (records: Record list) : (float[] * Outcome) list =
        List.fold (fun older (record: Record) -> (record.X, record.Outcome) :: older) [] records

    /// The run's own records as a session takes them, oldest first.
    let own (archive: Archive) : (int * float[] * Outcome) list = [
        for record in List.rev archive.Own -> record.Id, record.X, record.Outcome
    ]

    let fits (problem: Problem) (record: Record) : bool =
        record.X.Length = Problem.dimension problem
        && Array.forall Double.IsFinite record.X
        && match record.Outcome with
           | Outcome.Values values ->
               values.Length = 1 + (Problem.constraints problem).Length + problem.Simulation.Extras.Length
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
            scan.Entries
            |> List.partition (function
                | _, (Entry.Evaluation record | Entry.Import record) -> fits problem record
                | _ -> true)

        let damage = scan.Damage @ [ for number, _ in strays -> number, "it belongs to another problem" ]
        { List.fold add empty (List.map snd sound) with Warnings = warnings path (List.sort damage) }
