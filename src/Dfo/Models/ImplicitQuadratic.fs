namespace Dfo.Models

open Dfo.Numerics

/// A quadratic of the step s whose Hessian is Explicit + Σ Weights[j] yⱼ yⱼᵀ, with yⱼ = Directions[j].
/// This is Powell's form: a least-change update alters only the weights, where forming the sum would cost O(n³).
type ImplicitQuadratic = {
    /// The value at s = 0.
    Value: float
    /// The gradient at s = 0.
    Slope: float[]
    Explicit: float[][] option
    Weights: float[]
    Directions: float[][]
}

/// Works with implicit quadratics in O(n²). `TruncatedCg.minimizeImplicit` takes `product` and `Slope`.
[<RequireQualifiedAccess>]
module ImplicitQuadratic =

    /// H v.
    let product (quadratic: ImplicitQuadratic) (v: float[]) : float[] =
        let result =
            match quadratic.Explicit with
            | Some matrix -> Mat.apply matrix v
            | None -> Array.zeroCreate v.Length

        for j in 0 .. quadratic.Weights.Length - 1 do
            let direction = quadratic.Directions[j]
            Vec.addScaledInPlace (quadratic.Weights[j] * Vec.dot direction v) direction result

        result

    /// q(s) − q(0), free of the rounding of q(0).
    let changeAt (step: float[]) (quadratic: ImplicitQuadratic) : float =
        Vec.dot quadratic.Slope step + 0.5 * Vec.dot step (product quadratic step)

    /// q(s).
    let valueAt (step: float[]) (quadratic: ImplicitQuadratic) : float =
        quadratic.Value + changeAt step quadratic

    /// The same function seen from another origin: s ↦ q(origin + s).
    let shift (origin: float[]) (quadratic: ImplicitQuadratic) : ImplicitQuadratic =
        let bent = product quadratic origin

        {
            quadratic with
                Value = quadratic.Value + Vec.dot quadratic.Slope origin + 0.5 * Vec.dot origin bent
                Slope = Vec.add quadratic.Slope bent
        }

    /// factor · q.
    let scale (factor: float) (quadratic: ImplicitQuadratic) : ImplicitQuadratic = {
        quadratic with
            Value = factor * quadratic.Value
            Slope = Vec.scale factor quadratic.Slope
            Explicit = quadratic.Explicit |> Option.map (Array.map (Vec.scale factor))
            Weights = Vec.scale factor quadratic.Weights
    }

    /// quadratic + factor · term, for two quadratics of the same interpolation set: a Lagrangian, say.
    let addScaled (factor: float) (term: ImplicitQuadratic) (quadratic: ImplicitQuadratic) : ImplicitQuadratic = {
        quadratic with
            Value = quadratic.Value + factor * term.Value
            Slope = Vec.addScaled factor term.Slope quadratic.Slope
            Weights = Vec.addScaled factor term.Weights quadratic.Weights
            Explicit =
                match term.Explicit, quadratic.Explicit with
                | Some added, Some own -> Some(Array.map2 (Vec.addScaled factor) added own)
                | Some added, None -> Some(Array.map (Vec.scale factor) added)
                | None, own -> own
    }

    /// The same function with the term of one direction moved into the explicit part, so that its weight is 0.
    let internal release (index: int) (quadratic: ImplicitQuadratic) : ImplicitQuadratic =
        let y, weight = quadratic.Directions[index], quadratic.Weights[index]
        let matrix = quadratic.Explicit |> Option.defaultWith (fun () -> Mat.zeros y.Length y.Length)
        let weights = Array.copy quadratic.Weights
        weights[index] <- 0.0

        {
            quadratic with
                Explicit = Some(Array.init y.Length (fun i -> Vec.addScaled (weight * y[i]) y matrix[i]))
                Weights = weights
        }

    /// The same function with its Hessian formed, in O(n²) for each direction.
    let toQuadratic (quadratic: ImplicitQuadratic) : Quadratic =
        let n = quadratic.Slope.Length
        let columns = Array.init n (fun i -> Array.init quadratic.Weights.Length (fun j -> quadratic.Directions[j][i]))
        let hessian = Mat.zeros n n

        for i in 0 .. n - 1 do
            let weighted = Vec.multiply quadratic.Weights columns[i]

            for j in 0..i do
                let own =
                    match quadratic.Explicit with
                    | Some matrix -> matrix[i][j]
                    | None -> 0.0

                hessian[i][j] <- own + Vec.dot weighted columns[j]
                hessian[j][i] <- hessian[i][j]

        { Constant = quadratic.Value; Gradient = quadratic.Slope; Hessian = hessian }
