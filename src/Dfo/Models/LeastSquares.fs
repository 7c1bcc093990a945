namespace Dfo.Models

open System
open System.Numerics.Tensors
open Dfo.Numerics

/// M P = Q R by Householder reflections, stopped at the numerical rank. Math.NET's QR has no pivoting.
type internal PivotedQr = {
    /// Reflection k is I − v vᵀ on the entries from k on.
    Reflections: float[][]
    /// The columns of R, in the order of the pivots.
    Columns: float[][]
    /// The column of M behind each of them.
    Order: int[]
}

/// Least-squares solutions of least norm, for matrices of any shape and rank.
type internal LeastSquares = {
    Qr: PivotedQr
    /// The factorization of Rᵀ, where the columns are dependent.
    OfRows: PivotedQr option
}

/// Factors once and solves for many right-hand sides.
[<RequireQualifiedAccess>]
module internal LeastSquares =

    /// A squared length that subtraction has shrunk by this much has lost too many digits.
    let private stale: float = 1e-10

    let private reflectInPlace (reflection: float[]) (target: float[]) : unit =
        let tail = Span(target, target.Length - reflection.Length, reflection.Length)
        let along = TensorPrimitives.Dot<float>(ReadOnlySpan reflection, Span.op_Implicit tail)
        TensorPrimitives.MultiplyAdd<float>(ReadOnlySpan reflection, -along, Span.op_Implicit tail, tail)

    let private squaresFrom (first: int) (column: float[]) : float =
        TensorPrimitives.SumOfSquares<float>(ReadOnlySpan(column, first, column.Length - first))

    /// The reflection that clears a column below entry k, which it sets.
    let private clearBelow (k: int) (column: float[]) : float[] =
        let reflection = column[k..]
        let length = Math.CopySign(Vec.norm reflection, column[k])
        reflection[0] <- reflection[0] + length
        Vec.scaleInPlace (1.0 / sqrt (length * reflection[0])) reflection
        column[k] <- -length
        reflection

    let private swap (i: int) (j: int) (items: 'T[]) : unit =
        let item = items[i]
        items[i] <- items[j]
        items[j] <- item

    let private decompose (negligible: float) (source: float[][]) : PivotedQr =
        let columns, order = Mat.copy source, Array.init source.Length id
        let squares = Array.map (squaresFrom 0) columns
        let trusted = Array.copy squares
        let reflections = ResizeArray()

        let eliminate (k: int) (pivot: int) : unit =
            swap k pivot columns
            swap k pivot order
            swap k pivot squares
            swap k pivot trusted
            let reflection = clearBelow k columns[k]
            reflections.Add reflection

            for j in k + 1 .. columns.Length - 1 do
                reflectInPlace reflection columns[j]
                squares[j] <- squares[j] - columns[j][k] * columns[j][k]

                if squares[j] < stale * trusted[j] then
                    squares[j] <- squaresFrom (k + 1) columns[j]
                    trusted[j] <- squares[j]

        let mutable k = 0

        while k = reflections.Count && k < columns.Length && k < columns[0].Length do
            let pivot = k + TensorPrimitives.IndexOfMax<float>(ReadOnlySpan(squares, k, squares.Length - k))

            if squares[pivot] > negligible * negligible then
                eliminate k pivot

            k <- k + 1

        { Reflections = reflections.ToArray(); Columns = columns; Order = order }

    /// Factors the matrix with these columns. What is left of a column counts as zero below the given length.
    let factor (negligible: float) (columns: float[][]) : LeastSquares =
        let qr = decompose negligible columns

        let row (i: int) : float[] =
            Array.init columns.Length (fun j -> if j < i then 0.0 else qr.Columns[j][i])

        let rank = qr.Reflections.Length

        {
            Qr = qr
            OfRows = if rank < columns.Length then Some(decompose 0.0 (Array.init rank row)) else None
        }

    /// The number of independent columns.
    let rank (system: LeastSquares) : int = system.Qr.Reflections.Length

    let private rotate (qr: PivotedQr) (b: float[]) : float[] =
        let rotated = Array.copy b

        for reflection in qr.Reflections do
            reflectInPlace reflection rotated

        rotated

    /// The part of b that no combination of the columns reaches, in an orthonormal basis of such parts.
    let remainder (system: LeastSquares) (b: float[]) : float[] = (rotate system.Qr b)[rank system ..]

    let private backSubstitute (qr: PivotedQr) (b: float[]) : float[] =
        let x = b[.. qr.Columns.Length - 1]

        for j in x.Length - 1 .. -1 .. 0 do
            let column = qr.Columns[j]
            x[j] <- x[j] / column[j]
            TensorPrimitives.MultiplyAdd<float>(ReadOnlySpan(column, 0, j), -x[j], ReadOnlySpan(x, 0, j), Span(x, 0, j))

        x

    /// The shortest x with Mᵀx = b.
    let private shortest (length: int) (qr: PivotedQr) (b: float[]) : float[] =
        let x = Array.zeroCreate length

        for j in 0 .. qr.Reflections.Length - 1 do
            let known = TensorPrimitives.Dot<float>(ReadOnlySpan(qr.Columns[j], 0, j), ReadOnlySpan(x, 0, j))
            x[j] <- (b[qr.Order[j]] - known) / qr.Columns[j][j]

        for j in qr.Reflections.Length - 1 .. -1 .. 0 do
            reflectInPlace qr.Reflections[j] x

        x

    /// The shortest x among those that minimize ‖M x − b‖.
    let solve (system: LeastSquares) (b: float[]) : float[] =
        let order, rotated = system.Qr.Order, rotate system.Qr b

        let pivoted =
            match system.OfRows with
            | Some rows -> shortest order.Length rows rotated
            | None -> backSubstitute system.Qr rotated

        let x = Array.zeroCreate order.Length

        for j in 0 .. order.Length - 1 do
            x[order[j]] <- pivoted[j]

        x
