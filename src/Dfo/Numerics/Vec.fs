namespace Dfo.Numerics

open System
open System.Numerics.Tensors

/// Vectors as plain arrays. Only a function named `…InPlace` changes an argument.
[<RequireQualifiedAccess>]
module Vec =

    /// The coordinate vector e_i.
    let unit (dimension: int) (index: int) : float[] =
        let result = Array.zeroCreate dimension
        result[index] <- 1.0
        result

    /// xᵀy.
    let dot (x: float[]) (y: float[]) : float =
        TensorPrimitives.Dot<float>(ReadOnlySpan x, ReadOnlySpan y)

    /// x + y.
    let add (x: float[]) (y: float[]) : float[] =
        let result = Array.zeroCreate x.Length
        TensorPrimitives.Add<float>(ReadOnlySpan x, ReadOnlySpan y, Span result)
        result

    /// x − y.
    let subtract (x: float[]) (y: float[]) : float[] =
        let result = Array.zeroCreate x.Length
        TensorPrimitives.Subtract<float>(ReadOnlySpan x, ReadOnlySpan y, Span result)
        result

    /// The product, entry by entry.
    let multiply (x: float[]) (y: float[]) : float[] =
        let result = Array.zeroCreate x.Length
        TensorPrimitives.Multiply<float>(ReadOnlySpan x, ReadOnlySpan y, Span result)
        result

    /// The quotient, entry by entry.
    let divide (x: float[]) (y: float[]) : float[] =
        let result = Array.zeroCreate x.Length
        TensorPrimitives.Divide<float>(ReadOnlySpan x, ReadOnlySpan y, Span result)
        result

    /// factor · x.
    let scale (factor: float) (x: float[]) : float[] =
        let result = Array.zeroCreate x.Length
        TensorPrimitives.Multiply<float>(ReadOnlySpan x, factor, Span result)
        result

    /// origin + factor · direction.
    let addScaled (factor: float) (direction: float[]) (origin: float[]) : float[] =
        let result = Array.zeroCreate origin.Length
        TensorPrimitives.MultiplyAdd<float>(ReadOnlySpan direction, factor, ReadOnlySpan origin, Span result)
        result

    /// target ← target + factor · direction.
    let addScaledInPlace (factor: float) (direction: float[]) (target: float[]) : unit =
        TensorPrimitives.MultiplyAdd<float>(ReadOnlySpan direction, factor, ReadOnlySpan target, Span target)

    /// ‖x‖∞; NaN if an entry is.
    let normInfinity (x: float[]) : float =
        let mutable largest = 0.0

        for value in x do
            largest <- Math.Max(largest, abs value)

        largest

    /// ‖x‖₂, also where the squares overflow or underflow.
    let norm (x: float[]) : float =
        let squares = dot x x

        if squares > 1e-280 && squares < 1e280 then
            sqrt squares
        else
            let largest = normInfinity x

            if largest > 0.0 && Double.IsFinite largest then
                largest * sqrt (x |> Array.sumBy (fun value -> (value / largest) * (value / largest)))
            else
                largest

    /// ‖x − y‖₂.
    let distance (x: float[]) (y: float[]) : float = norm (subtract x y)

    /// x / ‖x‖₂; zero stays zero.
    let normalize (x: float[]) : float[] =
        let length = norm x
        if length > 0.0 then Array.map (fun value -> value / length) x else Array.copy x

    /// The nearest point of the box.
    let clamp (lower: float[]) (upper: float[]) (x: float[]) : float[] =
        Array.init x.Length (fun i -> Math.Max(lower[i], Math.Min(upper[i], x[i])))

    /// Whether no entry is infinite or NaN.
    let isFinite (x: float[]) : bool = Array.forall Double.IsFinite x

    /// target ← factor · target.
    let scaleInPlace (factor: float) (target: float[]) : unit =
        TensorPrimitives.Multiply<float>(ReadOnlySpan target, factor, Span target)

    /// 2^exponent · x: exact, also where the power itself would overflow.
    let scaleByPowerOfTwo (exponent: int) (x: float[]) : float[] =
        if abs exponent < 1000 then
            scale (Math.ScaleB(1.0, exponent)) x
        else
            Array.map (fun value -> Math.ScaleB(value, exponent)) x
