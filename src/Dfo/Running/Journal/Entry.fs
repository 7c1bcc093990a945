namespace Dfo

open System

/// Where a run keeps its evaluations, and what they are evaluations of. Make one with `Journal.at`.
type Journal = {
    /// The journal's file. A run creates it, or continues from it if it exists.
    Path: string
    /// Names the problem. A journal under another name is refused.
    Name: string
    /// The version of the blackbox, such as a hash. After a change, the best stored point is verified.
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
    /// The blackbox no longer gives the stored values: a new run, which inherits nothing.
    | Afresh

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
    /// The stored points that its known constraints rule out, since a journal cannot hold those functions.
    RuledOut: float[][]
}

/// A point in the user's variables, what it gave, and the run's clock at that moment. The id is 0, and the place empty,
/// if it is not known.
[<NoEquality; NoComparison>]
type internal Record = {
    Id: int
    Role: Role
    X: float[]
    Outcome: Outcome
    Elapsed: TimeSpan
    Where: string
    /// When its call began and ended, in a run with several jobs.
    Span: (TimeSpan * TimeSpan) option
}

/// One line of a journal.
[<NoEquality; NoComparison; RequireQualifiedAccess>]
type internal Entry =
    /// The first line, and one before the first entry that needs a later format.
    | Format of version: int
    | Run of Header
    | Evaluation of Record
    /// By the surrogate.
    | Estimate of Record
    /// Paid for elsewhere.
    | Import of Record
    /// A known point, evaluated again to test the machine or the stored values.
    | Check of Record
    /// Takes back the run's failures from this time on, or else every failure on file.
    | Withdrawal of since: TimeSpan option * cause: string
    /// An asynchronous run has handed out a point.
    | Begun of id: int * x: float[]
    | GivenUp of id: int
    /// An evaluation that the run did not ask for.
    | Unasked of Record
    /// The true outcome of an evaluation that was told before.
    | Correction of Record
    | End of StopReason
