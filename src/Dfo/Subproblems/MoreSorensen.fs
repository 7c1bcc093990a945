namespace Dfo.Subproblems

open System
open Dfo.Numerics

/// A global minimizer in a ball, and the λ ≥ 0 that proves it: (H + λI) Step = −g with H + λI positive semidefinite,
/// and λ = 0 unless the step is on the boundary.
type BallOptimum = {
    /// The minimizer, measured from the ball's centre.
    Step: float[]
    /// λ, the Lagrange multiplier of the ball's constraint; 0 for a step inside the ball.
    Multiplier: float
}

/// The trust-region subproblem solved exactly, in O(n³): Moré and Sorensen's iteration in the eigenvectors of the
/// Hessian (Lakhmiri 4.2.3).
[<RequireQualifiedAccess>]
module MoreSorensen =

    /// Newton's method on the secular equation takes under ten steps, but for cases that are nearly hard.
    let private iterationLimit: int = 100

    let private accuracy: float = 1e-14
    /// In a problem of size 1, a slope below this is as good as 0, and dividing by it would overflow.
    let private negligible: float = 1e-200

    /// −γᵢ / (gapᵢ + shift), where 0/0 is 0: the step of least norm.
    let private stepAt (shift: float) (gaps: float[]) (slopes: float[]) : float[] =
        Array.map2 (fun gap slope -> if slope = 0.0 then 0.0 else -slope / (gap + shift)) gaps slopes

    /// Newton's method on 1/‖s‖ = 1/Δ, (4.11). That function is concave, so from the left it never overshoots.
    let rec private solveSecular (left: int) (radius: float) (gaps: float[]) (slopes: float[]) (shift: float) : float =
        let step = stepAt shift gaps slopes
        let length = Vec.norm step

        if left = 0 || length <= radius * (1.0 + accuracy) then
            shift
        else
            let decay =
                Array.fold2 (fun sum gap s -> if s = 0.0 then sum else sum + s * s / (gap + shift)) 0.0 gaps step

            solveSecular (left - 1) radius gaps slopes (shift + (length / radius - 1.0) * length * length / decay)

    /// The unknown is the shift beyond the least admissible λ, which keeps its digits when the case is nearly hard.
    let private inEigenvectors (radius: float) (gradient: float[]) (hessian: float[][]) : BallOptimum =
        let parts = SymmetricEigen.decompose hessian
        let least = max 0.0 -parts.Eigenvalues[0]
        let gaps = parts.Eigenvalues |> Array.map (fun value -> value + least)
        let slopes = Mat.apply parts.Eigenvectors gradient |> Array.map (fun x -> if abs x < negligible then 0.0 else x)
        let underestimate = Array.fold2 (fun most gap slope -> max most (abs slope / radius - gap)) 0.0 gaps slopes
        let shift = solveSecular iterationLimit radius gaps slopes underestimate
        let step = stepAt shift gaps slopes

        // The hard case: the gradient has nothing along the direction of most negative curvature.
        if least > 0.0 && shift = 0.0 then
            step[0] <- sqrt (max 0.0 (radius * radius - Vec.dot step step))

        Vec.scaleInPlace (min 1.0 (radius / Vec.norm step)) step

        {
            Step = Mat.addRows parts.Eigenvectors step (Array.zeroCreate step.Length)
            Multiplier = least + shift
        }

    let private solveScaled (radius: float) (gradient: float[]) (hessian: float[][]) : BallOptimum =
        match Cholesky.tryFactor hessian |> Option.map (Cholesky.solve (Vec.scale -1.0 gradient)) with
        | Some newton when Vec.norm newton <= radius -> { Step = newton; Multiplier = 0.0 }
        | _ -> inEigenvectors radius gradient hessian

    /// Minimizes the model in ‖s‖₂ ≤ radius. Input that is not finite gives the step 0.
    let minimize (radius: float) (model: Quadratic) : BallOptimum =
        let slope, curvature = Vec.normInfinity model.Gradient, Mat.largestEntry model.Hessian

        if radius > 0.0 && Vec.isFinite [| radius; slope; curvature |] && max slope curvature > 0.0 then
            // Powers of two bring the radius and the larger term of the model to about 1 without rounding.
            let lengths = Math.ILogB radius
            let values = int (max (Math.Log2 slope) (Math.Log2 curvature + float lengths))
            let gradient = Vec.scaleByPowerOfTwo -values model.Gradient
            let hessian = Array.map (Vec.scaleByPowerOfTwo (lengths - values)) model.Hessian
            let scaled = solveScaled (Math.ScaleB(radius, -lengths)) gradient hessian

            {
                Step = Vec.scaleByPowerOfTwo lengths scaled.Step
                Multiplier = Math.ScaleB(scaled.Multiplier, values - lengths)
            }
        else
            { Step = Array.zeroCreate model.Gradient.Length; Multiplier = 0.0 }
