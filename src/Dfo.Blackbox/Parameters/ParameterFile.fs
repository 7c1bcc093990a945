namespace Dfo.Blackbox

open System
open Dfo

/// What a parameter file asks for.
[<Sealed>]
type ParameterFile
    internal
    (
        problem: Problem,
        program: ExternalProgram,
        watched: string list,
        columns: Column list,
        solver: Solver option,
        budget: int option,
        otherStops: Stop list,
        seed: int,
        jobs: int option,
        earlier: (float[] * Outcome) list,
        display: Display,
        files: OutputFiles,
        warnings: string list
    ) =
    /// The problem, with its program and time-out.
    member _.Problem: Problem = problem
    /// The blackbox of the problem.
    member _.Program: ExternalProgram = program
    /// The files and folders of BB_WATCH, for `ExternalProgram.fingerprintWith`.
    member _.Watched: string list = watched
    /// What the program prints, in its order.
    member _.Columns: Column list = columns
    /// The solver that its keys pick, if any do.
    member _.Solver: Solver option = solver
    /// The most evaluations, if it limits them.
    member _.Budget: int option = budget
    /// The rules other than the budget, each of which ends the run.
    member _.OtherStops: Stop list = otherStops
    /// Its seed, or the one that was drawn for it.
    member _.Seed: int = seed
    /// How many calls of the program run at once.
    member _.Jobs: int option = jobs
    /// The evaluations of its cache file, for `RunOptions.Earlier`.
    member _.Earlier: (float[] * Outcome) list = earlier
    /// Which progress it wants shown.
    member _.Display: Display = display
    member internal _.Files: OutputFiles = files
    /// What the run does otherwise than NOMAD would, each with its file and line.
    member _.Warnings: string list = warnings

/// Reads parameter files in NOMAD's syntax.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ParameterFile =

    /// NOMAD's seeds have 32 bits, and Dfo's one less.
    let private seed (entry: Entry) : int * string list =
        match Entry.phrase entry, NumberText.tryParse (Entry.word entry) with
        | ("DIFF" | "NONE" | "-1"), _ ->
            let drawn = Random.Shared.Next()
            drawn, [ entry |> Entry.warning ("differs for each run; this one drew " + drawn.ToString()) ]
        | _, Some large when large > float Int32.MaxValue && large <= float UInt32.MaxValue ->
            int (large - 2.0 ** 31.0), []
        | _ -> Entry.integer 0 Int32.MaxValue entry (Entry.word entry), []

    /// With -1, NOMAD takes all cores.
    let private jobs (entries: Entry list) : int option =
        let names = [ "NB_THREADS_PARALLEL_EVAL"; "NB_THREADS_OPENMP" ]

        Entry.single names entries
        |> Option.map (fun _ -> defaultArg (Entry.count Limit.Width names entries) Environment.ProcessorCount)

    let private dimension (file: Place) (entries: Entry list) : int =
        match Entry.single [ "DIMENSION" ] entries with
        | Some entry -> Entry.integer 1 Limit.Dimension entry (Entry.word entry)
        | None -> file |> Place.refuse "DIMENSION is missing"

    let private given (value: 'T option) (change: 'T -> Problem -> Problem) (problem: Problem) : Problem =
        Option.foldBack change value problem

    /// <summary>Reads and checks a parameter file. It writes no output file and runs no program but that of
    /// NEIGHBORS_EXE, which tells the codes of the categorical variables. Raises <c>InputException</c> with file, line
    /// and cause.</summary>
    /// <param name="path">A parameter file in NOMAD's format.</param>
    /// <example><code>
    /// let file = ParameterFile.read "parameters.txt"
    /// let result = file.Problem |> Solve.run Solver.auto (ParameterFile.stop file)
    /// </code></example>
    let read (path: string) : ParameterFile =
        let file, (entries, folderWarnings) = Place.ofFile path, Commands.settle (Entry.readAll path)
        let keyWarnings = Keys.screen entries
        let dimension, outputTypes = dimension file entries, BlackboxKeys.outputTypes entries
        let entries = entries |> NameKeys.variables dimension |> KindKeys.withLabels dimension
        let fitting = CalibrationKeys.read entries
        let columns = Column.spellOut fitting.Residuals outputTypes
        let seed, seedWarnings = Entry.single [ "SEED" ] entries |> Option.map seed |> Option.defaultValue (0, [])
        let program, surrogate = BlackboxKeys.programs file seed columns entries
        let tolerance, toleranceWarnings = Tolerance.read columns entries

        let blackbox =
            ExternalProgram.simulation columns program
            |> Problem.ofSimulation dimension
            |> ObjectiveKeys.apply columns entries
            |> fitting.Apply
            |> NameKeys.outputs outputTypes entries
            |> Domain.label entries
            |> given (Option.map (ExternalProgram.simulation columns) surrogate) Problem.withSurrogate
            |> given tolerance Problem.feasibleWithin
            |> given (StopKeys.timeout entries) Problem.timingOutAfter
            |> (if Entry.isOn [ "NOISY" ] entries || Entry.isOn [ "ROBUST_MADS" ] entries then Problem.noisy else id)

        let inherited = CacheKeys.read columns blackbox entries
        let domain = Domain.apply file inherited.Entries blackbox
        let problem = Samples.apply seed entries domain
        let budget, otherStops = StopKeys.read columns program.BlockSize entries
        let solver, solverWarnings = MethodKeys.read entries problem
        let display, displayWarnings = Display.read columns entries
        let files, fileWarnings = FileKeys.read columns display inherited.Cache entries

        ParameterFile(
            problem,
            program,
            BlackboxKeys.watched entries,
            List.ofArray columns,
            solver,
            budget,
            otherStops,
            seed,
            jobs entries,
            inherited.Earlier.Evaluations,
            display,
            files,
            List.concat [
                keyWarnings
                folderWarnings
                fitting.Warnings
                toleranceWarnings
                domain.Warnings
                Starts.warnings dimension inherited.Entries
                StopKeys.warnings entries
                solverWarnings
                inherited.Earlier.Warnings
                displayWarnings
                fileWarnings
                seedWarnings
            ]
        )

    /// All the stop rules of a file as one.
    let stop (file: ParameterFile) : Stop =
        Stop.any (Option.toList (Option.map Stop.evaluations file.Budget) @ file.OtherStops)

    /// The writer of a run's history, solution, stats and cache files. The run's seed goes into their names.
    let writer (seed: int) (file: ParameterFile) : RunWriter =
        RunWriter(file.Files, Array.ofList file.Columns, seed)
