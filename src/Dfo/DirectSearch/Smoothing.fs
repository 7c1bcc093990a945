namespace Dfo.DirectSearch

open Dfo.Numerics

/// Steps from a centre, factored: the work that the models of all outputs share.
type internal Smoothing = { Directions: float[][]; Length: float; Factor: Cholesky }

/// Quadratic models from points that nobody placed for the purpose. Interpolation at such points turns the cubic
/// terms of a function into large errors. This fit expects those terms, the more the farther a point lies: it takes
/// the least weighted norm of slope, change of curvature, cubic terms and residuals that explains the values, and
/// keeps the quadratic part. With p points that is one p × p system, of the kernel a sᵀt + (sᵀt)² + c (sᵀt)³.
[<RequireQualifiedAccess>]
module internal Smoothing =

    /// a: slopes are all but free. Lengths are in those of the (n + 1)th nearest step.
    [<Literal>]
    let private SlopeWeight: float = 1e4

    /// c: cubic terms are expected to be smaller than a change of curvature.
    [<Literal>]
    let private CubicWeight: float = 0.1

    /// A residual at distance d has the variance of a quartic term: this times d⁸.
    [<Literal>]
    let private QuarticWeight: float = 1e-4

    /// Keeps the system definite when points are aligned.
    [<Literal>]
    let private Ridge: float = 1e-12

    /// Factors steps other than zero, from the shortest to the longest.
    let tryCreate (steps: float[][]) : Smoothing option =
        let length = Vec.norm steps[min (steps.Length - 1) steps[0].Length]
        let scaled = Array.map (Vec.scale (1.0 / length)) steps

        let row (i: int) =
            let entries = Array.zeroCreate (i + 1)

            for j in 0..i do
                let product = Vec.dot scaled[i] scaled[j]
                entries[j] <- product * (SlopeWeight + product * (1.0 + CubicWeight * product))

            entries[i] <- entries[i] * (1.0 + Ridge) + QuarticWeight * pown (Vec.dot scaled[i] scaled[i]) 4
            entries

        Cholesky.tryFactor (Array.init steps.Length row)
        |> Option.map (fun factor -> { Directions = scaled; Length = length; Factor = factor })

    /// The share of an earlier Hessian, from none to all, that best explains the rises; and the weight of each
    /// point in what is left.
    let private explain (earlier: float[][]) (rises: float[]) (fit: Smoothing) : float * float[] =
        let size = max (Vec.normInfinity rises) 1e-300

        let whiten values =
            Cholesky.solveLower (Vec.scale (1.0 / size) values) fit.Factor

        let bend (s: float[]) =
            0.5 * Vec.dot s (Mat.apply earlier s) * fit.Length * fit.Length

        let target, bends = whiten rises, whiten (Array.map bend fit.Directions)

        let share, rest =
            match min 1.0 (Vec.dot target bends / Vec.dot bends bends) with
            | share when share > 0.0 -> share, Vec.addScaled -share bends target
            | _ -> 0.0, target

        share, Vec.scale size (Cholesky.solveUpper rest fit.Factor)

    /// The model through the value at the centre, from the values at the steps and an earlier Hessian.
    let model (earlier: float[][]) (centre: float) (values: float[]) (fit: Smoothing) : Quadratic =
        let share, weights = explain earlier (values |> Array.map (fun value -> value - centre)) fit
        let hessian = Mat.zeros earlier.Length earlier.Length
        Mat.addScaledInPlace share earlier hessian

        for k in 0 .. weights.Length - 1 do
            Mat.addOuterInPlace (2.0 * weights[k] / fit.Length / fit.Length) fit.Directions[k] hessian

        let slope = Mat.addRows fit.Directions weights (Array.zeroCreate earlier.Length)
        { Constant = centre; Gradient = Vec.scale (SlopeWeight / fit.Length) slope; Hessian = hessian }
