module Dfo.Tests.SqpTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

/// Quadratic constraints, so that the test knows their gradients; some are active at the center.
let private cases =
    gen {
        let! n = Gen.choose (1, 7)
        let! center = entries n
        let! region = Gen.oneof [ boxAround center; polyhedronAround center ]
        let! count = Gen.choose (1, 3)

        let! shapes =
            Gen.arrayOfLength
                count
                (Gen.zip3 (indefinite n) (Seeded.vector n -2.0 2.0) (Gen.elements [ 0.0; -0.01; -1.0 ]))

        let! radius = Gen.elements [ 1e-5; 0.1; 2.0 ]
        let! model = indefinite n

        let constraints =
            shapes |> Array.map (fun (shape, slope, value) -> { shape with Constant = value; Gradient = slope })

        let functions = constraints |> Array.map (fun c x -> Quadratic.valueAt (Vec.subtract x center) c)
        return { KnownSet.ofPolyhedron region with AtMostZero = functions }, constraints, center, radius, model
    }

let private disc (x: float[]) = Vec.dot x x - 1.0
let private plane = KnownSet.ofPolyhedron (Polyhedron.whole 2)

[<Tests>]
let tests =
    testList "Subproblems.Sqp" [
        Seeded.property "from a feasible center, the point is feasible and no worse" 500 cases
        <| fun (set, _, center, radius, model) ->
            let x = Sqp.minimize set center radius model |> Option.get
            expectInside 1e-9 set.Linear x
            Expect.all set.AtMostZero (fun c -> c x <= 0.0) "exactly feasible"
            Expect.isLessThanOrEqual (Vec.distance x center) (radius * (1.0 + 1e-6) + 1e-9) "in the ball"
            Expect.isLessThanOrEqual (Quadratic.valueAt (Vec.subtract x center) model) 0.0 "no worse"

        Seeded.property "the point is nearly stationary" 500 cases
        <| fun (set, constraints, center, radius, model) ->
            let step = Vec.subtract (Sqp.minimize set center radius model |> Option.get) center
            let tangents = constraints |> Array.map (Quadratic.shift step)

            let steps =
                Polyhedron.shift (Vec.add center step) set.Linear
                |> Polyhedron.withInequalities
                    (tangents |> Array.map _.Gradient)
                    (tangents |> Array.map (fun c -> max 0.0 -c.Constant))
                |> Polyhedron.withInequalities [| Vec.normalize step |] [| max 0.0 (radius - Vec.norm step) |]

            let gradient = Quadratic.gradientAt step model
            let left = (TruncatedCg.minimize steps (0.01 * radius) (Quadratic.linear 0.0 gradient)).Decrease
            Expect.isLessThanOrEqual left (1e-3 * abs (Quadratic.valueAt step model) + 1e-10) "decrease left"

        Seeded.property
            "extreme scales give a feasible point"
            200
            (Gen.choose (1, 4) |> Gen.bind (fun n -> Gen.zip (extreme n) (extreme n)))
        <| fun ((model, radius), (shape, _)) ->
            let n = model.Gradient.Length

            let set = {
                KnownSet.ofPolyhedron (Polyhedron.whole n) with
                    AtMostZero = [| fun x -> Quadratic.valueAt x shape |]
            }

            let x = Sqp.minimize set (Array.zeroCreate n) radius model |> Option.get
            Expect.isLessThanOrEqual (Quadratic.valueAt x shape) 0.0 "feasible"
            Expect.isLessThanOrEqual (Vec.norm x) (radius * (1.0 + 1e-6)) "in the ball"

        test "a linear model on a disc and on a circle, from inside and outside" {
            for set in [ { plane with AtMostZero = [| disc |] }; { plane with EqualToZero = [| disc |] } ] do
                for center in [ [| 0.5; 0.0 |]; [| 1.0; 0.0 |]; [| 0.0; 2.0 |] ] do
                    let x = Sqp.minimize set center 5.0 (Quadratic.linear 0.0 [| 3.0; 4.0 |])
                    Close.vector 1e-3 x.Value [| -0.6; -0.8 |] "optimum"
                    Close.number 1e-8 (disc x.Value) 0.0 "on the circle"
        }

        test "NaN is a violation, and no call leaves the bounds" {
            let root (x: float[]) =
                Expect.isLessThanOrEqual x[1] 0.0 "bound"
                sqrt x[0] - 5.0

            let set = {
                KnownSet.ofPolyhedron (Polyhedron.box [| -9.0; -9.0 |] [| 9.0; 0.0 |]) with
                    AtMostZero = [| root |]
            }

            let x = Sqp.minimize set [| 1.0; 0.0 |] 3.0 (Quadratic.linear 0.0 [| 1.0; -1.0 |]) |> Option.get
            Expect.isTrue (x[0] >= 0.0 && x[0] < 1e-3) "at the edge of the domain"
        }

        test "a set out of reach gives no point, but can be restored to" {
            let set = { plane with AtMostZero = [| disc |] }
            Expect.isNone (Sqp.minimize set [| 3.0; 4.0 |] 1.0 (Quadratic.linear 0.0 [| 1.0; 0.0 |])) "too far"
            Close.vector 1e-6 (KnownSet.tryRestore 1.0 [| 3.0; 4.0 |] set).Value [| 0.6; 0.8 |] "nearest"
        }
    ]
