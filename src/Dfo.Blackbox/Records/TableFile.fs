namespace Dfo.Blackbox

open System
open System.IO
open Dfo

/// The text of a table.
[<NoEquality; NoComparison>]
type internal TableSource = {
    Path: string
    Lines: (int * string) seq
    /// The last line, if nothing ends it.
    OpenLine: int option
}

/// Evaluations as a table with a row each: CSV, or NOMAD's history file.
module internal TableFile =

    /// Titles and headings take no more lines than this.
    [<Literal>]
    let private OpeningRows: int = 20

    /// Whether a row is a title, a header or one of units rather than values. One bad cell does not make it so.
    let private isText (row: CsvRow) : bool =
        let words = Array.collect TextFile.words row.Cells |> Array.map _.Trim('(', ')') |> Array.filter ((<>) "")
        let numbers = Array.filter Csv.isNumber words

        not (Seq.exists Csv.isNumber (Seq.truncate 1 words))
        && 2 * numbers.Length < words.Length
        && words |> Array.exists (fun word -> word <> "-" && not (word.StartsWith '#' || Csv.isNumber word))

    /// The rows before the values.
    let opening (rows: CsvRow seq) : CsvRow list =
        rows |> Seq.truncate OpeningRows |> Seq.takeWhile isText |> List.ofSeq

    /// The index of the choice that a cell names. A spreadsheet may have changed its case, or how a number is written.
    let private tryChoice (kind: Variable) (column: int) (row: CsvRow) : int option =
        match kind with
        | Variable.Categorical labels ->
            let text, number = Status.unescape (Csv.cell column row), Result.toOption (Csv.tryNumber column row)

            [
                (fun (label: string) -> label = text)
                (fun label -> label.Equals(text, StringComparison.OrdinalIgnoreCase))
                (fun label -> number.IsSome && NumberText.tryParse label = number)
            ]
            |> List.tryPick (fun isMeant -> List.tryFindIndex isMeant labels)
        | _ -> None

    /// Such a row holds values, though it may have no number.
    let private namesChoice (problem: Problem) (layout: Layout) (row: CsvRow) : bool =
        Array.exists2 (fun kind column -> (tryChoice kind column row).IsSome) problem.Variables layout.Variables

    /// A history may put the point in brackets, and a tab between the point and the outputs. Brackets within a
    /// word stay, as in nan(ind) or an accountant's (5).
    let private loosen (row: CsvRow) : CsvRow =
        let bare (word: string) =
            if word.Contains '(' && word.Contains ')' then word else word.Trim('(', ')')

        let parts (cell: string) =
            if cell = "" then [| "" |] else TextFile.words cell |> Array.map bare |> Array.filter ((<>) "")

        { row with Cells = Array.collect parts row.Cells }

    let private filledWidth (row: CsvRow) : int =
        1 + (row.Cells |> Array.tryFindIndexBack ((<>) "") |> Option.defaultValue -1)

    /// A word without a digit, such as FAIL, says that there is no value. One with digits is a number gone wrong.
    let private outcome
        (judge: float[] -> Outcome)
        (needed: Set<int>)
        (layout: Layout)
        (place: Place)
        (row: CsvRow)
        : Outcome =
        let text column =
            column |> Option.fold (fun _ column -> Csv.cell column row) ""

        let number i column =
            match column |> Option.map (fun column -> Csv.tryNumber column row) with
            | Some(Ok value) -> value
            | Some(Error cause) when needed.Contains i && String.exists Char.IsAsciiDigit (text column) ->
                Place.refuse cause place
            | _ -> nan

        match Status.tryParse (text layout.Status) (text layout.Cause) with
        | Some failure -> Outcome.Failed failure
        | None -> judge (Array.mapi number layout.Outputs)

    let private readRows
        (isHeaded: bool)
        (problem: Problem)
        (source: TableSource)
        (layout: Layout)
        (rows: CsvRow seq)
        : EvaluationFile =
        let path, needed, doubts = source.Path, Column.needed problem, ResizeArray()
        let outcome = outcome (fun values -> Problem.verify (Outcome.Values values) problem) (set needed) layout
        let last = Array.append layout.Variables (Array.choose (Array.get layout.Outputs) needed) |> Array.max

        let evaluation (row: CsvRow) =
            let place = Place.ofLine path row.Line
            Csv.excess layout.Width row |> Option.iter (fun cause -> Place.refuse cause place)

            let coordinate (kind: Variable) (column: int) =
                match tryChoice kind column row, Csv.tryNumber column row, kind with
                // A history has no headings, and holds what the program got: the index.
                | _, Ok value, _ when not isHeaded && Double.IsFinite value -> value
                | Some index, _, _ -> float index
                // An index may stand for a label, unless labels are numbers too.
                | None, number, Variable.Categorical labels when
                    Result.isError number || List.exists Csv.isNumber labels
                    ->
                    let text = quote (Csv.cell column row)
                    Place.refuse $"{text} in column {column + 1} is none of the choices {Print.list labels}" place
                | None, Ok value, _ when Double.IsFinite value -> value
                | None, Ok _, _ -> Place.refuse $"the variable in column {column + 1} has no finite value" place
                | None, Error cause, _ -> Place.refuse cause place

            let isOpen = source.OpenLine = Some row.Line && row.Cells.Length <= last + 1

            if row.Cells.Length <= last && row.Cells.Length <> layout.Variables.Length then
                Error $"there are only {row.Cells.Length} of {layout.Width} values"
            elif isOpen && CutLine.isEvident layout.Width row rows then
                Error "the file ends within the line, which seems cut short"
            else
                if isOpen then
                    doubts.Add(
                        Place.warning "the file ends without a line end; check that its last value is whole" place
                    )

                Ok(Array.map2 coordinate problem.Variables layout.Variables, outcome place row)

        let file = rows |> Seq.map (fun row -> row.Line, evaluation row) |> Recorded.collect path
        { file with Warnings = file.Warnings @ List.ofSeq doubts }

    let private byOrder
        (columns: Column[])
        (isKnown: bool)
        (problem: Problem)
        (source: TableSource)
        (opening: CsvRow list)
        (rows: CsvRow seq)
        : EvaluationFile =
        let n, path, body = Problem.dimension problem, source.Path, Seq.map loosen rows
        let layout = Layout.byOrder n columns
        let header = List.tryLast opening |> Option.filter (fun row -> row.Cells.Length = layout.Width)

        if Seq.isEmpty body then
            Place.ofFile path |> Place.refuse "there is no evaluation"

        // A failure may have left its line short.
        let whole = body |> Seq.truncate Limit.Evaluations |> Seq.filter (fun row -> filledWidth row <> n)

        if not (whole |> Seq.truncate OpeningRows |> Seq.exists (fun row -> filledWidth row = layout.Width)) then
            let first = Seq.head body

            Place.ofLine path first.Line
            |> Place.refuse
                $"there are {filledWidth first} values, but the problem has {n} variables and {columns.Length} outputs"

        let file = readRows false problem source layout body
        let order = problem.Named |> Option.fold (fun _ named -> Print.list named.ValueNames) (Column.names columns)
        let place = { File = path; Line = header |> Option.map _.Line }

        if header.IsSome || (not isKnown && columns.Length > 1) then
            file
            |> Recorded.warned [
                Place.warning $"the columns are taken by their order: the variables, then {order}" place
            ]
        else
            file

    let private hasNumber (row: CsvRow) : bool = Array.exists Csv.isNumber row.Cells

    let private afterUnits (rows: CsvRow seq) : CsvRow seq = Seq.skipWhile (hasNumber >> not) rows

    /// The rows under headings 0, 1, 2, …, with a warning, since an evaluation may look the same. In a history of
    /// two or three columns that is the likelier.
    let private afterCounts
        (path: string)
        (isDelimited: bool)
        (width: int)
        (rows: CsvRow seq)
        : CsvRow seq * string list =
        match List.ofSeq (Seq.truncate 2 rows) with
        | [ first; _ ] when isDelimited || width > 3 ->
            match Layout.tryCounted width first with
            | Some start ->
                rows |> Seq.tail |> afterUnits |> Seq.map (fun row -> { row with Cells = row.Cells[start..] }),
                [ Layout.countedWarning (Place.ofLine path first.Line) ]
            | None -> rows, []
        | _ -> rows, []

    /// `isKnown` tells that the columns are in the program's order.
    let read (columns: Column[]) (isKnown: bool) (problem: Problem) (source: TableSource) : EvaluationFile =
        let separator = Csv.separatorOf source.Lines
        let rows = Csv.rows (Place.fault source.Path) separator source.Lines
        let order = Layout.byOrder (Problem.dimension problem) columns
        let opening = opening rows |> List.takeWhile (namesChoice problem order >> not)

        // One row more, since names may look like numbers.
        let headers = [
            for i, row in rows |> Seq.truncate (opening.Length + 1) |> Seq.indexed do
                for found in Option.toList (Layout.byHeadings problem order row) -> i, found
        ]

        // A title may have a word of a header, but not its width.
        let isHeader (i: int, _) =
            i = opening.Length - 1
            || (i < opening.Length && opening[i].Cells.Length = (List.last opening).Cells.Length)

        match List.tryFind (snd >> Result.isOk) headers, List.tryFind isHeader headers with
        | Some(i, Ok layout), _ ->
            rows
            |> Seq.skip (i + 1)
            |> Seq.skipWhile (fun row -> not (hasNumber row || namesChoice problem layout row))
            |> readRows true problem source layout
        | _, Some(i, Error cause) -> Place.ofLine source.Path opening[i].Line |> Place.refuse cause
        | _ ->
            let body, warnings = rows |> Seq.skip opening.Length |> afterCounts source.Path separator.IsSome order.Width
            byOrder columns isKnown problem source opening body |> Recorded.warned warnings

    let write (writer: TextWriter) (problem: Problem) (evaluations: Evaluation list) : unit =
        let variables, outputs = Layout.headings problem

        let writeRow (cells: string seq) =
            writer.Write(String.Join(',', cells) + "\n")

        // A calibration's objective is no output, and `read` passes it over.
        let derived objective violation =
            if Problem.residualCount problem > 0 then [| objective; violation |] else [| violation |]

        let summary = derived (Status.escape (Array.head (Problem.outputNames problem))) "violation"
        writeRow (Seq.map Csv.ofText [ yield! variables; yield! outputs; yield! summary; "status"; "cause" ])

        let coordinate (kind: Variable) (value: float) =
            match kind.TryLabel value with
            | Some label -> Csv.ofText (Status.escape label)
            | None -> Csv.ofNumber value

        for evaluation in evaluations do
            let status, cause = Status.print evaluation.Failure

            let values =
                match evaluation.Outcome with
                | Outcome.Values values -> Array.append values (derived evaluation.Objective evaluation.Violation)
                | Outcome.Failed _ -> Array.create (outputs.Length + summary.Length) nan

            let point = Array.map2 coordinate problem.Variables evaluation.X
            writeRow [ yield! point; yield! Array.map Csv.ofNumber values; status; Csv.ofText cause ]
