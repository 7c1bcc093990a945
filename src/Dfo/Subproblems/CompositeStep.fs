namespace Dfo.Subproblems

open Dfo.Numerics

/// A step of the unit ball, and how it is to be judged.
[<NoEquality; NoComparison>]
type internal CompositeStep = {
    Step: float[]
    /// λ of each constraint.
    Multipliers: float[]
    /// ν, in the merit function f + ν · weighted violation.
    Penalty: float
    /// The fall of the merit function that the models predict.
    PredictedReduction: float
}

/// A step with its multipliers.
type private Iterate = float[] * float[]

/// Sequential quadratic programming on the models, with the step of Byrd and Omojokun: a normal part toward feasibility,
/// then a tangential part that lowers the Lagrangian and keeps what the first gained.
[<RequireQualifiedAccess>]
module internal CompositeStep =

    /// The models are relinearized at the end of the step so often. It costs no evaluation.
    let private mostRounds: int = 3
    /// The penalty exceeds the norm of the multipliers by this factor, which makes the merit function exact.
    let private exactness: float = 1.5
    /// A violation of one radius costs at least this share of what the objective can gain in one, so no step runs off.
    let private leastPrice: float = 0.1
    /// The share of its predicted reduction that a step gives up to land inside the inequalities.
    let private marginPrice: float = 0.3

    /// The rows, each moved just far enough to hold after the normal step.
    let private relax (normal: float[]) (rows: Linearization) : Linearization = {
        rows with
            Equalities = rows.Equalities |> Array.map (fun row -> { row with Offset = Vec.dot row.Normal normal })
            Inequalities =
                rows.Inequalities
                |> Array.map (fun row -> { row with Offset = max row.Offset (Vec.dot row.Normal normal) })
    }

    /// The multipliers that best cancel a gradient with the rows that are active after a step.
    let private multipliers (slope: float[]) (step: float[]) (rows: Linearization) (problem: LocalProblem) : float[] =
        let active = (fun i bound -> abs (step[i] - bound) <= 1e-8), Ball.isActive step
        let result = Array.zeroCreate problem.Kinds.Length

        for found in Option.toList (Cone.tryMultipliers active slope (LocalProblem.region rows problem)) do
            rows.EqualitySources |> Array.iteri (fun j i -> result[i] <- found.OfEqualities[j])
            rows.InequalitySources |> Array.iteri (fun j i -> result[i] <- found.OfInequalities[j])

        Vec.multiply result problem.Weights

    /// The steps, with their multipliers, of the rounds that remain after this step.
    let rec private rounds (remaining: int) (problem: LocalProblem) (last: float[]) (lambda: float[]) : Iterate list =
        let noMargins = Array.zeroCreate lambda.Length
        let rows = LocalProblem.linearize noMargins last problem
        let normal = NormalStep.toward rows problem
        let (NormalStep.Complete start | NormalStep.Partial start) = normal
        let relaxed = relax start rows
        let hessian = LocalProblem.curvature lambda problem
        let slope = Quadratic.gradientAt last problem.Objective
        let model = { Constant = 0.0; Gradient = Vec.subtract slope (Mat.apply hessian last); Hessian = hessian }
        let step = Ball.minimize (LocalProblem.region relaxed problem) start model

        // Only inside the ball are the program's own multipliers those of the constraints alone.
        let gradient = if normal.IsComplete && Vec.norm step < 0.99 then Quadratic.gradientAt step model else slope
        let lambda = multipliers gradient step relaxed problem
        let next = if normal.IsComplete then NormalStep.correct noMargins problem step else step
        let goesOn = remaining > 1 && Vec.distance next last > 1e-3 * Vec.norm next

        (step, lambda)
        :: (next, lambda)
        :: (if goesOn then rounds (remaining - 1) problem next lambda else [])

    /// The least penalty under which the most feasible of the steps is a clear gain. It falls by halves at most.
    let private penalty (previous: float) (steps: Iterate list) (problem: LocalProblem) : float =
        let weighted =
            Array.map2
                (fun lambda weight -> if weight > 0.0 then lambda / weight else 0.0)
                (snd steps.Head)
                problem.Weights

        let safest = steps |> List.map fst |> List.minBy (fun step -> LocalProblem.violationAt step problem)
        let restored = LocalProblem.violation problem - LocalProblem.violationAt safest problem
        let variation = Quadratic.variation problem.Objective

        let needed =
            List.max [
                exactness * Vec.norm weighted
                if restored > 1e-14 then
                    2.0 * Quadratic.valueAt safest problem.Objective / restored
                if variation > 0.0 then leastPrice * variation else 1.0
            ]

        max needed (0.5 * (needed + previous))

    /// The step moved inside the inequalities by their expected errors, or by as much of them as is cheap.
    /// Only feasible points count for a user who stops the run.
    let private aimInside (errors: float[]) (price: float) (problem: LocalProblem) (step: float[]) : float[] =
        let predicted = LocalProblem.predictedReduction price problem

        let margins =
            errors
            |> Array.mapi (fun i error -> if problem.Kinds[i].IsEquality then 0.0 else error * Vec.norm step ** 3.0)

        if Vec.normInfinity margins > 0.0 && LocalProblem.violationAt step problem < 1e-3 then
            let least = (1.0 - marginPrice) * predicted step

            [ 2.0; 0.5; 0.125 ]
            |> Seq.map (fun share -> NormalStep.correct (Vec.scale share margins) problem step)
            |> Seq.tryFind (fun inside -> predicted inside >= least)
            |> Option.defaultValue step
        else
            step

    let private judged (lambda: float[]) (price: float) (problem: LocalProblem) (step: float[]) : CompositeStep = {
        Step = step
        Multipliers = lambda
        Penalty = price
        PredictedReduction = LocalProblem.predictedReduction price problem step
    }

    /// The multipliers, penalty and predicted reduction that go with a step from another solver.
    let ofStep (lastPenalty: float) (problem: LocalProblem) (step: float[]) : CompositeStep =
        let rows = LocalProblem.linearize (Array.zeroCreate problem.Kinds.Length) step problem |> relax step
        let lambda = multipliers (Quadratic.gradientAt step problem.Objective) step rows problem
        judged lambda (penalty lastPenalty [ step, lambda ] problem) problem step

    /// The step of a local problem, from the multipliers and penalty of the last one and the error that each
    /// constraint's model is expected to make over one radius.
    let solve (lambda: float[]) (lastPenalty: float) (errors: float[]) (problem: LocalProblem) : CompositeStep =
        let origin = LocalProblem.origin problem

        if lambda.Length = 0 then
            Ball.minimize problem.Region origin problem.Objective |> judged lambda 0.0 problem
        else
            let steps = rounds mostRounds problem origin lambda
            let price = penalty lastPenalty steps problem
            let predicted = LocalProblem.predictedReduction price problem
            let best, lambda = steps |> List.maxBy (fst >> predicted)

            [ for share in [ 1.0; 0.5; 0.25; 0.1; 0.0 ] -> Vec.scale share best ]
            |> List.maxBy predicted
            |> aimInside errors price problem
            |> judged lambda price problem
