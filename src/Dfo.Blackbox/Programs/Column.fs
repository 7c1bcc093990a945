namespace Dfo.Blackbox

open Dfo

/// What one of the values that a program prints means.
[<RequireQualifiedAccess>]
type Column =
    | Objective
    | Constraint of ConstraintKind
    /// Any word, which is not read.
    | Ignored

module internal Column =

    let constraints (columns: Column[]) : ConstraintKind[] =
        columns
        |> Array.choose (function
            | Column.Constraint kind -> Some kind
            | _ -> None)

    /// Where the objective, and then each constraint, stands among the columns.
    let positions (columns: Column[]) : int[] =
        let where (isWanted: Column -> bool) =
            [| 0 .. columns.Length - 1 |] |> Array.filter (fun i -> isWanted columns[i])

        Array.append (where _.IsObjective) (where _.IsConstraint)

    /// What a program's standard output amounts to.
    let read (columns: Column[]) (output: string) : Outcome =
        let words = TextFile.words output
        let fits = words.Length = columns.Length
        let wanted = if fits then positions columns |> Array.map (Array.get words) else words

        match wanted |> Array.tryFind (Number.tryParse >> Option.isNone) with
        | Some word ->
            Outcome.Failed(FailureCause.Other $"{Number.complaint word} in the output {quote (output.Trim())}")
        | None when fits -> Outcome.Values(Array.choose Number.tryParse wanted)
        | None -> Outcome.Failed(FailureCause.WrongCount(columns.Length, words.Length))
