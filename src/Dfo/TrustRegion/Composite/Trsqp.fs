namespace Dfo.TrustRegion

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.TrustRegion.Composite

/// A trust-region SQP method on quadratic models of the objective and all constraints.
/// An iteration refits the models, then evaluates a composite step, a point that improves the sample, or a `Round`.
[<RequireQualifiedAccess>]
module Trsqp =

    /// A step this short asks whether the gradient is really so small.
    [<Literal>]
    let private Short: float = 0.01

    /// The factor on the radius after a short step was put off to improve the sample.
    [<Literal>]
    let private Mild: float = 0.9

    /// The defaults.
    let defaults: TrsqpOptions = { FinalRadius = 1e-8; Fidelity = 1.0; ConstrainedFidelity = 0.4; Patience = 2.0 }

    /// The factor on the radius after a step of this length.
    let private radiusFactor (options: TrsqpOptions) (dimension: int) (ratio: float) (length: float) : float =
        let slow = Survey.decay options dimension

        if ratio > Survey.GoodRatio then max 1.0 (2.0 * length)
        elif ratio > Survey.PoorRatio then max (slow ** 2.0) length
        else max (slow ** 3.0) (slow * length)

    /// Evaluates the point farthest along a direction or against it; of two that are about as far, the one that looks better.
    let private improveSample (direction: float[]) (survey: Survey) : Eval<State> =
        let problem = survey.Problem

        let farthest sign =
            Quadratic.linear 0.0 (Vec.scale sign direction)
            |> LocalProblem.minimizeInBall problem.Walls (LocalProblem.origin problem)

        let steps = [ farthest 1.0; farthest -1.0 ]
        let reach step = abs (Vec.dot step direction)
        let longest = steps |> List.map reach |> List.max

        let step =
            steps
            |> List.minBy (fun step -> reach step < 0.5 * longest, Quadratic.valueAt step problem.Objective)

        eval {
            let! trial = Eval.evaluate (State.locate survey.Chart step)
            let state = { survey.State with Confidence = Confidence.Trusting }

            match Sample.tryAdd trial state with
            | None when Sample.hasValues trial state -> return State.resize 0.5 state
            | None -> return Boundary.recoil trial state
            | Some wider when Survey.gain survey trial > 0.0 && trial.Infeasibility <= state.Centre.Infeasibility ->
                return State.moveTo trial wider
            | Some wider -> return wider
        }

    /// Evaluates the composite step, moves there if the merit function falls, and adapts the trust region.
    let private tryStep (options: TrsqpOptions) (survey: Survey) : Eval<State> =
        eval {
            let state, plan = survey.State, survey.Plan
            let! trial = Eval.evaluate (State.locate survey.Chart plan.Step)
            let length = Vec.norm plan.Step

            match Sample.tryAdd trial state with
            | None when Sample.hasValues trial state ->
                return State.resize (max 0.1 (Survey.Sharp * length)) { state with Confidence = Confidence.Doubting }
            | None -> return Boundary.recoil trial { state with Confidence = Confidence.Doubting }
            | Some wider ->
                let ratio = Survey.gain survey trial / plan.Promise
                let factor = radiusFactor options plan.Step.Length ratio length
                let confidence = if ratio > Survey.PoorRatio then Confidence.Trusting else Confidence.Doubting
                return Survey.conclude options 1.0 factor trial survey { wider with Confidence = confidence }
        }

    let private onePoint (options: TrsqpOptions) (survey: Survey) : Eval<State> =
        let isShort = Survey.isFutile survey || Vec.norm survey.Plan.Step < Short
        let isInDoubt = isShort || survey.State.Confidence.IsDoubting

        match (if isInDoubt then Kriging.tryBadlyKnownDirection survey.Kriging else None) with
        | Some direction -> improveSample direction survey |> Eval.map (if isShort then State.resize Mild else id)
        | None when Survey.isFutile survey -> Done(State.resize Survey.Sharp survey.State)
        | None -> tryStep options survey

    /// One iteration. The merit function changes with the models, so a move that looked good under poor ones can turn
    /// out to be a step back: then it retreats to a less infeasible point.
    let private iterate (options: TrsqpOptions) (state: State) : Eval<State> =
        let survey = Survey.take state

        match
            survey
            |> Survey.tryBetter (max 0.0 survey.Plan.Promise) (fun trial ->
                trial.Infeasibility < state.Centre.Infeasibility)
        with
        | Some better -> Done(State.moveTo better survey.State)
        | None when Round.size state.Setup > 1 -> Round.evaluate options survey
        | None -> onePoint options survey

    let private extents (state: State) : float[] =
        Ellipsoid.axes state.Region |> Array.map Vec.norm

    /// Whether the region is too small to go on, or has grown past what floats can hold.
    let private isSpent (options: TrsqpOptions) (state: State) : bool =
        let reach = state.Region.Radius * Mat.largestEntry state.Region.Stretch
        not (reach > options.FinalRadius && reach < 1e100 && Trial.isUsable state.Centre)

    let private objection (options: TrsqpOptions) : string option =
        let isShare value = value >= 0.0 && value <= 1.0

        if
            options.FinalRadius > 0.0
            && options.Patience > 0.0
            && isShare options.Fidelity
            && isShare options.ConstrainedFidelity
        then
            None
        else
            Some "trsqp needs a positive FinalRadius and Patience, and fidelities from 0 to 1"

    /// The solver.
    let create (options: TrsqpOptions) : Solver<State> =
        Method.define "trsqp" (Recall.start options) (iterate options)
        |> Method.described "Trust-region SQP on quadratic models, in a learned metric: any constraints, real variables"
        |> Method.treating [
            Feature.Inequalities
            Feature.Equalities
            Feature.Unrelaxable
            Feature.LinearInequalities
            Feature.KnownConstraints
        ]
        |> Method.refusing (fun _ -> objection options)
        |> Method.convergingWhen (isSpent options)
        |> Method.showing (fun state -> Some(Shape.Ball(state.Centre.X, extents state)))
