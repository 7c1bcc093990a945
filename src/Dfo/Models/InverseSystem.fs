namespace Dfo.Models

open System
open Dfo.Numerics

/// The inverse H = [Ω Ξᵀ; Ξ Υ] of the system [A Yᵀ; Y 0] of least Frobenius norm interpolation at m offsets yⱼ,
/// with Aᵢⱼ = ½(yᵢᵀyⱼ)². Column j holds the Hessian weights and the gradient of Lagrange polynomial j. As in Powell's
/// NEWUOA, the constant's row is left out, and Ω is held as Z Zᵀ so that rounding cannot change its rank or sign.
type internal InverseSystem = {
    /// The m − n − 1 columns of Z.
    Z: float[][]
    /// The n rows of Ξ.
    Xi: float[][]
    /// The n rows of Υ.
    Upsilon: float[][]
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
    [<Literal>]
    let private RankTolerance: float = 1e-13

    let private transpose (width: int) (rows: float[][]) : float[][] =
        Array.init width (fun i -> Array.init rows.Length (fun j -> rows[j][i]))

    /// A for the unit vectors along the offsets.
    let private kernelOf (offsets: float[][]) : float[][] =
        let directions = Array.map Vec.normalize offsets
        let kernel = Mat.zeros offsets.Length offsets.Length

        for i in 0 .. offsets.Length - 1 do
            for j in 0..i do
                let cosine = Vec.dot directions[i] directions[j]
                kernel[i][j] <- 0.5 * cosine * cosine
                kernel[j][i] <- kernel[i][j]

        kernel

    /// H from the kernel A, a left inverse L of Yᵀ and Z: Ξ = L(I − AΩ) and Υ = −Ξ A Ξᵀ.
    let private assemble (kernel: float[][]) (left: float[][]) (z: float[][]) : InverseSystem =
        let xi =
            left
            |> Array.map (fun row -> Mat.addRows z (Mat.apply kernel row |> Mat.apply z |> Vec.scale -1.0) row)

        { Z = z; Xi = xi; Upsilon = xi |> Array.map (Mat.apply kernel >> Mat.apply xi >> Vec.scale -1.0) }

    /// The inverse by the null-space method, for offsets of which the centre's is 0. The condition at each other point
    /// is divided by its squared length, so that near and far points keep their digits. The ridge is added to A.
    let tryCreate (ridge: float) (centre: int) (offsets: float[][]) : InverseSystem option =
        let others, n = Array.removeAt centre offsets, offsets[0].Length
        let weights = others |> Array.map (fun y -> 1.0 / Vec.dot y y)
        let columns = Array.map2 Vec.scale weights others |> transpose n
        let linear = LeastSquares.factor (RankTolerance * Mat.largestEntry columns) columns

        let restore (row: float[]) : float[] =
            let unscaled = Vec.multiply weights row
            Array.insertAt centre -(Array.sum unscaled) unscaled

        if Vec.isFinite weights && LeastSquares.rank linear = n then
            let kernel, nullity, units = kernelOf others, others.Length - n, Mat.identity others.Length
            let reduce = Array.map (LeastSquares.remainder linear)

            Cholesky.tryFactorShifted ridge (reduce kernel |> transpose nullity |> reduce)
            |> Option.map (fun factor ->
                let z = reduce units |> Array.map (fun row -> Cholesky.solveLower row factor) |> transpose nullity
                let scaled = assemble kernel (Array.map (LeastSquares.solve linear) units |> transpose n) z
                { scaled with Z = Array.map restore scaled.Z; Xi = Array.map restore scaled.Xi })
        else
            None

    /// Ω times a vector.
    let omegaTimes (inverse: InverseSystem) (vector: float[]) : float[] =
        let result = Array.zeroCreate vector.Length

        for column in inverse.Z do
            Vec.addScaledInPlace (Vec.dot column vector) column result

        result

    let private entriesAt (index: int) (rows: float[][]) : float[] =
        let entries = Array.zeroCreate rows.Length

        for k in 0 .. rows.Length - 1 do
            entries[k] <- rows[k][index]

        entries

    /// Column t of H, in its two parts.
    let column (t: int) (inverse: InverseSystem) : float[] * float[] =
        Mat.addRows inverse.Z (entriesAt t inverse.Z) (Array.zeroCreate inverse.Xi[0].Length), entriesAt t inverse.Xi

    /// αₜ = Ωₜₜ for each point.
    let alphas (inverse: InverseSystem) : float[] =
        let sums = Array.zeroCreate inverse.Xi[0].Length

        for z in inverse.Z do
            Numerics.Tensors.TensorPrimitives.MultiplyAdd<float>(
                ReadOnlySpan z,
                ReadOnlySpan z,
                ReadOnlySpan sums,
                Span sums
            )

        sums

    /// The border of the point at a step from the centre, whose products with the offsets are `along`.
    /// It is formed from the difference of the two points' columns, which avoids most cancellation.
    let border (offsets: float[][]) (centre: int) (along: float[]) (step: float[]) (inverse: InverseSystem) : Border =
        let difference = Mat.apply offsets step
        let outward, squared = difference[centre], Vec.dot step step

        for j in 0 .. offsets.Length - 1 do
            difference[j] <- difference[j] * (along[j] + 0.5 * difference[j])

        let lagrange = Mat.addRows inverse.Xi step (omegaTimes inverse difference)
        let tail = Vec.add (Mat.apply inverse.Xi difference) (Mat.apply inverse.Upsilon step)
        let own = outward * outward + squared * (along[centre] + 2.0 * outward + 0.5 * squared)
        let beta = own - Vec.dot difference lagrange - Vec.dot step tail
        lagrange[centre] <- lagrange[centre] + 1.0
        let isFull = offsets.Length >= Degree.size step.Length Degree.Quadratic
        { Lagrange = lagrange; Tail = tail; Beta = if isFull then 0.0 else max 0.0 beta }

    /// rows + u vᵀ.
    let private addOuter (u: float[]) (v: float[]) (rows: float[][]) : float[][] =
        Array.init rows.Length (fun i -> Vec.addScaled u[i] v rows[i])

    /// rows + u vᵀ + p qᵀ.
    let private addTwoOuter (u: float[]) (v: float[]) (p: float[]) (q: float[]) (rows: float[][]) : float[][] =
        Array.init rows.Length (fun i ->
            let row = Vec.addScaled u[i] v rows[i]
            Vec.addScaledInPlace p[i] q row
            row)

    /// Powell's update for a new point in the place of point t: with r = eₜ − H w, h = H eₜ, τ = lₜ and σ = αβ + τ²,
    /// H gains (α r rᵀ − β h hᵀ + τ (h rᵀ + r hᵀ))/σ. That changes Z by a matrix of rank one.
    let replace (t: int) (border: Border) (inverse: InverseSystem) : InverseSystem =
        let h, hTail = column t inverse
        let r, rTail = Vec.scale -1.0 border.Lagrange, Vec.scale -1.0 border.Tail
        r[t] <- r[t] + 1.0
        let alpha, beta, tau = h[t], border.Beta, border.Lagrange[t]
        let sigma = alpha * beta + tau * tau
        let root = Math.CopySign(sqrt sigma, tau)
        let withR = Vec.addScaled (tau / sigma) hTail (Vec.scale (alpha / sigma) rTail)
        let withH = Vec.addScaled (tau / sigma) rTail (Vec.scale (-beta / sigma) hTail)
        let change = Vec.addScaled (-beta / (root * (root + tau))) h (Vec.scale (1.0 / root) r)

        {
            Z = addOuter (entriesAt t inverse.Z) change inverse.Z
            Xi = addTwoOuter withR r withH h inverse.Xi
            Upsilon = addTwoOuter withR rTail withH hTail inverse.Upsilon
        }

    /// The inverse of the bordered system: H gains r rᵀ/β, with r = (−H w, 1).
    let add (border: Border) (inverse: InverseSystem) : InverseSystem =
        let widen = Array.map (fun (row: float[]) -> Array.append row [| 0.0 |])
        let r = Array.append (Vec.scale -1.0 border.Lagrange) [| 1.0 |]

        {
            Z = Array.append (widen inverse.Z) [| Vec.scale (1.0 / sqrt border.Beta) r |]
            Xi = addOuter (Vec.scale (-1.0 / border.Beta) border.Tail) r (widen inverse.Xi)
            Upsilon = addOuter (Vec.scale (1.0 / border.Beta) border.Tail) border.Tail inverse.Upsilon
        }

    /// The inverse without point t: H loses h hᵀ/α. A reflection gathers row t of Z in the column that goes.
    let remove (t: int) (inverse: InverseSystem) : InverseSystem =
        let h, hTail = column t inverse
        let row = entriesAt t inverse.Z
        let length = Math.CopySign(Vec.norm row, row[0])
        let image = Vec.addScaled length inverse.Z[0] h
        let z = addOuter (Vec.scale (-1.0 / (length * (length + row[0]))) row) image inverse.Z
        let loss = Vec.scale (-1.0 / h[t]) hTail

        {
            Z = z[1..] |> Array.map (Array.removeAt t)
            Xi = addOuter loss h inverse.Xi |> Array.map (Array.removeAt t)
            Upsilon = addOuter loss hTail inverse.Upsilon
        }
