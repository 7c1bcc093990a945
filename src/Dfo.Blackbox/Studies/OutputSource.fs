namespace Dfo.Blackbox

open System
open System.IO
open System.Text.Json
open System.Text.RegularExpressions
open Dfo

/// How the values of an output are found in a text.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Reader =
    /// Every word is a number.
    | Whole
    /// The number after a label; with an index above 1, a later one.
    | After of label: string * index: int
    /// The first group of a regular expression, or all of its match.
    | Pattern of Regex
    | Column of Choice
    /// Keys and places from zero, with dots between them.
    | Json of path: string

/// Where a program leaves an output.
[<NoEquality; NoComparison>]
type internal OutputSource = {
    Output: NamedOutput
    /// None for standard output.
    From: string option
    Reader: Reader
    /// Which of several values counts: from 1, or from −1 backwards. A series takes them all.
    Occurrence: int
    /// Whether it may be missing, and is NaN then.
    IsOptional: bool
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal OutputSource =

    /// Holds standard output in an evaluation's folder.
    [<Literal>]
    let StandardOutput: string = "stdout.log"

    /// A pattern that takes longer than this on a log is one that never ends.
    let private patience: TimeSpan = TimeSpan.FromSeconds 20.0

    let regex (pattern: string) : Regex =
        Regex(pattern, RegexOptions.Multiline ||| RegexOptions.CultureInvariant, patience)

    /// In words. It is part of the study's fingerprint, so it says everything that decides the value.
    let describe (source: OutputSource) : string =
        let what =
            match source.Reader with
            | Reader.Whole -> "the text"
            | Reader.After(label, 1) -> $"the number after '{label}'"
            | Reader.After(label, index) -> $"number {index} after '{label}'"
            | Reader.Pattern pattern -> $"the match of '{pattern}'"
            | Reader.Column(Choice.Heading heading) -> $"the column '{heading}'"
            | Reader.Column(Choice.Number number) -> $"column {number}"
            | Reader.Json path -> $"the JSON value '{path}'"

        let which = if source.Occurrence = -1 then "" else $" (occurrence {source.Occurrence})"
        $"""{what}{which} in {defaultArg source.From "standard output"}"""

    /// Programs pad their labels to line them up. A label must not be the end or the beginning of a longer name.
    let private labelled (label: string) : Regex =
        let isWordy letter =
            Char.IsLetterOrDigit letter || letter = '_'

        let pieces = Regex.Matches(label, @"\w+|\S") |> Seq.map (fun piece -> Regex.Escape piece.Value)
        let before = if isWordy (label.Trim()[0]) then @"(?<!\w)" else ""
        let after = if isWordy (Seq.last (label.Trim())) then @"(?!\w)" else ""
        regex (before + String.Join(@"[ \t]*", pieces) + after)

    /// A comma after a whole number and before a digit stays in the word, so that 1,5 is refused and not read as 1.
    let private word: Regex = Regex(@"\G[\s=:,;|(\[]*([-+]?[0-9]+,[0-9][^\s;|()\[\]]*|[^\s,;|()\[\]]+)")

    /// A value may stand below its heading. But after an equals sign, a number on the next line is something else.
    let private wordAfter (text: string) (label: Match) (index: int) : string =
        let from = label.Index + label.Length
        let following = text.Substring(from, min (text.Length - from) (100 * (index + 1)))
        let rest = if label.Value.EndsWith '=' then following.Split('\n')[0] else following

        let rec skip (at: int) (left: int) =
            match word.Match(rest, at) with
            | found when found.Success && left > 1 -> skip (found.Index + found.Length) (left - 1)
            | found -> found.Groups[1].Value

        skip 0 index

    let private parse (text: string) : Result<float, string> =
        match NumberText.tryParse text |> Option.orElse (NumberText.tryParse (text.TrimEnd '.')) with
        | Some value -> Ok value
        | None when text = "" -> Error "nothing stands there"
        | None -> Error(notANumber text)

    let private ofJson (path: string) (text: string) : Result<Result<float, string>[], string> =
        let rec find (keys: string list) (element: JsonElement) =
            match keys, element.ValueKind with
            | [], JsonValueKind.Array -> Some(Array.ofSeq (element.EnumerateArray()))
            | [], _ -> Some [| element |]
            | key :: rest, JsonValueKind.Array ->
                match Int32.TryParse key with
                | true, place when place >= 0 && place < element.GetArrayLength() -> find rest element[place]
                | _ -> None
            | _, JsonValueKind.Object ->
                // A key may itself have dots.
                [ 1 .. keys.Length ]
                |> List.tryPick (fun count ->
                    match element.TryGetProperty(String.concat "." (List.take count keys)) with
                    | true, inner -> find (List.skip count keys) inner
                    | _ -> None)
            | _ -> None

        let number (element: JsonElement) =
            match element.ValueKind with
            | JsonValueKind.True -> Ok 1.0
            | JsonValueKind.False -> Ok 0.0
            | _ -> parse (element.GetRawText().Trim '"')

        // Python writes NaN and Infinity bare.
        let quoted (found: Match) =
            if found.Value.StartsWith '"' then found.Value else $"\"{found.Value}\""

        let strict = (regex @"""(?>[^""\\]+|\\.)*""|-?Infinity|NaN").Replace(text, quoted)
        let options = JsonDocumentOptions(AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip)

        let tryDocument (json: string) =
            try
                use document = JsonDocument.Parse(json, options)

                Ok(
                    find (List.ofArray (path.Split '.')) document.RootElement
                    |> Option.fold (fun _ -> Array.map number) [||]
                )
            with :? JsonException as error ->
                Error $"the text is not JSON, at line {error.LineNumber.GetValueOrDefault() + 1L}"

        // Among other talk, each line that is an object counts.
        match
            tryDocument strict,
            strict.Split '\n' |> Array.filter (fun line -> line.StartsWith '{' && line.TrimEnd().EndsWith '}')
        with
        | Error _, lines when lines.Length > 0 -> Ok(lines |> Array.collect (tryDocument >> Result.defaultValue [||]))
        | whole, _ -> whole

    let private ofColumn (choice: Choice) (path: string) : Result<Result<float, string>[], string> =
        try
            let table = DataFile.read [ choice ] path

            DataFile.tryFind choice table
            |> Result.map (fun column -> table.Rows |> Array.map (Csv.tryNumber column))
        with :? InputException as error ->
            Error error.Message
        |> Result.mapError _.Replace(path, Path.GetFileName path)

    let private candidates (reader: Reader) (path: string) (text: string) : Result<Result<float, string>[], string> =
        match reader with
        | Reader.Whole -> Ok(TextFile.words text |> Array.map parse)
        | Reader.After(label, index) ->
            Ok [| for found in (labelled label).Matches text -> parse (wordAfter text found index) |]
        | Reader.Pattern pattern ->
            Ok [|
                for found in pattern.Matches text -> parse (found.Groups[min 1 (found.Groups.Count - 1)].Value.Trim())
            |]
        | Reader.Column choice -> ofColumn choice path
        | Reader.Json keys -> ofJson keys text

    let private select (source: OutputSource) (found: Result<float, string>[]) : Result<float[], string> =
        let place = if source.Occurrence > 0 then source.Occurrence - 1 else found.Length + source.Occurrence

        let chosen =
            if found.Length = 0 then
                Error "it is not there"
            elif (source.Output.IsFitted || source.Reader.IsWhole) && found.Length <> source.Output.Count then
                Error $"""expected {Print.count source.Output.Count "value"}, found {found.Length}"""
            elif source.Output.IsFitted then
                Ok found
            elif place < 0 || place >= found.Length then
                Error $"""it is there only {Print.count found.Length "time"}"""
            else
                Ok [| found[place] |]

        let sound (value: Result<float, string>) =
            if source.Output.IsNeeded && Result.exists Double.IsNaN value then Error "it is NaN" else value

        chosen
        |> Result.map (Array.map sound)
        |> Result.bind (fun values ->
            match Array.tryFind Result.isError values with
            | Some(Error cause) -> Error cause
            | _ -> Ok(Array.map (Result.defaultValue nan) values))

    /// The output's values in an evaluation's folder, or why there are none. `textOf` reads a file there.
    let read
        (folder: string)
        (textOf: string -> Result<string, string>)
        (source: OutputSource)
        : Result<float[], string> =
        let file = defaultArg source.From StandardOutput

        let values =
            try
                textOf file
                |> Result.bind (candidates source.Reader (Path.Combine(folder, file)))
                |> Result.bind (select source)
            with :? RegexMatchTimeoutException ->
                Error "the search takes too long"

        match values with
        | Error _ when source.IsOptional -> Ok [| nan |]
        | _ -> values |> Result.mapError (fun cause -> $"{source.Output.Name}, {describe source}: {cause}")
