namespace Dfo.TrustRegion.Composite

open Dfo.Numerics

/// A trust region that learns its shape. Its unit ball of steps s stands for x − centre = Radius · Scales ∘ (Stretch s).
[<NoEquality; NoComparison>]
type Ellipsoid = {
    /// The first step along each variable.
    Scales: float[]
    /// Δ: the geometric mean of the half axes, in scales.
    Radius: float
    /// Symmetric, with determinant 1.
    Stretch: float[][]
    /// The inverse of the stretch.
    Shrink: float[][]
}

/// Turns the trust region toward the level sets of the model, so that the method sees a well-scaled problem.
[<RequireQualifiedAccess>]
module Ellipsoid =

    /// The largest ratio of curvatures that one update believes. An eigenvalue that passes through zero means little.
    [<Literal>]
    let private Contrast: float = 1e3

    /// The largest ratio of squared axes.
    [<Literal>]
    let private Condition: float = 1e10

    /// The region of radius 1 along the variables.
    let ofScales (scales: float[]) : Ellipsoid =
        let identity = Mat.identity scales.Length
        { Scales = scales; Radius = 1.0; Stretch = identity; Shrink = identity }

    /// The matrix that takes a step of the unit ball to a difference of points.
    let axes (region: Ellipsoid) : float[][] =
        Array.map2 (fun scale row -> Vec.scale (region.Radius * scale) row) region.Scales region.Stretch

    /// The step of a difference of points.
    let toStep (difference: float[]) (region: Ellipsoid) : float[] =
        Vec.divide difference region.Scales |> Mat.apply region.Shrink |> Vec.scale (1.0 / region.Radius)

    /// Mᵀ H M, for the columns of M.
    let private congruent (columns: float[][]) (symmetric: float[][]) : float[][] =
        columns |> Array.map (Mat.apply symmetric >> Mat.apply columns)

    /// Rewrites a function of the steps of one region for those of another with the same scales.
    let convert (before: Ellipsoid) (after: Ellipsoid) : Quadratic -> Quadratic =
        let columns = after.Stretch |> Array.map (Mat.apply before.Shrink >> Vec.scale (after.Radius / before.Radius))

        fun model -> {
            model with
                Gradient = Mat.apply columns model.Gradient
                Hessian = congruent columns model.Hessian
        }

    let private withEigenvalues (change: float -> float) (parts: SymmetricEigen) : float[][] =
        let matrix = Mat.zeros parts.Eigenvalues.Length parts.Eigenvalues.Length

        Array.iter2
            (fun value vector -> Mat.addOuterInPlace (change value) vector matrix)
            parts.Eigenvalues
            parts.Eigenvectors

        matrix

    /// One small move toward the shape |H|^(−fidelity/2), for a Hessian in this region's steps. At fidelity 1 the region
    /// ends as a level set, and at 0 as a ball. A whole change takes about 2n moves, as many as it takes to relearn H.
    let learn (fidelity: float) (hessian: float[][]) (region: Ellipsoid) : Ellipsoid =
        let rate = 0.5 / float hessian.Length
        let curvature = SymmetricEigen.decompose hessian
        let largest = Vec.normInfinity curvature.Eigenvalues

        if largest > 0.0 then
            let metric =
                curvature
                |> withEigenvalues (fun value -> (abs value / largest + 1.0 / Contrast) ** (fidelity * rate))
                |> congruent region.Shrink
                |> SymmetricEigen.decompose

            let floor = Array.last metric.Eigenvalues / Condition

            let logLength value =
                -0.5 * (1.0 - rate * (1.0 - fidelity)) * log (max value floor)

            let mean = Array.averageBy logLength metric.Eigenvalues

            {
                region with
                    Stretch = metric |> withEigenvalues (fun value -> exp (logLength value - mean))
                    Shrink = metric |> withEigenvalues (fun value -> exp (mean - logLength value))
            }
        else
            region
