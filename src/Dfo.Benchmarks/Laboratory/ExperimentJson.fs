/// The lines of an experiment file. Every later version must read them: add fields, and never change one.
module internal Dfo.Benchmarks.ExperimentJson

open System
open System.Text.Json
open Dfo
open Dfo.Json

[<Literal>]
let private Format: string = "dfo-experiment"

[<Literal>]
let private Version: int = 1

let private writeObject (json: Utf8JsonWriter) (writeMembers: Utf8JsonWriter -> unit) : unit =
    json.WriteStartObject()
    writeMembers json
    json.WriteEndObject()

let private line (writeMembers: Utf8JsonWriter -> unit) : string =
    let buffer = Buffers.ArrayBufferWriter<byte>()
    using (new Utf8JsonWriter(buffer)) (fun json -> writeObject json writeMembers)
    Text.Encoding.UTF8.GetString buffer.WrittenSpan + "\n"

let private writeOptional (json: Utf8JsonWriter) (name: string) (value: float option) : unit =
    for number in Option.toList value do
        json.WritePropertyName name
        writeNumber json number

let writeHeader (record: ExperimentRecord) : string =
    let writeProblem (problem: ProblemRecord) (json: Utf8JsonWriter) =
        json.WriteString("name", problem.Name)
        json.WriteString("suite", problem.Suite)
        json.WriteNumber("freedom", problem.DegreesOfFreedom)
        json.WriteNumber("budget", problem.Budget)
        json.WriteBoolean("maximize", problem.Sense.IsMaximize)
        writeOptional json "bestKnown" problem.BestKnown
        json.WriteString("fingerprint", problem.Fingerprint)

    line (fun json ->
        json.WriteString("format", Format)
        json.WriteNumber("version", Version)
        writeTexts json "solvers" (Array.ofList record.Solvers)
        writeArray json "seeds" (json.WriteNumberValue: int -> unit) (Array.ofList record.Seeds)
        writeArray json "problems" (writeProblem >> writeObject json) (Array.ofList record.Problems))

let writeRun (run: RunRecord) : string =
    let numbersOf (step: Improvement) = [|
        float step.Evaluation
        step.Objective
        yield! Option.toList step.SolverSeconds
    |]

    line (fun json ->
        json.WriteString("problem", run.Problem)
        json.WriteString("solver", run.Solver)
        json.WriteNumber("seed", run.Seed)
        json.WriteNumber("evaluations", run.Evaluations)
        json.WriteNumber("failures", run.Failures)
        writeOptional json "seconds" run.SolverSeconds

        match run.Ending with
        | Ending.Stopped reason -> json.WriteString("stopped", reason)
        | Ending.Refused cause -> json.WriteString("refused", cause)
        | Ending.Faulted cause -> json.WriteString("faulted", cause)

        writeArray
            json
            "improvements"
            (numbersOf >> writeItems json (writeNumber json))
            (Array.ofList run.Improvements))

let private atLeast (least: int) (json: JsonElement) : int =
    if integer json < least then raise (FormatException()) else integer json

let private listOf (read: JsonElement -> 'T) : JsonElement -> 'T list = items read >> List.ofArray

let private readProblem (json: JsonElement) : ProblemRecord = {
    Name = field "name" text json
    Suite = field "suite" text json
    DegreesOfFreedom = field "freedom" (atLeast 0) json
    Budget = field "budget" (atLeast 1) json
    Sense = if field "maximize" _.GetBoolean() json then Sense.Maximize else Sense.Minimize
    BestKnown = optional "bestKnown" number json
    Fingerprint = field "fingerprint" text json
}

/// Raises `JsonException`.
let readHeader (json: JsonElement) : ExperimentRecord =
    if json.ValueKind <> JsonValueKind.Object || optional "format" text json <> Some Format then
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
    SolverSeconds = optional "seconds" number json
    Ending =
        match optional "refused" text json, optional "faulted" text json with
        | Some cause, _ -> Ending.Refused cause
        | _, Some cause -> Ending.Faulted cause
        | _ -> Ending.Stopped(field "stopped" text json)
}
