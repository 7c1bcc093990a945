namespace Dfo.TrustRegion.Composite

open Dfo
open Dfo.Subproblems
open Dfo.Geometry

/// The stages that move the iterate. They judge by the merit function f + ν · violation, with violations in radii.
[<RequireQualifiedAccess>]
module Merit =

    /// The fall of the merit function from the centre to a trial.
    let internal reduction (plan: Plan) (state: State) : Trial -> float =
        let before = LocalProblem.violation plan.Problem

        fun trial ->
            state.Centre.Objective - trial.Objective
            + state.Penalty * (before - LocalProblem.violationOf trial.Constraints plan.Problem)

    /// Moves to the best of some points of the sample, if the merit function falls there by more than so much.
    let internal moveToBest (least: float) (trials: Trial[]) (plan: Plan) (state: State) : State =
        let reduction = reduction plan state

        match (if trials.Length = 0 then None else Some(Array.maxBy reduction trials)) with
        | Some best when reduction best > least -> State.moveTo best state
        | _ -> state

    /// Drops the planned step for a less infeasible point of the sample that gains more. The merit function changes with
    /// the models, so a move that looked good under poor ones can turn out to be a step back.
    let retreat (state: State) : Eval<State> =
        match state.Plan with
        | None -> Done state
        | Some plan ->
            let safer = state.Sample |> Array.filter (fun trial -> trial.Infeasibility < state.Centre.Infeasibility)
            Done(moveToBest (max 0.0 plan.Solution.PredictedReduction) safer plan state)

    /// Moves to the end of the evaluated step if the function agrees. A step that made an infeasible iterate more so
    /// raises ν.
    let acceptIf (acceptance: Acceptance) (state: State) : Eval<State> =
        match state.Attempt with
        | None -> Done state
        | Some attempt ->
            let moved = if acceptance attempt.Result then State.moveTo attempt.Reached state else state
            Done(if attempt.Worsens then { moved with Penalty = Tuning.penaltyGrowth * moved.Penalty } else moved)

    /// `acceptIf` the merit function falls at all.
    let accept (state: State) : Eval<State> =
        acceptIf (fun step -> step.Reduction > 0.0) state
