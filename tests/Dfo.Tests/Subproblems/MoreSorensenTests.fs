module Dfo.Tests.MoreSorensenTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

/// Lakhmiri's theorem 4.2.1: these conditions hold at the global minimizers and nowhere else.
let private expectGlobal (model: Quadratic, radius) =
    let optimum = MoreSorensen.minimize radius model
    let size = 1e-11 * (Vec.norm model.Gradient / radius + Mat.largestEntry model.Hessian) + 1e-300
    let residual = Vec.addScaled optimum.Multiplier optimum.Step (Quadratic.gradientAt optimum.Step model)
    Expect.isLessThanOrEqual (Vec.norm optimum.Step) (radius * (1.0 + 1e-14)) "in the ball"
    Expect.isLessThanOrEqual (Vec.norm residual) (size * radius) "stationary"
    Expect.isSome (Cholesky.tryFactorShifted (optimum.Multiplier + size) model.Hessian) "semidefinite"
    Expect.isGreaterThanOrEqual optimum.Multiplier 0.0 "sign"

    if optimum.Multiplier > 0.0 then
        Close.number 1e-12 (Vec.norm optimum.Step / radius) 1.0 "on the boundary"

let private ordinary = Gen.zip (Gen.choose (1, 12) |> Gen.bind indefinite) (Gen.elements [ 1e-3; 1.0; 30.0 ])

let private nearlyHard =
    gen {
        let! model, radius = ordinary
        let! trace = Gen.elements [ 0.0; 1e-14; 1e-8 ]
        let lowest = (SymmetricEigen.decompose model.Hessian).Eigenvectors[0]

        return
            {
                model with
                    Gradient = Vec.addScaled (trace - Vec.dot lowest model.Gradient) lowest model.Gradient
            },
            radius
    }

[<Tests>]
let tests =
    testList "Subproblems.MoreSorensen" [
        Seeded.property "finds the global minimizer" 500 ordinary expectGlobal
        Seeded.property "also in and near the hard case" 500 nearlyHard expectGlobal
        Seeded.property "also at extreme scales" 500 (Gen.choose (1, 6) |> Gen.bind extreme) expectGlobal

        test "input that is not finite gives no step" {
            Expect.equal (MoreSorensen.minimize 1.0 (Quadratic.linear 0.0 [| nan; 1.0 |])).Step [| 0.0; 0.0 |] "NaN"
            Expect.equal (MoreSorensen.minimize infinity (Quadratic.linear 0.0 [| 1.0 |])).Step [| 0.0 |] "radius"
        }
    ]
