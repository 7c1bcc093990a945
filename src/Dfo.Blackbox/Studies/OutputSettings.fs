namespace Dfo.Blackbox

open System
open Dfo

/// Reads a study's `[outputs]`.
module internal OutputSettings =

    let private readerKeys: string list = [ "after"; "pattern"; "column"; "json" ]

    let private choiceOf (column: Setting) : Choice =
        if column.Value.IsText then
            Choice.Heading(Setting.text column)
        else
            Choice.Number(Setting.whole 1 Int32.MaxValue column)

    /// A list of numbers, or a column of a file, with its heading.
    let private series (fault: float -> string option) (setting: Setting) : string * float[] =
        match setting.Value with
        | SettingValue.Table _ ->
            Setting.allow [ "file"; "column" ] setting

            let path =
                Setting.optional Setting.path "file" setting
                |> Option.defaultWith (fun () -> Setting.refuse "name the file" setting)

            if not (IO.File.Exists path) then
                Setting.refuse $"there is no file {quote path}" setting

            let choice = Setting.optional choiceOf "column" setting
            let table = DataFile.read (Option.toList choice) path

            let column =
                match choice, DataFile.filledColumns table with
                | Some choice, _ ->
                    DataFile.tryFind choice table |> Result.defaultWith (fun cause -> Setting.refuse cause setting)
                | None, [ only ] -> only
                | None, all -> Setting.refuse $"{quote path} has {all.Length} columns; name one" setting

            DataFile.name column table, DataFile.numbers fault column table
        | SettingValue.Items items ->
            for item in items do
                fault (Setting.number item) |> Option.iter (fun cause -> Setting.refuse cause item)

            setting.Key, [| for item in items -> Setting.number item |]
        | _ -> Setting.expected "a list of numbers, or { file = ..., column = ... }" setting

    let private stated (table: Setting) : NamedOutput =
        let add (output: NamedOutput) (one: Setting) =
            Setting.within one (fun () ->
                match one.Key with
                | "goal" ->
                    NamedOutput.withGoal
                        (Setting.word [ "minimize", Sense.Minimize; "maximize", Sense.Maximize ] one)
                        output
                | "min" -> NamedOutput.atLeast (Setting.number one) output
                | "max" -> NamedOutput.atMost (Setting.number one) output
                | "equals" -> NamedOutput.equalTo (Setting.number one) output
                | "unrelaxable" when Setting.flag one -> NamedOutput.unrelaxable output
                | "data" -> NamedOutput.fitting (snd (series (fun _ -> None) one)) output
                | "unit" -> NamedOutput.measuredIn (Setting.text one) output
                | _ -> output)

        List.fold add (NamedOutput.named (Setting.name table)) (Setting.members table)

    let private readerOf (table: Setting) : Reader =
        let filled (setting: Setting) =
            if String.IsNullOrWhiteSpace(Setting.text setting) then
                Setting.refuse "it is empty" setting
            else
                Setting.text setting

        match Setting.tryOneOf readerKeys table with
        | None -> Reader.Whole
        | Some({ Key = "after" } as label) ->
            Reader.After(filled label, defaultArg (Setting.optional (Setting.whole 1 1000) "index" table) 1)
        | Some({ Key = "pattern" } as pattern) ->
            Reader.Pattern(Setting.within pattern (fun () -> OutputSource.regex (filled pattern)))
        | Some({ Key = "column" } as column) -> Reader.Column(choiceOf column)
        | Some path -> Reader.Json(filled path)

    let private occurrenceOf (setting: Setting) : int =
        if setting.Value.IsText then
            Setting.word [ "first", 1; "last", -1 ] setting
        else
            Setting.whole 1 Int32.MaxValue setting

    let read (table: Setting) : OutputSource =
        let demands = [ "goal"; "min"; "max"; "equals"; "unrelaxable"; "data"; "deviations"; "abscissa"; "unit" ]
        Setting.allow ("file" :: readerKeys @ [ "index"; "occurrence"; "optional" ] @ demands) table
        let output, reader = stated table, readerOf table

        for key, isSuited, suited in
            [
                "index", reader.IsAfter, "goes with after"
                "occurrence",
                not (output.IsFitted || reader.IsWhole),
                "picks one value of after, pattern, column or json"
                "optional", not output.IsNeeded, "is for an output without a goal, a limit or data"
                "unrelaxable", output.Least.IsSome || output.Most.IsSome, "needs min or max"
                "deviations", output.IsFitted, "needs data"
                "abscissa", output.IsFitted, "needs data"
            ] do
            if not isSuited then
                Setting.tryFind key table |> Option.iter (Setting.refuse $"this key {suited}")

        {
            Output = output
            From = table |> Setting.optional (fun file -> Setting.inner (Setting.text file) file) "file"
            Reader = reader
            Occurrence = defaultArg (Setting.optional occurrenceOf "occurrence" table) -1
            IsOptional = Setting.isOn "optional" table
        }

    /// A number for each datum of each fitted output, and the first one's heading. All those outputs state it, or none.
    let private tryAlongData
        (key: string, fault: float -> string option)
        (fitted: (Setting * NamedOutput) list)
        : (string * float[]) option =
        let along (table: Setting, output: NamedOutput) =
            match Setting.tryFind key table with
            | None -> Setting.refuse $"another fitted output has {key}, so this one needs that too" table
            | Some({ Value = SettingValue.Number _ } as same) when key = "deviations" ->
                key, Array.create output.Count (Setting.positive same)
            | Some setting ->
                match series fault setting with
                | _, values when values.Length <> output.Count ->
                    Setting.refuse $"""there are {Print.count values.Length "value"} for {output.Count} data""" setting
                | found -> found

        if fitted |> List.exists (fst >> Setting.tryFind key >> Option.isSome) then
            let all = List.map along fitted
            Some(fst all.Head, Array.concat (List.map snd all))
        else
            None

    /// The problem with these outputs.
    let state (section: Setting) (sources: OutputSource list) (problem: Problem) : Problem =
        let all = List.zip (Setting.members section) (sources |> List.map _.Output)
        let fitted = all |> List.filter (snd >> _.IsFitted)

        for table, output in all do
            if Array.contains output.Name problem.VariableNames then
                Setting.refuse "a variable has this name too" table

        let notPositive (value: float) =
            if value > 0.0 then None else Some "a standard deviation must be positive"

        Setting.within section (fun () ->
            problem
            |> Problem.withOutputs (List.map snd all)
            |> Option.foldBack (snd >> Problem.withDeviations) (tryAlongData ("deviations", notPositive) fitted)
            |> Option.foldBack ((<||) Problem.withAbscissa) (tryAlongData ("abscissa", (fun _ -> None)) fitted))
