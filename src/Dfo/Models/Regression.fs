namespace Dfo.Models

open Dfo.Numerics

/// A quadratic fitted to noisy values, and how far it can be believed. Lengths are in radii.
[<NoEquality; NoComparison>]
type internal Regression = {
    Model: Quadratic
    /// σ: the standard deviation of the noise.
    Deviation: float
    /// The distance from the centre at which the quadratic misses the function by as much as the noise does.
    Bandwidth: float
    /// The prior standard deviation of a curvature, in σ.
    Ridge: float
    /// The standard error of the value at the centre.
    ValueError: float
    /// The typical standard error of a curvature.
    CurvatureError: float
    /// Of the coefficients of `Degree.terms`, in σ².
    Covariance: float[][]
}

/// The normal equations of one bandwidth.
[<NoEquality; NoComparison>]
type private Normal = { Bandwidth: float; Roots: float[]; Columns: float[][]; Gram: float[][] }

/// Their solution under one ridge.
[<NoEquality; NoComparison>]
type private Solved = {
    Normal: Normal
    Ridge: float
    Factor: Cholesky
    Coefficients: float[]
    Variance: float
    Evidence: float
}

/// Weighted regression for random noise. A value at the distance r is taken to miss the quadratic with the variance
/// σ² (1 + (r / bandwidth)⁶): by the noise, and by the cubic terms that are left out. The noise, the bandwidth and the
/// ridge are those that make the values most likely.
[<RequireQualifiedAccess>]
module internal Regression =

    /// Above so many variables the Hessian is diagonal, since a fit costs the square of its coefficients.
    let private mostForFullHessian: int = 24
    /// The limits of the bandwidth and of the ridge, and the factors by which they are searched.
    let private bandwidths, ridges = (0.02, 6.0, 1.25), (0.3, 1e8, 3.0)

    let private degree (dimension: int) : Degree =
        if dimension > mostForFullHessian then Degree.Separable else Degree.Quadratic

    /// The coefficients of a model in so many variables.
    let size (dimension: int) : int =
        Degree.size dimension (degree dimension)

    /// The best of a setting and its multiples by a factor, as far as they get better.
    let private climb
        (low: float, high: float, factor: float)
        (start: float)
        (solve: float -> Solved option)
        : Solved option =
        let evidence = Option.fold (fun _ (solved: Solved) -> solved.Evidence) -infinity

        let rec walk (factor: float) (setting: float, best: Solved option) =
            let next = setting * factor

            match (if low <= next && next <= high then solve next else None) with
            | better when evidence better > evidence best -> walk factor (next, better)
            | _ -> setting, best

        let start = max low (min high start)

        match walk factor (start, solve start) with
        | setting, best when setting = start -> snd (walk (1.0 / factor) (setting, best))
        | _, best -> best

    /// The fit of an output's values at some steps, whose search begins at the last fit. None if they overflow.
    let tryFitOf (degree: Degree) (steps: float[][]) (last: Regression option) (values: float[]) : Regression option =
        let n, count = steps[0].Length, steps.Length
        let bandwidth, ridge = last |> Option.fold (fun _ last -> last.Bandwidth, last.Ridge) (1.0, 30.0)
        let entries, lengths = Degree.entries n degree, Array.map Vec.norm steps
        let terms = Array.map (Degree.terms entries) steps |> Mat.transpose (Degree.size n degree)
        // From the nearest value, so that a large constant costs no digits.
        let level = values[Vec.indexOfMax (Vec.scale -1.0 lengths)]
        let changes = values |> Array.map (fun value -> value - level)

        let normal (bandwidth: float) =
            let roots = lengths |> Array.map (fun r -> 1.0 / sqrt (1.0 + pown (r / bandwidth) 6))
            let columns = Array.map (Vec.multiply roots) terms

            {
                Bandwidth = bandwidth
                Roots = roots
                Columns = columns
                Gram = Mat.multiplyTransposed columns columns
            }

        let solve (normal: Normal) (ridge: float) =
            // The small terms hold what the points do not determine.
            let priors =
                Vec.init terms.Length (fun k ->
                    (if k <= n then 0.0 else 1.0 / (ridge * ridge)) + 1e-11 * normal.Gram[k][k] + 1e-16)

            let target = Vec.multiply normal.Roots changes

            normal.Gram
            |> Array.mapi (fun k row -> Vec.withEntry k (row[k] + priors[k]) row)
            |> Cholesky.tryFactorInPlace
            |> Option.map (fun factor ->
                let coefficients = Cholesky.solve (Mat.apply normal.Columns target) factor
                let misses = Mat.addRows normal.Columns (Vec.scale -1.0 coefficients) target
                let freedom = float (max 1 (count - n - 1))
                let squares = Vec.dot misses misses + Vec.dot coefficients (Vec.multiply priors coefficients)

                {
                    Normal = normal
                    Ridge = ridge
                    Factor = factor
                    Coefficients = coefficients
                    Variance = squares / freedom
                    Evidence =
                        2.0 * Array.sumBy log normal.Roots + Array.sumBy log priors[n + 1 ..]
                        - Cholesky.logDeterminant factor
                        - freedom * log (max 1e-300 squares)
                })

        climb bandwidths bandwidth (fun bandwidth -> climb ridges ridge (solve (normal bandwidth)))
        |> Option.map (fun best ->
            let model, covariance = Degree.quadratic n entries best.Coefficients, Cholesky.inverse best.Factor

            {
                Model = { model with Constant = level + model.Constant }
                Deviation = sqrt best.Variance
                Bandwidth = best.Normal.Bandwidth
                Ridge = best.Ridge
                ValueError = sqrt (best.Variance * covariance[0][0])
                CurvatureError =
                    sqrt (best.Variance * Seq.averageBy (fun k -> covariance[k][k]) [ n + 1 .. terms.Length - 1 ])
                Covariance = covariance
            })
        |> Option.filter (fun fit -> Quadratic.isFinite fit.Model && fit.CurvatureError < infinity)

    /// `tryFitOf` with the fullest Hessian that is cheap.
    let tryFit (steps: float[][]) (last: Regression option) (values: float[]) : Regression option =
        tryFitOf (degree steps[0].Length) steps last values
