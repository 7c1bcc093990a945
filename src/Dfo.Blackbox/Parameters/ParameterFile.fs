namespace Dfo.Blackbox

open System
open Dfo

/// What a parameter file asks for.
[<NoEquality; NoComparison>]
type ParameterFile = {
    Problem: Problem
    /// The blackbox of the problem.
    Program: ExternalProgram
    MaxEvaluations: int option
    /// The rules other than the budget, each of which ends the run.
    OtherStops: Stop list
    Seed: int
    Display: Display
    /// What the run does otherwise than NOMAD would, each with its file and line.
    Warnings: string list
}

/// Reads parameter files in NOMAD's syntax.
[<RequireQualifiedAccess>]
module ParameterFile =

    /// Far above what any method without derivatives can treat.
    [<Literal>]
    let private MaxDimension: int = 10_000

    /// A thousand years: well within a `TimeSpan`.
    [<Literal>]
    let private MaxSeconds: float = 3e10

    /// The entry of a limit, unless its value is one of NOMAD's ways to say "none".
    let private limit (key: string) (entries: Entry list) : Entry option =
        Entry.single [ key ] entries
        |> Option.filter (fun entry -> Entry.optionalNumber entry (Entry.word entry) |> Option.exists ((<>) -1.0))

    /// MAX_EVAL also counts the points that NOMAD finds in its cache, so it bounds the calls too.
    let private budget (entries: Entry list) : int option =
        [ "MAX_BB_EVAL"; "MAX_EVAL" ]
        |> List.choose (fun key -> limit key entries)
        |> List.map (fun entry -> Entry.integer 1 Int32.MaxValue entry (Entry.word entry))
        |> List.sort
        |> List.tryHead

    let private timeLimit (entry: Entry) : Stop =
        match Entry.number entry (Entry.word entry) with
        | seconds when seconds >= 0.001 -> Stop.time (TimeSpan.FromSeconds(min seconds MaxSeconds))
        | seconds -> entry |> Entry.refuse $"expected at least 0.001 seconds, got {Number.print seconds}"

    let private otherStops (entries: Entry list) : Stop list =
        List.choose id [
            limit "MAX_TIME" entries |> Option.map timeLimit
            Entry.single [ "F_TARGET" ] entries
            |> Option.bind (fun entry -> Entry.optionalNumber entry (Entry.word entry))
            |> Option.map Stop.target
            Entry.single [ "STOP_IF_FEASIBLE" ] entries
            |> Option.filter Entry.flag
            |> Option.map (fun _ -> Stop.target infinity)
        ]

    let private seed (entry: Entry) : int * string list =
        match (Entry.word entry).ToUpperInvariant() with
        | "DIFF"
        | "-1" ->
            let drawn = Random.Shared.Next()
            drawn, [ entry |> Entry.warning $"differs for each run; this one drew {drawn}" ]
        | _ -> Entry.integer 0 Int32.MaxValue entry (Entry.word entry), []

    /// Reads and checks a file without running anything. Raises `InputException` with file, line and cause.
    let read (path: string) : ParameterFile =
        let file, entries = Place.ofFile path, Entry.readAll path
        let keyWarnings = Keys.screen entries

        let required key =
            Entry.single [ key ] entries
            |> Option.defaultWith (fun () -> file |> Place.refuse $"{key} is missing")

        let dimension = required "DIMENSION" |> fun entry -> Entry.integer 1 MaxDimension entry (Entry.word entry)
        let columns, columnWarnings = BlackboxKeys.columns (required "BB_OUTPUT_TYPE")
        let program = BlackboxKeys.program entries (required "BB_EXE")
        let display, displayWarnings = Display.read columns entries
        let seed, seedWarnings = Entry.single [ "SEED" ] entries |> Option.map seed |> Option.defaultValue (0, [])

        let addSurrogate problem entry =
            problem
            |> Problem.withSurrogate (BlackboxKeys.program entries entry |> ExternalProgram.simulation columns)

        let problem =
            ExternalProgram.simulation columns program
            |> Problem.ofSimulation dimension
            |> Domain.apply file entries

        {
            Problem = Entry.single [ "SURROGATE_EXE"; "SGTE_EXE" ] entries |> Option.fold addSurrogate problem
            Program = program
            MaxEvaluations = budget entries
            OtherStops = otherStops entries
            Seed = seed
            Display = display
            Warnings = keyWarnings @ columnWarnings @ displayWarnings @ seedWarnings
        }

    /// All the stop rules of a file as one.
    let stop (file: ParameterFile) : Stop =
        Stop.any (Option.toList (Option.map Stop.evaluations file.MaxEvaluations) @ file.OtherStops)
