namespace Dfo.TrustRegion.Powell

open System
open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Geometry

/// Learns the shape of the trust region from the model. In a chart where the curvature is alike in all directions,
/// the ball lies along a valley, and the least change of the Hessian no longer neglects its small eigenvalues.
[<RequireQualifiedAccess>]
module Metric =

    /// The logarithms of the stretches that take each curvature half way to the geometric mean of them all.
    let private stretches (slope: float) (curvatures: float[]) : float[] =
        LearnedMetric.levels Tuning.contrast (Array.append curvatures [| slope + Double.Epsilon |])
        |> Array.take curvatures.Length
        |> LearnedMetric.stretches (fun gap ->
            min (0.25 * gap) (log Tuning.largestStretch) + 0.5 * max 0.0 (gap - log Tuning.grossCurvature))

    /// The logarithm of the most that each of these steps of the problem's variables may be stretched.
    let private allowances (steps: float[][]) (chart: Chart) : float[] =
        let setup = chart.Setup

        let sizes =
            Array.map2
                max
                (Scaling.guess setup.Starts.Head setup)
                (Scaling.guess chart.Coordinates.Origin { setup with Scales = None })

        steps
        |> Array.map (fun step -> max 0.0 (log (Tuning.longestAxis / Vec.normInfinity (Vec.divide step sizes))))

    /// The same points and model in a chart around the centre whose axes are orthonormal directions of this one,
    /// stretched by their curvatures. `axesOf` makes those axes from the stretched steps.
    let private redraw (axesOf: float[][] -> Axes) (parts: SymmetricEigen) (model: Quadratic) (state: State) : State =
        let centre, directions = State.centre state, parts.Eigenvectors
        let steps = Coordinates.stepsToProblem directions state.Chart.Coordinates
        let wanted = stretches (Vec.norm model.Gradient / state.Radius) parts.Eigenvalues
        let factors = Array.map2 min wanted (allowances steps state.Chart) |> LearnedMetric.balanced

        let points = state.Set.Points
        let offsets = Mat.init points.Length (fun j -> Vec.subtract points[j] centre)
        let placed = Mat.multiplyTransposed offsets directions |> Array.map (fun z -> Vec.divide z factors)
        let basis = Array.map2 Vec.scale factors directions
        let hessian = Mat.multiplyTransposed (Mat.multiply basis model.Hessian) basis
        let axes = axesOf (Array.map2 Vec.scale factors steps)

        match InterpolationSet.tryCreate state.Set.Centre placed state.Set.Outputs with
        | Some set -> {
            state with
                Chart = {
                    state.Chart with
                        Coordinates = Coordinates.create axes (Chart.toProblem centre state.Chart) state.Chart.Setup
                }
                Set = InterpolationSet.withHessians [| hessian |] set
          }
        | None -> state

    let private skewed (steps: float[][]) : Axes =
        Axes.Skewed(Mat.transpose steps.Length steps)

    let private diagonalOf (matrix: float[][]) : float[] =
        matrix |> Array.mapi (fun i row -> row[i])

    let private byDiagonal (model: Quadratic) (state: State) : State =
        let parts = { Eigenvalues = diagonalOf model.Hessian; Eigenvectors = Mat.identity model.Gradient.Length }
        redraw (if state.Chart.Coordinates.Axes.IsAligned then diagonalOf >> Axes.Aligned else skewed) parts model state

    let private byEigenvectors (model: Quadratic) (state: State) : State =
        let setup = state.Chart.Setup
        let isBounded (lower: float, upper: float) : bool = lower > -infinity || upper < infinity

        let bounded = (Array.zip setup.Lower setup.Upper |> Array.filter isBounded).Length

        // Differences of a known constraint must not cross a bound, and only a box tells them where it is.
        if bounded > (if setup.KnownConstraints.Length > 0 then 0 else Tuning.mostBounded) then
            byDiagonal model state
        else
            redraw skewed (SymmetricEigen.decompose model.Hessian) model state

    let private whenDue (change: Quadratic -> State -> State) (state: State) : State =
        if state.Phase.IsReady && state.Age >= Tuning.metricPeriod * (state.Chart.Dimension + 1) then
            let model, renewed = ImplicitQuadratic.toQuadratic (State.model state), { state with Age = 0 }
            if Quadratic.isFinite model then change model renewed else renewed
        else
            state

    /// Keeps the first scales, as the papers do.
    let constant (state: State) : State = state

    /// Rescales each variable by the model's curvature along it.
    let diagonal (state: State) : State = whenDue byDiagonal state

    /// Turns and stretches the chart along the eigenvectors of the model's Hessian; `diagonal` where bounds are
    /// many, or come with nonlinear constraints.
    let learned (state: State) : State = whenDue byEigenvectors state
