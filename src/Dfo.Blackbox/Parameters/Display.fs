namespace Dfo.Blackbox

open System
open System.Globalization
open System.Text.RegularExpressions
open Dfo

/// A part of a line of progress.
[<RequireQualifiedAccess>]
type internal Statistic =
    | Text of string
    | Numbers of pick: (Progress -> float[]) * print: (float -> string)

/// Which evaluations get a line of progress, and what the line holds.
[<NoEquality; NoComparison>]
type Display = internal {
    Quiet: bool
    Statistics: Statistic list
    ShowsUnsuccessful: bool
    ShowsInfeasible: bool
    ShowsFailed: bool
}

/// The DISPLAY keys.
[<RequireQualifiedAccess>]
module Display =

    let private count (progress: Progress) : float[] = [| float progress.Latest.Number |]

    let private objective (progress: Progress) : float[] = [| progress.Latest.Objective |]

    /// The number and the objective of each evaluation that is the best so far.
    let defaults: Display = {
        Quiet = false
        Statistics = [ Statistic.Numbers(count, Number.print); Statistic.Numbers(objective, Number.print) ]
        ShowsUnsuccessful = false
        ShowsInfeasible = true
        ShowsFailed = false
    }

    /// Whether the user wants no progress at all.
    let isQuiet (display: Display) : bool = display.Quiet

    /// The line for the latest evaluation, if it gets one. It may hold the user's or the program's text.
    let line (progress: Progress) (display: Display) : string option =
        let latest = progress.Latest
        let isBest = progress.Best |> Option.exists (fun best -> best.Number = latest.Number)

        let words statistic =
            match statistic with
            | Statistic.Text text -> [| text |]
            | Statistic.Numbers(pick, print) -> Array.map print (pick progress)

        let text remark =
            Some(String.Join(' ', Seq.collect words display.Statistics) + remark)

        match latest.Failure with
        | _ when display.Quiet -> None
        | Some cause -> if display.ShowsFailed then text $" (failed: {cause})" else None
        | None when not (isBest || display.ShowsUnsuccessful) -> None
        | None when latest.Feasible -> text ""
        | None when display.ShowsInfeasible -> text (FormattableString.Invariant $" (violation {latest.Violation:G3})")
        | None -> None

    /// The outputs in the program's order, without those that are ignored.
    let private outputs (columns: Column[]) (progress: Progress) : float[] =
        Array.append (objective progress) progress.Latest.Constraints
        |> Array.zip (Column.positions columns)
        |> Array.sortBy fst
        |> Array.map snd

    let private picker (columns: Column[]) (keyword: string) : (Progress -> float[]) option =
        match keyword.ToUpperInvariant() with
        | "BBE"
        | "EVAL" -> Some count
        | "OBJ" -> Some objective
        | "SOL" -> Some(fun progress -> progress.Latest.X)
        | "BBO" -> Some(outputs columns)
        | "CONS_H" -> Some(fun progress -> [| progress.Latest.Violation |])
        | "TIME" -> Some(fun progress -> [| floor progress.Elapsed.TotalSeconds |])
        | _ -> None

    /// NOMAD's other statistics all have an underscore in their name, but for a few.
    let private isOtherKeyword (word: string) : bool =
        Regex.IsMatch(word, "^([A-Z]+(_[A-Z]+)+|SGTE|LAP|VAR[0-9]*)$")

    /// A format of C's printf before a keyword, as in %.2fOBJ.
    let private formatted: Regex =
        Regex @"^%(?<width>[0-9]{0,2})(?:\.(?<digits>[0-9]{1,2}))?(?<style>[feEgGdi])(?<keyword>.+)$"

    let private printer (format: Match) (value: float) : string =
        let group (name: string) (absent: int) =
            if format.Groups[name].Length > 0 then int format.Groups[name].Value else absent

        let digits = group "digits" 6

        let pattern =
            match format.Groups["style"].Value with
            | "d"
            | "i" -> "F0"
            | "e"
            | "E" as letter -> $"0.{String('0', digits)}{letter}+00"
            | style -> $"{style}{digits}"

        value.ToString(pattern, CultureInfo.InvariantCulture).PadLeft(group "width" 0)

    let private statistic (columns: Column[]) (word: string) : Statistic =
        let format = formatted.Match word

        let keyword, print =
            if format.Success then format.Groups["keyword"].Value, printer format else word, Number.print

        match picker columns keyword with
        | Some pick -> Statistic.Numbers(pick, print)
        | None -> Statistic.Text word

    let private statistics (columns: Column[]) (entry: Entry) : Statistic list * string list =
        if entry.Words.IsEmpty then
            entry |> Entry.refuse "expected what to show, such as BBE OBJ"

        let parts = entry.Words |> List.map (fun word -> word, statistic columns word)
        let unknown, known = parts |> List.partition (fun (word, part) -> part.IsText && isOtherKeyword word)
        let names = String.Join(", ", List.map fst unknown)

        List.map snd known,
        [
            if not unknown.IsEmpty then
                entry |> Entry.warning $"leaves out what Dfo lacks: {names}"
        ]

    /// Of four digits, the first is the general degree.
    let private isSilent (entry: Entry) : bool =
        match (Entry.word entry).ToUpperInvariant() with
        | "NO_DISPLAY" -> true
        | "MINIMAL_DISPLAY"
        | "NORMAL_DISPLAY"
        | "FULL_DISPLAY" -> false
        | digits when Regex.IsMatch(digits, "^([0-9]|[0-9]{4})$") -> digits[0] = '0'
        | other -> entry |> Entry.refuse $"expected a degree from 0 to 3, got {quote other}"

    let internal read (columns: Column[]) (entries: Entry list) : Display * string list =
        let flag key absent =
            Entry.single [ key ] entries |> Option.map Entry.flag |> Option.defaultValue absent

        let showsAll = flag "DISPLAY_ALL_EVAL" false

        let parts, warnings =
            Entry.single [ "DISPLAY_STATS" ] entries
            |> Option.map (statistics columns)
            |> Option.defaultValue (defaults.Statistics, [])

        let display = {
            Quiet = Entry.single [ "DISPLAY_DEGREE" ] entries |> Option.exists isSilent
            Statistics = parts
            ShowsUnsuccessful = flag "DISPLAY_UNSUCCESSFUL" defaults.ShowsUnsuccessful || showsAll
            ShowsInfeasible = flag "DISPLAY_INFEASIBLE" defaults.ShowsInfeasible || showsAll
            ShowsFailed = flag "DISPLAY_FAILED" defaults.ShowsFailed || showsAll
        }

        display, warnings
