namespace Dfo.Blackbox

open System.IO
open Dfo

/// The keys that say what to run and what it prints.
module internal BlackboxKeys =

    let private column (entry: Entry) (word: string) : Column =
        match word.ToUpperInvariant() with
        | "OBJ" -> Column.Objective
        | "PB"
        | "CSTR"
        | "PEB"
        | "F" -> Column.Constraint ConstraintKind.Inequality
        | "EB" -> Column.Constraint ConstraintKind.Unrelaxable
        | "EQ"
        | "EQPB" -> Column.Constraint ConstraintKind.Equality
        | "-"
        | "NOTHING"
        | "EXTRA_O"
        | "CNT_EVAL"
        | "STAT_AVG"
        | "STAT_SUM" -> Column.Ignored
        | _ ->
            entry
            |> Entry.refuse $"{quote word} is not one of OBJ, PB, CSTR, PEB, F, EB, EQ, CNT_EVAL, EXTRA_O and -"

    /// The columns of BB_OUTPUT_TYPE, and warnings.
    let columns (entry: Entry) : Column[] * string list =
        let words =
            match entry.Words with
            | Entry.Bracketed words
            | words -> words

        let columns = words |> List.map (column entry) |> Array.ofList
        let counts = words |> List.exists (fun word -> word.ToUpperInvariant() = "CNT_EVAL")

        match columns |> Array.filter _.IsObjective |> Array.length with
        | 0 -> entry |> Entry.refuse "one output must be OBJ"
        | 1 ->
            columns,
            [
                if counts then
                    entry |> Entry.warning "has CNT_EVAL, which is ignored: every call counts"
            ]
        | _ -> entry |> Entry.refuse "several objectives are not supported"

    /// A word after $ stands as it is; any other may name a file in the parameter file's folder.
    let private (|Literal|InFolder|) (word: string) : Choice<string, string> =
        if word.StartsWith '$' then Literal(word.Substring 1) else InFolder word

    let private isFile (entry: Entry) (word: string) : bool = File.Exists(Entry.path entry word)

    let private argument (entry: Entry) (word: string) : string =
        match word with
        | InFolder name when isFile entry name -> Entry.path entry name
        | InFolder text
        | Literal text -> text

    /// One pair of quotes may hold a whole command, or a path with spaces.
    let private commandWords (entry: Entry) : string list =
        match entry.Words with
        | [ word ] when isFile entry (word.TrimStart '$') -> [ word ]
        | [ command ] -> Entry.splitCommand entry.Place command
        | InFolder _ :: _ as words when List.forall (isFile entry) words ->
            entry
            |> Entry.refuse "several programs are not supported; put one command with its arguments in quotes"
        | words -> words

    let private temporaryFolder (entries: Entry list) : string =
        match Entry.single [ "TMP_DIR" ] entries with
        | None -> Path.GetTempPath()
        | Some entry ->
            let path = Entry.path entry (Entry.word entry)
            if Directory.Exists path then path else entry |> Entry.refuse $"there is no folder '{path}'"

    let private looksLikeScript (word: string) : bool =
        not (word.StartsWith '-') && Path.GetExtension word |> Seq.exists System.Char.IsLetter

    /// The program of BB_EXE or SURROGATE_EXE, checked to be there.
    let program (entries: Entry list) (entry: Entry) : ExternalProgram =
        let executable, arguments =
            match commandWords entry with
            | [] -> entry |> Entry.refuse "expected a program"
            | Literal _ :: InFolder script :: _ when looksLikeScript script && not (isFile entry script) ->
                entry
                |> Entry.refuse $"there is no file '{Entry.path entry script}' (after $, a word is passed as it is)"
            | Literal name :: arguments -> name, arguments
            | InFolder name :: arguments -> Entry.path entry name, arguments

        let program = {
            Executable = executable
            Arguments = List.map (argument entry) arguments
            Folder = Entry.folder entry
            TemporaryFolder = temporaryFolder entries
        }

        let bare = Path.GetFileName executable

        match ExternalProgram.locate program with
        | Ok _ -> program
        | Error cause when ExternalProgram.locate({ program with Executable = bare }).IsOk ->
            entry |> Entry.refuse $"{cause}; for the one on the PATH, write ${bare}"
        | Error cause -> entry |> Entry.refuse cause
