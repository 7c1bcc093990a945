namespace Dfo.Blackbox

open System
open System.IO
open System.Text.RegularExpressions

/// A line of a parameter file: the key in capitals, and the words after it without their quotes.
type internal Entry = { Place: Place; Key: string; Words: string list }

/// Splits a parameter file into entries, and reads their words.
module internal Entry =

    let refuse (cause: string) (entry: Entry) : 'T =
        entry.Place |> Place.refuse $"{entry.Key}: {cause}"

    let warning (text: string) (entry: Entry) : string = $"{entry.Place}: {entry.Key} {text}"

    let private quoted: string = """(?<mark>\$?)(?:["“](?<text>[^"”]*)["”]|'(?<text>[^']*)'|(?<unclosed>["“']))"""

    let private wordOfLine: Regex = Regex(@"#.*|" + quoted + @"|(?<text>[()\[\]]|[^\s()\[\]#]+)")

    let private wordOfCommand: Regex = Regex(quoted + @"|(?<text>\S+)")

    let private split (word: Regex) (place: Place) (text: string) : string list = [
        for found in word.Matches text do
            if found.Groups["unclosed"].Success then
                place |> Place.refuse "a quote is not closed"

            if found.Groups["text"].Success then
                found.Groups["mark"].Value + found.Groups["text"].Value
    ]

    /// The words of a line up to its comment. Each bracket is a word.
    let splitLine (place: Place) (line: string) : string list = split wordOfLine place line

    /// The words of a command that stood in quotes.
    let splitCommand (place: Place) (command: string) : string list = split wordOfCommand place command

    let readAll (path: string) : Entry list = [
        for place, line in TextFile.lines path do
            match splitLine place line with
            | key :: words -> { Place = place; Key = key.ToUpperInvariant(); Words = words }
            | [] -> ()
    ]

    /// The entries with one of the names of a key.
    let all (names: string list) (entries: Entry list) : Entry list =
        entries |> List.filter (fun entry -> List.contains entry.Key names)

    /// The entry of a key that may stand only once.
    let single (names: string list) (entries: Entry list) : Entry option =
        match all names entries with
        | first :: second :: _ -> second |> refuse $"only one is supported, and another stands at {first.Place}"
        | found -> List.tryHead found

    [<return: Struct>]
    let (|Bracketed|_|) (words: string list) : string list voption =
        match words, List.tryLast words with
        | "(" :: rest, Some ")"
        | "[" :: rest, Some "]" -> ValueSome(List.take (rest.Length - 1) rest)
        | _ -> ValueNone

    let word (entry: Entry) : string =
        match entry.Words with
        | [ word ]
        | Bracketed [ word ] -> word
        | words -> entry |> refuse $"expected one value, got {words.Length}"

    let flag (entry: Entry) : bool =
        match (word entry).ToUpperInvariant() with
        | "YES"
        | "Y"
        | "TRUE"
        | "T"
        | "1" -> true
        | "NO"
        | "N"
        | "FALSE"
        | "F"
        | "0" -> false
        | _ -> entry |> refuse $"expected yes or no, got {quote (word entry)}"

    /// A number; none for a dash or an infinity, which NOMAD calls undefined.
    let optionalNumber (entry: Entry) (word: string) : float option =
        match Number.tryParse word with
        | Some value when Double.IsFinite value -> Some value
        | Some value when Double.IsInfinity value -> None
        | None when word = "-" -> None
        | _ -> entry |> refuse $"{Number.complaint word}"

    let number (entry: Entry) (word: string) : float =
        optionalNumber entry word
        |> Option.defaultWith (fun () -> entry |> refuse $"expected a finite number, got {quote word}")

    let integer (least: int) (most: int) (entry: Entry) (word: string) : int =
        match Number.tryParse word with
        | Some value when value = floor value && float least <= value && value <= float most -> int value
        | _ -> entry |> refuse $"expected a whole number from {least} to {most}, got {quote word}"

    /// The folder of the entry's file, in full.
    let folder (entry: Entry) : string =
        Path.GetDirectoryName(Path.GetFullPath entry.Place.File)

    /// The full path that a word names from the folder of the entry's file, which may come from Windows.
    let path (entry: Entry) (word: string) : string =
        let asWritten = Path.GetFullPath(Path.Combine(folder entry, word))

        if Path.Exists asWritten then
            asWritten
        else
            Path.GetFullPath(Path.Combine(folder entry, word.Replace('\\', '/')))
