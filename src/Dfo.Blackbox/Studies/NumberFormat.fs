namespace Dfo.Blackbox

open System
open System.Globalization
open System.Text.RegularExpressions
open Dfo

/// How a placeholder writes its value, as in C's printf: `10.3f`, `12.5e`, `4d`, `-8s`, or only a width.
type internal NumberFormat = {
    IsLeft: bool
    HasPlus: bool
    HasZeros: bool
    /// Zero for any width.
    Width: int
    Precision: int option
    /// One of f, e, E, g, G, d and s.
    Style: char option
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal NumberFormat =

    let private shape: Regex = Regex(@"^%?([-<>+0]*)([1-9][0-9]{0,2})?(?:\.([0-9]{1,2}))?([feEgGds])?\z")

    /// The empty text is the format that writes every digit.
    let tryParse (text: string) : NumberFormat option =
        let found = shape.Match text

        let part (group: int) =
            Some found.Groups[group].Value |> Option.filter ((<>) "")

        let has (flag: char) = found.Groups[1].Value.Contains flag

        if found.Success then
            Some {
                IsLeft = has '-' || has '<'
                HasPlus = has '+'
                HasZeros = has '0'
                Width = part 2 |> Option.fold (fun _ width -> int width) 0
                Precision = Option.map int (part 3)
                Style = Option.map char (part 4)
            }
        else
            None

    /// The decimals that it writes, if they are a fixed number.
    let tryDecimals (format: NumberFormat) : int option =
        match format.Style with
        | Some 'f' -> Some(defaultArg format.Precision 6)
        | Some 'd' -> Some 0
        | _ -> None

    let private printed (pattern: string) (value: float) : string =
        value.ToString(pattern, CultureInfo.InvariantCulture)

    let private digits (format: NumberFormat) (value: float) : string =
        let precision = defaultArg format.Precision 6
        let sign = if format.HasPlus && value >= 0.0 then "+" else ""

        match format.Style, tryDecimals format with
        | _, Some decimals -> sign + printed $"F{decimals}" value
        | Some('e' | 'E' as mark), _ -> sign + printed $"0.{String('0', precision)}{mark}+00" value
        | Some('g' | 'G' as mark), _ -> sign + printed $"{mark}{max 1 precision}" value
        | _ when format.Precision.IsSome -> sign + printed $"g{max 1 precision}" value
        | _ ->
            let all = sign + (NumberText.print value).Replace('E', 'e')

            Seq.append [ all ] (Seq.init 16 (fun lost -> sign + printed $"g{16 - lost}" value))
            |> Seq.tryFind (fun text -> format.Width = 0 || text.Length <= format.Width)
            |> Option.defaultValue all

    /// A value that is too wide would shift the columns after it, so it is an error.
    let label (format: NumberFormat) (text: string) : Result<string, string> =
        if format.Width > 0 && text.Length > format.Width then
            Error $"""{quote text} does not fit in {Print.count format.Width "column"}"""
        else
            Ok(if format.IsLeft then text.PadRight format.Width else text.PadLeft format.Width)

    let number (format: NumberFormat) (value: float) : Result<string, string> =
        let text = digits format (value + 0.0)
        let sign = if Char.IsAsciiDigit text[0] then 0 else 1
        let zeros = if format.HasZeros && not format.IsLeft then max 0 (format.Width - text.Length) else 0
        label format (text.Insert(sign, String('0', zeros)))
