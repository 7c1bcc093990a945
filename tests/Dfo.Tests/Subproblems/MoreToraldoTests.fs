module Dfo.Tests.MoreToraldoTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

let private cases boxOf objective =
    gen {
        let! n = Gen.choose (1, 12)
        let! start = Gen.oneof [ entries n; Gen.constant (Array.zeroCreate n) ]
        return! Gen.zip3 (Gen.constant start) (boxOf start) (objective n)
    }

[<Tests>]
let tests =
    testList "Subproblems.MoreToraldo" [
        Seeded.property
            "ends lower, stationary and with no negative curvature on its face"
            2000
            (cases finiteBoxAround indefinite)
        <| fun (start, box, model) ->
            let x = MoreToraldo.minimize box.LowerBounds box.UpperBounds start model
            expectInside 0.0 box x
            Expect.isLessThanOrEqual (Quadratic.valueAt x model) (Quadratic.valueAt start model + 1e-12) "decrease"
            Expect.isLessThan (stationarity box (Quadratic.gradientAt x model) x) 1e-9 "stationary"

            let free = [|
                for i in 0 .. x.Length - 1 do
                    if box.LowerBounds[i] < x[i] && x[i] < box.UpperBounds[i] then
                        i
            |]

            let reduced = free |> Array.map (fun i -> Array.map (Array.get model.Hessian[i]) free)
            Expect.isSome (Cholesky.tryFactorShifted 1e-8 reduced) "semidefinite"

        Seeded.property "agrees with the dual method on convex models" 500 (cases boxAround definite)
        <| fun (start, box, model) ->
            let expected = DualActiveSet.minimize box model |> QpOutcome.tryPoint

            Close.vector
                1e-6
                (MoreToraldo.minimize box.LowerBounds box.UpperBounds start model)
                expected.Value
                "minimizer"

        Seeded.property "extreme scales and unbounded models give a finite point" 1000 (cases boxAround extreme)
        <| fun (start, box, (model, length)) ->
            let lower, upper = Vec.scale length box.LowerBounds, Vec.scale length box.UpperBounds
            let x = MoreToraldo.minimize lower upper (Vec.scale length start) model
            Expect.isTrue (Vec.isFinite x) "finite"
            expectInside 0.0 (Polyhedron.box lower upper) x

        test "a model that is not finite gives the start back" {
            Expect.equal
                (MoreToraldo.minimize [| 0.0 |] [| 1.0 |] [| 0.5 |] (Quadratic.linear 0.0 [| nan |]))
                [| 0.5 |]
                "start"
        }
    ]
