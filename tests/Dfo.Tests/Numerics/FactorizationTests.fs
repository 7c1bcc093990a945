module Dfo.Tests.FactorizationTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Tests.SubproblemCases

[<Tests>]
let tests =
    testList "Numerics.Factorizations" [
        Seeded.property "Cholesky solves a definite system" 200 (Gen.choose (1, 12) |> Gen.bind definite)
        <| fun model ->
            let x = Cholesky.tryFactor model.Hessian |> Option.get |> Cholesky.solve model.Gradient
            Close.vector 1e-8 (Mat.apply model.Hessian x) model.Gradient "H x"

        Seeded.property
            "Cholesky succeeds just beyond the least eigenvalue"
            200
            (Gen.choose (1, 12) |> Gen.bind indefinite)
        <| fun model ->
            let least = (SymmetricEigen.decompose model.Hessian).Eigenvalues[0]
            Expect.isSome (Cholesky.tryFactorShifted (1e-8 - least) model.Hessian) "definite"
            Expect.isNone (Cholesky.tryFactorShifted (-1e-8 - least) model.Hessian) "indefinite"

        Seeded.property
            "eigenpairs are ordered and orthonormal at any scale"
            200
            (Gen.choose (1, 9) |> Gen.bind extreme)
        <| fun (model, _) ->
            let parts = SymmetricEigen.decompose model.Hessian
            Expect.isAscending parts.Eigenvalues "order"

            for k, vector in Array.indexed parts.Eigenvectors do
                let error = Vec.distance (Mat.apply model.Hessian vector) (Vec.scale parts.Eigenvalues[k] vector)
                Expect.isLessThanOrEqual error (1e-12 * Mat.largestEntry model.Hessian) "H v = λ v"
                Close.vector 1e-12 (Mat.apply parts.Eigenvectors vector) (Vec.unit vector.Length k) "orthonormal"
    ]
