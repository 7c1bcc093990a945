module Dfo.Tests.ErrorTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Tests.Fits

let private expectWithin share (actual: float[]) (expected: float[]) =
    let miss = Vec.divide (Vec.subtract actual expected) expected |> Vec.normInfinity
    Expect.isLessThan miss share $"%A{actual} against %A{expected}"

let private hasRemark (words: string) (result: Result) =
    result.Calibration.Value.Remarks |> List.exists _.Contains(words)

let private certified = [
    for set in Nist.all do
        let predict b = Array.map (set.Model b) set.X
        let residuals b = Vec.subtract (predict b) set.Y

        for form, problem in
            [
                "exact", Problem.calibrate set.Y predict set.Start
                "predictions of six digits", Problem.calibrate set.Y (predict >> rounded 6) set.Start
                "residuals of six digits", Problem.leastSquares set.Y.Length (residuals >> rounded 6) set.Start
                "rounding that does not show",
                Problem.leastSquares set.Y.Length (fun b -> Vec.subtract (rounded 6 (predict b)) set.Y) set.Start
            ] do
            test $"{set.Name}: {form}" {
                let result = solve (60 * (set.Start.Length + 1)) problem

                Expect.isLessThan
                    (Vec.normInfinity (Vec.divide (Vec.subtract result.X set.Certified) set.Errors))
                    0.5
                    "found"

                expectWithin 0.05 (errorsOf result) set.Errors
                Expect.isFalse (hasRemark "converged" result) "no false alarm"
            }
]

let private linear = [
    test "a line has the textbook's values, errors, correlation and intervals" {
        let result, (best, covariance) = solve 60 lineFit, regression (lineData 1)
        let scatter, calibration = sqrt (result.Objective / 10.0), result.Calibration.Value
        expectWithin 1e-6 result.X best
        expectWithin 1e-6 (errorsOf result) [| for i in 0..1 -> scatter * sqrt (covariance[i][i]) |]

        Close.number
            1e-6
            (calibration.Correlations[0][1])
            (covariance[0][1] / sqrt (covariance[0][0] * covariance[1][1]))
            "r"
        // Student's t with 10 degrees of freedom.
        Close.number
            1e-4
            (snd calibration.Parameters[1].Interval.Value)
            (best[1] + 2.228139 * (errorsOf result)[1])
            "upper"

        Expect.equal
            (calibration.DegreesOfFreedom, calibration.ReducedChiSquare, calibration.Remarks)
            (10, None, [])
            "the rest"
    }

    test "stated deviations decide the errors, and χ² says when they are too small" {
        let withDeviation deviation =
            lineFit |> Problem.withDeviations (Array.create 12 deviation) |> solve 60

        let fair, tight, covariance = withDeviation 0.3, withDeviation 0.03, snd (regression (lineData 1))
        expectWithin 1e-6 (errorsOf fair) [| for i in 0..1 -> 0.3 * sqrt (covariance[i][i]) |]
        Close.number 1e-9 fair.Calibration.Value.ReducedChiSquare.Value (fair.Objective / 10.0) "χ²"
        Expect.equal (List.map (hasRemark "times their standard deviations") [ fair; tight ]) [ false; true ] "remarks"
    }

    for loss in [ Loss.Squares; Loss.Huber 0.4; Loss.Absolute ] do
        test $"the intervals of the {loss} cover the truth about 95 times in 100" {
            let wide (x: float[]) =
                Array.init 60 (fun i -> x[0] + x[1] * float i / 10.0)

            let covers seed =
                let data = Vec.addScaled 0.3 (gaussian seed 60) (wide [| 2.0; 0.5 |])
                let result = Problem.calibrate data wide [| 1.0; 1.0 |] |> Problem.withLoss loss |> solve 40
                let low, high = result.Calibration.Value.Parameters[1].Interval.Value
                low <= 0.5 && 0.5 <= high

            let covered = [ 1..200 ] |> List.filter covers |> List.length
            Expect.isTrue (178 <= covered && covered <= 198) $"{covered} of 200"
        }

    test "a parameter at zero, or near it by rounding, has its error" {
        let data = Vec.subtract (lineData 1) (line [| (fst (regression (lineData 1)))[0]; 0.0 |])
        let result = Problem.calibrate data line [| 1.0; 1.0 |] |> solve 60
        Expect.isLessThan (abs result.X[0]) 1e-6 "at zero"
        expectWithin 1e-4 (errorsOf result) (errorsOf (solve 60 lineFit))
    }

    test "a figure is rounded at the second digit of its error" {
        let shown value error =
            string (Estimate("k", Variable.Real, value, Determination.Estimated, error, (nan, nan)))

        Expect.equal
            [
                shown 0.8123456 0.8123
                shown 238.94213 2.707
                shown 5.5015643e-9 7.2669e-11
                shown 12345678.0 4321.0
                shown 1e-20 0.997
            ]
            [
                "k = 0.81 ± 0.81"
                "k = 238.9 ± 2.7"
                "k = 5.502e-9 ± 7.3e-11"
                "k = 1.23457e7 ± 4.3e3"
                "k = 0.0 ± 1.0"
            ]
            "texts"
    }
]

/// The error of the slope when the intercept is known.
let private slopeError (result: Result) =
    sqrt (result.Objective / 11.0) / Vec.norm times

let private limits = [
    test "a parameter on a bound has no error, and the others' hold with it there" {
        let result = lineFit |> Problem.within [| -5.0; -5.0 |] [| 1.0; 5.0 |] |> solve 80
        Expect.equal (determinations result) [ Determination.OnBound; Determination.Estimated ] "kinds"
        expectWithin 1e-5 (errorsOf result).[1..] [| slopeError result |]
    }

    test "so do those beside a fixed parameter, an integer, or one that a constraint holds" {
        for kind, problem in
            [
                Determination.Fixed, lineFit |> Problem.variable 0 (Variable.Fixed 1.0)
                Determination.Discrete, lineFit |> Problem.variable 0 Variable.Integer
                Determination.Constrained, lineFit |> Problem.linearInequalities [| [| 1.0; 0.0 |] |] [| 1.0 |]
                Determination.Constrained, lineFit |> Problem.subjectTo (fun x -> x[0] ** 3.0 - 1.0)
                Determination.Constrained, lineFit |> Problem.subjectToEquality (fun x -> x[0] - 3.0)
            ] do
            let result = solve 150 problem
            Expect.equal (determinations result) [ kind; Determination.Estimated ] "kinds"
            expectWithin 1e-4 (errorsOf result).[1..] [| slopeError result |]
    }

    test "an inactive constraint changes no error" {
        let result = lineFit |> Problem.subjectTo (fun x -> x[0] - 10.0) |> solve 80
        expectWithin 1e-5 (errorsOf result) (errorsOf (solve 80 lineFit))
    }

    test "parameters that must add up share one error, with a correlation of −1" {
        for problem in
            [
                lineFit |> Problem.linearEqualities [| [| 1.0; 1.0 |] |] [| 2.5 |]
                lineFit |> Problem.subjectToEquality (fun x -> x[0] + x[1] - 2.5)
            ] do
            let result = solve 100 problem
            let expected = sqrt (result.Objective / 11.0) / Vec.norm (times |> Array.map (fun t -> t - 1.0))
            expectWithin 1e-4 (errorsOf result) [| expected; expected |]
            Close.number 1e-6 (result.Calibration.Value.Correlations[0][1]) -1.0 "correlation"
    }

    for digits in [ 17; 6 ] do
        test $"what the data do not determine is named, and the rest keeps its error, with {digits} digits" {
            let plain = errorsOf (solve 80 decayFit)

            for predict, expected in
                [
                    (fun (x: float[]) -> decay [| x[0] * x[2]; x[1] |]), [ "x1"; "x3" ]
                    (fun x -> decay [| x[0] + x[2] ** 3.0; x[1] |]), [ "x1"; "x3" ]
                    (fun x -> decay [| x[0]; x[1] * exp x[2] |]), [ "x2"; "x3" ]
                    (fun x -> decay [| x[0]; x[1] / x[2] ** 2.0 |]), [ "x2"; "x3" ]
                    decay, [ "x3" ]
                ] do
                let result = Problem.calibrate decayData (predict >> rounded digits) [| 1.0; 1.0; 0.7 |] |> solve 150
                let calibration = result.Calibration.Value
                Expect.equal (calibration.Undetermined, calibration.DegreesOfFreedom) ([ expected ], 10) "named"

                for i, parameter in List.indexed calibration.Parameters do
                    if List.contains parameter.Name expected then
                        Expect.isNone parameter.StandardError "no made-up error"
                    else
                        expectWithin 0.01 [| parameter.StandardError.Value |] [| plain[i] |]
        }

    test "beside a region that fails, the differences are taken on one side" {
        let best = (solve 80 decayFit).X

        let predict (x: float[]) =
            if x[1] > best[1] * (1.0 + 1e-6) then failwith "diverged" else decay x

        let result = Problem.calibrate decayData predict [| 1.0; 0.1 |] |> solve 300
        expectWithin 0.02 (errorsOf result) (errorsOf (solve 80 decayFit))
    }

    test "where there can be no errors, the remarks say why" {
        for words, result in
            [
                "largest residual", lineFit |> Problem.withLoss Loss.Maximum |> solve 60
                "too few residuals",
                Problem.leastSquares 2 (fun x -> [| x[0] - 1.0; x[1] - 2.0 |]) [| 3.0; 3.0 |] |> solve 60
                "no point is feasible", lineFit |> Problem.subjectTo (fun _ -> 1.0) |> solve 60
                "not asked for", lineFit |> Problem.withStandardErrors false |> solve 60
                "the run ended before", solve 6 decayFit
            ] do
            Expect.isTrue (hasRemark words result && Array.forall System.Double.IsNaN (errorsOf result)) words
    }

    test "a fit that was cut short says that it has not converged" {
        Expect.isTrue (hasRemark "has not converged" (Solve.run Solver.cs (Stop.evaluations 40) decayFit)) "the remark"
    }
]

let private minima = [
    test "another minimum that fits as well is given, and a poor one is not" {
        let run shift =
            Problem.calibrate
                decayData
                (fun x -> decay [| x[0] * x[0]; x[1] |] |> Array.map ((+) (shift * min 0.0 x[0])))
                [| 0.8; 1.0 |]
            |> Problem.scaledBy [| 2.0; 0.1 |]
            |> solve 400

        let twin, poor = run 0.0, run 0.5
        Expect.equal twin.Calibration.Value.OtherMinima.Length 1 "one"
        expectWithin 0.01 twin.Calibration.Value.OtherMinima.Head.X [| -twin.X[0]; twin.X[1] |]
        Expect.isEmpty poor.Calibration.Value.OtherMinima "none"
    }

    test "the points of a long, curved valley are no other minima" {
        let set = Nist.all |> List.find _.Name.StartsWith("MGH10")
        let result = Problem.calibrate set.Y (fun b -> Array.map (set.Model b) set.X) set.Start |> solve 500
        Expect.isEmpty result.Calibration.Value.OtherMinima "none"
    }
]

[<Tests>]
let tests = testList "Calibration.Errors" (certified @ linear @ limits @ minima)
