namespace Dfo.Blackbox

open Dfo

/// What one of the values that a program prints means.
[<RequireQualifiedAccess>]
type Column =
    /// The value of an objective, which is minimized or maximized.
    | Objective
    /// The value c(x) of a constraint of this kind.
    | Constraint of ConstraintKind
    /// An output that solvers never see. One that is only kept may be any word, which is stored as NaN.
    | Extra of ExtraKind
    /// In a calibration, the residual of one observation or its prediction. These stand in place of the objective.
    | Residual

/// Takes outputs from a program's order to that of an `Outcome`, and back.
module internal Column =

    /// The column of a word of BB_OUTPUT_TYPE.
    let tryParse (word: string) : Column option =
        match word.ToUpperInvariant() with
        | "OBJ" -> Some Column.Objective
        | "RESIDUALS"
        | "PREDICTIONS" -> Some Column.Residual
        | "PB"
        | "CSTR"
        | "PEB"
        | "F" -> Some(Column.Constraint ConstraintKind.Inequality)
        | "EB" -> Some(Column.Constraint ConstraintKind.Unrelaxable)
        | "EQ"
        | "EQPB" -> Some(Column.Constraint ConstraintKind.Equality)
        | "CNT_EVAL" -> Some(Column.Extra ExtraKind.Charge)
        | "-"
        | "NOTHING"
        | "EXTRA_O"
        | "BBO_UNDEFINED"
        | "STAT_AVG"
        | "STAT_SUM" -> Some(Column.Extra ExtraKind.Kept)
        | _ -> None

    /// The columns that some words stand for, where one stands for all residuals.
    let spellOut (residuals: int) (words: Column[]) : Column[] =
        words |> Array.collect (fun word -> Array.create (if word.IsResidual then residuals else 1) word)

    let residualCount (columns: Column[]) : int =
        columns |> Array.sumBy (fun column -> if column.IsResidual then 1 else 0)

    let objectiveCount (columns: Column[]) : int =
        columns |> Array.sumBy (fun column -> if column.IsObjective then 1 else 0)

    /// The words that stand for some columns: one for a run of residuals.
    let words (columns: Column[]) : Column[] = [|
        for i in 0 .. columns.Length - 1 do
            if not (i > 0 && columns[i].IsResidual && columns[i - 1].IsResidual) then
                columns[i]
    |]

    let private name (column: Column) : string =
        match column with
        | Column.Objective -> "OBJ"
        | Column.Residual -> "RESIDUALS"
        | Column.Constraint ConstraintKind.Inequality -> "PB"
        | Column.Constraint ConstraintKind.Unrelaxable -> "EB"
        | Column.Constraint ConstraintKind.Equality -> "EQPB"
        | Column.Extra ExtraKind.Charge -> "CNT_EVAL"
        | Column.Extra ExtraKind.Kept -> "EXTRA_O"

    /// As after BB_OUTPUT_TYPE.
    let names (columns: Column[]) : string =
        System.String.Join(' ', Array.map name (words columns))

    let constraints (columns: Column[]) : ConstraintKind[] =
        columns
        |> Array.choose (function
            | Column.Constraint kind -> Some kind
            | _ -> None)

    let extras (columns: Column[]) : ExtraKind[] =
        columns
        |> Array.choose (function
            | Column.Extra kind -> Some kind
            | _ -> None)

    /// The columns in the order of a problem's outcomes. No goal or limit gives a named output another place.
    let ofProblem (problem: Problem) : Column[] =
        Array.concat [
            if problem.Named.IsNone then
                match Problem.residualCount problem with
                | 0 -> Array.create (Problem.objectiveCount problem) Column.Objective
                | count -> Array.create count Column.Residual

                Array.map Column.Constraint (Problem.constraints problem)
            Array.map Column.Extra (Problem.extras problem)
        ]

    /// The places of the values that a problem cannot do without.
    let needed (problem: Problem) : int[] =
        problem.Named
        |> Option.fold (fun _ layout -> OutputLayout.needed layout) [| 0 .. Problem.neededOutputs problem - 1 |]

    /// Where each objective or residual, then each constraint and then each extra output stands among the columns.
    let positions (columns: Column[]) : int[] =
        let where (isWanted: Column -> bool) =
            Array.init columns.Length id |> Array.filter (fun i -> isWanted columns[i])

        Array.concat [ where _.IsObjective; where _.IsResidual; where _.IsConstraint; where _.IsExtra ]

    /// The values of an outcome, in the program's order.
    let arrange (columns: Column[]) : float[] -> float[] =
        let places = positions columns
        Array.permute (Array.get places)

    /// Values in the order of an outcome, or the failure that a NaN among the needed ones amounts to.
    let outcome (columns: Column[]) : float[] -> Outcome =
        let leading = objectiveCount columns + residualCount columns
        Outcome.Values >> Outcome.verify leading (constraints columns).Length (extras columns)

    /// The first word that should be a number and is none.
    let private tryUnreadable (columns: Column[]) (words: string[]) : string option =
        let isKept i =
            words.Length = columns.Length && columns[i] = Column.Extra ExtraKind.Kept

        words
        |> Array.indexed
        |> Array.tryPick (fun (i, word) -> if isKept i || (NumberText.tryParse word).IsSome then None else Some word)

    /// Whether some words are a value for each column.
    let fit (columns: Column[]) (words: string[]) : bool =
        words.Length = columns.Length && (tryUnreadable columns words).IsNone

    /// What the words that a program printed for one point amount to.
    let read (columns: Column[]) : string[] -> Outcome =
        let places, judge = positions columns, outcome columns

        fun words ->
            let values () =
                places |> Array.map (fun i -> defaultArg (NumberText.tryParse words[i]) nan)

            let unreadable word =
                FailureCause.Other $"{notANumber word} in the output {quote (System.String.Join(' ', words))}"

            match tryUnreadable columns words, words.Length = columns.Length with
            | None, true -> judge (values ())
            | None, false -> Outcome.Failed(FailureCause.WrongCount(columns.Length, words.Length))
            | Some word, true -> Outcome.failure (extras columns) (values ()) (unreadable word)
            | Some word, false -> Outcome.Failed(unreadable word)
