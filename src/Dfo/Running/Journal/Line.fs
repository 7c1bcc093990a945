/// An entry as a line: one JSON object, whose last member is the CRC-32C of the bytes before it.
module internal Dfo.Journaling.Line

open System
open System.Buffers
open System.Globalization
open System.Numerics
open System.Text
open System.Text.Encodings.Web
open System.Text.Json
open Dfo

/// The newest format that is read.
[<Literal>]
let NewestFormat: int = 8

/// The oldest format whose readers understand an entry.
let formatOf (entry: Entry) : int =
    let isLater (kind: Variable) =
        kind.IsLogarithmic || kind.IsPeriodic || kind.IsOrdered || Variable.isChoice kind

    match entry with
    | Entry.Begun _
    | Entry.GivenUp _
    | Entry.Unasked _
    | Entry.Correction _ -> 7
    | Entry.Run header when header.Problem.Named.IsSome -> 8
    | Entry.Run header when header.Problem.Senses.Length > 1 -> 6
    | Entry.Run header when header.Problem.Traits.IsNoisy -> 5
    | Entry.Run header when Array.exists isLater header.Problem.Variables -> 4
    | Entry.Run header when header.Problem.Traits.Observations.IsSome -> 3
    | Entry.Check _
    | Entry.Withdrawal _
    | Entry.Run { Onset = Onset.Afresh } -> 2
    | _ -> 1

let private onsetWord (onset: Onset) : string =
    match onset with
    | Onset.Anew -> "anew"
    | Onset.Replayed -> "replayed"
    | Onset.Warm -> "warm"
    | Onset.Afresh -> "afresh"

let private writeFailure (json: Utf8JsonWriter) (cause: FailureCause) : unit =
    match cause with
    | FailureCause.Threw message ->
        json.WriteString("failure", "threw")
        json.WriteString("text", message)
    | FailureCause.Crashed(status, text) ->
        json.WriteString("failure", "crashed")
        json.WriteNumber("status", status)
        json.WriteString("text", text)
    | FailureCause.TimedOut limit ->
        json.WriteString("failure", "timedOut")
        json.WriteNumber("limit", limit.TotalSeconds)
    | FailureCause.NotANumber output ->
        json.WriteString("failure", "notANumber")
        json.WriteNumber("output", output)
    | FailureCause.WrongCount(expected, actual) ->
        json.WriteString("failure", "wrongCount")
        json.WriteNumber("expected", expected)
        json.WriteNumber("actual", actual)
    | FailureCause.Other text ->
        json.WriteString("failure", "other")
        json.WriteString("text", text)

let private seconds (element: JsonElement) : TimeSpan =
    TimeSpan.FromTicks(Checked.int64 (Math.Round(Json.number element * float TimeSpan.TicksPerSecond)))

let private readFailure (element: JsonElement) : FailureCause =
    let field name read = Json.field name read element

    match field "failure" Json.text with
    | "threw" -> FailureCause.Threw(field "text" Json.text)
    | "crashed" -> FailureCause.Crashed(field "status" Json.integer, field "text" Json.text)
    | "timedOut" -> FailureCause.TimedOut(field "limit" seconds)
    | "notANumber" -> FailureCause.NotANumber(field "output" Json.integer)
    | "wrongCount" -> FailureCause.WrongCount(field "expected" Json.integer, field "actual" Json.integer)
    | _ -> FailureCause.Other(field "text" Json.text)

let private writeRecord (json: Utf8JsonWriter) (kind: string) (record: Record) : unit =
    json.WriteString("kind", kind)

    if record.Id > 0 then
        json.WriteNumber("id", record.Id)

    match record.Role with
    | Role.Confirmation first -> json.WriteNumber("confirmation", first)
    | _ -> ()

    Json.writeNumbers json "x" record.X

    match record.Outcome with
    | Outcome.Values values -> Json.writeNumbers json "values" values
    | Outcome.Failed cause -> writeFailure json cause

    json.WriteNumber("elapsed", record.Elapsed.TotalSeconds)

    for began, ended in Option.toList record.Span do
        json.WriteNumber("began", began.TotalSeconds)
        json.WriteNumber("ended", ended.TotalSeconds)

    if record.Where <> "" then
        json.WriteString("where", record.Where)

let private readRecord (element: JsonElement) : Record = {
    Id = defaultArg (Json.optional "id" Json.integer element) 0
    Role = defaultArg (Json.optional "confirmation" (Json.integer >> Role.Confirmation) element) Role.Search
    X = Json.field "x" Json.numbers element
    Outcome =
        match Json.optional "values" Json.numbers element with
        | Some values -> Outcome.Values values
        | None -> Outcome.Failed(readFailure element)
    Elapsed = Json.field "elapsed" seconds element
    Where = defaultArg (Json.optional "where" Json.text element) ""
    Span =
        Json.optional "began" seconds element
        |> Option.map (fun began -> began, Json.field "ended" seconds element)
}

let private writeHeader (json: Utf8JsonWriter) (header: Header) : unit =
    json.WriteString("kind", "run")
    json.WriteString("onset", onsetWord header.Onset)
    json.WriteString("date", header.Date)
    json.WriteString("dfo", header.Version)
    json.WriteString("solver", header.Solver)
    json.WriteNumber("seed", header.Seed)
    json.WriteNumber("width", header.Width)
    json.WriteString("name", header.Name)
    json.WriteString("program", header.Program)
    json.WritePropertyName "problem"
    Statement.write json header.Problem

    if header.RuledOut.Length > 0 then
        Json.writeArray json "ruledOut" (Json.writeItems json (Json.writeNumber json)) header.RuledOut

let private readHeader (element: JsonElement) : Header =
    let field name read = Json.field name read element

    {
        Onset = field "onset" (Json.choice [ Onset.Anew; Onset.Replayed; Onset.Warm; Onset.Afresh ] onsetWord)
        Date = field "date" _.GetDateTimeOffset()
        Version = field "dfo" Json.text
        Solver = field "solver" Json.text
        Seed = field "seed" Json.integer
        Width = field "width" Json.integer
        Name = field "name" Json.text
        Program = field "program" Json.text
        Problem = field "problem" Statement.read
        RuledOut = defaultArg (Json.optional "ruledOut" (Json.items Json.numbers) element) [||]
    }

let private writeEntry (json: Utf8JsonWriter) (entry: Entry) : unit =
    match entry with
    | Entry.Format version ->
        json.WriteString("kind", "dfo journal")
        json.WriteNumber("format", version)
    | Entry.Run header -> writeHeader json header
    | Entry.Evaluation record -> writeRecord json "evaluation" record
    | Entry.Estimate record -> writeRecord json "estimate" record
    | Entry.Import record -> writeRecord json "import" record
    | Entry.Check record -> writeRecord json "check" record
    | Entry.Unasked record -> writeRecord json "unasked" record
    | Entry.Correction record -> writeRecord json "correction" record
    | Entry.Begun(id, x) ->
        json.WriteString("kind", "begun")
        json.WriteNumber("id", id)
        Json.writeNumbers json "x" x
    | Entry.GivenUp id ->
        json.WriteString("kind", "given up")
        json.WriteNumber("id", id)
    | Entry.Withdrawal(since, cause) ->
        json.WriteString("kind", "withdrawal")
        since |> Option.iter (fun time -> json.WriteNumber("since", time.TotalSeconds))
        json.WriteString("text", cause)
    | Entry.End reason ->
        json.WriteString("kind", "end")
        json.WriteString("stop", reason.ToString())

let private readEntry (element: JsonElement) : Entry =
    match Json.field "kind" Json.text element with
    | "dfo journal" -> Entry.Format(Json.field "format" Json.integer element)
    | "run" -> Entry.Run(readHeader element)
    | "evaluation" -> Entry.Evaluation(readRecord element)
    | "estimate" -> Entry.Estimate(readRecord element)
    | "import" -> Entry.Import(readRecord element)
    | "check" -> Entry.Check(readRecord element)
    | "unasked" -> Entry.Unasked(readRecord element)
    | "correction" -> Entry.Correction(readRecord element)
    | "begun" -> Entry.Begun(Json.field "id" Json.integer element, Json.field "x" Json.numbers element)
    | "given up" -> Entry.GivenUp(Json.field "id" Json.integer element)
    | "withdrawal" -> Entry.Withdrawal(Json.optional "since" seconds element, Json.field "text" Json.text element)
    | "end" -> Entry.End(Json.field "stop" Json.text element |> StopReason.Parse)
    | other -> invalidOp $"there is no kind of line '{other}'"

/// What stands between the content of a line and its checksum.
[<Literal>]
let SealMark: string = ",\"crc\":\""

/// The end of a line with this content.
let private seal (content: ReadOnlySpan<byte>) : byte[] =
    let mutable crc = UInt32.MaxValue

    for value in content do
        crc <- BitOperations.Crc32C(crc, value)

    Encoding.ASCII.GetBytes(SealMark + (~~~crc).ToString("x8", CultureInfo.InvariantCulture) + "\"}")

/// The lines of these entries, each with its line feed.
let write (entries: Entry list) : byte[] =
    let buffer = ArrayBufferWriter<byte>()
    // No page embeds a journal, so quotes and accents stay readable.
    use json = new Utf8JsonWriter(buffer, JsonWriterOptions(Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping))

    for entry in entries do
        let start = buffer.WrittenCount
        json.Reset()
        json.WriteStartObject()
        writeEntry json entry
        json.Flush()
        buffer.Write(ReadOnlySpan(Array.append (seal (buffer.WrittenSpan.Slice start)) "\n"B))

    buffer.WrittenSpan.ToArray()

/// The entry of a line without its line end, or what is wrong with it.
let read (line: ReadOnlyMemory<byte>) : Result<Entry, string> =
    let length = max 0 (line.Length - (seal ReadOnlySpan.Empty).Length)

    if line.Span.Slice(length).SequenceEqual(ReadOnlySpan(seal (line.Span.Slice(0, length)))) then
        try
            use document = JsonDocument.Parse line
            Ok(readEntry document.RootElement)
        with error ->
            Error error.Message
    else
        Error "its checksum is wrong or missing"
