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
    /// No tolerance applies to it.
    | Unrelaxable

/// What an output after the constraints means. A stage gets them from `Eval.outputs`.
[<RequireQualifiedAccess>]
type ExtraKind =
    /// Any number, NaN too, that is only stored with the evaluation.
    | Kept
    /// 0 where the call was so cheap that it is not to count against the budget, even beside a NaN.
    | Charge

/// Why an evaluation gave no values.
[<RequireQualifiedAccess>]
type FailureCause =
    /// The function raised an exception: its type and message.
    | Threw of message: string
    /// The program ended with a status other than zero, with the end of what it printed.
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
    /// The objective, then the constraints in their declared order, then any extra outputs. Several objectives, or the
    /// residuals or predictions of a calibration, stand in place of the objective. With named outputs: their values.
    | Values of float[]
    /// No values: the point violates a hidden constraint.
    | Failed of FailureCause

module internal Outcome =

    let private unchargedMark: string = " (not charged)"

    /// Whether the blackbox said that this failed call does not count against the budget.
    let isUncharged (cause: FailureCause) : bool =
        match cause with
        | FailureCause.Other text -> text.EndsWith(unchargedMark, StringComparison.Ordinal)
        | _ -> false

    /// The failure of a call that gave these values, of which the extra ones are the last. A failure keeps no values,
    /// so a charge of 0 goes into the words of its cause, which journals, tables and workers all pass on.
    let failure (extras: ExtraKind[]) (values: float[]) (cause: FailureCause) : Outcome =
        match Array.tryFindIndex (fun (kind: ExtraKind) -> kind.IsCharge) extras with
        | Some i when values[values.Length - extras.Length + i] = 0.0 ->
            Outcome.Failed(FailureCause.Other(cause.ToString() + unchargedMark))
        | _ -> Outcome.Failed cause

    /// A private copy of the values, or the failure that they amount to. So many stand before the constraints, and the
    /// extra ones may be NaN.
    let verify (leading: int) (constraints: int) (extras: ExtraKind[]) (outcome: Outcome) : Outcome =
        let count = leading + constraints + extras.Length

        match outcome with
        | Outcome.Failed _ -> outcome
        | Outcome.Values null -> Outcome.Failed(FailureCause.WrongCount(count, 0))
        | Outcome.Values values when values.Length <> count ->
            Outcome.Failed(FailureCause.WrongCount(count, values.Length))
        | Outcome.Values values ->
            match Array.tryFindIndex Double.IsNaN values with
            | Some output when output < leading && leading > 1 ->
                failure extras values (FailureCause.Other $"output {output + 1} is NaN")
            | Some output when output < leading + constraints ->
                failure extras values (FailureCause.NotANumber(output + 1 - leading))
            | _ -> Outcome.Values(ReadOnlySpan(values).ToArray())
