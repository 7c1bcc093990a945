module Dfo.Tests.FitTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Models
open Dfo.Tests.ModelCases

let private sample count =
    gen {
        let! n = Gen.choose (1, 6)
        let! m = Gen.choose (count n)
        return! Gen.zip (anyQuadratic n) (Seeded.matrix m n -1.0 1.0)
    }

let private few = sample (fun n -> n + 1, fullSize n)
let private many = sample (fun n -> fullSize n, 3 * fullSize n)

[<Tests>]
let tests =
    testList "Models.Fit" [
        Seeded.property "enough points give a quadratic back" 100 many (fun (truth, steps) ->
            expectSame 1e-7 (Fit.quadratic steps |> Fit.model (valuesAt steps truth)) truth)

        Seeded.property "fewer give the least Frobenius norm" 100 few (fun (_, steps) ->
            let values = Array.map bumpy steps
            expectSame 1e-5 (Fit.quadratic steps |> Fit.model values) (leastFrobenius steps values))

        Seeded.property "the least change from the true Hessian is none" 50 few (fun (truth, steps) ->
            expectSame 1e-7 (Fit.quadratic steps |> Fit.leastChange truth.Hessian (valuesAt steps truth)) truth)

        Seeded.property "weighted residuals are orthogonal to every model" 50 many (fun (other, steps) ->
            let weights = steps |> Array.map (fun step -> 0.1 + abs step[0])
            let values = Array.map bumpy steps

            for degree, probe in [ Degree.Quadratic, other; Degree.Linear, Quadratic.linear 1.0 other.Gradient ] do
                let fit = Fit.create { Fit.defaults with Degree = degree; Weights = Some weights } steps
                let residuals = Vec.subtract values (valuesAt steps (Fit.model values fit)) |> Vec.multiply weights
                Close.number 1e-7 (Vec.dot residuals (Vec.multiply weights (valuesAt steps probe))) 0.0 "product")

        Seeded.property "units and sizes do not matter" 50 many (fun (truth, steps) ->
            let units = Array.init steps[0].Length (fun i -> 10.0 ** float (20 * i - 40))
            let stretched = steps |> Array.map (Vec.multiply units)
            let values = valuesAt steps truth

            let model =
                Fit.create { Fit.defaults with Units = Some units } stretched |> Fit.model (Vec.scale 1e150 values)

            Close.vector 1e-7 (Vec.scale 1e-150 (valuesAt stretched model)) values "values")

        test "repeated points on a line give the parabola along it and nothing across" {
            let steps = [| for t in [ 0.0; 1.0; 1.0; -1.0; 2.0; 0.0; 3.0 ] -> [| t; t |] |]
            let fit = Fit.quadratic steps
            let model = Fit.model (steps |> Array.map (fun s -> 7.0 + 2.0 * s[0] + 2.0 * s[0] * s[0])) fit

            expectSame 1e-12 model {
                Constant = 7.0
                Gradient = [| 1.0; 1.0 |]
                Hessian = [| [| 1.0; 1.0 |]; [| 1.0; 1.0 |] |]
            }

            Expect.equal (Fit.rank fit, Fit.spansSpace fit) (3, false) "rank"
        }

        test "one point gives a constant for each output" {
            let models = Fit.quadratic [| [| 1.0; 2.0 |] |] |> Fit.models [| [| 3.0; 4.0 |] |]

            Array.iter2 (expectSame 0.0) models [|
                Quadratic.linear 3.0 [| 0.0; 0.0 |]
                Quadratic.linear 4.0 [| 0.0; 0.0 |]
            |]
        }

        Seeded.property "Lagrange polynomials are 1 at their point and 0 at the others" 30 few (fun (_, steps) ->
            Fit.lagrange (Fit.quadratic steps)
            |> Array.iteri (fun k polynomial ->
                Close.vector 1e-8 (valuesAt steps polynomial) (Vec.unit steps.Length k) "δ"))
    ]
