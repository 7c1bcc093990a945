namespace Dfo.Blackbox

open System
open System.IO
open Dfo

/// What a study's `[run]` asks of a runner.
[<NoEquality; NoComparison>]
type internal RunSettings = {
    Method: Solver option
    MostEvaluations: int option
    Rules: Stop list
    RunSeed: int
    JobCount: int
    JournalPath: string
    ReportPath: string option
    WorkPath: string
    Kept: KeptFolders
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal RunSettings =

    let private keys: string list = [
        "evaluations"
        "jobs"
        "seed"
        "solver"
        "asynchronous"
        "timeout"
        "time_limit"
        "target"
        "stall"
        "stall_tolerance"
        "noisy"
        "tolerance"
        "guess_penalties"
        "loss"
        "threshold"
        "standard_errors"
        "journal"
        "report"
        "folder"
        "keep"
    ]

    let private seconds (most: float) (setting: Setting) : TimeSpan =
        if Setting.positive setting < 0.001 || Setting.number setting > most then
            Setting.expected $"seconds from 0.001 to {NumberText.print most}" setting

        TimeSpan.FromSeconds(Setting.number setting)

    let private count: Setting -> int = Setting.whole 1 Int32.MaxValue

    let private rules (run: Setting) : Stop list = [
        for one in Setting.members run do
            match one.Key, Setting.optional Setting.positive "stall_tolerance" run with
            | "time_limit", _ -> Stop.time (seconds 3e10 one)
            | "target", _ -> Stop.target (Setting.number one)
            | "stall", Some tolerance -> Setting.within one (fun () -> Stop.stallWithin tolerance (count one))
            | "stall", None -> Stop.stall (count one)
            | "stall_tolerance", _ when (Setting.tryFind "stall" run).IsNone ->
                Setting.refuse "this key needs stall" one
            | _ -> ()
    ]

    let read (run: Setting) : RunSettings =
        Setting.allow keys run

        let beside (key: string) (extension: string) =
            defaultArg (Setting.optional Setting.path key run) (Path.ChangeExtension(run.At.File, extension))

        let keeps = [
            "best", KeptFolders.Best
            "failures", KeptFolders.Failures
            "all", KeptFolders.All
            "none", KeptFolders.Nothing
        ]

        {
            Method =
                run
                |> Setting.optional
                    (fun name -> Setting.within name (fun () -> Solver.find (Setting.text name)))
                    "solver"
            MostEvaluations = Setting.optional count "evaluations" run
            Rules = rules run
            RunSeed = defaultArg (Setting.optional (Setting.whole 0 Int32.MaxValue) "seed" run) 0
            JobCount = defaultArg (Setting.optional (Setting.whole 1 1024) "jobs" run) 1
            JournalPath = beside "journal" ".journal"
            ReportPath = Setting.optional Setting.path "report" run
            WorkPath = Path.GetFullPath(beside "folder" ".work")
            Kept = defaultArg (Setting.optional (Setting.word keeps) "keep" run) KeptFolders.Best
        }

    /// The keys that belong to the problem.
    let state (run: Setting) (problem: Problem) : Problem =
        let add (problem: Problem) (one: Setting) =
            Setting.within one (fun () ->
                match one.Key with
                | "noisy" when Setting.flag one -> Problem.noisy problem
                | "asynchronous" when Setting.flag one -> Problem.asynchronous problem
                | "timeout" -> Problem.timingOutAfter (seconds 4e6 one) problem
                | "tolerance" -> Problem.feasibleWithin (Setting.number one) problem
                | "guess_penalties" -> Problem.guessingPenalties (Setting.flag one) problem
                | "loss"
                | "threshold"
                | "standard_errors" when problem.Traits.Observations.IsNone ->
                    Setting.refuse "this key needs an output with data" one
                | "threshold" when (Setting.tryFind "loss" run).IsNone -> Setting.refuse "this key needs loss" one
                | "loss" ->
                    Problem.withLoss
                        (Loss.ofName (Setting.text one) (Setting.optional Setting.positive "threshold" run))
                        problem
                | "standard_errors" -> Problem.withStandardErrors (Setting.flag one) problem
                | _ -> problem)

        List.fold add problem (Setting.members run)
