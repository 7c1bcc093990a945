namespace Dfo.Blackbox

open System
open System.IO
open System.Text
open System.Text.RegularExpressions
open Dfo

/// `{{name}}` or `{{name:format}}`, and where it stands.
type internal Placeholder = { Variable: string; Format: NumberFormat; StatedAt: Place }

/// Text with placeholders: one more literal than there are of those. The literals are bytes, so that a deck in any encoding,
/// with any line ends, comes out as it went in.
[<NoEquality; NoComparison>]
type internal Template = { Literals: byte[] list; Placeholders: Placeholder list }

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Template =

    /// Stands for a number that differs from call to call, unless a variable has this name.
    [<Literal>]
    let Seed: string = "seed"

    /// The innermost double braces, or else a beginning of them that is not closed.
    let private braces: Regex = Regex(@"\{\{(?:([^{}\r\n]{0,300})\}\}|(?=[ \t]*([^{}\s:]{1,300})))")

    let private decoded (latin: string) : string =
        Encoding.UTF8.GetString(Encoding.Latin1.GetBytes latin).Trim()

    let private placeholder (names: string list) (place: Place) (inner: string) : Placeholder =
        let parts = inner.Split(':', 2, StringSplitOptions.TrimEntries)
        let stated = defaultArg (Array.tryItem 1 parts) ""

        if not (List.contains parts[0] (Seed :: names)) then
            place |> Place.refuse (Spelling.unknown "a variable" names parts[0] + " ({{}} writes a literal {{)")

        match NumberFormat.tryParse stated with
        | Some format -> { Variable = parts[0]; Format = format; StatedAt = place }
        | None -> place |> Place.refuse $"{quote stated} is not a format; examples are 10.3f, 12.5e, 4d, -8s and 10"

    let private parse (names: string list) (placeOf: int -> Place) (bytes: byte[]) : Template =
        let text = Encoding.Latin1.GetString bytes
        let literals, placeholders, literal = ResizeArray(), ResizeArray(), StringBuilder()
        let mutable taken, line = 0, 1

        for found in braces.Matches text do
            line <- line + text.AsSpan(taken, found.Index - taken).Count '\n'
            literal.Append(text, taken, found.Index - taken) |> ignore
            taken <- found.Index + found.Length

            if not found.Groups[1].Success && List.contains (decoded found.Groups[2].Value) names then
                placeOf line
                |> Place.refuse $"the placeholder of {decoded found.Groups[2].Value} is not closed by }}}}"
            elif found.Groups[1].Value = "" then
                literal.Append "{{" |> ignore
            else
                placeholders.Add(placeholder names (placeOf line) (decoded found.Groups[1].Value))
                literals.Add(literal.ToString())
                literal.Clear() |> ignore

        literals.Add(literal.Append(text, taken, text.Length - taken).ToString())

        {
            Literals = [ for literal in literals -> Encoding.Latin1.GetBytes literal ]
            Placeholders = List.ofSeq placeholders
        }

    /// A word of a command.
    let ofWord (names: string list) (word: Setting) : Template =
        parse names (fun _ -> word.At) (Encoding.UTF8.GetBytes(Setting.text word))

    /// The file that a setting names.
    let read (names: string list) (source: Setting) : Template =
        let path = Setting.path source

        let bytes =
            TextFile.tryReadBytes Limit.EvaluationMebibytes path
            |> Result.defaultWith (fun cause -> source.At |> Place.refuse $"the template {quote path}: {cause}")

        if List.contains (List.ofArray (Array.truncate 2 bytes)) [ [ 0xFFuy; 0xFEuy ]; [ 0xFEuy; 0xFFuy ] ] then
            Place.ofFile path |> Place.refuse "a template cannot be UTF-16; save it as UTF-8"

        parse names (Place.ofLine path) bytes

    /// The text with what `write` gives for each placeholder, or the first error of that.
    let fill (write: Placeholder -> Result<string, string>) (template: Template) : Result<byte[], string> =
        use filled = new MemoryStream()

        let add (sofar: Result<unit, string>) (placeholder: Placeholder) (literal: byte[]) =
            sofar
            |> Result.bind (fun () -> write placeholder)
            |> Result.map (fun text ->
                filled.Write(ReadOnlySpan(Array.append (Encoding.UTF8.GetBytes(text: string)) literal)))

        filled.Write(ReadOnlySpan template.Literals.Head)

        List.fold2 add (Ok()) template.Placeholders template.Literals.Tail |> Result.map filled.ToArray
