namespace Dfo

open System

/// What an output after the objective means.
[<RequireQualifiedAccess>]
type ConstraintKind =
    /// c(x) ≤ 0. A solver may pass through points that violate it.
    | Inequality
    /// c(x) = 0.
    | Equality
    /// c(x) ≤ 0, and where it is violated the other outputs mean nothing. It may be a yes/no answer (0 or 1).
    | Unrelaxable

/// Why an evaluation gave no values.
[<RequireQualifiedAccess>]
type FailureCause =
    /// The function raised an exception: its type and message.
    | Threw of message: string
    /// The program ended with a status other than zero, with the end of its standard error.
    | Crashed of exitStatus: int * errorText: string
    /// The evaluation was given up after this long.
    | TimedOut of limit: TimeSpan
    /// This output, counted from zero with the objective first, is NaN.
    | NotANumber of output: int
    /// There were too few or too many outputs.
    | WrongCount of expected: int * actual: int
    /// Any other cause, in words.
    | Other of cause: string

    /// The cause as one phrase.
    override this.ToString() : string =
        match this with
        | Threw message -> message
        | Crashed(status, "") -> $"exit status {status}"
        | Crashed(status, text) -> $"exit status {status}: {text}"
        | TimedOut limit -> FormattableString.Invariant $"no result within {limit.TotalSeconds} s"
        | NotANumber 0 -> "the objective is NaN"
        | NotANumber output -> $"constraint {output} is NaN"
        | WrongCount(expected, actual) -> $"outputs: expected {expected}, got {actual}"
        | Other cause -> cause

/// What one evaluation gave.
[<RequireQualifiedAccess>]
type Outcome =
    /// The objective, then the constraints in their declared order.
    | Values of float[]
    /// No values: the point violates a hidden constraint.
    | Failed of FailureCause

module internal Outcome =

    /// A private copy of the values, or the failure that they amount to.
    let verify (count: int) (outcome: Outcome) : Outcome =
        match outcome with
        | Outcome.Failed _ -> outcome
        | Outcome.Values null -> Outcome.Failed(FailureCause.WrongCount(count, 0))
        | Outcome.Values values when values.Length <> count ->
            Outcome.Failed(FailureCause.WrongCount(count, values.Length))
        | Outcome.Values values ->
            match Array.tryFindIndex Double.IsNaN values with
            | Some output -> Outcome.Failed(FailureCause.NotANumber output)
            | None -> Outcome.Values(Array.copy values)
