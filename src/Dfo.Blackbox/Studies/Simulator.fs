namespace Dfo.Blackbox

open System
open System.Collections.Concurrent
open System.IO
open System.Threading
open System.Threading.Tasks
open Dfo

/// Which folders of a study's evaluations stay on the disk.
[<RequireQualifiedAccess>]
type KeptFolders =
    /// Those of the best point or the front, and of the first five failures.
    | Best
    /// Only those of the first five failures.
    | Failures
    /// Every one.
    | All
    /// No folder stays, not even that of a failure.
    | Nothing

/// One program of a study. Its path is full, or else lies in the evaluation's folder.
[<NoEquality; NoComparison>]
type internal CommandLine = { Path: string; Words: Template list }

/// A file that a study writes for each evaluation, and the file that it is made from.
[<NoEquality; NoComparison>]
type internal Deck = { Target: string; Origin: string; Text: Template }

/// All that one evaluation of a study does.
[<NoEquality; NoComparison>]
type internal Procedure = {
    Commands: CommandLine list
    Decks: Deck list
    /// Each file by its name in the folder, and its full path.
    Copies: (string * string) list
    /// The standard input of the first command.
    StandardInput: string option
    /// The exit statuses that are no failure.
    Statuses: int list
    Sources: OutputSource list
    /// The files whose change makes the run another one.
    Watched: string list
    /// Of the commands, templates, files and sources.
    Digest: string
}

/// Evaluates the points of a study, from any number of threads, each in a new folder.
[<Sealed>]
type internal Simulator
    (procedure: Procedure, names: string[], kinds: Variable[], work: string, kept: KeptFolders, seed: int) =

    static let keptFailures, logLines = 5, 6
    static let mutable begun = 0

    let launcher, moving = Launcher(), obj ()
    let places = readOnlyDict (Seq.mapi (fun i name -> name, i) names)
    let repeats = ConcurrentDictionary<string, int>()
    let mutable failures, skipped = 0, 0

    let stamps () =
        procedure.Watched |> List.map (fun path -> FileInfo(path).Length, File.GetLastWriteTimeUtc path)

    let contents () =
        procedure.Watched |> List.map (Executable.hashWhole "" 0UL)

    let firstStamps, firstContents = stamps (), contents ()

    /// Values from two versions of a file must not stand in one run.
    let requireUnchanged () : unit =
        if stamps () <> firstStamps then
            for path, first, now in List.zip3 procedure.Watched firstContents (contents ()) do
                if first <> now then
                    raise (CannotEvaluateException $"{quote path} has changed during the run; start it again to go on")

    let runningPrefix = $"running-{Environment.MachineName}-"

    /// A run that was killed leaves its folders behind.
    let prepared =
        lazy
            for folder in Directory.CreateDirectory(work).GetDirectories(runningPrefix + "*") do
                match Int32.TryParse(folder.Name.Substring(runningPrefix.Length).Split('-')[0]) with
                | true, owner ->
                    try
                        Diagnostics.Process.GetProcessById(owner).Dispose()
                    with :? ArgumentException ->
                        WorkFolder.remove folder.FullName
                | _ -> ()

    /// From the run's seed, the point and how often that has been evaluated, so the order of the jobs has no say.
    let seedFor (x: float[]) : float =
        let point = WorkFolder.nameOf false names x
        let repeat = repeats.AddOrUpdate(point, 0, (fun _ count -> count + 1))

        let digest =
            Security.Cryptography.SHA256.HashData(Text.Encoding.UTF8.GetBytes $"{seed} {skipped} {repeat} {point}")

        float (1u + BitConverter.ToUInt32 digest % uint32 (Int32.MaxValue - 1))

    let writer (x: float[]) : Placeholder -> Result<string, string> =
        let own = lazy (seedFor x)

        fun placeholder ->
            match places.TryGetValue placeholder.Variable with
            | true, i when kinds[i].IsCategorical ->
                NumberFormat.label placeholder.Format (kinds[i].TryLabel x[i]).Value
            | true, i -> NumberFormat.number placeholder.Format x[i]
            | _ -> NumberFormat.number placeholder.Format own.Value
            |> Result.mapError (fun cause -> $"{placeholder.StatedAt}: {placeholder.Variable} = {cause}")

    let within (folder: string) (name: string) : string =
        let path = Path.Combine(folder, name)
        Directory.CreateDirectory(Path.GetDirectoryName path) |> ignore
        path

    let tryFurnish (folder: string) (write: Placeholder -> Result<string, string>) : string option =
        for name, origin in procedure.Copies do
            File.Copy(origin, within folder name)

        procedure.Decks
        |> List.tryPick (fun deck ->
            match Template.fill write deck.Text with
            | Error cause -> Some cause
            | Ok bytes ->
                File.WriteAllBytes(within folder deck.Target, bytes)

                if not (OperatingSystem.IsWindows()) && File.Exists deck.Origin then
                    let mode = File.GetUnixFileMode deck.Origin ||| UnixFileMode.UserWrite
                    File.SetUnixFileMode(within folder deck.Target, mode)

                None)

    /// Runs the commands in turn until one fails. What they print stays in the folder.
    let rec run
        (folder: string, write: Placeholder -> Result<string, string>, token: CancellationToken)
        (input: string option)
        (commands: CommandLine list)
        : Task<FailureCause option> =
        backgroundTask {
            match commands with
            | [] -> return None
            | command :: later ->
                let words = List.map (Template.fill write) command.Words
                let path = Path.Combine(folder, command.Path)
                let isRead = procedure.Sources |> List.exists _.From.IsNone
                let capture = Capture(if isRead then Some Limit.EvaluationMebibytes else None)

                match List.tryFind Result.isError words with
                | Some(Error cause) -> return Some(FailureCause.Other cause)
                | _ when not (Path.IsPathRooted command.Path || File.Exists path) ->
                    return Some(FailureCause.Other $"no earlier command made the program {quote command.Path}")
                | _ ->
                    let arguments = words |> List.map (Result.defaultValue [||] >> Text.Encoding.UTF8.GetString)

                    let! status =
                        launcher.Run(path :: arguments, folder, Option.map (within folder) input, capture, token)

                    using (File.Open(within folder OutputSource.StandardOutput, FileMode.Append)) (fun log ->
                        log.Write(capture.Output))

                    if capture.ErrorText <> "" then
                        File.AppendAllText(within folder "stderr.log", capture.ErrorText + "\n")

                    match status with
                    | Some status when List.contains status procedure.Statuses && not capture.IsFlooded ->
                        return! run (folder, write, token) None later
                    | _ ->
                        match capture.Conclude status with
                        | Error cause -> return Some cause
                        | Ok _ -> return None
        }

    /// Each file is read once, however many outputs it has.
    let textsIn (folder: string) : string -> Result<string, string> =
        let texts = ConcurrentDictionary<string, Result<string, string>>()

        let read (name: string) =
            TextFile.tryRead Limit.EvaluationMebibytes (Path.Combine(folder, name))
            |> Result.map _.ReplaceLineEndings("\n")

        fun name -> texts.GetOrAdd(name, read)

    let endOfLog (textOf: string -> Result<string, string>) (source: OutputSource) : string =
        let lastLines (name: string) =
            let text = (Result.defaultValue "" (textOf name)).TrimEnd()
            let lines = text.Substring(max 0 (text.Length - 500)).Split('\n', enum<StringSplitOptions> 3)
            Some(String.Join('\n', lines[max 0 (lines.Length - logLines) ..])) |> Option.filter ((<>) "")

        let own = Option.bind lastLines source.From |> Option.orElse (lastLines OutputSource.StandardOutput)

        match List.choose id [ own; lastLines "stderr.log" ] with
        | [] -> "; the program printed nothing"
        | ends -> "; the log ends: " + String.concat "\n" ends

    /// Gives the folder its lasting name, or removes it. The run removes those that turn out not to be the best.
    let put (x: float[]) (hasFailed: bool) (folder: string) : string option =
        let named (failed: bool) =
            Path.Combine(work, WorkFolder.nameOf failed names x)

        lock moving (fun () ->
            failures <- failures + (if hasFailed then 1 else 0)

            let stays =
                match kept with
                | KeptFolders.Best when not hasFailed -> true
                | KeptFolders.Best
                | KeptFolders.Failures -> hasFailed && failures <= keptFailures
                | _ -> kept.IsAll

            try
                if stays then
                    List.iter (named >> WorkFolder.remove) [ true; hasFailed ]
                    Directory.Move(folder, named hasFailed)
                    Some(named hasFailed)
                else
                    WorkFolder.remove folder
                    None
            with
            | :? IOException
            | :? UnauthorizedAccessException -> None)

    let attempt (x: float[]) (token: CancellationToken) : Task<Outcome * Result<float[], string> list * string option> =
        backgroundTask {
            requireUnchanged ()
            prepared.Force()
            let folder = Path.Combine(work, $"{runningPrefix}{Environment.ProcessId}-{Interlocked.Increment &begun}")
            WorkFolder.remove folder
            Directory.CreateDirectory folder |> ignore
            let write, textOf = writer x, textsIn folder

            let! failure =
                match tryFurnish folder write with
                | Some cause -> Task.FromResult(Some(FailureCause.Other cause))
                | None -> run (folder, write, token) procedure.StandardInput procedure.Commands

            let readings = if failure.IsSome then [] else List.map (OutputSource.read folder textOf) procedure.Sources

            let outcome =
                match
                    failure, List.tryFind (fst >> Result.isError) (List.ofSeq (Seq.zip readings procedure.Sources))
                with
                | Some cause, _ -> Outcome.Failed cause
                | _, Some(Error cause, source) -> Outcome.Failed(FailureCause.Other(cause + endOfLog textOf source))
                | _ -> Outcome.Values(readings |> List.map (Result.defaultValue [||]) |> Array.concat)

            return outcome, readings, put x outcome.IsFailed folder
        }

    /// The outcome, what was read for each output if the programs ran to their end, and the folder if it stays.
    member _.Try(x: float[], token: CancellationToken) : Task<Outcome * Result<float[], string> list * string option> =
        Launcher.BlamingMachine(fun () -> attempt x token)

    member this.Simulation: Simulation =
        let evaluate (x: float[]) (token: CancellationToken) =
            backgroundTask {
                let! outcome, _, _ = this.Try(x, token)
                return outcome
            }

        { Simulation.ofTask [] evaluate with Skip = fun calls -> skipped <- calls }
