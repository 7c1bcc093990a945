module Dfo.Tests.TruncatedCgTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

let private cases regionAround objective =
    gen {
        let! n = Gen.choose (1, 9)
        let! radius = Gen.elements [ 0.05; 1.0; 10.0 ]
        let! share = Gen.elements [ 0.0; 0.0; 0.8 ]
        let! start = entries n |> Gen.map (Vec.normalize >> Vec.scale (share * radius))
        let! region = regionAround start
        let! model = objective n
        return start, region, radius, model
    }

let private accurately (start, region, radius, model: Quadratic) =
    TruncatedCg.minimizeImplicit { RelativeGain = 1e-14 } region radius (Mat.apply model.Hessian) model.Gradient start

/// The best decrease at the projections of points along steepest descent.
let private cauchyDecrease (start, region, radius, model) =
    let descent = Quadratic.gradientAt start model |> Vec.normalize |> Vec.scale -radius

    [ 0..12 ]
    |> List.choose (fun k ->
        DualActiveSet.nearestPoint region (Vec.addScaled (0.5 ** k) descent start) |> QpOutcome.tryPoint)
    |> List.filter (fun x -> Vec.norm x <= radius)
    |> List.fold (fun most x -> max most (Quadratic.valueAt start model - Quadratic.valueAt x model)) 0.0

let private expectFeasibleDecrease (start, region, radius, model) =
    let result = TruncatedCg.minimizeFrom start region radius model
    expectInside 1e-11 region result.Step
    Expect.isLessThanOrEqual (Vec.norm result.Step) (radius * (1.0 + 1e-12)) "in the ball"
    Close.number 1e-9 result.Decrease (Quadratic.valueAt start model - Quadratic.valueAt result.Step model) "decrease"

[<Tests>]
let tests =
    testList "Subproblems.TruncatedCg" [
        Seeded.property
            "stays in a box and reports its decrease"
            1000
            (cases boxAround indefinite)
            expectFeasibleDecrease
        Seeded.property "stays in a polyhedron too" 1000 (cases polyhedronAround indefinite) expectFeasibleDecrease

        Seeded.property
            "gains about as much as projected steepest descent, or more"
            1000
            (cases polyhedronAround semidefinite)
        <| fun ((start, region, radius, model) as case) ->
            let decrease = (TruncatedCg.minimizeFrom start region radius model).Decrease
            Expect.isGreaterThanOrEqual (decrease + 1e-10) (0.9 * cauchyDecrease case) "sufficient decrease"

        Seeded.property "run to the end, it is stationary inside the ball" 1000 (cases polyhedronAround indefinite)
        <| fun ((_, region, _, model) as case) ->
            let result = accurately case

            if not result.OnBoundary then
                Expect.isLessThan
                    (stationarity region (Quadratic.gradientAt result.Step model) result.Step)
                    1e-4
                    "stationary"

        Seeded.property
            "on a convex model it nears the exact step, and the curvature is within the spectrum"
            500
            (cases (Array.length >> Polyhedron.whole >> Gen.constant) definite)
        <| fun (start, region, radius, model) ->
            let result = accurately (Array.zeroCreate start.Length, region, radius, model)
            let exact = -(Quadratic.valueAt (MoreSorensen.minimize radius model).Step model)
            Expect.isGreaterThanOrEqual result.Decrease (0.9 * exact) "decrease"
            let spectrum = (SymmetricEigen.decompose model.Hessian).Eigenvalues

            for curvature in Option.toList result.LeastCurvature do
                Expect.isTrue (spectrum[0] - 1e-10 <= curvature && curvature <= Array.last spectrum + 1e-10) "curvature"

        Seeded.property
            "extreme scales give a step in the region"
            1000
            (Gen.choose (1, 6) |> Gen.bind (fun n -> Gen.zip (extreme n) (polyhedronAround (Array.zeroCreate n))))
        <| fun ((model, radius), region) ->
            let result = TruncatedCg.minimize region radius model
            expectInside 1e-11 region result.Step
            Expect.isLessThanOrEqual (Vec.norm result.Step) (radius * (1.0 + 1e-12)) "in the ball"
            Expect.isGreaterThanOrEqual result.Decrease 0.0 "decrease"

        test "it slides along a row to the best vertex" {
            let model = { Constant = 0.0; Gradient = [| -1.0; -2.0 |]; Hessian = [| [| 1.0; 0.0 |]; [| 0.0; -1.0 |] |] }

            let region =
                Polyhedron.box [| 0.0; 0.0 |] [| 1.0; 1.0 |]
                |> Polyhedron.withInequalities [| [| 1.0; 1.0 |] |] [| 1.0 |]

            Close.vector 1e-14 (TruncatedCg.minimize region 2.0 model).Step [| 0.0; 1.0 |] "vertex"
        }

        test "a Hessian that is not finite gives the start back" {
            let model = { Constant = 0.0; Gradient = [| 1.0 |]; Hessian = [| [| nan |] |] }
            Expect.equal (TruncatedCg.minimize (Polyhedron.whole 1) 1.0 model).Step [| 0.0 |] "step"
        }
    ]
