namespace Dfo.Models

open Dfo.Numerics

/// A quadratic of the step s whose Hessian is Explicit + Σ Weights[j] yⱼ yⱼᵀ, with yⱼ = Directions[j].
/// This is Powell's form: a least-change update alters only the weights, where forming the sum would cost O(n³).
type ImplicitQuadratic = internal {
    /// The value at s = 0.
    Value: float
    /// The gradient at s = 0.
    Slope: float[]
    Explicit: Amended option
    Weights: float[]
    Directions: float[][]
}

/// Works with implicit quadratics in O(n²). `TruncatedCg.minimizeImplicit` takes `product` and `slope`.
[<RequireQualifiedAccess>]
module ImplicitQuadratic =

    let private explicitProduct (quadratic: ImplicitQuadratic) (v: float[]) : float[] =
        match quadratic.Explicit with
        | Some matrix -> Amended.apply matrix v
        | None -> Array.zeroCreate v.Length

    /// The gradient at s = 0.
    let slope (quadratic: ImplicitQuadratic) : float[] = quadratic.Slope

    /// H v.
    let product (quadratic: ImplicitQuadratic) (v: float[]) : float[] =
        let result = explicitProduct quadratic v
        Mat.addProjectionsInPlace quadratic.Directions quadratic.Weights v result
        result

    /// sᵀH s, given the product of s with each direction.
    let internal bendGiven (products: float[]) (step: float[]) (quadratic: ImplicitQuadratic) : float =
        let mutable sum = Vec.dot step (explicitProduct quadratic step)

        for j in 0 .. products.Length - 1 do
            sum <- sum + quadratic.Weights[j] * products[j] * products[j]

        sum

    /// sᵀH s.
    let internal bendAlong (step: float[]) (quadratic: ImplicitQuadratic) : float =
        bendGiven (Mat.apply quadratic.Directions step) step quadratic

    /// q(s) − q(0), free of the rounding of q(0).
    let changeAt (step: float[]) (quadratic: ImplicitQuadratic) : float =
        Vec.dot quadratic.Slope step + 0.5 * bendAlong step quadratic

    /// The value q(s) at a step s from the quadratic's origin.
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
            Explicit = quadratic.Explicit |> Option.map (Amended.toRows >> Mat.scale factor >> Amended.ofRows)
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
                | Some added, Some own ->
                    Some(Amended.ofRows (Array.map2 (Vec.addScaled factor) (Amended.toRows added) (Amended.toRows own)))
                | Some _, None -> (scale factor term).Explicit
                | None, own -> own
    }

    let private explicitPart (quadratic: ImplicitQuadratic) : Amended =
        match quadratic.Explicit with
        | Some matrix -> matrix
        | None -> Amended.ofRows (Quadratic.linear 0.0 quadratic.Slope).Hessian

    /// The explicit part with the term of one direction added, if there is such a direction.
    let internal released (index: int) (quadratic: ImplicitQuadratic) : Amended option =
        if index < quadratic.Weights.Length then
            let y = quadratic.Directions[index]
            Some(Amended.addOuter (Vec.scale quadratic.Weights[index] y) y (explicitPart quadratic))
        else
            quadratic.Explicit

    /// The same function with its Hessian formed, in O(n²) for each direction.
    let toQuadratic (quadratic: ImplicitQuadratic) : Quadratic =
        let directions = quadratic.Directions

        let weighted =
            Mat.init quadratic.Slope.Length (fun i ->
                Vec.init directions.Length (fun j -> quadratic.Weights[j] * directions[j][i]))

        let hessian = Mat.addProduct weighted directions (Amended.toRows (explicitPart quadratic))
        Mat.mirrorInPlace hessian
        { Constant = quadratic.Value; Gradient = quadratic.Slope; Hessian = hessian }
