namespace Dfo.Blackbox

open System
open System.IO
open System.Threading
open Dfo

/// What a study file states: a problem, how to evaluate it, and how to run it. `Study.read` makes one.
[<Sealed>]
type Study
    internal
    (
        path: string,
        stated: Problem,
        declared: Declaration[],
        procedure: Procedure option,
        settings: RunSettings,
        warnings: string list
    ) =
    let simulator =
        lazy
            procedure
            |> Option.map (fun procedure ->
                Simulator(
                    procedure,
                    stated.VariableNames,
                    stated.Variables,
                    settings.WorkPath,
                    settings.Kept,
                    settings.RunSeed
                ))

    let problem =
        lazy
            match simulator.Value with
            | None -> { Problem.asynchronous stated with IsExperiment = true }
            | Some simulator -> {
                stated with
                    Simulation = {
                        simulator.Simulation with
                            Kinds = stated.Simulation.Kinds
                            Extras = stated.Simulation.Extras
                    }
                    WorkFolder = Some settings.WorkPath
                    KeepsAllFolders = settings.Kept.IsAll
              }

    member internal _.Settings: RunSettings = settings
    member internal _.Declared: Declaration[] = declared
    member internal _.Sources: OutputSource list = procedure |> Option.fold (fun _ found -> found.Sources) []
    member internal _.Simulator: Simulator option = simulator.Value

    member internal _.With(changed: RunSettings) : Study =
        Study(path, stated, declared, procedure, changed, warnings)

    /// The file, as it was named.
    member _.Path: string = path
    /// The problem, with its command and time-out.
    member _.Problem: Problem = problem.Value
    /// Whether it has no command, so that a person gives the results.
    member _.IsByHand: bool = procedure.IsNone
    /// The solver that it names, if any.
    member _.Solver: Solver option = settings.Method
    /// The most evaluations, if it limits them.
    member _.Budget: int option = settings.MostEvaluations
    /// The rules other than the budget, each of which ends the run.
    member _.OtherStops: Stop list = settings.Rules
    /// The seed of the solver, and of the placeholder `{{seed}}`.
    member _.Seed: int = settings.RunSeed
    /// How many evaluations run at once.
    member _.Jobs: int = settings.JobCount
    /// Which folders of its evaluations stay.
    member _.Keeps: KeptFolders = settings.Kept
    /// The page that it asks for, if any.
    member _.Report: string option = settings.ReportPath
    /// What may be a mistake, each with its file and line.
    member _.Warnings: string list = warnings

    /// Its journal. The program's version there changes with the command, the templates, the files and where the outputs
    /// are read, and not with goals or limits.
    member _.Journal: Journal = {
        Journal.at settings.JournalPath with
            Program = procedure |> Option.fold (fun _ found -> found.Digest) ""
    }

    /// The file and its problem, in a line.
    override this.ToString() : string = $"{path}: {this.Problem}"

/// What was read for one output in a trial run.
[<RequireQualifiedAccess; NoComparison>]
type Reading = {
    /// The output as the study declares it, with its goal and limits.
    Output: NamedOutput
    /// Where it was looked for, in words.
    Source: string
    /// Its values; none if it was not found.
    Values: float[]
    /// Why it was not found.
    Fault: string option
}

/// One evaluation of a study's start, outside any run and any journal.
[<RequireQualifiedAccess; NoComparison>]
type TrialRun = {
    /// The point that was evaluated, with a value for each variable.
    Start: float[]
    /// The values of all outputs, or why the evaluation failed.
    Outcome: Outcome
    /// None if the command failed.
    Readings: Reading list
    /// The folder in which it ran.
    Folder: string option
}

/// Reads and runs study files. docs/studies.md has their keys.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Study =

    /// Whether a path is that of a study, by its ending `.toml`.
    let isStudy (path: string) : bool =
        path.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)

    let private section (key: string) (study: Setting) : Setting =
        defaultArg (Setting.tryFind key study) { study with Value = SettingValue.Table [] }

    let private required (key: string) (study: Setting) : Setting list =
        match Setting.members (section key study) with
        | [] -> (section key study).At |> Place.refuse $"the study has no {key}; list them under [{key}]"
        | all when all.Length > Limit.Dimension ->
            section key study |> Setting.refuse $"there are more than {Limit.Dimension}"
        | all -> all

    /// In TOML a key after a heading belongs to that table.
    let private requireOnTop (study: Setting) : unit =
        for table in Setting.members study |> List.filter (fun one -> one.Value.IsTable && one.Key <> "templates") do
            for one in Setting.members table do
                if List.contains one.Key CommandSettings.keys && (one.Value.IsItems || one.Key = "templates") then
                    one.At |> Place.refuse $"{one.Key} must stand at the top, before [{table.Key}]"

    let private tryProcedure
        (names: string list)
        (sources: OutputSource list)
        (study: Setting)
        : (Procedure * string list) option =
        match Setting.tryFind "command" study with
        | Some command -> Some(CommandSettings.read names sources study command)
        | None ->
            CommandSettings.keys
            |> List.choose (fun key -> Setting.tryFind key study)
            |> List.iter (Setting.refuse "this key needs a command")

            None

    let private unused (placeholders: Placeholder list) (variables: Setting list) : string list = [
        for variable in variables do
            if variable.Value.IsTable && not (placeholders |> List.exists (fun one -> one.Variable = variable.Key)) then
                variable.At
                |> Place.warning ("no template or argument has {{" + variable.Key + "}}, so the program never gets it")
    ]

    /// <summary>Reads a study file. A fault raises `InputException`, with the file, the line and the cause.</summary>
    /// <param name="path">A file in TOML. The names in it count from its folder.</param>
    /// <example><code>Study.read "amplifier.toml" |> Study.run</code></example>
    let read (path: string) : Study =
        let study = Setting.read path
        Setting.allow (CommandSettings.keys @ [ "variables"; "linear"; "outputs"; "run" ]) study
        requireOnTop study
        let variables = required "variables" study

        let plain, sources =
            List.map VariableSettings.read variables, List.map OutputSettings.read (required "outputs" study)

        let settings = RunSettings.read (section "run" study)
        let found = tryProcedure (plain |> List.map _.Name) sources study
        let placeholders = found |> Option.fold (fun _ (procedure, _) -> CommandSettings.placeholders procedure) []

        let warnings = found |> Option.fold (fun _ (_, strays) -> strays @ unused placeholders variables) []
        let declared = [| for one in plain -> VariableSettings.writtenBy placeholders one |]

        let problem =
            Setting.within (section "variables" study) (fun () ->
                Space(declared, (fun _ _ -> ())) |> Space.toProblem (Simulation.byHand []))
            |> VariableSettings.scales variables
            |> fun problem -> List.fold LinearSettings.add problem (Setting.members (section "linear" study))
            |> OutputSettings.state (section "outputs" study) sources
            |> RunSettings.state (section "run" study)

        Study(path, problem, declared, Option.map fst found, settings, warnings)

    /// The study with another seed.
    let withSeed (seed: int) (study: Study) : Study =
        study.With { study.Settings with RunSeed = seed }

    /// The study with another choice of the folders that stay.
    let keeping (kept: KeptFolders) (study: Study) : Study =
        study.With { study.Settings with Kept = kept }

    /// Its budget and its other rules as one.
    let stop (study: Study) : Stop =
        Stop.any (Option.fold (fun _ -> Stop.evaluations) Stop.convergence study.Budget :: study.OtherStops)

    /// Its seed, jobs and journal. An experiment by hand has as many points under way as are asked for.
    let options (study: Study) : RunOptions = {
        RunOptions.defaults with
            Seed = study.Seed
            Jobs = if study.IsByHand then 1 else study.Jobs
            Journal = Some study.Journal
    }

    let private solver (study: Study) : Solver = defaultArg study.Solver Solver.auto

    /// Opens its run where the journal left it, for `AskOne` and `TellOne`. Dispose of it to release the journal.
    let start (study: Study) : OpenRun =
        Solve.start (options study) (solver study) (stop study) study.Problem

    /// <summary>Runs a study to its end, as `dfo run` does. It continues from the study's journal.</summary>
    /// <param name="study">A study with a command.</param>
    /// <example><code>let result = Study.read "amplifier.toml" |> Study.run in result["gain"]</code></example>
    let run (study: Study) : Result =
        if study.IsByHand then
            Place.ofFile study.Path
            |> Place.refuse "the study has no command; ask for its points, and tell their results"

        using (start study) Solve.complete

    /// What its journal holds, judged by the study's goals and limits as they are now. Nothing is evaluated.
    let result (study: Study) : Result =
        Journal.readRunFor study.Problem study.Journal.Path

    /// The first point that a run would evaluate. Refuses what the solver cannot treat.
    let firstPoint (study: Study) : float[] =
        let settings = { SessionOptions.defaults with Seed = study.Seed }

        try
            match
                Session.startWith settings (solver study) (Stop.evaluations Int32.MaxValue) {
                    study.Problem with
                        Problem.Traits.IsAsynchronous = false
                }
                |> Session.ask
            with
            | first :: _ -> first
            | [] -> refuse "no point satisfies the bounds and the linear constraints"
        with :? ArgumentException as error ->
            Place.ofFile study.Path |> Place.refuse error.Message

    /// Evaluates that point once and keeps its folder, as `dfo check` does. None for a study without a command.
    let tryOut (token: CancellationToken) (study: Study) : TrialRun option =
        let x, work = firstPoint study, Path.Combine(study.Settings.WorkPath, "check")
        use limited = CancellationTokenSource.CreateLinkedTokenSource token
        study.Problem.Timeout |> Option.iter limited.CancelAfter

        let reading (source: OutputSource) (found: Result<float[], string>) : Reading = {
            Output = source.Output
            Source = OutputSource.describe source
            Values = Result.defaultValue [||] found
            Fault =
                match found with
                | Ok _ -> None
                | Error cause -> Some cause
        }

        let tryWith (simulator: Simulator) : TrialRun =
            let outcome, readings, folder = simulator.Try(x, limited.Token).GetAwaiter().GetResult()
            let isLate = outcome.IsFailed && limited.IsCancellationRequested && not token.IsCancellationRequested

            {
                Start = x
                Outcome = if isLate then Outcome.Failed(FailureCause.TimedOut study.Problem.Timeout.Value) else outcome
                Readings = List.ofSeq (Seq.map2 reading study.Sources readings)
                Folder = folder
            }

        (study.With { study.Settings with Kept = KeptFolders.All; WorkPath = work }).Simulator
        |> Option.map tryWith
