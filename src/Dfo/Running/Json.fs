/// The conventions of the JSON in journals, experiment files and `dfo serve`. A member that is null counts as missing.
module internal Dfo.Json

open System
open System.Globalization
open System.Text.Json

/// JSON has no infinities and no NaN, so those go in quotes.
let writeNumber (json: Utf8JsonWriter) (value: float) : unit =
    if Double.IsFinite value then
        json.WriteNumberValue value
    else
        json.WriteStringValue(value.ToString CultureInfo.InvariantCulture)

let writeItems (json: Utf8JsonWriter) (writeItem: 'T -> unit) (items: 'T[]) : unit =
    json.WriteStartArray()
    Array.iter writeItem items
    json.WriteEndArray()

let writeArray (json: Utf8JsonWriter) (name: string) (writeItem: 'T -> unit) (items: 'T[]) : unit =
    json.WritePropertyName name
    writeItems json writeItem items

let writeNumbers (json: Utf8JsonWriter) (name: string) (values: float[]) : unit =
    writeArray json name (writeNumber json) values

let writeTexts (json: Utf8JsonWriter) (name: string) (texts: string[]) : unit =
    writeArray json name (json.WriteStringValue: string -> unit) texts

let text (element: JsonElement) : string =
    element.GetString() |> Option.ofObj |> Option.defaultWith (fun () -> raise (FormatException()))

/// A number as `writeNumber` writes it.
let tryNumber (element: JsonElement) : float voption =
    match element.ValueKind with
    | JsonValueKind.Number -> ValueSome(element.GetDouble())
    | JsonValueKind.String when element.ValueEquals "NaN" -> ValueSome nan
    | JsonValueKind.String when element.ValueEquals "Infinity" -> ValueSome infinity
    | JsonValueKind.String when element.ValueEquals "-Infinity" -> ValueSome -infinity
    | _ -> ValueNone

let number (element: JsonElement) : float =
    tryNumber element |> ValueOption.defaultWith (fun () -> raise (FormatException()))

let integer (element: JsonElement) : int = element.GetInt32()

let items (readItem: JsonElement -> 'T) (element: JsonElement) : 'T[] = [|
    for item in element.EnumerateArray() -> readItem item
|]

let numbers (element: JsonElement) : float[] = items number element

/// Reads a member if it is there. A value of the wrong kind raises a `JsonException` that names the member.
let optional (name: string) (read: JsonElement -> 'T) (element: JsonElement) : 'T option =
    try
        match element.TryGetProperty name with
        | true, found when found.ValueKind <> JsonValueKind.Null -> Some(read found)
        | _ -> None
    with
    | :? InvalidOperationException
    | :? FormatException -> raise (JsonException $"'{name}' has a value of the wrong kind")

let field (name: string) (read: JsonElement -> 'T) (element: JsonElement) : 'T =
    optional name read element
    |> Option.defaultWith (fun () -> raise (JsonException $"'{name}' is missing"))

/// The case that a word stands for, where `word` gives each case its own.
let choice (cases: 'T list) (word: 'T -> string) (element: JsonElement) : 'T =
    cases |> List.find (fun case -> word case = text element)
