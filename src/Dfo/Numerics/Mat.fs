namespace Dfo.Numerics

open MathNet.Numerics.LinearAlgebra

/// Matrices as arrays of rows. A row is contiguous for vector instructions, stays off the large-object heap,
/// and can be shared between two states.
[<RequireQualifiedAccess>]
module Mat =

    /// The zero matrix.
    let zeros (rows: int) (columns: int) : float[][] =
        Array.init rows (fun _ -> Array.zeroCreate columns)

    /// The identity.
    let identity (dimension: int) : float[][] =
        Array.init dimension (Vec.unit dimension)

    /// A copy that shares no row.
    let copy (matrix: float[][]) : float[][] = Array.map Array.copy matrix

    /// A x.
    let apply (matrix: float[][]) (x: float[]) : float[] =
        Array.init matrix.Length (fun i -> Vec.dot matrix[i] x)

    /// origin + Aᵀw: the rows, weighted, added to the origin.
    let addRows (rows: float[][]) (weights: float[]) (origin: float[]) : float[] =
        let result = Array.copy origin

        for i in 0 .. rows.Length - 1 do
            if weights[i] <> 0.0 then
                Vec.addScaledInPlace weights[i] rows[i] result

        result

    /// A Math.NET copy, for factorizations outside the hot loops.
    let toMathNet (matrix: float[][]) : Matrix<float> =
        CreateMatrix.DenseOfRowArrays<float> matrix

    /// The largest entry in absolute value; NaN if an entry is.
    let largestEntry (matrix: float[][]) : float =
        let mutable largest = 0.0

        for row in matrix do
            largest <- System.Math.Max(largest, Vec.normInfinity row)

        largest

    /// target ← target + factor · term.
    let addScaledInPlace (factor: float) (term: float[][]) (target: float[][]) : unit =
        if factor <> 0.0 then
            for i in 0 .. target.Length - 1 do
                Vec.addScaledInPlace factor term[i] target[i]

    /// target ← target + factor · v vᵀ.
    let addOuterInPlace (factor: float) (v: float[]) (target: float[][]) : unit =
        for i in 0 .. v.Length - 1 do
            if v[i] <> 0.0 then
                Vec.addScaledInPlace (factor * v[i]) v target[i]
