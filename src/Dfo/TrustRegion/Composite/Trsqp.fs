namespace Dfo.TrustRegion.Composite

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.TrustRegion

/// The options of `trsqp`.
type TrsqpOptions = {
    /// The run ends when the trust region is this small along every variable, as a share of the first step.
    FinalRadius: float
    /// How closely the trust region follows the objective's level sets, from 0 (a ball) to 1.
    Fidelity: float
    /// The same under constraints, where the Lagrangian's Hessian says nothing of the directions across them.
    ConstrainedFidelity: float
    /// The poor steps, in multiples of n + 1, over which the radius falls by the factor e.
    Patience: float
}

/// A trust-region SQP method on quadratic models of the objective and all constraints.
/// An iteration refits the models, then evaluates one point: a composite step, or one that improves the sample.
[<RequireQualifiedAccess>]
module Trsqp =

    /// A step whose gain is under this share of its promise casts doubt on the models.
    [<Literal>]
    let private PoorRatio: float = 0.1

    /// Above this share the radius may double.
    [<Literal>]
    let private GoodRatio: float = 0.7

    /// A step this short asks whether the gradient is really so small.
    [<Literal>]
    let private Short: float = 0.01

    /// The factor on the radius after a short step was put off to improve the sample.
    [<Literal>]
    let private Mild: float = 0.9

    /// The factor where good models promise nothing, or a value is too large to model.
    [<Literal>]
    let private Sharp: float = 0.3

    /// The defaults.
    let defaults: TrsqpOptions = { FinalRadius = 1e-8; Fidelity = 1.0; ConstrainedFidelity = 0.4; Patience = 2.0 }

    /// The factor on the radius after a step of this length. It shrinks slowly: a poor step
    /// also mends the model, and at a kink or in noise a smaller radius would not help.
    let radiusFactor (options: TrsqpOptions) (dimension: int) (ratio: float) (length: float) : float =
        let slow = exp (-(1.0 / options.Patience) / float (dimension + 1))

        if ratio > GoodRatio then max 1.0 (2.0 * length)
        elif ratio > PoorRatio then max (slow ** 2.0) length
        else max (slow ** 3.0) (slow * length)

    /// The fall of the merit function from the centre to a trial.
    let private gain (trial: Trial) (problem: LocalProblem) (state: State) : float =
        let violation (trial: Trial) =
            LocalProblem.violationOf trial.Constraints problem

        state.Centre.Objective - trial.Objective
        + state.Penalty * (violation state.Centre - violation trial)

    /// Evaluates the point farthest along a direction or against it; of two that are about as far, the one that looks better.
    let improveSample (direction: float[]) (chart: Powell.Chart) (problem: LocalProblem) (state: State) : Eval<State> =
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
            let! trial = State.evaluate step chart
            let state = { state with Confidence = Confidence.Trusting }

            match Sample.tryAdd trial state with
            | None when Trial.isUsable trial -> return State.resize 0.5 state
            | None -> return Boundary.recoil trial state
            | Some wider when gain trial problem state > 0.0 && trial.Infeasibility <= state.Centre.Infeasibility ->
                return State.moveTo trial wider
            | Some wider -> return wider
        }

    /// Evaluates the composite step, moves there if the merit function falls, and adapts the trust region.
    let tryStep
        (options: TrsqpOptions)
        (plan: CompositeStep)
        (chart: Powell.Chart)
        (problem: LocalProblem)
        (state: State)
        : Eval<State> =
        eval {
            let! trial = State.evaluate plan.Step chart
            let length = Vec.norm plan.Step

            match Sample.tryAdd trial state with
            | None ->
                let shrink =
                    if Trial.isUsable trial then State.resize (max 0.1 (Sharp * length)) else Boundary.recoil trial

                return shrink { state with Confidence = Confidence.Doubting }
            | Some wider ->
                let ratio = gain trial problem state / plan.Promise
                let moved = if ratio > 0.0 then State.moveTo trial wider else wider
                let fidelity = if state.Multipliers.Length = 0 then options.Fidelity else options.ConstrainedFidelity
                let curvature = LocalProblem.curvature state.Multipliers problem.Constraints problem.Objective
                let region = Ellipsoid.learn fidelity curvature state.Region
                let radius = region.Radius * radiusFactor options plan.Step.Length ratio length
                let confidence = if ratio > PoorRatio then Confidence.Trusting else Confidence.Doubting
                return State.reshape { region with Radius = radius } { moved with Confidence = confidence }
        }

    /// A less infeasible point of the sample that beats what the step promises. The merit function changes with the
    /// models, so a move that looked good under poor ones can turn out to be a step back.
    let private tryRetreat (plan: CompositeStep) (problem: LocalProblem) (state: State) : Trial option =
        state.Sample
        |> Array.filter (fun trial -> trial.Infeasibility < state.Centre.Infeasibility)
        |> Array.map (fun trial -> trial, gain trial problem state)
        |> Array.filter (fun (_, gained) -> gained > max 0.0 plan.Promise)
        |> Array.sortBy snd
        |> Array.tryLast
        |> Option.map fst

    /// One iteration.
    let iterate (options: TrsqpOptions) (state: State) : Eval<State> =
        let state, kriging = Sample.refit state
        let chart = State.chart state
        let problem = LocalProblem.create state.Setup.Constraints (Boundary.walls chart state) state.Models
        let plan = CompositeStep.solve state.Multipliers state.Penalty state.Errors problem
        let state = { state with Multipliers = plan.Multipliers; Penalty = plan.Penalty }
        let isFutile = not (plan.Promise > 0.0)
        let isShort = isFutile || Vec.norm plan.Step < Short
        let weakest = lazy (Kriging.leastKnownDirection plan.Step.Length kriging)

        match tryRetreat plan problem state with
        | Some better -> Done(State.moveTo better state)
        | None when (isShort || state.Confidence.IsDoubting) && snd weakest.Value > 1.0 ->
            improveSample (fst weakest.Value) chart problem state
            |> Eval.map (if isShort then State.resize Mild else id)
        | None when isFutile -> Done(State.resize Sharp state)
        | None -> tryStep options plan chart problem state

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
        Method.define "trsqp" Opening.start (iterate options)
        |> Method.described "Trust-region SQP on quadratic models, in a learned metric: any constraints, real variables"
        |> Method.treating (List.except [ Feature.Granular; Feature.LinearEqualities ] Feature.all)
        |> Method.refusing (fun _ -> objection options)
        |> Method.convergingWhen (isSpent options)
        |> Method.showing (fun state -> Some(Shape.Ball(state.Centre.X, extents state)))
