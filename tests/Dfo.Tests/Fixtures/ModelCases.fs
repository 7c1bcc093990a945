/// Random quadratics and samples, and the least Frobenius norm model by Math.NET.
module Dfo.Tests.ModelCases

open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Dfo.Numerics

let anyQuadratic n =
    gen {
        let! constant = Seeded.between -5.0 5.0
        let! gradient = Seeded.vector n -2.0 2.0
        let! half = Seeded.matrix n n -1.0 1.0
        let hessian = Array.init n (fun i -> Array.init n (fun j -> half[i][j] + half[j][i]))
        return { Constant = constant; Gradient = gradient; Hessian = hessian }
    }

let fullSize n = (n + 1) * (n + 2) / 2

let valuesAt steps model =
    steps |> Array.map (fun step -> Quadratic.valueAt step model)

let bumpy (x: float[]) =
    sin (Array.sum x) + exp (0.3 * x[0]) + Vec.dot x x

/// Solves the optimality conditions of min ‖H‖ subject to interpolation.
let leastFrobenius (steps: float[][]) (values: float[]) =
    let m, n = steps.Length, steps[0].Length
    let affine i k = if k = 0 then 1.0 else steps[i][k - 1]

    let entry i j =
        if i < m && j < m then 0.5 * Vec.dot steps[i] steps[j] ** 2.0
        elif i < m then affine i (j - m)
        elif j < m then affine j (i - m)
        else 0.0

    let right = CreateVector.Dense(Array.append values (Array.zeroCreate (n + 1)))
    let x = CreateMatrix.Dense<float>(m + n + 1, m + n + 1, entry).Solve(right).ToArray()

    let bend i j =
        Seq.sum (seq { for k in 0 .. m - 1 -> x[k] * steps[k][i] * steps[k][j] })

    { Constant = x[m]; Gradient = x[m + 1 ..]; Hessian = Array.init n (fun i -> Array.init n (bend i)) }

let expectSame tolerance (actual: Quadratic) (expected: Quadratic) =
    let flat (q: Quadratic) =
        Array.concat [ [| q.Constant |]; q.Gradient; Array.concat q.Hessian ]

    let size = max 1.0 (Vec.normInfinity (flat expected))

    Close.vector
        tolerance
        (Vec.scale (1.0 / size) (flat actual))
        (Vec.scale (1.0 / size) (flat expected))
        "coefficients"
