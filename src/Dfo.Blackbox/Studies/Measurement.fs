namespace Dfo.Blackbox

open System
open Dfo

/// What a person reports of one experiment, as `NAME=VALUE`. A slip raises `ArgumentException` and is never taken for a
/// failed evaluation, since a failure is stored for good.
[<Sealed>]
type Measurement(study: Study, words: string seq) =
    let outputs, variables = Problem.outputs study.Problem, study.Problem.VariableNames
    let names = [ for output in outputs -> output.Name ] @ List.ofArray variables
    let reject (cause: string) : 'T = raise (ArgumentException cause)

    let pair (word: string) =
        match word.Split('=', 2, StringSplitOptions.TrimEntries) with
        | [| name; value |] when List.contains name names -> name, value
        | [| name; _ |] -> reject (Spelling.unknown "an output or a variable" names name)
        | _ -> reject $"{quote word} is not NAME=VALUE, as in {names.Head}=1.5"

    let pairs = words |> Seq.map pair |> List.ofSeq

    do
        for name, count in List.countBy fst pairs do
            if count > 1 then
                reject $"{name} is given twice"

    let given = Map.ofList pairs

    let number (name: string) (word: string) : float =
        match NumberText.tryParse word with
        | Some value when Double.IsFinite value -> value
        | Some _ -> reject $"{name}: {quote word} is no measurement; if the experiment failed, say that instead"
        | None -> reject $"{name}: {notANumber word}"

    let valuesOf (output: NamedOutput) : float[] =
        match given.TryFind output.Name with
        | None when output.IsNeeded -> reject $"{output.Name} is missing"
        | None -> [| nan |]
        | Some text when not output.IsFitted -> [| number output.Name text |]
        | Some text ->
            match TextFile.words text |> Array.map (number output.Name) with
            | values when values.Length = output.Count -> values
            | values ->
                reject $"{output.Name} needs {output.Count} values with spaces between them, not {values.Length}"

    let settingOf (declared: Declaration) (text: string) : float =
        match declared.Kind with
        | Variable.Categorical labels ->
            VariableSettings.tryChoice declared.Name labels text |> Result.defaultWith reject
        | _ ->
            let value = number declared.Name text

            VariableSettings.tryFault declared value
            |> Option.iter (fun cause -> reject $"{declared.Name}: {cause}")

            value

    /// Whether it names an output.
    member _.HasOutputs: bool = outputs |> List.exists (fun output -> given.ContainsKey output.Name)

    /// Whether it names a variable, and so the setting that was really achieved.
    member _.HasSetting: bool = Array.exists given.ContainsKey variables

    /// The measured values. Only an output without a goal, a limit or data may be left out.
    member _.Outcome() : Outcome =
        Outcome.Values(Array.concat (List.map valuesOf outputs))

    /// The point that was asked for, with the settings that it names. Without such a point it must name them all.
    member _.Point(asked: float[] option) : float[] =
        study.Declared
        |> Array.mapi (fun i declared ->
            match given.TryFind declared.Name, asked, declared.Kind with
            | Some text, _, _ -> settingOf declared text
            | None, Some x, _ -> x[i]
            | None, None, Variable.Fixed value -> value
            | None, None, _ -> reject $"{declared.Name} is missing: a point of your own needs every variable")
