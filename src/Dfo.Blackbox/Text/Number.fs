namespace Dfo.Blackbox

open System
open System.Globalization
open System.Text.RegularExpressions

/// Numbers as programs and people write them, whatever the system's locale.
module internal Number =

    let private spelling (pattern: string) : Lazy<Regex> =
        lazy Regex($"^(?:{pattern})$", RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant)

    /// 1.5D+03, 1.5Q3, and 1.5+103: Fortran drops the letter before an exponent of three digits.
    let private fortran: Lazy<Regex> =
        spelling @"(?<m>[+-]?[0-9.]+)[dq](?<e>[+-]?[0-9]+)|(?<m>[+-]?[0-9]*\.[0-9]+)(?<e>[+-][0-9]{3})"

    let private infinite: Lazy<Regex> = spelling @"[+-]?(?:inf|∞|1\.#inf0*)"

    let private undefined: Lazy<Regex> = spelling @"[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|na|1\.#(?:ind|[qs]nan)0*)"

    let private plain (word: string) : float option =
        match Double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, value -> Some value
        | _ -> None

    let private unusual (word: string) : float option =
        match fortran.Value.Match word with
        | parts when parts.Success -> plain (parts.Groups["m"].Value + "e" + parts.Groups["e"].Value)
        | _ when infinite.Value.IsMatch word -> Some(if word.StartsWith '-' then -infinity else infinity)
        | _ when undefined.Value.IsMatch word -> Some nan
        | _ -> None

    let tryParse (word: string) : float option =
        let word = word.Replace('\u2212', '-')
        plain word |> Option.orElseWith (fun () -> unusual word)

    /// Why a word is not a number. A comma may be a decimal sign or a separator, so it is never guessed at.
    let complaint (word: string) : string =
        if word.Contains ',' || word.Contains ';' then
            $"{quote word} is not a number (write decimals with a point, and spaces between numbers)"
        else
            $"{quote word} is not a number"

    /// The shortest text that reads back as the same number.
    let print (value: float) : string =
        value.ToString("R", CultureInfo.InvariantCulture)
