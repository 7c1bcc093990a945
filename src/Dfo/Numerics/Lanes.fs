namespace Dfo.Numerics

open System
open System.Numerics
open System.Runtime.InteropServices
#if !NET9_0_OR_GREATER
open System.Runtime.Intrinsics
#endif

/// As many numbers as one vector instruction of this processor takes.
type internal Lanes = Vector<float>

/// What the kernels are written in. Loads and stores are unchecked, so each kernel first calls `require`.
[<RequireQualifiedAccess>]
module internal Lanes =

    let mismatch (expected: int) (actual: int) : unit =
        raise (ArgumentException $"A vector has {actual} entries where {expected} are needed.")

    let inline require (length: int) (x: float[]) : unit =
        if x.Length <> length then
            mismatch length x.Length

    /// An array whose every entry is about to be written.
    let inline fresh (length: int) : float[] =
        GC.AllocateUninitializedArray<float> length

    let inline load (x: float[]) (index: int) : Lanes =
        Vector.LoadUnsafe(&MemoryMarshal.GetArrayDataReference<float> x, unativeint (uint32 index))

    let inline store (x: float[]) (index: int) (value: Lanes) : unit =
        Vector.StoreUnsafe(value, &MemoryMarshal.GetArrayDataReference<float> x, unativeint (uint32 index))

    /// sum + a b, in one rounding where the processor can.
    let inline addProduct (a: Lanes) (b: Lanes) (sum: Lanes) : Lanes =
#if NET9_0_OR_GREATER
        Vector.MultiplyAddEstimate(a, b, sum)
#else
        if X86.Fma.IsSupported && Lanes.Count = 4 then
            X86.Fma.MultiplyAdd(a.AsVector256(), b.AsVector256(), sum.AsVector256()).AsVector()
        elif Arm.AdvSimd.Arm64.IsSupported && Lanes.Count = 2 then
            Arm.AdvSimd.Arm64.FusedMultiplyAdd(sum.AsVector128(), a.AsVector128(), b.AsVector128()).AsVector()
        else
            a * b + sum
#endif

    /// Goes through the indices from `first` up to `last`, which is left out: a whole vector at a time, then singly.
    let inline sweep
        (first: int)
        (last: int)
        ([<InlineIfLambda>] wide: int -> unit)
        ([<InlineIfLambda>] single: int -> unit)
        : unit =
        let mutable i = first

        while i <= last - Lanes.Count do
            wide i
            i <- i + Lanes.Count

        while i < last do
            single i
            i <- i + 1

    /// One operation on each pair of entries, in its two forms. The result may be one of the operands.
    let inline zip
        (x: float[])
        (y: float[])
        (result: float[])
        ([<InlineIfLambda>] wide: Lanes -> Lanes -> Lanes)
        ([<InlineIfLambda>] single: float -> float -> float)
        : float[] =
        require result.Length x
        require result.Length y

        sweep 0 result.Length (fun i -> store result i (wide (load x i) (load y i))) (fun i ->
            result[i] <- single x[i] y[i])

        result

    /// Σ xᵢ yᵢ from `first` up to `last`, which is left out.
    let dotBetween (first: int) (last: int) (x: float[]) (y: float[]) : float =
        if first < 0 || last > x.Length || last > y.Length then
            mismatch last (min x.Length y.Length)

        // Two sums, so that one addition need not wait for the other.
        let mutable even = Lanes.Zero
        let mutable odd = Lanes.Zero
        let mutable i = first

        while i <= last - 2 * Lanes.Count do
            even <- addProduct (load x i) (load y i) even
            odd <- addProduct (load x (i + Lanes.Count)) (load y (i + Lanes.Count)) odd
            i <- i + 2 * Lanes.Count

        if i <= last - Lanes.Count then
            even <- addProduct (load x i) (load y i) even
            i <- i + Lanes.Count

        let mutable rest = 0.0

        while i < last do
            rest <- rest + x[i] * y[i]
            i <- i + 1

        Vector.Sum(even + odd) + rest

    /// target ← target + factor · direction, from `first` up to `last`, which is left out.
    let addScaledBetween (first: int) (last: int) (factor: float) (direction: float[]) (target: float[]) : unit =
        if first < 0 || last > direction.Length || last > target.Length then
            mismatch last (min direction.Length target.Length)

        let factors = Lanes factor

        sweep first last (fun i -> store target i (load target i + factors * load direction i)) (fun i ->
            target[i] <- target[i] + factor * direction[i])
