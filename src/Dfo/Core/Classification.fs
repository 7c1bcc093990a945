namespace Dfo

/// What a solver is told of a problem beside its `Setup`, whose fields are fixed. See `Method.defineWith`.
type Traits = internal {
    GuessesPenalties: bool
    Observations: Observations option
    Choices: int list
    IsNoisy: bool
    Objectives: int
    IsAsynchronous: bool
}

/// Reads traits.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Traits =

    /// The traits of a problem that declares nothing: one objective, no noise, no choices and no calibration.
    let usual: Traits = {
        GuessesPenalties = true
        Observations = None
        Choices = []
        IsNoisy = false
        Objectives = 1
        IsAsynchronous = false
    }

    /// Whether a large round objective may be taken for a failure: see `Problem.guessingPenalties`.
    let guessesPenalties (traits: Traits) : bool = traits.GuessesPenalties

    /// Whether the outputs are random: see `Problem.noisy`.
    let isNoisy (traits: Traits) : bool = traits.IsNoisy

    /// How many objectives the solver is to trade off. A trial holds the first, and `Eval.objectives` gives them all.
    let objectives (traits: Traits) : int = traits.Objectives

    /// The solver's variables that are categorical. The setup has them as integers, whose order means nothing.
    let choices (traits: Traits) : int list = traits.Choices

    /// Those for a solver that sees only these variables, as its first ones.
    let internal keeping (kept: int[]) (traits: Traits) : Traits = {
        traits with
            Choices = [
                for k, i in Array.indexed kept do
                    if List.contains i traits.Choices then
                        k
            ]
    }

    /// The loss of a calibration, whose residuals `Eval.residuals` gives. None for any other problem.
    let loss (traits: Traits) : Loss option =
        traits.Observations |> Option.map _.Loss

/// The one rule for what counts as a failure. The reference is an objective known to be real, such as the centre's.
[<RequireQualifiedAccess>]
module Classification =

    /// Whether a value is a program's way to say "failed", such as 1e20: far above the reference, and too round
    /// to have been computed.
    let internal isPenalty (reference: float) (value: float) : bool =
        let isRound () =
            let mantissa = value / 10.0 ** floor (log10 value)
            abs (mantissa - round mantissa) < 1e-9

        value >= 1e5 && value > 1e4 * abs reference && (value >= 1e30 || isRound ())

    /// Whether a trial marks a place to keep out of: it failed, broke an unrelaxable constraint, or gave +∞ or a penalty.
    let isFailure (traits: Traits) (reference: float) (trial: Trial) : bool =
        match trial.Standing with
        | Standing.Rejected -> false
        | Standing.Failed
        | Standing.Barred -> true
        | Standing.Feasible
        | Standing.Infeasible ->
            trial.Objective = infinity
            || trial.Infeasibility = infinity
            || traits.GuessesPenalties && isPenalty reference trial.Objective

    /// Whether a model may be fitted to a trial: it has values, and is no failure.
    let canModel (traits: Traits) (reference: float) (trial: Trial) : bool =
        Trial.hasValues trial && not (isFailure traits reference trial)
