namespace Dfo

open System

/// Short forms for summaries, the same in every culture.
module internal Print =

    let number (value: float) : string =
        value.ToString("g6", Globalization.CultureInfo.InvariantCulture)

    /// At most so many significant digits, with an exponent only for the very large and the very small.
    let rounded (digits: int) (value: float) : string =
        let culture = Globalization.CultureInfo.InvariantCulture
        let short = Double.Parse(value.ToString($"E{digits - 1}", culture), culture) + 0.0
        let isPlain = short = 0.0 || (abs short >= 1e-4 && abs short < 1e9)

        if Double.IsFinite short then
            short.ToString("0." + String('#', 20) + (if isPlain then "" else "e0"), culture)
        else
            number value

    /// The first twelve items, in parentheses.
    let list (items: string seq) : string =
        let first = items |> Seq.truncate 13 |> Array.ofSeq
        let shown = String.concat ", " (Array.truncate 12 first)
        if first.Length > 12 then $"({shown}, …)" else $"({shown})"

    let vector (values: float[]) : string = list (Seq.map number values)

    /// "1 start", "2 starts".
    let count (amount: int) (noun: string) : string =
        if amount = 1 then $"1 {noun}" else $"{amount} {noun}s"
