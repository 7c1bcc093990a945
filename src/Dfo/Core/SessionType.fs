namespace Dfo

open System
open Dfo.Estimation

/// A point that a run waits for. Its id counts the points in the order of asking, from 1.
[<RequireQualifiedAccess>]
type Pending = {
    /// Identifies the point when you answer it with `Session.tellOne`.
    Id: int
    /// The point to evaluate, in the user's variables.
    X: float[]
}

/// What a solver waits for.
[<RequireQualifiedAccess>]
type internal Need =
    /// Nothing: it can move.
    | Nothing
    /// The results of all the waiting points.
    | All
    /// The result of any one of them.
    | Any
    /// The surrogate's values of them.
    | Estimates

/// A run as an immutable value: keep one to branch from it. It alone owns the budget, the cache, the history,
/// the best point and the stop reason, so every solver keeps the same promises.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Session = internal {
    Problem: Problem
    Setup: Setup
    Solver: Definition<obj>
    Stop: Stop
    Ledger: Ledger
    /// The rest of the solver's current step.
    Next: Eval<obj>
    Need: Need
    /// The points that it needs, in the solver's variables.
    Waiting: Pending list
    /// Points that are being paid for, so that they stay asked until they are answered, even after the run has ended.
    UnderWay: Pending list
    /// The latest id.
    Issued: int
    /// In an asynchronous run, the latest points that were begun while the solver waited, and that it has not seen.
    Spare: float[] list
    /// The points that were given up, and those in whose place another was evaluated.
    Replaced: PointMap<float[] option>
    /// The ids of the repeats that the solver waits for.
    Repeats: int[] option
    /// Whether those repeats confirm a recommended point.
    IsConfirming: bool
    /// Under random noise, the solver's latest recommendation.
    Recommended: float[] option
    Measuring: Measuring
    /// The solver's latest state.
    State: obj option
    /// The states that it passed through since the last answer, newest first.
    Passed: obj list
    /// The steps that led to its latest state; −1 before the first state.
    Iterations: int
    /// Steps since the last true evaluation.
    IdleSteps: int
    Elapsed: TimeSpan
    Reason: StopReason
    /// The exception that ended the run.
    Fault: exn option
} with

    member internal this.Result: Result =
        Result(this.Problem, this.Solver.Name, this.Ledger, this.Ledger, this.Reason, this.Elapsed, this.Fault)

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string = $"session: {this.Result}"
