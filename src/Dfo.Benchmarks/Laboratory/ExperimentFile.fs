namespace Dfo.Benchmarks

open System
open System.IO
open System.Text
open System.Text.Json
open Dfo

/// The file of an experiment: a line of JSON that states it, then a line for each finished run.
[<RequireQualifiedAccess>]
module ExperimentFile =

    let private tryJson (line: string) : JsonElement option =
        try
            Some(JsonSerializer.Deserialize<JsonElement> line)
        with :? JsonException ->
            None

    /// What follows the last line end, if a crash cut it short.
    let private tornTail (text: string) : string =
        let tail = text.Substring(text.LastIndexOf '\n' + 1)
        if (tryJson tail).IsSome then "" else tail

    let private parse (path: string) (text: string) : ExperimentRecord =
        let lines =
            text.Remove(text.Length - (tornTail text).Length).Split '\n'
            |> List.ofArray
            |> List.mapi (fun i line -> i + 1, line)
            |> List.filter (snd >> String.IsNullOrWhiteSpace >> not)

        let read (what: string) (reader: JsonElement -> 'T) (number: int, line: string) : 'T =
            try
                tryJson line |> Option.defaultWith (fun () -> raise (JsonException $"this is not {what}")) |> reader
            with :? JsonException as error ->
                malformed path number error.Message

        match lines with
        | [] -> malformed path 1 "this is not an experiment file"
        | first :: rest ->
            let header = read "an experiment file" ExperimentJson.readHeader first
            let planned = Set.ofList (ExperimentRecord.keys header)

            let run (number, line) =
                match read "the record of a run" ExperimentJson.readRun (number, line) with
                | run when planned.Contains(ExperimentRecord.key run) -> run
                | run -> malformed path number $"the experiment has no such run of {run.Solver} on {run.Problem}"

            ExperimentRecord.withRuns (List.map run rest) header

    /// Reads a saved experiment, finished or not. Raises `InvalidDataException`, with the line, if it is not one.
    let read (path: string) : ExperimentRecord = parse path (readText path)

    let private difference (saved: ExperimentRecord) (planned: ExperimentRecord) : string option =
        let listed (what: string) (before: 'T list) (now: 'T list) =
            if Set.ofList before = Set.ofList now then
                None
            else
                Some $"""its {what} are {String.Join(", ", before)}"""

        let changed (problem: ProblemRecord) =
            match saved.Problems |> List.tryFind (fun before -> before.Name = problem.Name) with
            | None -> Some $"it does not have the problem {problem.Name}"
            | Some before when before.Budget <> problem.Budget ->
                Some $"its budget on {problem.Name} is {before.Budget} evaluations"
            | Some before when before.Fingerprint <> problem.Fingerprint || before.Sense <> problem.Sense ->
                Some $"its {problem.Name} has another start, other bounds or other outputs"
            | Some _ -> None

        List.tryPick id [
            listed "solvers" saved.Solvers planned.Solvers
            listed "seeds" saved.Seeds planned.Seeds
            List.tryPick changed planned.Problems
            if saved.Problems.Length <> planned.Problems.Length then
                Some $"it has {saved.Problems.Length} problems"
        ]

    let private append (text: string) (file: FileStream) : unit =
        file.Write(ReadOnlySpan(Encoding.UTF8.GetBytes text))

    /// Readies a file for more runs, and returns those that it holds. The file of another experiment stays as it is.
    let internal resume (planned: ExperimentRecord) (file: FileStream) : RunRecord list =
        let bytes = Array.zeroCreate<byte>(int file.Length)
        file.ReadExactly(Span bytes)
        let text, header = TextFile.decode bytes, ExperimentJson.writeHeader planned

        if bytes |> Array.truncate 4 |> Array.exists (fun first -> first = 0uy || first >= 0xFEuy) then
            malformed file.Name 1 "runs can only be added to an experiment file in UTF-8"


        if header.StartsWith(text, StringComparison.Ordinal) then
            append (header.Substring text.Length) file
            []
        else
            let saved = parse file.Name text

            difference saved planned
            |> Option.iter (fun cause ->
                raise (InvalidDataException $"{file.Name} holds another experiment: {cause}. Choose another file."))

            if tornTail text <> "" then
                file.SetLength(int64 (Array.LastIndexOf(bytes, '\n'B) + 1))
            elif not (text.EndsWith '\n') then
                append "\n" file

            saved.Runs

    /// Unbuffered, so that a finished run outlives the process, and locked against a second experiment.
    let internal acquire (path: string) : FileStream =
        new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize = 0)

    let internal add (run: RunRecord) (file: FileStream) : unit =
        append (ExperimentJson.writeRun run) file
