namespace Dfo.Blackbox

open System
open Dfo
open Tomlyn.Syntax

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal SettingValue =
    | Text of string
    | Number of float
    | Flag of bool
    | Date
    | Items of Setting list
    /// In the order of the file.
    | Table of Setting list

/// A value of a TOML file, with its key, its full name for messages, and its line.
and [<NoEquality; NoComparison>] internal Setting = { Key: string; Title: string; At: Place; Value: SettingValue }

/// Reads TOML so that each fault has a file, a line and a cause.
[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Setting =

    /// A dotted key, and what makes its value once its own setting is known.
    type private Assignment = { Keys: string list; Line: int; Make: (Setting -> SettingValue) option }

    let private lineOf (node: SyntaxNode) : int = node.Span.Start.Line + 1

    let private keysOf (key: KeySyntax) : string list =
        let name (part: BareKeyOrStringValueSyntax) =
            match part with
            | :? BareKeySyntax as bare -> bare.Key.Text
            | quoted -> (quoted :?> StringValueSyntax).Value

        name key.Key :: [ for dotted in key.DotKeys -> name dotted.Key ]

    let rec private gather (parent: Setting) (assignments: Assignment list) : SettingValue =
        SettingValue.Table [
            for key, own in assignments |> List.filter (_.Keys.IsEmpty >> not) |> List.groupBy _.Keys.Head do
                let title = if parent.Title = "" then key else $"{parent.Title}.{key}"
                let child = { parent with Key = key; Title = title; At = Place.ofLine parent.At.File own.Head.Line }

                match own |> List.tryFind (fun one -> one.Keys.Length = 1) |> Option.bind _.Make with
                | Some make -> { child with Value = make child }
                | None -> { child with Value = gather child [ for one in own -> { one with Keys = one.Keys.Tail } ] }
        ]

    let rec private assignment (prefix: string list) (pair: KeyValueSyntax) : Assignment = {
        Keys = prefix @ keysOf pair.Key
        Line = lineOf pair.Key
        Make = Some(valueOf pair.Value)
    }

    and private valueOf (node: ValueSyntax) (own: Setting) : SettingValue =
        match node with
        | :? StringValueSyntax as text -> SettingValue.Text text.Value
        | :? IntegerValueSyntax as whole -> SettingValue.Number(float whole.Value)
        | :? FloatValueSyntax as real -> SettingValue.Number real.Value
        | :? BooleanValueSyntax as flag -> SettingValue.Flag flag.Value
        | :? InlineTableSyntax as table -> gather own [ for item in table.Items -> assignment [] item.KeyValue ]
        | :? ArraySyntax as array ->
            SettingValue.Items [
                for item in array.Items do
                    let place = { own with At = Place.ofLine own.At.File (lineOf item.Value) }
                    { place with Value = valueOf item.Value place }
            ]
        | _ -> SettingValue.Date

    /// The whole file as a table.
    let read (path: string) : Setting =
        let text = Place.text Limit.ParameterMebibytes path

        let document =
            try
                Tomlyn.Parsing.SyntaxParser.Parse(text, path, true)
            with :? Tomlyn.TomlException as error ->
                Place.ofFile path |> Place.refuse ("this is not TOML: " + error.Message.Split(". ")[0])

        for fault in document.Diagnostics |> Seq.filter (fun one -> one.Kind = DiagnosticMessageKind.Error) do
            let line = text.Split '\n' |> Array.tryItem fault.Span.Start.Line |> Option.defaultValue ""
            let cause = fault.Message.Substring(0, min fault.Message.Length 200).ReplaceLineEndings " "

            Place.ofLine path (fault.Span.Start.Line + 1)
            |> Place.refuse $"{quote (line.Trim())} is not TOML: {cause}"

        let root = { Key = ""; Title = ""; At = Place.ofFile path; Value = SettingValue.Table [] }

        let assignments = [
            yield! Seq.map (assignment []) document.KeyValues

            for table in document.Tables do
                if table :? TableArraySyntax then
                    Place.ofLine path (lineOf table.Name)
                    |> Place.refuse "a study has no [[...]]; write single brackets"

                { Keys = keysOf table.Name; Line = lineOf table.Name; Make = None }
                yield! Seq.map (assignment (keysOf table.Name)) table.Items
        ]

        { root with Value = gather root assignments }

    let refuse (cause: string) (setting: Setting) : 'T =
        setting.At |> Place.refuse (if setting.Title = "" then cause else $"{setting.Title}: {cause}")

    /// Gives the setting's place to a refusal that has none.
    let within (setting: Setting) (make: unit -> 'T) : 'T =
        try
            make ()
        with :? ArgumentException as error when not (error :? InputException) ->
            setting.At |> Place.refuse error.Message

    let expected (what: string) (setting: Setting) : 'T =
        let found =
            match setting.Value with
            | SettingValue.Text text -> $"the text {quote text}"
            | SettingValue.Number number -> NumberText.print number
            | SettingValue.Flag flag -> if flag then "true" else "false"
            | SettingValue.Date -> "a date"
            | SettingValue.Items _ -> "a list"
            | SettingValue.Table _ -> "a table"

        refuse $"expected {what}, not {found}" setting

    let text (setting: Setting) : string =
        match setting.Value with
        | SettingValue.Text text when text.Contains '\000' -> refuse "a text cannot hold the character zero" setting
        | SettingValue.Text text -> text
        | _ -> expected "a text in quotes" setting

    /// A number, which may be infinite.
    let bound (setting: Setting) : float =
        match setting.Value with
        | SettingValue.Number number when not (Double.IsNaN number) -> number
        | _ -> expected "a number" setting

    let number (setting: Setting) : float =
        if Double.IsFinite(bound setting) then bound setting else expected "a finite number" setting

    let positive (setting: Setting) : float =
        if number setting > 0.0 then number setting else expected "a positive number" setting

    let whole (least: int) (most: int) (setting: Setting) : int =
        match setting.Value with
        | SettingValue.Number value when Double.IsInteger value && float least <= value && value <= float most ->
            int value
        | _ when most = Int32.MaxValue -> expected $"a whole number from {least}" setting
        | _ -> expected $"a whole number from {least} to {most}" setting

    let flag (setting: Setting) : bool =
        match setting.Value with
        | SettingValue.Flag flag -> flag
        | _ -> expected "true or false" setting

    let items (setting: Setting) : Setting list =
        match setting.Value with
        | SettingValue.Items items -> items
        | _ -> expected "a list in [ ]" setting

    let members (setting: Setting) : Setting list =
        match setting.Value with
        | SettingValue.Table members -> members
        | _ -> expected "a table in { }" setting

    /// The meaning of one of some words.
    let word (meanings: (string * 'T) list) (setting: Setting) : 'T =
        match List.tryFind (fst >> (=) (text setting)) meanings with
        | Some(_, meaning) -> meaning
        | None ->
            let words = List.map fst meanings
            refuse (Spelling.unknown $"""one of {String.concat ", " words}""" words (text setting)) setting

    let tryFind (key: string) (table: Setting) : Setting option =
        members table |> List.tryFind (fun one -> one.Key = key)

    /// The value under a key, if the table has it.
    let optional (read: Setting -> 'T) (key: string) (table: Setting) : 'T option = tryFind key table |> Option.map read

    let isOn (key: string) (table: Setting) : bool = optional flag key table = Some true

    /// Refuses every other key.
    let allow (keys: string list) (table: Setting) : unit =
        for one in members table do
            if not (List.contains one.Key keys) then
                refuse (Spelling.unknown "a key here" keys one.Key) { table with At = one.At }

    /// The one of these keys that the table has, if any. Refuses two.
    let tryOneOf (keys: string list) (table: Setting) : Setting option =
        match members table |> List.filter (fun one -> List.contains one.Key keys) with
        | first :: second :: _ -> refuse $"give {first.Key} or {second.Key}, not both" { table with At = second.At }
        | found -> List.tryHead found

    /// A path as the study states it, from the study's own folder.
    let path (setting: Setting) : string =
        if String.IsNullOrWhiteSpace(text setting) then
            expected "the name of a file" setting

        IO.Path.Combine(IO.Path.GetDirectoryName setting.At.File, text setting)

    /// The name of a file in an evaluation's own folder, with plain slashes.
    let inner (name: string) (setting: Setting) : string =
        let parts = name.Split('/', '\\') |> Array.filter (fun part -> part <> "" && part <> ".")

        if parts.Length = 0 || IO.Path.IsPathRooted name || Array.contains ".." parts || name.Contains '\000' then
            refuse $"{quote name} must name a file inside the evaluation's own folder" setting

        String.Join('/', parts)

    /// The key as the name of a variable, an output or a constraint. Placeholders and `NAME=VALUE` must be able to hold it.
    let name (setting: Setting) : string =
        let isReserved letter =
            Char.IsControl letter || "{}=:".Contains letter

        if setting.Key = "" || setting.Key <> setting.Key.Trim() || String.exists isReserved setting.Key then
            setting.At
            |> Place.refuse
                $"{quote setting.Key} cannot be a name: it is empty, has one of {{ }} = : or ends in a space"

        setting.Key
