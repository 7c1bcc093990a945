namespace Dfo.Models

open System
open Dfo.Numerics

/// The inverse H = [Ω Ξᵀ; Ξ Υ] of the system [A Yᵀ; Y 0] of least Frobenius norm interpolation at m offsets yⱼ,
/// with Aᵢⱼ = ½(yᵢᵀyⱼ)². Column j holds the Hessian weights and the gradient of Lagrange polynomial j. As in Powell's
/// NEWUOA, the constant's row is left out, and Ω is held as Z Zᵀ so that rounding cannot change its rank or sign.
[<NoEquality; NoComparison>]
type internal InverseSystem = {
    /// The m − n − 1 columns of Z, as rows.
    Z: Amended
    Xi: Amended
    Upsilon: Amended
    /// αₜ = Ωₜₜ for each point.
    Alphas: float[]
}

/// H w for the column w that a new point would have in the system.
type internal Border = {
    /// The first m entries: the Lagrange polynomials at the point.
    Lagrange: float[]
    /// The last n entries.
    Tail: float[]
    /// β = ½‖y‖⁴ − wᵀH w ≥ 0, which vanishes if the point adds no condition on the Hessian.
    Beta: float
}

/// Builds the inverse in O(m³), and changes it by one point in O(m²).
[<RequireQualifiedAccess>]
module internal InverseSystem =

    /// The points span no more directions than they show to this relative accuracy.
    let private rankTolerance: float = 1e-13

    let private alphasOf (count: int) (z: float[][]) : float[] =
        let sums = Array.zeroCreate count

        for column in z do
            Vec.addSquaresInPlace column sums

        sums

    let private ofRows (z: float[][]) (xi: float[][]) (upsilon: float[][]) : InverseSystem = {
        Z = Amended.ofRows z
        Xi = Amended.ofRows xi
        Upsilon = Amended.ofRows upsilon
        Alphas = alphasOf xi[0].Length z
    }

    /// A for the unit vectors along the offsets, with the ridge on its diagonal.
    let private kernelOf (ridge: float) (offsets: float[][]) : float[][] =
        let directions = Mat.init offsets.Length (fun j -> Vec.normalize offsets[j])
        let kernel = Mat.multiplyTransposed directions directions

        for i in 0 .. kernel.Length - 1 do
            Vec.multiplyInPlace kernel[i] kernel[i]
            Vec.scaleInPlace 0.5 kernel[i]
            kernel[i][i] <- kernel[i][i] + ridge

        kernel

    /// The null-space method. N spans the null space of Y and L is a left inverse of Yᵀ. With NᵀA N = C Cᵀ and
    /// G = L A Z, it gives Z = N C⁻ᵀ, Ξ = L − G Zᵀ and Υ = G Gᵀ − L A Lᵀ.
    let private tryInvert (kernel: float[][]) (split: Elimination) : (float[][] * float[][] * float[][]) option =
        let m, n, nullity = kernel.Length, split.Basic.Length, split.Others.Length
        let bentNull = Mat.transpose m (Elimination.timesNull kernel split)

        Cholesky.tryFactor (Elimination.timesNull bentNull split)
        |> Option.map (fun factor ->
            let z = Cholesky.solveLowerRows (Elimination.nullSpace m split) factor

            let coupling =
                Cholesky.solveLowerRows (Mat.transpose nullity (Elimination.timesLeft bentNull split)) factor

            let g, xi = Mat.transpose n coupling, Elimination.leftInverse m split
            let upsilon = Elimination.timesLeft (Mat.transpose m (Elimination.timesLeft kernel split)) split
            Array.iter (Vec.scaleInPlace -1.0) upsilon
            Mat.addProductInPlace -1.0 g z xi
            Mat.addProductInPlace 1.0 g coupling upsilon
            z, xi, upsilon)

    /// The inverse for offsets of which the centre's is 0. The condition at each other point is divided by its squared
    /// length, so that near and far points keep their digits. The ridge is added to A.
    let tryCreate (ridge: float) (centre: int) (offsets: float[][]) : InverseSystem option =
        let weights = Vec.init offsets.Length (fun j -> if j = centre then 0.0 else 1.0 / Vec.dot offsets[j] offsets[j])
        let linear = Mat.transpose offsets[0].Length offsets
        Array.iter (Vec.multiplyInPlace weights) linear

        // A constant has neither weights nor gradient, so the centre's entry of each row is minus all the others.
        let restoreInPlace (row: float[]) : unit =
            let sum = Vec.dot weights row
            Vec.multiplyInPlace weights row
            row[centre] <- -sum

        Elimination.tryCreate (rankTolerance * Mat.largestEntry linear) linear
        |> Option.bind (Elimination.without centre >> tryInvert (kernelOf ridge offsets))
        |> Option.map (fun (z, xi, upsilon) ->
            Array.iter restoreInPlace z
            Array.iter restoreInPlace xi
            ofRows z xi upsilon)

    let private timesZ (weights: float[]) (inverse: InverseSystem) : float[] =
        let result = Array.zeroCreate inverse.Alphas.Length
        Amended.addRowsInPlace inverse.Z weights result
        result

    /// H times a vector with an entry for each point, in its two parts.
    let apply (vector: float[]) (inverse: InverseSystem) : float[] * float[] =
        Amended.applyGram inverse.Z vector, Amended.apply inverse.Xi vector

    /// Column t of H, in its two parts.
    let column (t: int) (inverse: InverseSystem) : float[] * float[] =
        timesZ (Amended.column t inverse.Z) inverse, Amended.column t inverse.Xi

    /// The border of the point at a step from the centre. `along` and `across` hold the products of the offsets with
    /// the centre's and with the step. It is formed from the difference of the two points' columns, which avoids most
    /// cancellation.
    let border (centre: int) (along: float[]) (across: float[]) (step: float[]) (inverse: InverseSystem) : Border =
        let difference = Vec.addScaled 0.5 across along
        Vec.multiplyInPlace across difference
        let outward, squared = across[centre], Vec.dot step step
        let lagrange = Amended.applyGram inverse.Z difference
        let tail = Amended.applyAndAddRowsInPlace inverse.Xi difference step lagrange
        Amended.addRowsInPlace inverse.Upsilon step tail
        let own = outward * outward + squared * (along[centre] + 2.0 * outward + 0.5 * squared)
        let beta = own - Vec.dot difference lagrange - Vec.dot step tail
        lagrange[centre] <- lagrange[centre] + 1.0
        let isFull = along.Length >= Degree.size step.Length Degree.Quadratic
        { Lagrange = lagrange; Tail = tail; Beta = if isFull then 0.0 else max 0.0 beta }

    /// Powell's update for a new point in the place of point t: with r = eₜ − H w, h = H eₜ, τ = lₜ and σ = αβ + τ²,
    /// H gains (α r rᵀ − β h hᵀ + τ (h rᵀ + r hᵀ))/σ. That changes Z by a matrix of rank one.
    /// Returns the new column t as well, which is (α r + τ h)/σ.
    let replace (t: int) (border: Border) (inverse: InverseSystem) : InverseSystem * (float[] * float[]) =
        let row = Amended.column t inverse.Z
        let h, hTail = timesZ row inverse, Amended.column t inverse.Xi
        let r, rTail = Vec.scale -1.0 border.Lagrange, Vec.scale -1.0 border.Tail
        r[t] <- r[t] + 1.0
        let alpha, beta, tau = Vec.dot row row, border.Beta, border.Lagrange[t]
        let sigma = alpha * beta + tau * tau
        let root = Math.CopySign(sqrt sigma, tau)
        let withR = Vec.combine (tau / sigma) hTail (alpha / sigma) rTail
        let withH = Vec.combine (tau / sigma) rTail (-beta / sigma) hTail
        let change = Vec.combine (-beta / (root * (root + tau))) h (1.0 / root) r
        let z = Amended.addOuter row change inverse.Z

        let alphas =
            match Amended.trySettled z with
            | Some rows -> alphasOf h.Length rows
            | None ->
                Vec.init h.Length (fun j -> abs (inverse.Alphas[j] + change[j] * (2.0 * h[j] + alpha * change[j])))

        {
            Z = z
            Xi = inverse.Xi |> Amended.addOuter withR r |> Amended.addOuter withH h
            Upsilon = inverse.Upsilon |> Amended.addOuter withR rTail |> Amended.addOuter withH hTail
            Alphas = alphas
        },
        (Vec.combine (tau / sigma) h (alpha / sigma) r, withR)

    /// rows + u vᵀ.
    let private addOuter (u: float[]) (v: float[]) (rows: float[][]) : float[][] =
        Mat.init rows.Length (fun i -> Vec.addScaled u[i] v rows[i])

    /// The inverse of the bordered system: H gains r rᵀ/β, with r = (−H w, 1). Returns its last column as well.
    let add (border: Border) (inverse: InverseSystem) : InverseSystem * (float[] * float[]) =
        let m = inverse.Alphas.Length
        let r, rTail = Vec.withEntry m 1.0 (Vec.scale -1.0 border.Lagrange), Vec.scale -1.0 border.Tail
        let last, lastTail = Vec.scale (1.0 / border.Beta) r, Vec.scale (1.0 / border.Beta) rTail

        let widen (matrix: Amended) : float[][] =
            let rows = Amended.toRows matrix
            Mat.init rows.Length (fun i -> Vec.withEntry m 0.0 rows[i])

        let z = widen inverse.Z

        ofRows
            (Mat.withRow z.Length (Vec.scale (1.0 / sqrt border.Beta) r) z)
            (addOuter lastTail r (widen inverse.Xi))
            (addOuter lastTail rTail (Amended.toRows inverse.Upsilon)),
        (last, lastTail)

    /// The inverse without point t: H loses h hᵀ/α. A reflection gathers row t of Z in the column that goes.
    let remove (t: int) (inverse: InverseSystem) : InverseSystem =
        let h, hTail = column t inverse
        let columns = Amended.toRows inverse.Z
        let row = Mat.column t columns
        let length = Math.CopySign(Vec.norm row, row[0])
        let image = Vec.addScaled length columns[0] h
        let z = addOuter (Vec.scale (-1.0 / (length * (length + row[0]))) row) image columns
        let loss = Vec.scale (-1.0 / h[t]) hTail

        ofRows
            (z[1..] |> Array.map (Array.removeAt t))
            (addOuter loss h (Amended.toRows inverse.Xi) |> Array.map (Array.removeAt t))
            (addOuter loss hTail (Amended.toRows inverse.Upsilon))
