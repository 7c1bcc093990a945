namespace Dfo.Blackbox

open System.IO

/// A value with the entry that gave it, to blame if it does not fit the others.
type internal Given<'T> = { Value: 'T; By: Entry }

/// The keys that give a value for each variable.
module internal Vector =

    /// The variables that `*`, `i` or `i-j` stand for.
    let indices (dimension: int) (entry: Entry) (range: string) : int list =
        let index (word: string) =
            match System.UInt16.TryParse word with
            | true, index when int index < dimension -> int index
            | _ ->
                entry
                |> Entry.refuse
                    $"{quote range} is not *, an index from 0 to {dimension - 1} or a range of them (a whole vector goes in parentheses)"

        match range.Split '-' with
        | [| "*" |] -> [ 0 .. dimension - 1 ]
        | [| first; last |] when index first <= index last -> [ index first .. index last ]
        | _ -> [ index range ]

    /// The words of the file that an entry names, each with an entry at its own line.
    let wordsOfFile (entry: Entry) (name: string) : Given<string> list =
        let path = Entry.path entry name

        if not (File.Exists path) then
            entry |> Entry.refuse $"there is no file '{path}'"

        [
            for place, line in TextFile.lines path do
                for word in Entry.splitLine place line do
                    if word <> "(" && word <> ")" then
                        { Value = word; By = { entry with Place = place } }
        ]

    let namesFile (word: string) : bool =
        (Number.tryParse word).IsNone && word <> "-" && word <> "*"

    /// The word that one entry gives to each of the variables that it names.
    let assignments (dimension: int) (entry: Entry) : (int * Given<string>) list =
        let given word = { Value = word; By = entry }

        let whole (words: Given<string> list) =
            if words.Length <> dimension then
                entry |> Entry.refuse $"expected {dimension} values as DIMENSION says, got {words.Length}"

            List.indexed words

        match entry.Words with
        | Entry.Bracketed [ "*"; word ] -> List.replicate dimension (given word) |> whole
        | Entry.Bracketed words -> List.map given words |> whole
        | ("(" | "[") :: _ -> entry |> Entry.refuse "the line must end with the vector's closing bracket"
        | [ range; word ] -> [ for index in indices dimension entry range -> index, given word ]
        | [ name ] when namesFile name -> wordsOfFile entry name |> whole
        | _ -> entry |> Entry.refuse $"expected {dimension} values in parentheses, or *, i or i-j and one value"

    /// Writes assignments into a vector. A word that `parse` finds undefined clears its place.
    let assign
        (parse: Entry -> string -> 'T option)
        (vector: Given<'T> option[])
        (words: (int * Given<string>) list)
        : unit =
        for index, word in words do
            vector[index] <- parse word.By word.Value |> Option.map (fun value -> { Value = value; By = word.By })

    /// What all the entries of a key give. A later one overrides an earlier one.
    let read (parse: Entry -> string -> 'T option) (dimension: int) (entries: Entry list) : Given<'T> option[] =
        let vector = Array.create dimension None
        entries |> List.iter (assignments dimension >> assign parse vector)
        vector

    let valueOr (absent: 'T) (given: Given<'T> option) : 'T =
        given |> Option.fold (fun _ given -> given.Value) absent

    /// A variable's name, counted from zero as the file does.
    let name (index: int) : string = $"x[{index}]"
