namespace Dfo.Numerics

open System
open System.Numerics

/// Vectors as plain arrays. Only a function named `…InPlace` or `…Into` changes an argument.
[<RequireQualifiedAccess>]
module Vec =

    /// The vector with these entries. Unlike `Array.init`, this leaves no call in the loop.
    let inline internal init (length: int) ([<InlineIfLambda>] entry: int -> float) : float[] =
        let result = GC.AllocateUninitializedArray<float> length

        for i in 0 .. result.Length - 1 do
            result[i] <- entry i

        result

    /// The coordinate vector e_i.
    let unit (dimension: int) (index: int) : float[] =
        let result = Array.zeroCreate dimension
        result[index] <- 1.0
        result

    /// A copy; for short vectors, several times as fast as `Array.copy`.
    let internal copy (x: float[]) : float[] = ReadOnlySpan(x).ToArray()

    /// A copy with another value at an index, which may be the one after the last.
    let internal withEntry (index: int) (value: float) (x: float[]) : float[] =
        let result = Lanes.fresh (if index = x.Length then index + 1 else x.Length)
        ReadOnlySpan(x).CopyTo(Span result)
        result[index] <- value
        result

    /// The inner product xᵀy of two vectors of the same length.
    let dot (x: float[]) (y: float[]) : float =
        Lanes.require x.Length y
        Lanes.dotBetween 0 x.Length x y

    /// first + Σ|xᵢyᵢ|, to which the rounding of a scalar product is proportional.
    let internal sumOfTerms (first: float) (x: float[]) (y: float[]) : float =
        let mutable sum = first

        for i in 0 .. x.Length - 1 do
            sum <- sum + abs (x[i] * y[i])

        sum

    /// x + y.
    let add (x: float[]) (y: float[]) : float[] =
        Lanes.zip x y (Lanes.fresh x.Length) (+) (+)

    /// x − y.
    let subtract (x: float[]) (y: float[]) : float[] =
        Lanes.zip x y (Lanes.fresh x.Length) (-) (-)

    /// Writes x ∘ y to the target, and returns that.
    let internal multiplyInto (x: float[]) (y: float[]) (target: float[]) : float[] =
        Lanes.zip x y target (fun a b -> Vector.Multiply<float>(a, b)) (*)

    /// x ∘ y: the product, entry by entry.
    let multiply (x: float[]) (y: float[]) : float[] = multiplyInto x y (Lanes.fresh x.Length)

    /// target ← x ∘ target.
    let internal multiplyInPlace (x: float[]) (target: float[]) : unit = multiplyInto x target target |> ignore

    /// The quotient, entry by entry.
    let divide (x: float[]) (y: float[]) : float[] =
        Lanes.zip x y (Lanes.fresh x.Length) (fun a b -> Vector.Divide<float>(a, b)) (/)

    let private scaleInto (factor: float) (x: float[]) (result: float[]) : float[] =
        let factors = Lanes factor
        Lanes.zip x x result (fun a _ -> factors * a) (fun a _ -> factor * a)

    /// factor · x.
    let scale (factor: float) (x: float[]) : float[] =
        scaleInto factor x (Lanes.fresh x.Length)

    /// target ← factor · target.
    let internal scaleInPlace (factor: float) (target: float[]) : unit =
        scaleInto factor target target |> ignore

    /// a x + b y.
    let combine (a: float) (x: float[]) (b: float) (y: float[]) : float[] =
        let wideA, wideB = Lanes a, Lanes b
        Lanes.zip x y (Lanes.fresh x.Length) (fun u v -> wideA * u + wideB * v) (fun u v -> a * u + b * v)

    /// origin + factor · direction.
    let addScaled (factor: float) (direction: float[]) (origin: float[]) : float[] = combine factor direction 1.0 origin

    /// target ← target + factor · direction.
    let internal addScaledInPlace (factor: float) (direction: float[]) (target: float[]) : unit =
        Lanes.require target.Length direction
        Lanes.addScaledBetween 0 target.Length factor direction target

    /// target ← target + x ∘ x.
    let internal addSquaresInPlace (x: float[]) (target: float[]) : unit =
        Lanes.zip x target target (fun a sum -> sum + a * a) (fun a sum -> sum + a * a) |> ignore

    /// ‖x‖∞; NaN if an entry is.
    let normInfinity (x: float[]) : float =
        // Without their signs, numbers are in the order of their bits, and NaN comes last.
        let mutable largest = 0L

        for value in x do
            largest <- Math.Max(largest, BitConverter.DoubleToInt64Bits value &&& Int64.MaxValue)

        BitConverter.Int64BitsToDouble largest

    /// The index of the largest entry, and the first of equals.
    let internal indexOfMax (x: float[]) : int =
        let mutable best = 0

        for i in 1 .. x.Length - 1 do
            if x[i] > x[best] then
                best <- i

        best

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

    /// Writes `normalize x` to the target, and returns that.
    let internal normalizeInto (x: float[]) (target: float[]) : float[] =
        let length = norm x
        let divisor = if length > 0.0 then length else 1.0
        Lanes.zip x x target (fun a _ -> a / Lanes divisor) (fun a _ -> a / divisor)

    /// x / ‖x‖₂; zero stays zero.
    let normalize (x: float[]) : float[] = normalizeInto x (Lanes.fresh x.Length)

    /// The nearest point of the box.
    let clamp (lower: float[]) (upper: float[]) (x: float[]) : float[] =
        let result = Lanes.zip upper x (Lanes.fresh x.Length) (fun a b -> Vector.Min(a, b)) min
        Lanes.zip lower result result (fun a b -> Vector.Max(a, b)) max

    /// Whether no entry is infinite or NaN.
    let isFinite (x: float[]) : bool =
        // The squares are the quicker test, but may overflow.
        dot x x < infinity || normInfinity x < infinity

    /// 2^exponent · x: exact, also where the power itself would overflow.
    let internal scaleByPowerOfTwo (exponent: int) (x: float[]) : float[] =
        if abs exponent < 1000 then
            scale (Math.ScaleB(1.0, exponent)) x
        else
            Array.map (fun value -> Math.ScaleB(value, exponent)) x
