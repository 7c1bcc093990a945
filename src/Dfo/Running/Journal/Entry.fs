namespace Dfo

open System

/// Where a run keeps its evaluations, and what they are evaluations of. Make one with `Journal.at`.
type Journal = {
    Path: string
    /// Names the problem. A journal under another name is refused.
    Name: string
    /// The version of the blackbox, such as a hash. A journal of another version gets a warning.
    Program: string
}

/// A journal cannot be used. It is raised before any evaluation, and the file is left as it was.
type JournalException(path: string, cause: string) =
    inherit ArgumentException($"{path}: {cause}")

namespace Dfo.Journaling

open System
open Dfo

/// How a process took up what the journal held.
[<RequireQualifiedAccess>]
type internal Onset =
    /// A new run with a budget of its own, which inherits every evaluation.
    | Anew
    /// The latest run, retraced step by step.
    | Replayed
    /// The latest run could not be retraced, so its solver starts warm on what is left of its budget.
    | Warm

/// What a process writes before its first evaluation.
[<NoEquality; NoComparison>]
type internal Header = {
    Onset: Onset
    Date: DateTimeOffset
    Version: string
    Solver: string
    Seed: int
    Width: int
    Name: string
    Program: string
    /// Of a header that was read, all but the functions.
    Problem: Problem
}

/// A point in the user's variables, what it gave, and the run's clock at that moment. The id is 0 if it is not known.
type internal Record = { Id: int; X: float[]; Outcome: Outcome; Elapsed: TimeSpan }

/// One line of a journal.
[<NoEquality; NoComparison; RequireQualifiedAccess>]
type internal Entry =
    /// The first line.
    | Format of version: int
    | Run of Header
    | Evaluation of Record
    /// By the surrogate.
    | Estimate of Record
    /// Paid for elsewhere.
    | Import of Record
    | End of StopReason
