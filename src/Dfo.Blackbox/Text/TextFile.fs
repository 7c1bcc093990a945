namespace Dfo.Blackbox

open System
open Dfo

/// Splits text into lines and words.
module internal TextFile =

    [<Literal>]
    let private MaxMebibytes: int = 16

    let private readText (path: string) : string =
        TextFile.tryRead MaxMebibytes path
        |> Result.defaultWith (fun cause -> Place.ofFile path |> Place.refuse cause)

    /// The lines that are not blank, each with its place.
    let lines (path: string) : (Place * string) list =
        let text = readText path

        if text.Contains '\000' then
            Place.ofFile path |> Place.refuse "this is not a text file"

        [
            for index, line in text.Split([| "\r\n"; "\n"; "\r" |], StringSplitOptions.None) |> Seq.indexed do
                if not (String.IsNullOrWhiteSpace line) then
                    { File = path; Line = Some(index + 1) }, line
        ]

    /// The parts of a text between white space of any kind.
    let words (text: string) : string[] =
        text.Split(Array.empty<char>, StringSplitOptions.RemoveEmptyEntries)
