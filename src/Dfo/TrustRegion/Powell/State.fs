namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Geometry

/// An evaluated step from the centre.
[<NoEquality; NoComparison>]
type Move = {
    /// Where it ended, in the chart.
    Target: float[]
    /// The Euclidean length of the step, in the chart.
    Length: float
    /// The model's change along it.
    Predicted: float
    /// The objective there in the model's unit, unless the evaluation failed or the value is huge.
    Observed: float option
}

/// What an iteration has come to. Each stage acts in its own phase and passes the others by.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Phase =
    /// A trust-region step is next.
    | Ready
    /// The step was too short to be worth an evaluation. The model had this curvature along it.
    | Short of curvature: float
    /// The step was evaluated, and the radius and the set have yet to learn of it.
    | Moved of Move
    /// The step was poor or failed, perhaps because some point is too far away.
    | Doubtful of Move
    /// The model is valid and has nothing more to give at this resolution.
    | Resolved
    /// The points no longer determine a model.
    | Degenerate
    /// The method has ended: it reached the final resolution, diverged, or found no point with values.
    | Finished

/// The state of UOBYQA and SQA. Lengths are in the chart's coordinates.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type State = {
    /// The coordinates in which the trust region is a ball.
    Chart: Chart
    /// The points and the model of the objective. The centre is the best point.
    Set: InterpolationSet
    /// The model is of the objective divided by this power of two, so that its size does not matter.
    ValueUnit: float
    /// Δ, the radius of the trust region.
    Radius: float
    /// ρ ≤ Δ, the distance that points keep from each other.
    Resolution: float
    /// How far the current iteration has come, which decides the stage that acts next.
    Phase: Phase
    /// The other points of the latest batch, with their values in the model's unit. The set has yet to take them in.
    Others: (float[] * float) list
    /// The model's errors at the last three points that were within ρ of the centre, newest first.
    Errors: float list
    /// M/6 of Lakhmiri's (4.22): an estimate of the third derivatives.
    Roughness: float
    /// The trust-region steps in a row at which a model without memory would have done much better.
    Misled: int
    /// The points that entered since the chart was drawn.
    Age: int
} with

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let value = Print.number (this.Set.Outputs[this.Set.Centre][0] * this.ValueUnit)
        let centre = Print.vector (Chart.toProblem this.Set.Points[this.Set.Centre] this.Chart)
        let radii = $"radius {Print.number this.Radius}, resolution {Print.number this.Resolution}"
        $"best {value} at {centre}; {this.Set.Points.Length} points, {radii}"

/// Reads a state.
[<RequireQualifiedAccess>]
module State =

    /// The best point, in the chart.
    let centre (state: State) : float[] = state.Set.Points[state.Set.Centre]

    /// The model of the objective, as a function of the step from the centre.
    let model (state: State) : ImplicitQuadratic = state.Set.Models[0]

    /// The known constraints within a distance of the centre.
    let neighbourhood (radius: float) (state: State) : Neighbourhood = {
        Known = state.Chart.Coordinates.Region
        Middle = centre state
        Reach = radius
    }

    /// The model's change from the centre to a point of the chart.
    let predict (z: float[]) (state: State) : float =
        ImplicitQuadratic.changeAt (Vec.subtract z (centre state)) (model state)

    /// The move to a point of the chart with this predicted change, and the value there unless it failed.
    let internal moveTo (z: float[]) (predicted: float) (observed: float option) (state: State) : Move = {
        Target = z
        Length = Vec.distance z (centre state)
        Predicted = predicted
        Observed = observed
    }

    /// A trial's objective in the model's unit, unless it failed or is huge.
    let internal observe (state: State) (trial: Trial) : float option =
        let value = trial.Objective / state.ValueUnit
        let held = InterpolationSet.valuesOf 0 state.Set
        let isSound = Classification.canModel state.Chart.Traits ((model state).Value * state.ValueUnit) trial
        if isSound && Moderation.next Output.Objective held value = value then Some value else None

    let private evaluateOnce (z: float[]) (predicted: float) (state: State) : Eval<Move> =
        Eval.evaluate (Chart.toProblem z state.Chart)
        |> Eval.map (fun trial -> moveTo z predicted (observe state trial) state)

    /// The move itself or, if it failed, the evaluated move to another point on its way.
    let internal orRetreat (state: State) (move: Move) : Eval<Move> =
        match move.Observed with
        | Some _ -> Done move
        | None ->
            let nearer = Vec.addScaled Tuning.retreat (Vec.subtract move.Target (centre state)) (centre state)
            evaluateOnce nearer (predict nearer state) state

    /// Evaluates a point of the chart with this predicted change, and if that fails another on the way to it.
    let evaluate (z: float[]) (predicted: float) (state: State) : Eval<Move> =
        evaluateOnce z predicted state |> Eval.bind (orRetreat state)

    /// Whether a move was longer than ρ by more than rounding.
    let internal exceedsResolution (move: Move) (state: State) : bool = move.Length > 1.01 * state.Resolution

    /// The decrease of the objective over that of the model; −1 for a failure.
    let ratio (move: Move) (state: State) : float =
        move.Observed |> Option.fold (fun _ value -> (value - (model state).Value) / move.Predicted) -1.0

    /// How a move went, for the acceptance and the radius rule. A step that fails shows no reduction.
    let internal result (move: Move) (state: State) : StepResult =
        let reduction =
            move.Observed
            |> Option.fold (fun _ value -> ((model state).Value - value) * state.ValueUnit) -infinity

        StepResult(reduction, ratio move state, min 1.0 (move.Length / state.Radius))

    /// The trust region in the problem's variables.
    let internal shape (state: State) : Shape =
        Shape.Ball(
            Chart.toProblem (centre state) state.Chart,
            Vec.scale state.Radius (Coordinates.extents state.Chart.Coordinates)
        )
