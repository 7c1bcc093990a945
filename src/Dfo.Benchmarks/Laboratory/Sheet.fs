namespace Dfo.Benchmarks

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open Microsoft.VisualBasic.FileIO

/// A line of a delimited file that has some content.
type internal Row = { Path: string; Line: int; Cells: string[] }

/// Reads delimited text as programs and spreadsheets write it.
module internal Sheet =

    /// Tabs and semicolons first: beside them a comma may be a decimal one.
    let private delimiterOf (lines: string[]) : string option =
        let sample = lines |> Array.truncate 20 |> Array.map (fun line -> Regex.Replace(line, "\"[^\"]*\"", "_").Trim())

        [ "\t"; ";"; "," ]
        |> List.tryFind (fun mark -> 2 * (sample |> Array.filter _.Contains(mark)).Length >= sample.Length)

    let private split (path: string) (delimiter: string option) (number: int) (line: string) : string[] =
        match delimiter with
        | None -> line.Split(Array.empty<char>, StringSplitOptions.RemoveEmptyEntries) |> Array.map _.Trim('"')
        | Some mark when not (line.Contains '"') -> line.Split(mark, StringSplitOptions.TrimEntries)
        | Some mark ->
            use parser = new TextFieldParser(new StringReader(line), Delimiters = [| mark |])

            try
                parser.ReadFields()
            with :? MalformedLineException ->
                malformed path number "a quotation mark is not closed"

    /// A spreadsheet's errors, such as #DIV/0! and #N/A, are cells.
    let private isComment (line: string) : bool =
        line.TrimStart().StartsWith '#' && not (Regex.IsMatch(line, @"^\s*#(N/A|[A-Z/0]+[!?])"))

    /// The rows of a text, without blank ones and `#` comments.
    let rows (path: string) (text: string) : Row list =
        if text.Contains '\000' then
            malformed path 1 "this is not a text file"

        let lines =
            text.Split '\n'
            |> Array.indexed
            |> Array.filter (fun (_, line) -> line.Trim() <> "" && not (isComment line))

        let delimiter = delimiterOf (Array.map snd lines)

        [ for i, line in lines -> { Path = path; Line = i + 1; Cells = split path delimiter (i + 1) line } ]
        |> List.filter (fun row -> row.Cells |> Array.exists ((<>) ""))

    let fail (row: Row) (cause: string) : 'T = malformed row.Path row.Line cause

    /// A value too many is most often a comma within a number.
    let requireWidth (width: int) (row: Row) : unit =
        if row.Cells.Length > width && row.Cells[width..] |> Array.exists ((<>) "") then
            fail row $"there are {row.Cells.Length} values under {width} headings"

    let cell (column: int) (row: Row) : string =
        Array.tryItem column row.Cells |> Option.defaultValue ""

    /// The column under the first of these headings that the row has, in any case.
    let tryColumn (headings: string list) (header: Row) : int option =
        headings |> List.tryPick (fun heading -> Array.tryFindIndex (Spelling.same heading) header.Cells)

    let tryNumber (text: string) : float option =
        match text.ToUpperInvariant().Replace('−', '-') with
        | "INF"
        | "+INF" -> Some infinity
        | "-INF" -> Some -infinity
        | spelled ->
            match Double.TryParse(spelled.Replace('D', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture) with
            | true, value -> Some value
            | _ -> None

    /// NaN where the cell says that there is no value.
    let number (column: int) (row: Row) : float =
        let text = cell column row

        match tryNumber text, text.ToUpperInvariant() with
        | Some value, _ -> value
        | None, ("" | "-" | "NA" | "N/A" | "#N/A" | "NULL" | "NONE") -> nan
        | None, _ -> fail row $"'{text}' in column {column + 1} is not a number written like 1234.5"
