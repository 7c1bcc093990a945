namespace Dfo.Benchmarks

open System
open System.Globalization
open System.Text.RegularExpressions
open Dfo

/// An entry of a table.
[<RequireQualifiedAccess>]
type Cell =
    /// Stays text in every format.
    | Text of string
    /// A number, and the .NET format that shows it. CSV has every digit.
    | Number of value: float * format: string
    /// No value: a dash, or an empty field in CSV.
    | Missing

    /// The entry as it is shown.
    override this.ToString() : string =
        match this with
        | Text text -> text
        | Number(value, format) -> value.ToString(format, CultureInfo.InvariantCulture).Replace('E', 'e')
        | Missing -> "-"

/// Makes entries.
[<RequireQualifiedAccess>]
module Cell =

    /// A whole number.
    let ofCount (count: int) : Cell = Cell.Number(float count, "F0")

module internal Columns =

    let areNumeric (headings: string list) (rows: Cell list list) : bool list =
        headings |> List.mapi (fun i _ -> rows |> List.forall (fun row -> not row[i].IsText))

    /// A control character could break a row, or steer the terminal.
    let inOneLine (text: string) : string =
        String.map (fun letter -> if Char.IsControl letter then ' ' else letter) text

    /// The headings and the rows, with each entry padded to the width of its column.
    let aligned (escape: string -> string) (headings: string list) (rows: Cell list list) : string list list =
        let shown (cell: Cell) =
            if cell.IsText then escape (inOneLine (string<Cell> cell)) else string<Cell> cell

        let pad isNumeric (column: string list) =
            let width = column |> List.map String.length |> List.max
            column |> List.map (fun text -> if isNumeric then text.PadLeft width else text.PadRight width)

        List.map Cell.Text headings :: rows
        |> List.map (List.map shown)
        |> List.transpose
        |> List.map2 pad (areNumeric headings rows)
        |> List.transpose

    let textLines (headings: string list) (rows: Cell list list) : string list =
        aligned id headings rows |> List.map (String.concat "  " >> _.TrimEnd())

/// Rows under headings. Each row has an entry for each heading.
[<StructuredFormatDisplay("{Display}")>]
type Table = {
    /// The title of each column, from left to right.
    Headings: string list
    /// From top to bottom, each with its cells in the order of the headings.
    Rows: Cell list list
} with

    /// Its first twenty rows in aligned columns. `Table.toText` has them all.
    override this.ToString() : string =
        let shown = List.truncate 20 this.Rows

        String.concat "\n" [
            yield! Columns.textLines this.Headings shown
            if shown.Length < this.Rows.Length then
                $"… {shown.Length} of {this.Rows.Length} rows"
        ]

    /// F# Interactive indents the first line alone, which would shift the headings.
    member private this.Display: string = $"\n{this.ToString()}"

/// Writes tables.
[<RequireQualifiedAccess>]
module Table =

    /// For each column, whether it holds no text, and so is aligned to the right.
    let numericColumns (table: Table) : bool list =
        Columns.areNumeric table.Headings table.Rows

    /// Tables one under the other, with a first column that names the table of each row.
    let stack (heading: string) (tables: (string * Table) list) : Table =
        let headings = tables |> List.collect (snd >> _.Headings) |> List.distinct

        let rows (name, table: Table) =
            let places = headings |> List.map (fun heading -> List.tryFindIndex ((=) heading) table.Headings)

            let cell (row: Cell list) place =
                place |> Option.fold (fun _ i -> row[i]) Cell.Missing

            table.Rows |> List.map (fun row -> Cell.Text name :: List.map (cell row) places)

        { Headings = heading :: headings; Rows = List.collect rows tables }

    let private lines (rows: string list) : string = String.concat "\n" rows + "\n"

    /// Aligned columns, for a terminal.
    let toText (table: Table) : string =
        Columns.textLines table.Headings table.Rows |> lines

    /// A table of GitHub's Markdown.
    let toMarkdown (table: Table) : string =
        let escape text =
            Regex.Replace(text, @"[\\`*_\[\]<>|&~$]", @"\$0")

        let rows = Columns.aligned escape table.Headings table.Rows

        let rule isNumeric (heading: string) =
            String('-', max 1 (heading.Length - 1)) + (if isNumeric then ":" else "-")

        rows.Head :: List.map2 rule (numericColumns table) rows.Head :: rows.Tail
        |> List.map (fun row -> "| " + String.concat " | " row + " |")
        |> lines

    let private field (cell: Cell) : string =
        match cell with
        | Cell.Missing -> ""
        | Cell.Number(value, _) when Double.IsFinite value -> Csv.ofNumber value
        | _ -> Csv.ofText (Columns.inOneLine (string<Cell> cell))

    /// Comma-separated values. Text that a spreadsheet would run as a formula gets an apostrophe before it.
    let toCsv (table: Table) : string =
        List.map Cell.Text table.Headings :: table.Rows
        |> List.map (List.map field >> String.concat ",")
        |> lines
