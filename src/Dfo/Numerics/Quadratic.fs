namespace Dfo.Numerics

/// q(s) = Constant + Gradientᵀs + ½ sᵀ Hessian s, with a symmetric Hessian.
type Quadratic = {
    /// The value at s = 0.
    Constant: float
    /// The first derivatives at s = 0.
    Gradient: float[]
    /// The second derivatives, as the rows of a full symmetric matrix.
    Hessian: float[][]
}

/// What models produce and subproblem solvers consume.
[<RequireQualifiedAccess>]
module Quadratic =

    /// constant + gradientᵀs.
    let linear (constant: float) (gradient: float[]) : Quadratic =
        // Rows are never written to, so one zero row serves as all of them.
        let hessian = Array.create gradient.Length (Array.zeroCreate gradient.Length)
        { Constant = constant; Gradient = gradient; Hessian = hessian }

    /// Whether it is as `linear` makes it. Then its n × n zeros need not be read.
    let internal isLinear (quadratic: Quadratic) : bool =
        let rows = quadratic.Hessian

        let rec isSharedFrom (i: int) =
            i = rows.Length || obj.ReferenceEquals(rows[i], rows[0]) && isSharedFrom (i + 1)

        rows.Length > 1 && isSharedFrom 1 && Vec.normInfinity rows[0] = 0.0

    /// The largest entry of the Hessian in absolute value.
    let internal curvature (quadratic: Quadratic) : float =
        if isLinear quadratic then 0.0 else Mat.largestEntry quadratic.Hessian

    /// H s.
    let private bend (step: float[]) (quadratic: Quadratic) : float[] =
        if isLinear quadratic && Vec.isFinite step then
            Array.zeroCreate step.Length
        else
            Mat.apply quadratic.Hessian step

    /// The value q(s) at a step s from the quadratic's origin.
    let valueAt (step: float[]) (quadratic: Quadratic) : float =
        quadratic.Constant + Vec.dot quadratic.Gradient step + 0.5 * Vec.dot step (bend step quadratic)

    /// The gradient at a step s: ∇q(s) = Gradient + Hessian s.
    let gradientAt (step: float[]) (quadratic: Quadratic) : float[] =
        Vec.add quadratic.Gradient (bend step quadratic)

    /// The same function seen from another origin: s ↦ q(origin + s).
    let shift (origin: float[]) (quadratic: Quadratic) : Quadratic = {
        quadratic with
            Constant = valueAt origin quadratic
            Gradient = gradientAt origin quadratic
    }

    /// factor · q.
    let scale (factor: float) (quadratic: Quadratic) : Quadratic = {
        Constant = factor * quadratic.Constant
        Gradient = Vec.scale factor quadratic.Gradient
        Hessian = Mat.scale factor quadratic.Hessian
    }

    /// The same function in other units: s ↦ q(factors ∘ s).
    let stretch (factors: float[]) (quadratic: Quadratic) : Quadratic = {
        quadratic with
            Gradient = Vec.multiply factors quadratic.Gradient
            Hessian =
                Mat.init factors.Length (fun i -> Vec.scale factors[i] (Vec.multiply factors quadratic.Hessian[i]))
    }

    /// quadratic + factor · term.
    let addScaled (factor: float) (term: Quadratic) (quadratic: Quadratic) : Quadratic = {
        Constant = quadratic.Constant + factor * term.Constant
        Gradient = Vec.addScaled factor term.Gradient quadratic.Gradient
        Hessian = Array.map2 (Vec.addScaled factor) term.Hessian quadratic.Hessian
    }

    /// Whether no coefficient is infinite or NaN.
    let isFinite (quadratic: Quadratic) : bool =
        System.Double.IsFinite quadratic.Constant
        && Vec.isFinite quadratic.Gradient
        && (isLinear quadratic || Array.forall Vec.isFinite quadratic.Hessian)

    /// About how much it changes over the unit ball.
    let internal variation (quadratic: Quadratic) : float =
        Vec.norm quadratic.Gradient + 0.5 * curvature quadratic
