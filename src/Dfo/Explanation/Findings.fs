namespace Dfo

/// How a limit stands at a point.
[<RequireQualifiedAccess>]
type LimitStatus =
    | Slack
    /// The point lies on it: within 0.1% of the distance that points had from it early in the run.
    | Active
    | Violated

/// A constraint or a bound at the best point, in the user's units and signs.
type LimitAtBest = {
    /// Of the output, the constraint or the variable.
    Name: string
    /// One of ≥, ≤ and =; or yes/no, for an answer that has no slope.
    Relation: string
    Bound: float
    Value: float
    /// Of the value, under random noise; else NaN.
    StandardError: float
    Unit: string
    /// Whether it is a bound of a variable.
    IsBound: bool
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
type SlicePoint = {
    At: float
    Objective: float
    StandardError: float
    /// Whether the models of the constraints hold there.
    IsFeasible: bool
}

/// What one variable does near the best point, while all others stay there.
type Influence = {
    Variable: string
    /// Its value at the best point.
    Best: float
    /// Its share, from 0 to 1, in what a move by 5% of each range does to the objective and to the limits at their cost.
    /// None where the evaluations are too few to tell.
    Importance: float option
    /// The least value that loses no more than 1% of the objective and breaks no limit.
    Lowest: float
    Below: RangeEnd
    /// The greatest such value.
    Highest: float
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
    | Yes
    | No
    | CannotTell

    /// In words.
    override this.ToString() : string =
        match this with
        | Yes -> "yes"
        | No -> "no"
        | CannotTell -> "cannot tell"

/// Whether to run longer, and why.
type Prospect = { RunLonger: RunLonger; Reason: string }
