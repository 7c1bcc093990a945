namespace Dfo.Blackbox

open Dfo

/// A file as the user named it and, unless all of it is meant, a line counted from 1.
type Place = {
    File: string
    Line: int option
} with

    /// `file:line`, which editors can follow.
    override this.ToString() : string =
        match this.Line with
        | Some line -> $"{this.File}:{line}"
        | None -> this.File

/// A file cannot be used as it is. The message has the place and the cause.
type InputException(place: Place, cause: string) =
    inherit InvalidProblemException($"{place}: {cause}")
    /// Where the fault is.
    member _.Place: Place = place

module internal Place =

    let ofFile (file: string) : Place = { File = file; Line = None }

    let refuse (cause: string) (place: Place) : 'T = raise (InputException(place, cause))

[<AutoOpen>]
module internal Quoting =

    [<Literal>]
    let private LongestQuote: int = 120

    /// A user's text within a message.
    let quote (text: string) : string =
        if text.Length > LongestQuote then $"'{text.Substring(0, LongestQuote)}...'" else $"'{text}'"
