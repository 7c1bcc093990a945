namespace Dfo

open System.IO
open Dfo.Journaling

/// Names a journal for `RunOptions.Journal`, and reads one.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Journal =

    /// The journal in this file. If the file exists, a run continues from it.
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
            EqualityRows = [||]
            InequalityRows = [||]
    }

    let private ledgerOf (past: Past) (problem: Problem) : Ledger =
        let translation, setup, _ = Translation.pose 0 problem
        Past.apply problem translation setup past |> fst

    /// All that a journal holds, also while its run goes on, as the result of its latest run: the history has
    /// every evaluation, and the notes name any damage. Raises `JournalException` if it cannot be read.
    let read (path: string) : Result =
        let scan = reading (Scan.read path) path

        let header =
            match List.tryLast (Archive.headers scan), scan.Damage with
            | Some header, _ -> header
            | None, [] -> raise (JournalException(path, "it holds no run yet"))
            | None, (number, cause) :: _ ->
                let remedy = "continuing the run with this journal states it again"
                raise (JournalException($"{path}:{number}", $"{cause}, and no other line states the problem; {remedy}"))

        let archive = Archive.ofScan path header.Problem scan |> Archive.takeUp Onset.Warm
        let past = { Branch = None; Inherited = Archive.evaluations archive.Inherited; Own = Archive.own archive }
        let points = archive.Inherited @ archive.Own |> List.map _.X

        let problem, ledger =
            match ledgerOf past header.Problem with
            | ledger when ledger.Count = points.Length -> header.Problem, ledger
            | _ ->
                let problem = widened points header.Problem
                let note = "some evaluations are outside the latest bounds, grid or linear constraints, and count here"
                problem, ledgerOf past problem |> Ledger.addNote note

        let noted = Ledger.addNotes archive.Warnings ledger
        let ending = defaultArg archive.Ending StopReason.Unfinished

        Result(
            problem,
            header.Solver,
            { noted with Estimates = archive.Estimates.Length },
            ending,
            archive.Elapsed,
            None
        )

    /// `read`, for evaluations that are to be used with this problem: the journal of a different one is refused.
    let readFor (problem: Problem) (path: string) : Result =
        let result = read path
        Statement.conflict result.Problem problem |> Option.iter (Statement.refuse path)
        result
