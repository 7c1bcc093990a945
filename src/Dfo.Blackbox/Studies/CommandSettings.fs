namespace Dfo.Blackbox

open System
open System.IO
open Dfo

/// Reads what a study does for an evaluation: `command`, `templates`, `files`, `input` and `statuses`.
module internal CommandSettings =

    let keys: string list = [ "command"; "templates"; "files"; "input"; "statuses" ]

    /// A file from outside the study's folder goes in under its own name. A folder goes in with all its files.
    let private copiesOf (file: Setting) : (string * string) list =
        let origin = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Setting.path file))
        let home = Path.GetDirectoryName(Path.GetFullPath file.At.File)
        let relative = Path.GetRelativePath(home, origin)

        if
            not (
                Path.GetRelativePath(origin, home).StartsWith ".."
                || Path.IsPathRooted(Path.GetRelativePath(origin, home))
            )
        then
            Setting.refuse $"{quote (Setting.text file)} holds the study itself; name the files in it" file

        let name = if relative.StartsWith ".." || Path.IsPathRooted relative then Path.GetFileName origin else relative

        if Directory.Exists origin then
            [
                for path in Array.sort (Directory.GetFiles(origin, "*", SearchOption.AllDirectories)) ->
                    Setting.inner (Path.Combine(name, Path.GetRelativePath(origin, path))) file, path
            ]
        elif File.Exists origin then
            [ Setting.inner name file, origin ]
        else
            Setting.refuse $"there is no file {quote (Setting.path file)}" file

    let private wordsOf (command: Setting) : Setting list list =
        match command.Value with
        | SettingValue.Text text ->
            let example = TextFile.words text |> Array.map (fun word -> $"\"{word}\"") |> String.concat ", "
            Setting.refuse $"no shell splits a command, so write a list of its words: [{example}]" command
        | SettingValue.Items(first :: _ as all) when first.Value.IsItems -> List.map Setting.items all
        | _ -> [ Setting.items command ]

    /// A program is looked for on the PATH or from the study's folder, unless the evaluation's own folder has it.
    let private locate (own: string list) (isFirst: bool) (words: Setting list) : string =
        let home = Path.GetDirectoryName(Path.GetFullPath words.Head.At.File)
        let name = Setting.text words.Head
        let inner = if name.StartsWith "./" then name.Substring 2 else name

        if String.IsNullOrWhiteSpace name || name.Contains "{{" then
            Setting.refuse "the program needs a name, without a placeholder" words.Head

        let program = { ExternalProgram.create name (List.map Setting.text words.Tail) with Folder = home }

        match Executable.locate program with
        | _ when inner <> name && List.contains inner own -> inner
        | Ok path -> path
        | Error _ when not isFirst && inner <> name && not (File.Exists(Path.Combine(home, name))) -> inner
        | Error cause when inner = name && File.Exists(Path.Combine(home, name)) && Path.GetFileName name = name ->
            Setting.refuse $"{cause}; write ./{name} for the one beside the study" words.Head
        | Error cause -> Setting.refuse cause words.Head

    /// Goals and limits are no part of it, and neither is where the study lies.
    let private digestOf (words: Setting list) (procedure: Procedure) : string =
        let texts = [
            yield! List.map Setting.text words
            yield! List.sort (procedure.Decks |> List.map _.Target)
            yield! List.sort (List.map fst procedure.Copies)
            defaultArg procedure.StandardInput ""
            yield! List.sort [ for source in procedure.Sources -> source.Output.Name + OutputSource.describe source ]
        ]

        let origins = procedure.Decks |> List.sortBy _.Target |> List.map _.Origin

        let programs =
            procedure.Commands
            |> List.map _.Path
            |> List.filter Path.IsPathRooted
            |> List.map (fun path -> Executable.hash (ExternalProgram.create path []))

        let first = List.fold Executable.hashText 0UL (texts @ List.map string programs)
        (List.fold (Executable.hashWhole "") first (origins @ procedure.Watched)).ToString "x16"

    /// Words that name a file beside the study, which the evaluation's folder will not have.
    let private strays (own: string list) (words: Setting list) : string list = [
        for word in words do
            let text = Setting.text word
            let inner = if text.StartsWith "./" then text.Substring 2 else text

            if
                text.Trim() <> ""
                && not (Path.IsPathRooted text || List.contains inner own)
                && File.Exists(Setting.path word)
            then
                word.At
                |> Place.warning $"the command runs in a folder of its own; if it reads {quote text}, add that to files"
    ]

    let private requireDistinct
        (study: Setting)
        (decks: Deck list)
        (copied: string list)
        (sources: OutputSource list)
        : unit =
        let at (key: string) =
            defaultArg (Setting.tryFind key study) study

        for name, count in List.countBy id ((decks |> List.map _.Target) @ copied) do
            if count > 1 then
                Setting.refuse $"two files would be {quote name} in the evaluation's folder" (at "files")

            if name = OutputSource.StandardOutput then
                Setting.refuse $"the name {name} is taken by what the program prints" (at "files")

        // A program that fails to write its output would otherwise pass with the old one.
        for file in List.choose _.From sources do
            if List.contains file copied then
                Setting.refuse $"{quote file} is an output, so the program must write it anew" (at "files")

    /// The procedure, and warnings.
    let read
        (names: string list)
        (sources: OutputSource list)
        (study: Setting)
        (command: Setting)
        : Procedure * string list =
        let lines = wordsOf command

        if List.exists List.isEmpty lines then
            Setting.refuse "a command needs at least its program" command

        let decks = [
            for one in defaultArg (Setting.optional Setting.members "templates" study) [] do
                if one.Value.IsTable then
                    Setting.refuse "a file name with a dot needs quotes, as in \"deck.inp\" = \"deck.tpl\"" one

                {
                    Target = Setting.inner one.Key one
                    Origin = Path.GetFullPath(Setting.path one)
                    Text = Template.read names one
                }
        ]

        let copies =
            defaultArg (Setting.optional Setting.items "files" study) []
            |> List.collect copiesOf
            |> List.distinct

        let own = (decks |> List.map _.Target) @ List.map fst copies
        requireDistinct study decks (List.map fst copies) sources

        let input (file: Setting) =
            let name = Setting.inner (Setting.text file) file

            if List.contains name own then
                name
            else
                Setting.refuse (Spelling.unknown "among templates and files" own name) file

        let commands =
            lines
            |> List.mapi (fun i words -> {
                Path = locate own (i = 0) words
                Words = List.map (Template.ofWord names) words.Tail
            })

        let ownPrograms = [
            for words, command in List.zip lines commands do
                if
                    Path.IsPathRooted command.Path
                    && not (Path.IsPathRooted(Setting.text words.Head))
                    && (Setting.text words.Head).Contains '/'
                then
                    command.Path
        ]

        let procedure = {
            Commands = commands
            Decks = decks
            Copies = copies
            StandardInput = Setting.optional input "input" study
            Statuses =
                0
                :: defaultArg (Setting.optional (Setting.items >> List.map (Setting.whole 0 255)) "statuses" study) []
            Sources = sources
            Watched = List.map snd (List.sort copies) @ ownPrograms
            Digest = ""
        }

        { procedure with Digest = digestOf (List.concat lines) procedure },
        strays (own @ List.choose _.From sources) (List.collect List.tail lines)

    let placeholders (procedure: Procedure) : Placeholder list =
        (procedure.Decks |> List.map _.Text) @ (procedure.Commands |> List.collect _.Words)
        |> List.collect _.Placeholders
