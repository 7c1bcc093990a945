namespace Dfo.Benchmarks

open System
open System.IO
open System.Threading

/// How far an experiment is.
type ExperimentProgress = {
    /// The number of runs that have ended, with those read from the experiment's file.
    Finished: int
    /// The number of runs planned: solvers × problems × seeds.
    Total: int
}

/// How to run an experiment. No option changes its results.
[<NoEquality; NoComparison>]
type ExperimentOptions = {
    /// How many runs go on at once. Above 1, a problem must be safe to call from several threads.
    Jobs: int
    /// A file that keeps each finished run. The runs that it already holds are not made again.
    SaveTo: string option
    /// Called at the start and after each run, one call at a time.
    Observer: (ExperimentProgress -> unit) option
    /// Ends the experiment early, with the runs that are finished.
    Cancellation: CancellationToken
}

/// The usual options.
[<RequireQualifiedAccess>]
module ExperimentOptions =

    [<Literal>]
    let private BarWidth: int = 30

    /// An observer that redraws one line of a terminal.
    let progressBar (terminal: TextWriter) (progress: ExperimentProgress) : unit =
        let filled = BarWidth * progress.Finished / progress.Total
        let bar = String('#', filled).PadRight(BarWidth, '.')
        let lineEnd = if progress.Finished = progress.Total then terminal.NewLine else ""
        terminal.Write $"\r[{bar}] {progress.Finished}/{progress.Total} runs{lineEnd}"

    /// All cores, no file, and a progress bar if standard error is a terminal.
    let defaults: ExperimentOptions = {
        Jobs = Environment.ProcessorCount
        SaveTo = None
        Observer = if Console.IsErrorRedirected then None else Some(fun progress -> progressBar Console.Error progress)
        Cancellation = CancellationToken.None
    }
