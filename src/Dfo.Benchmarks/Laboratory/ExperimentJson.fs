/// The lines of an experiment file. Every later version must read them: add fields, and never change one.
module internal Dfo.Benchmarks.ExperimentJson

open System
open System.Globalization
open System.Text.Json
open Dfo

[<Literal>]
let private Format: string = "dfo-experiment"

[<Literal>]
let private Version: int = 1

let private options: JsonSerializerOptions =
    JsonSerializerOptions(NumberHandling = Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals)

/// An object with its fields in this order, leaving out those without a value.
let private fields (all: (string * obj option) list) : obj =
    let present = Collections.Generic.OrderedDictionary<string, obj>()

    for name, value in all do
        value |> Option.iter (fun value -> present.Add(name, value))

    present

let private (=>) (name: string) (value: 'T) : string * obj option = name, Some(box value)

let private (=?>) (name: string) (value: float option) : string * obj option = name, Option.map box value

let private line (value: obj) : string =
    JsonSerializer.Serialize(value, options) + "\n"

let writeHeader (record: ExperimentRecord) : string =
    let problem (problem: ProblemRecord) =
        fields [
            "name" => problem.Name
            "suite" => problem.Suite
            "freedom" => problem.DegreesOfFreedom
            "budget" => problem.Budget
            "maximize" => problem.Sense.IsMaximize
            "bestKnown" =?> problem.BestKnown
            "fingerprint" => problem.Fingerprint
        ]

    fields [
        "format" => Format
        "version" => Version
        "solvers" => Array.ofList record.Solvers
        "seeds" => Array.ofList record.Seeds
        "problems" => Array.map problem (Array.ofList record.Problems)
    ]
    |> line

let writeRun (run: RunRecord) : string =
    let improvement (step: Improvement) = [|
        float step.Evaluation
        step.Objective
        yield! Option.toList step.SolverSeconds
    |]

    fields [
        "problem" => run.Problem
        "solver" => run.Solver
        "seed" => run.Seed
        "evaluations" => run.Evaluations
        "failures" => run.Failures
        "seconds" =?> run.SolverSeconds
        match run.Ending with
        | Ending.Stopped reason -> "stopped" => reason
        | Ending.Refused cause -> "refused" => cause
        | Ending.Faulted cause -> "faulted" => cause
        "improvements" => Array.map improvement (Array.ofList run.Improvements)
    ]
    |> line

let private tryField (name: string) (read: JsonElement -> 'T) (json: JsonElement) : 'T option =
    try
        match json.TryGetProperty name with
        | true, value when value.ValueKind <> JsonValueKind.Null -> Some(read value)
        | _ -> None
    with
    | :? InvalidOperationException
    | :? FormatException -> raise (JsonException $"'{name}' has a value of the wrong kind")

let private field (name: string) (read: JsonElement -> 'T) (json: JsonElement) : 'T =
    tryField name read json
    |> Option.defaultWith (fun () -> raise (JsonException $"'{name}' is missing"))

let private text (json: JsonElement) : string =
    json.GetString() |> Option.ofObj |> Option.defaultWith (fun () -> raise (FormatException()))

let private integer (json: JsonElement) : int = json.GetInt32()

let private atLeast (least: int) (json: JsonElement) : int =
    if integer json < least then raise (FormatException()) else integer json

/// JSON has no infinity, so that one is a string.
let private number (json: JsonElement) : float =
    match json.ValueKind with
    | JsonValueKind.String -> Double.Parse(text json, NumberStyles.Float, CultureInfo.InvariantCulture)
    | _ -> json.GetDouble()

let private listOf (read: JsonElement -> 'T) (json: JsonElement) : 'T list = [
    for item in json.EnumerateArray() -> read item
]

let private readProblem (json: JsonElement) : ProblemRecord = {
    Name = field "name" text json
    Suite = field "suite" text json
    DegreesOfFreedom = field "freedom" (atLeast 0) json
    Budget = field "budget" (atLeast 1) json
    Sense = if field "maximize" _.GetBoolean() json then Sense.Maximize else Sense.Minimize
    BestKnown = tryField "bestKnown" number json
    Fingerprint = field "fingerprint" text json
}

/// Raises `JsonException`.
let readHeader (json: JsonElement) : ExperimentRecord =
    if json.ValueKind <> JsonValueKind.Object || tryField "format" text json <> Some Format then
        raise (JsonException "this is not an experiment file")

    if field "version" integer json > Version then
        raise (JsonException "a later version of Dfo wrote this file")

    {
        Solvers = field "solvers" (listOf text) json
        Seeds = field "seeds" (listOf integer) json
        Problems = field "problems" (listOf readProblem) json
        Runs = []
    }

let private readImprovement (json: JsonElement) : Improvement =
    match listOf id json with
    | evaluation :: objective :: rest -> {
        Evaluation = atLeast 1 evaluation
        Objective = number objective
        SolverSeconds = List.tryHead rest |> Option.map number
      }
    | _ -> raise (FormatException())

/// Raises `JsonException`.
let readRun (json: JsonElement) : RunRecord = {
    Problem = field "problem" text json
    Solver = field "solver" text json
    Seed = field "seed" integer json
    Improvements = field "improvements" (listOf readImprovement) json
    Evaluations = field "evaluations" (atLeast 0) json
    Failures = field "failures" (atLeast 0) json
    SolverSeconds = tryField "seconds" number json
    Ending =
        match tryField "refused" text json, tryField "faulted" text json with
        | Some cause, _ -> Ending.Refused cause
        | _, Some cause -> Ending.Faulted cause
        | _ -> Ending.Stopped(field "stopped" text json)
}
