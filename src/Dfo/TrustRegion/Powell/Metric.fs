namespace Dfo.TrustRegion.Powell

open System
open Dfo
open Dfo.Numerics
open Dfo.Models

/// Learns the shape of the trust region from the model. In a chart where the curvature is alike in all directions,
/// the ball lies along a valley, and the least change of the Hessian no longer neglects its small eigenvalues.
[<RequireQualifiedAccess>]
module Metric =

    /// The chart is redrawn after this many times n + 1 new points. That costs O(n³), so O(n²) for each point.
    [<Literal>]
    let private Period: int = 2

    /// An axis of curvature λ is stretched by λ to the power −0.25: half the way, since the model is only an estimate.
    [<Literal>]
    let private Damping: float = 0.25

    /// No axis changes by more than this factor at once, so that the points stay well spread.
    [<Literal>]
    let private LargestStretch: float = 1.5

    /// Curvature below this share of the largest, or of the slope over the radius, is as good as none.
    [<Literal>]
    let private Flat: float = 1e-8

    /// In a skewed chart each bound is a dense row. Beyond so many bounded variables that costs too much time.
    [<Literal>]
    let private MostBounded: int = 30

    /// Factors with the product 1 that bring these curvatures nearer to each other.
    let private stretches (slope: float) (curvatures: float[]) : float[] =
        let floor = Flat * Vec.normInfinity curvatures + Flat * slope + Double.Epsilon
        let logs = curvatures |> Array.map (fun curvature -> log (abs curvature + floor))
        let mean, limit = Array.average logs, log LargestStretch
        let changes = logs |> Array.map (fun own -> Math.Clamp(Damping * (mean - own), -limit, limit))
        let drift = Array.average changes
        changes |> Array.map (fun change -> exp (change - drift))

    /// The same points and model in coordinates along orthonormal directions, each stretched by its factor.
    let private redraw
        (axes: Axes)
        (directions: float[][])
        (factors: float[])
        (hessian: float[][])
        (state: State)
        : State =
        let centre = State.centre state

        let place (z: float[]) : float[] =
            Vec.divide (Mat.apply directions (Vec.subtract z centre)) factors

        let basis = Array.map2 Vec.scale factors directions

        match InterpolationSet.tryCreate state.Set.Centre (Array.map place state.Set.Points) state.Set.Outputs with
        | Some set -> {
            state with
                Chart = Chart.create axes (Chart.toProblem centre state.Chart) state.Chart.Setup
                Set = InterpolationSet.withHessians [| basis |> Array.map (Mat.apply hessian >> Mat.apply basis) |] set
          }
        | None -> state

    let private whenDue (change: float -> Quadratic -> State -> State) (state: State) : State =
        if state.Phase.IsReady && state.Age >= Period * (state.Chart.Origin.Length + 1) then
            let model, renewed = ImplicitQuadratic.toQuadratic (State.model state), { state with Age = 0 }

            if Quadratic.isFinite model then
                change (Vec.norm model.Gradient / state.Radius) model renewed
            else
                renewed
        else
            state

    let private byDiagonal (slope: float) (model: Quadratic) (state: State) : State =
        let factors = model.Hessian |> Array.mapi (fun i row -> row[i]) |> stretches slope

        let axes =
            match state.Chart.Axes with
            | Axes.Aligned lengths -> Axes.Aligned(Vec.multiply factors lengths)
            | Axes.Skewed matrix -> Axes.Skewed(Array.map (Vec.multiply factors) matrix)

        redraw axes (Mat.identity factors.Length) factors model.Hessian state

    let private byEigenvectors (slope: float) (model: Quadratic) (state: State) : State =
        let parts = SymmetricEigen.decompose model.Hessian
        let factors = stretches slope parts.Eigenvalues

        let matrix =
            match state.Chart.Axes with
            | Axes.Aligned lengths -> Array.map2 Vec.scale lengths (Mat.identity lengths.Length)
            | Axes.Skewed matrix -> matrix

        let axes = matrix |> Array.map (Mat.apply parts.Eigenvectors >> Vec.multiply factors) |> Axes.Skewed
        redraw axes parts.Eigenvectors factors model.Hessian state

    /// Keeps the first scales, as the papers do.
    let constant (state: State) : State = state

    /// Rescales each variable by the model's curvature along it.
    let diagonal (state: State) : State = whenDue byDiagonal state

    /// Turns and stretches the chart along the eigenvectors of the model's Hessian; `diagonal` with many bounds.
    let learned (state: State) : State =
        let isBounded (lower: float) (upper: float) : int =
            if lower > -infinity || upper < infinity then 1 else 0

        let change (slope: float) (model: Quadratic) (state: State) : State =
            let setup: Setup = state.Chart.Setup
            let bounded = Array.map2 isBounded setup.Lower setup.Upper |> Array.sum
            (if bounded > MostBounded then byDiagonal else byEigenvectors) slope model state

        whenDue change state
