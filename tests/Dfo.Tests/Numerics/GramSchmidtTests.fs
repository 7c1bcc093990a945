module Dfo.Tests.Numerics.GramSchmidtTests

open Expecto
open Dfo.Numerics
open Dfo.Tests

[<Tests>]
let tests =
    Seeded.property
        "Gram-Schmidt passes over a dependent vector, and its basis is orthonormal"
        30
        (Seeded.matrix 3 5 -1.0 1.0)
        (fun rows ->
            let chosen, basis = GramSchmidt.independent 5 1e-9 [ rows[0]; rows[1]; Vec.add rows[0] rows[1]; rows[2] ]
            Expect.equal chosen [| 0; 1; 3 |] "the sum adds nothing"
            let products = Mat.multiplyTransposed (basis.ToArray()) (basis.ToArray())
            Close.vector 1e-12 (Array.concat products) (Array.concat (Mat.identity 3)) "orthonormal")
