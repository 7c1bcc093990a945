namespace Dfo.Geometry

/// How an evaluated step of a trust-region method went.
[<Sealed>]
type StepResult(reduction: float, ratio: float, length: float) =

    /// The fall of the objective or the merit function; negative if it rose.
    member _.Reduction: float = reduction

    /// The reduction over the one that the models predicted.
    member _.Ratio: float = ratio

    /// The length of the step, in radii.
    member _.Length: float = length

/// Whether the centre moves to the end of a step.
type Acceptance = StepResult -> bool

/// The factor on the radius after a step.
type RadiusUpdate = StepResult -> float

/// The constants of `RadiusUpdate.byRatio`.
type internal RatioRule = {
    /// A step is good above this ratio, poor up to the next, and fair between them.
    GoodRatio: float
    PoorRatio: float
    /// The next radius in lengths of a good step, and of a poor one. After a fair one it is that length.
    Growth: float
    Shrinkage: float
    /// The least factors after a good, a fair and a poor step.
    Least: float * float * float
}

/// The radius rule of all trust regions here.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module RadiusUpdate =

    /// The constants of Powell's NEWUOA, from which each method departs.
    let internal usual: RatioRule = {
        GoodRatio = 0.7
        PoorRatio = 0.1
        Growth = 2.0
        Shrinkage = 0.5
        Least = 0.5, 0.5, 0.0
    }

    /// The radius follows the length of the step, by a factor that its ratio decides.
    let internal byRatio (rule: RatioRule) (step: StepResult) : float =
        let good, fair, poor = rule.Least

        if step.Ratio > rule.GoodRatio then max good (rule.Growth * step.Length)
        elif step.Ratio > rule.PoorRatio then max fair step.Length
        else max poor (rule.Shrinkage * step.Length)

    /// Twice the step's length above a ratio of 0.7, that length above 0.1, and else half of it.
    let standard (step: StepResult) : float = byRatio usual step

    /// The factor of a user's rule, which must be able to scale a radius.
    let internal apply (rule: RadiusUpdate) (step: StepResult) : float =
        match rule step with
        | factor when factor >= 0.0 -> max 1e-12 factor
        | factor -> invalidOp $"the radius rule gave the factor {factor}"
