namespace Dfo

open System
open System.Text

/// A line of a delimited file that has some content.
type internal CsvRow = {
    /// Counted from 1.
    Line: int
    Cells: string[]
    /// Whether the file writes its decimals with a comma.
    DecimalComma: bool
}

/// Reads delimited text as programs and spreadsheets write it, and writes cells that a spreadsheet will not run.
[<RequireQualifiedAccess>]
module internal Csv =

    /// Whether a spreadsheet would take the text from here for a formula, once any apostrophes before it are gone.
    let private startsFormula (text: string) (start: int) : bool =
        let mutable i = start

        while i < text.Length && (Char.IsWhiteSpace text[i] || text[i] = '"' || text[i] = '\'') do
            i <- i + 1

        i < text.Length && "=+-@".Contains text[i]

    /// A cell also begins after a semicolon, where that is the spreadsheet's separator.
    let private mapParts (change: string -> string) (text: string) : string =
        String.Join(';', Array.map change (text.Split ';'))

    let private unguard (text: string) : string =
        let bare (part: string) =
            if part.StartsWith '\'' && startsFormula part 1 then part.Substring 1 else part

        if text.Contains '\'' then mapParts bare text else text

    /// Text as a cell of comma-separated values. What would run as a formula gets an apostrophe, which `rows` drops.
    let ofText (text: string) : string =
        let guarded = text |> mapParts (fun part -> if startsFormula part 0 then "'" + part else part)
        let isPlain = guarded.IndexOfAny [| ','; ';'; '"'; '\n'; '\r'; '\t'; '#' |] < 0 && guarded = guarded.Trim()
        if isPlain then guarded else "\"" + guarded.Replace("\"", "\"\"") + "\""

    /// A number as a cell, with every digit. An infinity is text, and NaN is an empty cell.
    let ofNumber (value: float) : string =
        if Double.IsNaN value then ""
        elif Double.IsFinite value then NumberText.print value
        else ofText (NumberText.print value)

    /// A spreadsheet's errors, such as #DIV/0! and #N/A, are cells.
    let private isComment (line: string) : bool =
        let text = line.TrimStart()

        let name =
            text
            |> Seq.skip (min 1 text.Length)
            |> Seq.takeWhile (fun c -> Char.IsAsciiLetterUpper c || "/0".Contains c)

        let isError () =
            let length = Seq.length name + 1

            text.StartsWith("#N/A", StringComparison.Ordinal)
            || (length > 1 && length < text.Length && "!?".Contains text[length])

        text.StartsWith '#' && not (isError ())

    let private hasContent (line: string) : bool =
        not (String.IsNullOrWhiteSpace line || isComment line)

    /// Whether a word is a number with a decimal point or comma.
    let isNumber (word: string) : bool =
        (NumberText.tryParse word).IsSome || (NumberText.tryParseComma word).IsSome

    /// So many lines tell the separator.
    let private sampledLines: int = 20

    /// What separates the cells of some lines; none for white space. Beside any other a comma may be a decimal one.
    let separatorOf (lines: (int * string) seq) : char option =
        let outsideQuotes (line: string) =
            String.Join('_', line.Split '"' |> Array.indexed |> Array.filter (fun (i, _) -> i % 2 = 0) |> Array.map snd)

        let sample =
            lines
            |> Seq.map snd
            |> Seq.filter hasContent
            |> Seq.truncate sampledLines
            |> Seq.map outsideQuotes
            |> Array.ofSeq

        let separates (mark: char) (line: string) =
            let words = TextFile.words line
            line.Trim().Contains mark && not (mark = ',' && words.Length > 1 && Array.forall isNumber words)

        // Titles have no digits as a rule, and no separators.
        let hasDigits = sample |> Array.filter (String.exists Char.IsAsciiDigit)
        let telling = if hasDigits.Length > 0 then hasDigits else sample

        [ '\t'; ';'; ',' ]
        |> List.tryFind (fun mark -> 2 * (Array.filter (separates mark) telling).Length >= telling.Length)

    /// The cells of a record with quotes; none if it ends within them.
    let private splitQuoted (mark: char) (record: string) : string[] option =
        let cells, cell = ResizeArray<string>(), StringBuilder()
        let mutable isInside, quotedLength, previous = false, 0, mark

        for letter in record + string<char> mark do
            if letter = '"' && (isInside || previous = '"' && cell.Length = quotedLength || cell.Length = 0) then
                if not isInside && previous = '"' then
                    cell.Append '"' |> ignore

                isInside <- not isInside
                quotedLength <- cell.Length
            elif letter = mark && not isInside then
                let text = cell.ToString()
                cells.Add(text.Substring(0, max quotedLength (text.TrimEnd().Length)))
                cell.Clear() |> ignore
                quotedLength <- 0
            elif isInside || cell.Length > 0 || not (Char.IsWhiteSpace letter) then
                cell.Append letter |> ignore

            previous <- letter

        if isInside then None else Some(cells.ToArray())

    let private split (separator: char option) (record: string) : string[] option =
        match separator with
        | None -> Some(TextFile.words record |> Array.map _.Trim('"'))
        | Some mark when record.Contains '"' -> splitQuoted mark record
        | Some mark -> Some(record.Split(mark, StringSplitOptions.TrimEntries))

    /// A quoted cell may hold line ends, but a quote that stays open for longer was never meant to.
    let private linesOfRecord: int = 50
    /// Several times what a spreadsheet has.
    let private maxCells: int = 50_000

    let private records
        (fault: int -> string -> exn)
        (separator: char option)
        (lines: (int * string) seq)
        : (int * string[]) seq =
        seq {
            use cursor = lines.GetEnumerator()

            let rec complete (first: int) (record: string) =
                let mayClose = (snd cursor.Current).Contains '"' || fst cursor.Current = first
                let mayGoOn = record.Length < TextFile.MaxLineLength && fst cursor.Current - first < linesOfRecord

                match (if mayClose then split separator record else None) with
                | Some cells when cells.Length > maxCells ->
                    raise (fault first $"the row has more than {maxCells} values")
                | Some cells -> Array.map unguard cells
                | None when mayGoOn && cursor.MoveNext() -> complete first (record + "\n" + snd cursor.Current)
                | None -> raise (fault first "a quotation mark is not closed")

            while cursor.MoveNext() do
                let number, line = cursor.Current

                if hasContent line then
                    let cells = complete number line

                    if Array.exists ((<>) "") cells then
                        yield number, cells
        }

    /// So many cells tell the decimal sign. A later one that differs is refused when it is read.
    let private sampledCells: int = 100_000

    /// A comma is decimal if no number has a point, and semicolons or some number such as 0,5 rule out thousands.
    let private hasDecimalComma (separator: char option) (cells: string seq) : bool =
        let isProof (cell: string) =
            (NumberText.tryParseComma cell).IsSome
            && (separator = Some ';' || not (NumberText.mayGroup ',' cell))

        Seq.exists isProof cells
        && not (cells |> Seq.exists (fun cell -> cell.Contains '.' && (NumberText.tryParse cell).IsSome))

    /// The rows of numbered lines, without blank ones and `#` comments. They are split as they are read.
    /// `fault` makes the exception for a line.
    let rows (fault: int -> string -> exn) (separator: char option) (lines: (int * string) seq) : CsvRow seq =
        let all = records fault separator lines
        // Beside tabs, spaces may separate too.
        let words (cell: string) =
            if separator = Some '\t' then TextFile.words cell else [| cell |]

        let decimalComma =
            all
            |> Seq.collect snd
            |> Seq.collect words
            |> Seq.truncate sampledCells
            |> hasDecimalComma separator

        all |> Seq.map (fun (line, cells) -> { Line = line; Cells = cells; DecimalComma = decimalComma })

    /// The text in a column, counted from zero; empty beyond the row's end.
    let cell (column: int) (row: CsvRow) : string =
        if column < row.Cells.Length then row.Cells[column] else ""

    /// The number in a column, NaN where the cell says that there is none; or why it cannot be read.
    let tryNumber (column: int) (row: CsvRow) : Result<float, string> =
        let text = cell column row
        let hasComma = row.DecimalComma && text.Contains ','
        let hasStrayPoint = row.DecimalComma && text.Contains '.'

        match
            (if hasStrayPoint then None
             elif hasComma then NumberText.tryParseComma text
             else NumberText.tryParse text)
        with
        | Some value -> Ok value
        | None ->
            let shown = if text.Length > 40 then text.Substring(0, 40) + "..." else text

            match text.ToUpperInvariant() with
            | ""
            | "-"
            | "N/A"
            | "#N/A"
            | "NULL"
            | "NONE" -> Ok nan
            | _ when isNumber text ->
                Error
                    $"'{shown}' in column {column + 1} is ambiguous: its mark may set off decimals or thousands; write all numbers like 1234.5"
            | _ -> Error $"'{shown}' in column {column + 1} is not a number written like 1234.5"

    /// What is wrong with a row that has more values than there are headings: most often a comma within a number.
    let excess (width: int) (row: CsvRow) : string option =
        if row.Cells.Length > width && row.Cells[width..] |> Array.exists ((<>) "") then
            Some $"there are {row.Cells.Length} values under {width} headings"
        else
            None
