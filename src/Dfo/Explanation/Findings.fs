namespace Dfo

/// How a limit stands at a point.
[<RequireQualifiedAccess>]
type LimitStatus =
    /// The point satisfies it with room to spare.
    | Slack
    /// The point lies on it: within 0.1% of the distance that points had from it early in the run.
    | Active
    /// The point breaks it by more than the feasibility tolerance, or at all if it is unrelaxable.
    | Violated

/// A constraint or a bound at the best point, in the user's units and signs.
[<RequireQualifiedAccess>]
type LimitAtBest = {
    /// Of the output, the constraint or the variable.
    Name: string
    /// One of ≥, ≤ and =; or yes/no, for an answer that has no slope.
    Relation: string
    /// The limit that `Value` is compared with; 0 for a constraint c(x) ≤ 0.
    Bound: float
    /// The value of the output, the constraint or the variable at the best point.
    Value: float
    /// Of the value, under random noise; else NaN.
    StandardError: float
    /// The unit from `NamedOutput.measuredIn`; empty if none was given.
    Unit: string
    /// Whether it is a bound of a variable.
    IsBound: bool
    /// Whether the best point is inside the limit, on it or beyond it.
    Status: LimitStatus
    /// By how much the best objective changes for each unit that `Bound` rises. None for a limit that costs nothing since
    /// it is slack, and where the evaluations are too few to tell.
    Sensitivity: float option
    /// The standard error of that; NaN if there is none.
    SensitivityError: float
}

/// What ends the range in which a variable may move.
[<RequireQualifiedAccess>]
type RangeEnd =
    /// The objective has lost 1%.
    | Objective
    /// This limit breaks.
    | Limit of name: string
    /// The variable's own bound.
    | Bound
    /// The evaluations do not tell what happens beyond.
    | Unknown

/// The model of the objective at one value of a variable, with all others at the best point.
[<RequireQualifiedAccess>]
type SlicePoint = {
    /// The value of the variable, in the user's units.
    At: float
    /// The objective that the model predicts there, in the user's sign.
    Objective: float
    /// The standard error of that prediction, in the objective's unit.
    StandardError: float
    /// Whether the models of the constraints hold there.
    IsFeasible: bool
}

/// What one variable does near the best point, while all others stay there.
[<RequireQualifiedAccess>]
type Influence = {
    /// The variable's name in the problem.
    Name: string
    /// Its value at the best point.
    Best: float
    /// Its share, from 0 to 1, in what a move by 5% of each range does to the objective and to the limits at their cost.
    /// None where the evaluations are too few to tell.
    Importance: float option
    /// The least value that loses no more than 1% of the objective and breaks no limit.
    Lowest: float
    /// What ends the range at `Lowest`.
    Below: RangeEnd
    /// The greatest such value.
    Highest: float
    /// What ends the range at `Highest`.
    Above: RangeEnd
    /// As far as the evaluations reach; empty if they are too few.
    Slice: SlicePoint list
} with

    /// Whether the evaluations tell anything of its range.
    member this.IsTold: bool =
        not (this.Below.IsUnknown && this.Above.IsUnknown)
        || this.Highest - this.Lowest > 1e-4 * abs this.Best

/// Whether as many evaluations again are likely to gain more than 1%.
[<RequireQualifiedAccess>]
type RunLonger =
    /// The run was still gaining near its end.
    | Yes
    /// The solver has converged, or the last part of the run gained next to nothing.
    | No
    /// The run is too short, or its recent gains support neither answer.
    | CannotTell

    /// In words.
    override this.ToString() : string =
        match this with
        | Yes -> "yes"
        | No -> "no"
        | CannotTell -> "cannot tell"

/// Whether to run longer, and why.
[<RequireQualifiedAccess>]
type Prospect = {
    /// Whether as many evaluations again are likely to gain more than 1%. It cannot foresee a better minimum elsewhere.
    RunLonger: RunLonger
    /// The evidence for that answer in words, such as what the last part of the run gained.
    Reason: string
}
