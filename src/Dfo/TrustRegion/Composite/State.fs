namespace Dfo.TrustRegion.Composite

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.TrustRegion.Powell
open Dfo.TrustRegion.Composite

/// How the last iteration went.
[<RequireQualifiedAccess>]
type Confidence =
    /// Nothing speaks against the models.
    | Trusting
    /// A step fell short of its promise.
    | Doubting

/// The state of `trsqp`.
[<NoEquality; NoComparison>]
type State = {
    Setup: Setup
    /// The iterate: the centre of the trust region. It need not be feasible.
    Centre: Trial
    Region: Ellipsoid
    /// The other points that the models are fitted to.
    Sample: Trial[]
    /// The latest trials that failed or were barred, newest first.
    Failures: Trial list
    /// The objective and then the constraints, as functions of a step of the unit ball.
    Models: Quadratic[]
    /// The recent error of each constraint's model, for a step of one radius.
    Errors: float[]
    Multipliers: float[]
    /// ν: the price of a violation of one radius.
    Penalty: float
    Confidence: Confidence
}

/// Views of the state, and the changes that keep its models in step with its region.
[<RequireQualifiedAccess>]
module State =

    /// Points beyond so many radii say little of the edge of a failing region, which may be curved.
    [<Literal>]
    let private FenceRange: float = 6.0

    /// A fence stands this share of its margin nearer to the good side, since a failure teaches the models nothing.
    [<Literal>]
    let private FenceCaution: float = 0.5

    /// The objective and then the constraints.
    let outputs (trial: Trial) : float[] =
        Array.append [| trial.Objective |] trial.Constraints

    /// The step from the centre to a point.
    let stepTo (x: float[]) (state: State) : float[] =
        Ellipsoid.toStep (Vec.subtract x state.Centre.X) state.Region

    /// The coordinates of the steps.
    let chart (state: State) : Chart =
        Chart.create (Axes.Skewed(Ellipsoid.axes state.Region)) state.Centre.X state.Setup

    /// Planes between the near failures and the near points that worked, one for each cause. With them a step slides along the edge of a
    /// failing region, where shrinking alone would stop at it.
    let private fences (state: State) : Hyperplane[] =
        let near (trials: Trial seq) =
            [| for trial in trials -> stepTo trial.X state |]
            |> Array.filter (fun step -> Vec.norm step <= FenceRange)

        let good = lazy (near [ state.Centre; yield! state.Sample ])

        [|
            for _, failures in
                state.Failures |> List.groupBy (Trial.barredBy state.Setup.Constraints state.Setup.Tolerance) do
                let bad = near failures

                // One failure may be chance, and scattered ones have no plane.
                if bad.Length > 1 then
                    for plane in Option.toList (Separation.tryWidest good.Value bad) ->
                        { Normal = plane.Gradient; Offset = -plane.Constant - FenceCaution }
        |]

    /// The bounds, the known constraints to first order and the edge of the failures, where they cut the unit ball.
    let walls (chart: Chart) (state: State) : Polyhedron =
        let known = KnownSet.linearize 1.0 (Array.zeroCreate chart.Origin.Length) chart.Region

        let cutting (row: Hyperplane) =
            let length = Vec.norm row.Normal
            // A corrected step may leave the ball a little.
            if length > 0.0 && row.Offset < 1.25 * length && length < infinity then
                Some { Normal = Vec.normalize row.Normal; Offset = max 0.0 row.Offset / length }
            else
                None

        {
            known with
                InequalityRows = Array.append known.InequalityRows (fences state) |> Array.choose cutting
        }

    /// Evaluates a step, pulled back inside the known nonlinear constraints if it crosses them.
    let evaluate (step: float[]) (chart: Chart) : Eval<Trial> =
        let inside = if chart.Region.AtMostZero.Length = 0 then None else KnownSet.tryRestore 1.0 step chart.Region
        Eval.evaluate (Chart.toProblem (defaultArg inside step) chart)

    /// Makes a point of the sample the centre.
    let moveTo (trial: Trial) (state: State) : State =
        let step = stepTo trial.X state

        {
            state with
                Centre = trial
                Sample =
                    state.Sample
                    |> Array.map (fun other -> if obj.ReferenceEquals(other, trial) then state.Centre else other)
                Models =
                    Array.map2
                        (fun model value -> { Quadratic.shift step model with Constant = value })
                        state.Models
                        (outputs trial)
        }

    /// Changes the trust region.
    let reshape (region: Ellipsoid) (state: State) : State =
        let growth = region.Radius / state.Region.Radius

        {
            state with
                Region = region
                Models = Array.map (Ellipsoid.convert state.Region region) state.Models
                Errors = Vec.scale (growth ** 3.0) state.Errors
                Penalty = growth * state.Penalty
        }

    /// Multiplies the radius.
    let resize (factor: float) (state: State) : State =
        reshape { state.Region with Radius = factor * state.Region.Radius } state
