module Dfo.Tests.PoisednessTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems
open Dfo.Tests.ModelCases

let private exact radius =
    Peak.byMinimizing (fun q -> (MoreSorensen.minimize radius q).Step)

let private stepsOf (given: float[][]) (sample: Sample) =
    Array.append (sample.Kept |> Array.map (fun k -> given[k])) sample.Added

let private aligned =
    gen {
        let! n = Gen.choose (1, 4)
        let! direction = Seeded.vector n -0.005 0.005
        let! count = Gen.choose (1, 6)
        let! degree = Gen.elements [ Degree.Linear; Degree.Separable; Degree.Quadratic ]
        return degree, Array.init count (fun k -> Vec.scale (float k / 5.0) direction)
    }

[<Tests>]
let tests =
    testList "Models.Poisedness" [
        test "the corner simplex has Λ = 1 + √n" {
            let steps = Array.append [| Array.zeroCreate 3 |] (Mat.identity 3)
            Close.number 1e-12 (Poisedness.constant Degree.Linear (exact 1.0) steps) (1.0 + sqrt 3.0) "Λ"
        }

        test "six points on a circle are not poised" {
            let steps = Array.init 6 (fun k -> [| cos (float k); sin (float k) |])
            Expect.equal (Poisedness.constant Degree.Quadratic (exact 1.0) steps) infinity "Λ"
        }

        Seeded.property "completing and improving make any set well poised" 40 aligned (fun (degree, given) ->
            let completed = Poisedness.complete degree 1e-3 0.01 (exact 0.01) given |> stepsOf given
            Expect.equal completed.Length (Degree.size given[0].Length degree) "size"
            Expect.isLessThan (Poisedness.constant degree (exact 0.01) completed) infinity "poised"
            let improved = Poisedness.improve degree 1.5 (exact 0.01) completed |> stepsOf completed
            Expect.equal improved[0] given[0] "the first point stays"

            for polynomial in Array.tail (Fit.create { Fit.defaults with Degree = degree } improved |> Fit.lagrange) do
                Expect.isLessThanOrEqual (abs (Quadratic.valueAt (exact 0.01 polynomial) polynomial)) 1.5001 "height")

        test "a poised set needs no new point" {
            let steps = [| [| 0.0; 0.0 |]; [| 1e-9; 0.0 |]; [| 1.0; 0.0 |]; [| 0.0; 1.0 |] |]

            Expect.equal
                (Poisedness.complete Degree.Linear 0.1 1.0 (exact 1.0) steps)
                { Kept = [| 0; 2; 3 |]; Added = [||] }
                "kept"
        }

        Seeded.property
            "both estimates of a peak reach half its height"
            200
            (Gen.choose (1, 8) |> Gen.bind anyQuadratic)
            (fun q ->
                let polynomial = { q with Constant = 0.0 }

                let height (peak: Peak) =
                    abs (Quadratic.valueAt (peak polynomial) polynomial)

                for estimate in [ Peak.byEigenvector 2.0; Peak.byLongestColumn 2.0 ] do
                    Close.number 1e-9 (Vec.norm (estimate polynomial)) 2.0 "on the sphere"
                    Expect.isGreaterThan (height estimate) (0.5 * height (exact 2.0)) "height")
    ]
