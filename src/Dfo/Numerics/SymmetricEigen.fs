namespace Dfo.Numerics

open System

/// The eigenvalues of a symmetric matrix in ascending order, and an orthonormal eigenvector for each.
type internal SymmetricEigen = { Eigenvalues: float[]; Eigenvectors: float[][] }

/// The symmetric QR algorithm, at any scale: Householder's reduction to a tridiagonal matrix, then implicit steps with
/// Wilkinson's shift. The vectors are rows throughout, so that every inner loop is a vector instruction.
[<RequireQualifiedAccess>]
module internal SymmetricEigen =

    /// Entries this far below the largest change no digit, and their products would underflow.
    let private negligible: float = 1e-40
    /// A length below this has lost digits in its square.
    let private underflow: float = 1e-150
    /// The spacing of the numbers near 1.
    let private rounding: float = 2.220446049250313e-16
    /// An eigenvalue takes two or three steps. This only makes sure of an end.
    let private stepsPerValue: int = 60

    /// The matrix as Basisᵀ T Basis, where T has this diagonal and, between i and i + 1, Couplings[i].
    type private Tridiagonal = { Diagonal: float[]; Couplings: float[]; Basis: float[][] }

    /// Clears row k before its last coupling by a reflection I − v vᵀ of the first k coordinates. The row becomes v,
    /// and the coupling is returned.
    let private reflectInPlace (k: int) (image: float[]) (rows: float[][]) : float =
        let v = rows[k]
        let last, before = v[k - 1], Lanes.dotBetween 0 (k - 1) v v

        if before > negligible * negligible then
            let length = Math.CopySign(sqrt (before + last * last), last)
            v[k - 1] <- last + length
            Vec.scaleInPlace (1.0 / sqrt (length * v[k - 1])) v

            for i in 0 .. k - 1 do
                image[i] <- Lanes.dotBetween 0 k rows[i] v

            Lanes.addScaledBetween 0 k (-0.5 * Lanes.dotBetween 0 k image v) v image

            for i in 0 .. k - 1 do
                let row, p, q = rows[i], v[i], image[i]
                let wideP, wideQ = Lanes p, Lanes q

                Lanes.sweep
                    0
                    k
                    (fun j ->
                        Lanes.store row j (Lanes.load row j - (wideP * Lanes.load image j + wideQ * Lanes.load v j)))
                    (fun j -> row[j] <- row[j] - (p * image[j] + q * v[j]))

            -length
        else
            Array.Clear v
            last

    let private tridiagonalize (rows: float[][]) : Tridiagonal =
        let n = rows.Length
        let diagonal, couplings, image = Array.zeroCreate n, Array.zeroCreate n, Array.zeroCreate n

        for k in n - 1 .. -1 .. 1 do
            diagonal[k] <- rows[k][k]
            couplings[k - 1] <- reflectInPlace k image rows

        diagonal[0] <- rows[0][0]

        // Row i of the product of the reflections, of which only those beyond i touch it.
        let basisRow (i: int) : float[] =
            let row = Vec.unit n i

            for k in max 2 (i + 1) .. n - 1 do
                Lanes.addScaledBetween 0 k -(Lanes.dotBetween 0 k rows[k] row) rows[k] row

            row

        { Diagonal = diagonal; Couplings = couplings; Basis = Mat.init n basisRow }

    let private rotateInPlace (cosine: float) (sine: float) (x: float[]) (y: float[]) : unit =
        let c, s = Lanes cosine, Lanes sine
        Lanes.require x.Length y

        Lanes.sweep
            0
            x.Length
            (fun i ->
                let a, b = Lanes.load x i, Lanes.load y i
                Lanes.store x i (Lanes.addProduct c a (s * b))
                Lanes.store y i (Lanes.addProduct c b (-s * a)))
            (fun i ->
                let a, b = x[i], y[i]
                x[i] <- cosine * a + sine * b
                y[i] <- cosine * b - sine * a)

    /// One implicit step on the block from `low` to `high`: a rotation makes a bulge, and the others chase it out.
    let private stepInPlace (low: int) (high: int) (matrix: Tridiagonal) : unit =
        let d, e = matrix.Diagonal, matrix.Couplings
        let half, squared = 0.5 * (d[high - 1] - d[high]), e[high - 1] * e[high - 1]
        let shift = d[high] - squared / (half + Math.CopySign(sqrt (half * half + squared), half))
        let mutable lead = d[low] - shift
        let mutable bulge = e[low]

        for k in low .. high - 1 do
            let length = sqrt (lead * lead + bulge * bulge)
            let cosine = if length > underflow then lead / length else 1.0
            let sine = if length > underflow then bulge / length else 0.0
            let turn = sine * (d[k + 1] - d[k]) + 2.0 * cosine * e[k]

            if k > low then
                e[k - 1] <- length

            d[k] <- d[k] + sine * turn
            d[k + 1] <- d[k + 1] - sine * turn
            lead <- cosine * turn - e[k]
            e[k] <- lead
            bulge <- sine * e[k + 1]
            e[k + 1] <- cosine * e[k + 1]
            rotateInPlace cosine sine matrix.Basis[k] matrix.Basis[k + 1]

    let private diagonalizeInPlace (matrix: Tridiagonal) : unit =
        let d, e = matrix.Diagonal, matrix.Couplings

        let inline isCoupled (i: int) : bool =
            abs e[i] > 0.5 * rounding * (abs d[i] + abs d[i + 1]) + negligible

        for high in d.Length - 1 .. -1 .. 1 do
            let mutable steps = 0

            while steps < stepsPerValue && isCoupled (high - 1) do
                let mutable low = high - 1

                while low > 0 && isCoupled (low - 1) do
                    low <- low - 1

                stepInPlace low high matrix
                steps <- steps + 1

    /// Decomposes a finite symmetric matrix. Only the lower triangle is read.
    let decompose (matrix: float[][]) : SymmetricEigen =
        let n = matrix.Length
        let largest = Mat.largestEntry matrix

        if largest > 0.0 then
            let scaled = Mat.zeros n n

            for i in 0 .. n - 1 do
                for j in 0..i do
                    let entry = matrix[i][j] / largest

                    if abs entry > negligible then
                        scaled[i][j] <- entry
                        scaled[j][i] <- entry

            let parts = tridiagonalize scaled
            diagonalizeInPlace parts
            Array.Sort(parts.Diagonal, parts.Basis)
            { Eigenvalues = Vec.scale largest parts.Diagonal; Eigenvectors = parts.Basis }
        else
            { Eigenvalues = Array.zeroCreate n; Eigenvectors = Mat.identity n }
