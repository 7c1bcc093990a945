namespace Dfo

open Dfo.Numerics

/// How a point stands, from best to worst.
[<RequireQualifiedAccess>]
type Standing =
    /// Every unrelaxable constraint holds, and every other one within the tolerance.
    | Feasible
    /// Only relaxable constraints are violated.
    | Infeasible
    /// An unrelaxable constraint is violated, so the other values are not to be trusted.
    | Barred
    /// The evaluation failed.
    | Failed
    /// The point breaks a bound or a known constraint, and was not evaluated.
    | Rejected

/// A point with its values as a solver sees them: to be minimized, and without the fixed variables.
/// States share its arrays, so never write to them. The history and the result have their own.
[<StructuredFormatDisplay("{Display}")>]
type Trial = {
    /// Which evaluation of the run this was, from 1; 0 for a rejected point or an estimate.
    Number: int
    /// The point as it was evaluated, in the solver's variables.
    X: float[]
    /// The value to minimize; +∞ for a failed or rejected point.
    Objective: float
    /// The values c(x), in the order of `Setup.Constraints`; all +∞ for a failed or rejected point.
    Constraints: float[]
    /// h: the Euclidean norm of the violations, and zero for a feasible point.
    /// For a barred point, that of the unrelaxable constraints alone.
    Infeasibility: float
    /// Whether the point is feasible, infeasible, barred, failed or rejected.
    Standing: Standing
} with

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let value, place = Print.number this.Objective, Print.vector this.X

        match this.Standing with
        | Standing.Feasible -> $"{value} at {place}, feasible"
        | Standing.Infeasible -> $"{value} at {place}, h = {Print.number this.Infeasibility}"
        | Standing.Barred -> $"barred at {place}"
        | Standing.Failed -> $"failed at {place}"
        | Standing.Rejected -> $"rejected at {place}"

/// Builds and compares trials.
[<RequireQualifiedAccess>]
module Trial =

    /// By how much each constraint is missed.
    let violations (kinds: ConstraintKind[]) (constraints: float[]) : float[] =
        Lanes.require kinds.Length constraints
        Vec.init kinds.Length (fun i -> if kinds[i].IsEquality then abs constraints[i] else max 0.0 constraints[i])

    /// Whether an unrelaxable constraint is violated. No tolerance applies: just past it, the other outputs are void.
    let internal isBarred (kinds: ConstraintKind[]) (constraints: float[]) : bool =
        Array.exists2 (fun (kind: ConstraintKind) value -> kind.IsUnrelaxable && value > 0.0) kinds constraints

    /// The trial of a point with these values, not yet numbered.
    let ofValues
        (kinds: ConstraintKind[])
        (tolerance: float)
        (x: float[])
        (objective: float)
        (constraints: float[])
        : Trial =
        let all = violations kinds constraints

        let standing, infeasibility =
            if isBarred kinds constraints then
                Standing.Barred,
                Vec.norm (all |> Array.mapi (fun i miss -> if kinds[i].IsUnrelaxable then miss else 0.0))
            elif Vec.normInfinity all <= tolerance then
                Standing.Feasible, 0.0
            else
                Standing.Infeasible, Vec.norm all

        {
            Number = 0
            X = x
            Objective = objective
            Constraints = constraints
            Infeasibility = infeasibility
            Standing = standing
        }

    /// The trial of a failed or rejected point.
    let withoutValues (standing: Standing) (constraintCount: int) (x: float[]) : Trial = {
        Number = 0
        X = x
        Objective = infinity
        Constraints = Array.create constraintCount infinity
        Infeasibility = infinity
        Standing = standing
    }

    /// What stands for a point whose result has not arrived. It tells as little as a rejected one.
    let internal underWay (constraintCount: int) (x: float[]) : Trial = {
        withoutValues Standing.Rejected constraintCount x with
            Number = -1
    }

    let internal isUnderWay (trial: Trial) : bool = trial.Number < 0

    /// Whether every constraint holds.
    let isFeasible (trial: Trial) : bool = trial.Standing.IsFeasible

    /// Whether the trial has a finite objective and violation that mean something. A constraint may be at −∞.
    /// `Classification` also tells a penalty from a value.
    let hasValues (trial: Trial) : bool =
        (trial.Standing.IsFeasible || trial.Standing.IsInfeasible)
        && abs trial.Objective < infinity
        && trial.Infeasibility < infinity

    /// Whether it `hasValues`, and all of them are finite.
    let isUsable (trial: Trial) : bool =
        hasValues trial && Vec.isFinite trial.Constraints

    /// The objective and then the constraints, as models take them. A constraint at −∞ is satisfied, and counts as −1.
    let outputs (trial: Trial) : float[] =
        let constraints = trial.Constraints

        Vec.init (constraints.Length + 1) (fun i ->
            if i = 0 then trial.Objective
            elif constraints[i - 1] = -infinity then -1.0
            else constraints[i - 1])

    /// The order of the extreme barrier: by standing, then infeasibility, then objective. Negative if the first is better.
    let order (first: Trial) (second: Trial) : int =
        if first.Standing <> second.Standing then
            compare first.Standing second.Standing
        elif first.Infeasibility <> second.Infeasibility then
            compare first.Infeasibility second.Infeasibility
        else
            compare first.Objective second.Objective

    /// Whether the first trial is better than the second: whether it comes strictly before it in that order.
    let isBetter (first: Trial) (second: Trial) : bool = order first second < 0

    /// `isBetter` the other way round, for a pipeline: `trial |> Trial.beats rival` says that the trial is the better one.
    let beats (rival: Trial) (trial: Trial) : bool = isBetter trial rival

    /// The best of some trials, and the earliest of equals.
    let best (trials: Trial seq) : Trial =
        trials |> Seq.reduce (fun best trial -> if isBetter trial best then trial else best)

    /// The best of those that have values, or else of all.
    let internal bestWithValues (trials: Trial list) : Trial =
        best (if List.exists hasValues trials then List.filter hasValues trials else trials)

    /// The trials without those that repeat a point.
    let internal distinct (trials: Trial[]) : Trial[] =
        let seen = System.Collections.Generic.HashSet Point.comparer
        trials |> Array.filter (fun trial -> seen.Add trial.X)
