namespace Dfo.Numerics

open MathNet.Numerics.LinearAlgebra

/// The eigenvalues of a symmetric matrix in ascending order, and an orthonormal eigenvector for each.
type SymmetricEigen = { Eigenvalues: float[]; Eigenvectors: float[][] }

/// Math.NET's decomposition, at any scale.
[<RequireQualifiedAccess>]
module SymmetricEigen =

    /// Entries this far below the largest change no digit, and their products would underflow.
    [<Literal>]
    let private Negligible: float = 1e-40

    /// Decomposes a finite symmetric matrix.
    let decompose (matrix: float[][]) : SymmetricEigen =
        let n = matrix.Length
        let largest = Mat.largestEntry matrix

        if largest > 0.0 then
            let scaled = Array.zeroCreate (n * n)

            for i in 0 .. n - 1 do
                for j in 0..i do
                    let entry = matrix[i][j] / largest

                    if abs entry > Negligible then
                        scaled[i * n + j] <- entry
                        scaled[j * n + i] <- entry

            let parts = Double.DenseMatrix(n, n, scaled).Evd Symmetricity.Symmetric

            {
                Eigenvalues = Array.init n (fun k -> largest * parts.EigenValues[k].Real)
                Eigenvectors = parts.EigenVectors.ToColumnArrays()
            }
        else
            { Eigenvalues = Array.zeroCreate n; Eigenvectors = Mat.identity n }
