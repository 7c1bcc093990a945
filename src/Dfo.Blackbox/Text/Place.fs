namespace Dfo.Blackbox

open Dfo

/// A file as the user named it and, unless all of it is meant, a line counted from 1.
type Place = {
    /// The path as the user wrote it, for messages.
    File: string
    /// Counted from 1; `None` where the whole file is meant.
    Line: int option
} with

    /// `file:line`, which editors can follow.
    override this.ToString() : string =
        match this.Line with
        | Some line -> this.File + ":" + line.ToString()
        | None -> this.File

/// A file cannot be used as it is. The message has the place and the cause.
type InputException(place: Place, cause: string) =
    inherit InvalidProblemException($"{place}: {cause}")
    /// Where the fault is.
    member _.Place: Place = place

module internal Place =

    let ofFile (file: string) : Place = { File = file; Line = None }

    let ofLine (file: string) (line: int) : Place = { File = file; Line = Some line }

    let refuse (cause: string) (place: Place) : 'T = raise (InputException(place, cause))

    let warning (text: string) (place: Place) : string = place.ToString() + ": " + text

    let fault (file: string) (line: int) (cause: string) : exn = InputException(ofLine file line, cause)

    /// The text of a file of at most so many mebibytes.
    let text (mebibytes: int) (file: string) : string =
        TextFile.tryRead mebibytes file |> Result.defaultWith (fun cause -> ofFile file |> refuse cause)

    /// The numbered lines of such a file.
    let lines (mebibytes: int) (file: string) : (int * string) seq =
        TextFile.lines (fault file) (text mebibytes file)

[<AutoOpen>]
module internal Quoting =

    [<Literal>]
    let private LongestQuote: int = 120

    /// A user's text within a message.
    let quote (text: string) : string =
        if text.Length > LongestQuote then $"'{text.Substring(0, LongestQuote)}...'" else $"'{text}'"

    /// Why a word is not a number.
    let notANumber (word: string) : string =
        if word.Contains ',' || word.Contains ';' then
            $"{quote word} is not a number (write decimals with a point, and spaces between numbers)"
        else
            $"{quote word} is not a number"

    /// Numbers with spaces between them, each with every digit.
    let spaced (values: float[]) : string =
        System.String.Join(' ', Array.map NumberText.print values)
