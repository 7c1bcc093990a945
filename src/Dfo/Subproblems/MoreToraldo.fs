namespace Dfo.Subproblems

open System
open Dfo.Numerics

/// A quadratic, possibly indefinite, in a box: projected gradients pick a face and conjugate gradients explore it
/// (Moré and Toraldo's method; algorithm 4 of Amaioua, Audet, Conn and Le Digabel).
[<RequireQualifiedAccess>]
module MoreToraldo =

    /// A gradient or curvature this small, relative to the largest met, is rounding.
    let private flat: float = 1e-13
    /// Projected gradients stop when a step gains less than this share of the best one.
    let private slowProgress: float = 0.25
    /// Updating H d as variables drop out cancels digits; it is recomputed once d has shrunk to this.
    let private shrunk: float = 1e-2

    type private State = { Lower: float[]; Upper: float[]; Hessian: float[][]; X: float[]; Slope: float[] }

    /// What a search gained, and whether it met a bound.
    [<Struct>]
    type private Progress = { Gain: float; Blocked: bool }

    let private boundAhead (i: int) (rate: float) (state: State) : float =
        if rate > 0.0 then state.Upper[i] else state.Lower[i]

    let private firstBound (direction: float[]) (state: State) : struct (int * float) =
        let mutable first = 0
        let mutable shortest = infinity

        for i in 0 .. direction.Length - 1 do
            if direction[i] <> 0.0 then
                let length = max 0.0 ((boundAhead i direction[i] state - state.X[i]) / direction[i])

                if length < shortest then
                    first <- i
                    shortest <- length

        struct (first, shortest)

    /// The projected search, done exactly: moves to the first minimizer along the direction bent by the bounds.
    let private searchPath (heading: float[]) (state: State) : Progress =
        let rec restart (heading: float[]) (progress: Progress) : Progress =
            let direction = Vec.normalize heading
            follow direction (Mat.apply state.Hessian direction) progress

        and follow (direction: float[]) (bend: float[]) (progress: Progress) : Progress =
            let slope, curvature = Vec.dot state.Slope direction, Vec.dot direction bend
            let struct (i, toBound) = firstBound direction state
            let length = if curvature > 0.0 then min toBound (-slope / curvature) else toBound
            let gain = -length * (slope + 0.5 * length * curvature)

            if length >= 0.0 && (gain > 0.0 || slope < 0.0) && Double.IsFinite(length * (1.0 + Vec.norm bend)) then
                Vec.addScaledInPlace length direction state.X
                Vec.addScaledInPlace length bend state.Slope
                let progress = { Gain = progress.Gain + gain; Blocked = progress.Blocked || length = toBound }

                if length = toBound then
                    state.X[i] <- boundAhead i direction[i] state
                    Vec.addScaledInPlace -direction[i] state.Hessian[i] bend
                    direction[i] <- 0.0
                    if Vec.norm direction < shrunk then restart direction progress else follow direction bend progress
                else
                    progress
            else
                progress

        restart heading { Gain = 0.0; Blocked = false }

    /// Minus the gradient, but for the variables that it presses on a bound.
    let private steepestDescent (state: State) : float[] =
        let direction = Vec.scale -1.0 state.Slope

        for i in 0 .. direction.Length - 1 do
            if (boundAhead i direction[i] state - state.X[i]) * float (compare direction[i] 0.0) <= 0.0 then
                direction[i] <- 0.0

        direction

    let rec private projectGradients (bestGain: float) (remaining: int) (state: State) : unit =
        let progress = searchPath (steepestDescent state) state

        if remaining > 0 && progress.Blocked && progress.Gain > slowProgress * bestGain then
            projectGradients (max bestGain progress.Gain) (remaining - 1) state

    /// The minimizer that conjugate gradients reach, or the first of their directions that has no upward curvature.
    let private conjugateGradients (hessian: float[][]) (descent: float[]) : float[] =
        let size = Mat.largestEntry hessian
        let step, residual = Array.zeroCreate descent.Length, Vec.normalize descent
        let direction = Array.copy residual

        let rec iterate (remaining: int) (squares: float) : float[] =
            let bend = Mat.apply hessian direction
            let curvature = Vec.dot direction bend

            if remaining = 0 || squares <= flat * flat then
                step
            elif not (curvature > flat * size * Vec.dot direction direction) then
                direction
            else
                Vec.addScaledInPlace (squares / curvature) direction step
                Vec.addScaledInPlace (-squares / curvature) bend residual
                let next = Vec.dot residual residual
                Vec.scaleInPlace (next / squares) direction
                Vec.addScaledInPlace 1.0 residual direction
                iterate (remaining - 1) next

        iterate (2 * descent.Length) (Vec.dot residual residual)

    /// On a convex face one factorization gives what conjugate gradients converge to. At a saddle they see nothing.
    let private faceDirection (noise: float) (hessian: float[][]) (descent: float[]) : float[] =
        match Cholesky.tryFactor hessian with
        | Some factor -> Cholesky.solve (Vec.normalize descent) factor
        | None when Vec.norm descent > noise -> conjugateGradients hessian descent
        | None ->
            let parts = SymmetricEigen.decompose hessian
            let curved = parts.Eigenvalues[0] < -flat * Mat.largestEntry hessian

            Vec.scale
                (if curved then Math.CopySign(1.0, Vec.dot descent parts.Eigenvectors[0]) else 0.0)
                parts.Eigenvectors[0]

    /// Minimizes in the variables that are off their bounds, on ever smaller faces until no bound is met.
    let rec private exploreFace (noise: float) (state: State) : unit =
        let n = state.X.Length

        let free =
            Array.init n id
            |> Array.filter (fun i -> state.Lower[i] < state.X[i] && state.X[i] < state.Upper[i])

        let onFace (v: float[]) : float[] =
            let part = Array.zeroCreate free.Length

            for k in 0 .. free.Length - 1 do
                part[k] <- v[free[k]]

            part

        let hessian = free |> Array.map (fun i -> onFace state.Hessian[i])
        let direction = Array.zeroCreate n

        faceDirection noise hessian (Vec.scale -1.0 (onFace state.Slope))
        |> Array.iter2 (Array.set direction) free

        if (searchPath direction state).Blocked then
            exploreFace noise state

    /// A local minimizer of the model in lower ≤ x ≤ upper, no worse than the start's projection on the box.
    /// If the model is unbounded, the point where that showed. Input that is not finite gives the start back.
    let minimize (lower: float[]) (upper: float[]) (start: float[]) (model: Quadratic) : float[] =
        let x = Vec.clamp lower upper start

        let state = {
            Lower = lower
            Upper = upper
            Hessian = model.Hessian
            X = x
            Slope = Quadratic.gradientAt x model
        }

        let rec iterate (remaining: int) (steepest: float) : unit =
            let before = Array.copy x
            projectGradients 0.0 x.Length state
            let steepest = max steepest (Vec.norm state.Slope)
            exploreFace (flat * steepest) state

            if remaining > 0 && Vec.norm (steepestDescent state) > flat * steepest && Vec.distance x before > 0.0 then
                iterate (remaining - 1) steepest

        if Vec.isFinite x && Vec.isFinite state.Slope then
            iterate (20 + 2 * x.Length) (Vec.norm state.Slope)
            Vec.clamp lower upper (if Vec.isFinite x then x else start)
        else
            Array.copy start
