namespace Dfo.Models

open System
open Dfo.Numerics

/// A sample around the origin, factored once for all outputs. Its unit of length is the trust region's radius.
[<NoEquality; NoComparison>]
type Kriging = private { Points: float[][]; Factor: Cholesky }

/// Least-change quadratic models from any number of points, near or far. The last model's error is taken to be a random
/// polynomial of degree four, and the new model is the quadratic part of its most likely value. Without the terms above
/// the second degree this is Powell's update of least Frobenius norm; with them, far points count for less.
[<RequireQualifiedAccess>]
module Kriging =

    /// The variance of the error's terms by degree, where that of the quadratic terms is 1. The gradient is all but free.
    [<Literal>]
    let private Linear: float = 1e4

    [<Literal>]
    let private Cubic: float = 0.01

    /// The share of the higher terms that is independent from point to point: what no polynomial explains.
    [<Literal>]
    let private Irregular: float = 0.05

    /// The variance of a value's own error. It keeps the system definite when two points nearly coincide.
    [<Literal>]
    let private Nugget: float = 1e-8

    /// The data must speak against the old Hessian by this many variances before it is scaled down by half of what they ask.
    [<Literal>]
    let private Loyalty: float = 10.0

    let private higherTerms (product: float) : float =
        Cubic * product * product * product * (1.0 + 0.3 * Cubic * product)

    let private covariance (points: float[][]) (i: int) (j: int) : float =
        let product = Vec.dot points[i] points[j]
        let shared = Nugget + product * (Linear + product) + higherTerms product
        if i = j then shared * (1.0 + 1e-13) + Nugget + Irregular * higherTerms product else shared

    /// Factors a sample, which leaves out the origin. None if a point is so far off that its terms overflow.
    let tryCreate (points: float[][]) : Kriging option =
        Array.init points.Length (fun i -> Array.init (i + 1) (covariance points i))
        |> Cholesky.tryFactor
        |> Option.map (fun factor -> { Points = points; Factor = factor })

    /// The share of the old Hessian to give up, from 0 to 1. Curvature learned far from a minimum is often far too large,
    /// and least changes alone would take many points to be rid of it.
    let private disbelief (errors: float[]) (curvatures: float[]) : float =
        // In units of the curvatures' norm, so that no square overflows.
        let errors, unit = Vec.scale (1.0 / Vec.norm curvatures) errors, Vec.normalize curvatures
        let variance = Vec.dot errors errors / float errors.Length
        let share = -(Vec.dot unit errors) / (1.0 + Loyalty * variance)
        if Double.IsFinite share then Math.Clamp(share, 0.0, 1.0) else 0.0

    /// The model after seeing an output's values at the points. Its constant is the value at the origin, and stays.
    let update (values: float[]) (model: Quadratic) (sample: Kriging) : Quadratic =
        let points = sample.Points
        let curvatures = points |> Array.map (fun s -> 0.5 * Vec.dot s (Mat.apply model.Hessian s))

        let errors =
            points
            |> Array.mapi (fun j s -> values[j] - model.Constant - Vec.dot model.Gradient s - curvatures[j])

        let whiteErrors, whiteCurvatures =
            Cholesky.solveLower errors sample.Factor, Cholesky.solveLower curvatures sample.Factor

        let dropped = disbelief whiteErrors whiteCurvatures
        let weights = Cholesky.solveUpper (Vec.addScaled dropped whiteCurvatures whiteErrors) sample.Factor
        let hessian = Array.map (Vec.scale (1.0 - dropped)) model.Hessian
        points |> Array.iteri (fun j s -> Mat.addOuterInPlace (2.0 * weights[j]) s hessian)

        {
            model with
                Gradient = Mat.addRows points (Vec.scale Linear weights) model.Gradient
                Hessian = hessian
        }

    /// The unit direction in which the sample says least of the gradient, and the variance that is left there.
    /// Below 1, the gradient is as good as the Hessian lets it be.
    let leastKnownDirection (dimension: int) (sample: Kriging) : float[] * float =
        let explained =
            Array.init dimension (fun i ->
                Cholesky.solveLower (sample.Points |> Array.map (fun s -> Linear * s[i])) sample.Factor)

        let parts =
            Array.init dimension (fun i ->
                Vec.subtract (Vec.scale Linear (Vec.unit dimension i)) (Mat.apply explained explained[i]))
            |> SymmetricEigen.decompose

        Array.last parts.Eigenvectors, Array.last parts.Eigenvalues
