namespace Dfo

open System
open System.Collections.Generic
open System.IO
open Dfo.Journaling

/// Names a journal for `RunOptions.Journal`, and reads one.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Journal =

    /// <summary>Names the file in which a run stores its evaluations. Nothing is opened until the run starts.</summary>
    /// <param name="path">The file. If it exists, a run continues from it.</param>
    /// <example><code>{ RunOptions.defaults with Journal = Some(Journal.at "beam.journal") }</code></example>
    let at (path: string) : Journal = { Path = path; Name = ""; Program = "" }

    let private reading (read: FileStream -> 'T) (path: string) : 'T =
        Scan.opening path (fun () ->
            use stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite ||| FileShare.Delete)
            read stream)

    /// Whether a file is a journal, by its first lines. Raises `JournalException` if it cannot be opened.
    let isJournal (path: string) : bool = reading Scan.looksLikeJournal path

    /// The problem with no limit that any of the points breaks.
    let private widened (points: float[] list) (problem: Problem) : Problem = {
        problem with
            Variables = problem.Variables |> Array.map (fun _ -> Variable.Real)
            LowerBounds = List.fold (Array.map2 min) problem.LowerBounds points
            UpperBounds = List.fold (Array.map2 max) problem.UpperBounds points
            StartPoints = List.truncate 1 points
            EqualityRows = [||]
            InequalityRows = [||]
    }

    /// Under the latest problem on file. One with named outputs may take its place, with its own goals and limits.
    let private load (present: Problem option) (path: string) : Header * Archive =
        let scan = reading (Scan.read path) path

        match List.tryLast (Archive.headers scan), scan.Damage with
        | Some latest, _ ->
            present |> Option.bind (Statement.conflict latest.Problem) |> Option.iter (Statement.refuse path)

            let problem =
                match present with
                | Some named when
                    named.Named.IsSome
                    && not (Statement.isUnchanged latest.Problem { named with Focus = latest.Problem.Focus })
                    ->
                    named
                | Some named when named.Named.IsSome -> { named with Focus = latest.Problem.Focus }
                | _ -> latest.Problem

            { latest with Problem = problem }, Archive.ofScan path problem scan |> Archive.measured path problem
        | None, [] -> raise (JournalException(path, "it holds no run yet"))
        | None, (number, cause) :: _ ->
            let remedy = "continuing the run with this journal states it again"
            raise (JournalException($"{path}:{number}", $"{cause}, and no other line states the problem; {remedy}"))

    /// The ledger that the latest run has.
    let private admitted (header: Header) (archive: Archive) : Ledger =
        let ruledOut = HashSet(header.RuledOut, Point.comparer)
        let problem = header.Problem |> Problem.subjectToKnown (fun x -> if ruledOut.Contains x then 1.0 else 0.0)
        Archive.ledger problem archive

    let private result (header: Header) (archive: Archive) (admitted: Ledger) (ledger: Ledger) : Result =
        let stale =
            match (Archive.stale archive).Length with
            | 0 -> []
            | count -> [ $"""left out as stale: {Print.count count "evaluation"} of another version of the blackbox""" ]

        let whole = {
            Ledger.addNotes (archive.Warnings @ stale) ledger with
                Estimates = archive.Estimates.Length
                Stored = ledger.Count
                Checks = archive.Checks
                Stints = Archive.stints archive
        }

        let ending = defaultArg archive.Ending StopReason.Unfinished
        let hasBegun = snd archive.Carried > 0 || archive.Events |> List.exists _.IsBegun
        let problem = if hasBegun then Problem.asynchronous header.Problem else header.Problem
        Result(problem, header.Solver, whole, admitted, ending, archive.Elapsed, None)

    let private latestRun (header: Header, archive: Archive) : Result =
        let ledger = admitted header archive
        result header archive ledger ledger

    /// The result of a journal's latest run, as that run has it, also while it goes on. The notes name any damage.
    /// Raises `JournalException` if it cannot be read.
    let readRun (path: string) : Result = latestRun (load None path)

    /// `readRun` for this problem: the journal of a different one is refused. With named outputs, the evaluations are
    /// judged by this problem's goals, limits and bounds, whatever the run had.
    let readRunFor (problem: Problem) (path: string) : Result = latestRun (load (Some problem) path)

    let private wholeHistory (header: Header, archive: Archive) : Result =
        let ledger, points = admitted header archive, Archive.records archive |> List.map _.X

        match
            if ledger.Count = points.Length then
                ledger
            else
                Archive.ledgerNamedBy header.Problem (widened points header.Problem) archive
        with
        | whole when whole.Count = ledger.Count -> result header archive ledger ledger
        | whole ->
            let sound = Ledger.history whole |> List.filter _.Failure.IsNone
            let byPoint = Linq.Enumerable.ToLookup(sound, _.X, Point.comparer)

            let renumbered (kept: Evaluation) =
                let same = byPoint[kept.X] |> Seq.find (fun other -> other.Id = kept.Id)

                Evaluation(same.Id, same.Number, same.X, kept.Outcome, whole.Translation, same.IsCharged, kept.Role)
                    .WithFront(kept.FrontSize, kept.FrontGain)

            {
                whole with
                    Best = Option.map renumbered ledger.Best
                    Front = [ for costs, design in ledger.Front -> costs, renumbered design ]
            }
            |> Ledger.addNote
                "some evaluations break the latest bounds, grid or known constraints, and cannot be the best"
            |> result header archive ledger

    /// <summary>The result of a journal's latest run, also while it goes on. Unlike <c>readRun</c>, its history also
    /// has the evaluations that the latest bounds, grid or known constraints rule out. None of those is the
    /// best.</summary>
    /// <param name="path">The file. Raises <c>JournalException</c> if it cannot be read.</param>
    /// <example><code>let bestSoFar = (Journal.read "beam.journal").X</code></example>
    let read (path: string) : Result = wholeHistory (load None path)

    /// `read`, for evaluations that are to be used with this problem: the journal of a different one is refused.
    let readFor (problem: Problem) (path: string) : Result = wholeHistory (load (Some problem) path)
