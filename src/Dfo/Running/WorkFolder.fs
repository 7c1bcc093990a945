namespace Dfo

open System
open System.IO

/// The evaluations that still have their folders, and how much of the history has been looked at.
type internal HeldFolders = { Held: Evaluation list; Seen: int }

/// Finds the folders in which the evaluations of a study ran.
[<RequireQualifiedAccess>]
module WorkFolder =

    /// The name follows from the point alone, so a journal needs no entry for it.
    let internal nameOf (hasFailed: bool) (variables: string[]) (x: float[]) : string =
        let settings = Array.map2 (fun name value -> $"{name}={NumberText.print (value + 0.0)}") variables x
        let bytes = Text.Encoding.UTF8.GetBytes(String.concat "\n" (Array.sort settings))
        let digest = Convert.ToHexString(Security.Cryptography.SHA256.HashData bytes, 0, 6)
        (if hasFailed then "failed-" else "point-") + digest.ToLowerInvariant()

    /// The full path of an evaluation's folder, if it was kept.
    let tryFind (evaluation: Evaluation) : string option =
        let name () =
            nameOf evaluation.Failure.IsSome evaluation.Problem.VariableNames evaluation.X

        evaluation.Problem.WorkFolder
        |> Option.map (fun work -> Path.Combine(work, name ()))
        |> Option.filter Directory.Exists

    /// The folder of a result's best point, if it was kept.
    let tryBest (result: Result) : string option = Option.bind tryFind result.Best

    /// The folders that were kept of a result's failed evaluations, in their order.
    let ofFailures (result: Result) : string list =
        result.History |> List.filter _.Failure.IsSome |> List.choose tryFind |> List.distinct

    /// A folder that cannot be removed must not cost an evaluation its result. Links are removed, and not followed.
    let internal remove (folder: string) : unit =
        try
            Directory.Delete(folder, recursive = true)
        with
        | :? IOException
        | :? UnauthorizedAccessException -> ()

    /// Removes the folders of the successes that are neither the best nor on the front. The latest stays until the end,
    /// since a noisy run may be confirming that point. At the end all are looked at again, for those that checks left.
    let internal tidy (hasEnded: bool) (ledger: Ledger) (folders: HeldFolders) : HeldFolders =
        let fresh = Ledger.latest (if hasEnded then ledger.Count else max 0 (ledger.Count - folders.Seen)) ledger
        let latest = if hasEnded then [] else Ledger.latest (min 1 ledger.Count) ledger
        let wanted = Option.toList ledger.Best @ List.map snd ledger.Front @ latest
        let points = Collections.Generic.HashSet(wanted |> List.map _.X, Point.comparer)

        let held, spent =
            folders.Held @ fresh
            |> List.filter _.Failure.IsNone
            |> List.partition (fun one -> points.Contains one.X)

        spent |> List.choose tryFind |> List.iter remove
        { Held = held; Seen = ledger.Count }
