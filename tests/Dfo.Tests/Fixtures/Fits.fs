/// Small calibrations whose answers follow from linear algebra.
module Dfo.Tests.Fits

open Dfo
open Dfo.Numerics

let times = Array.init 12 float

let gaussian seed count =
    fst (Rng.array count Rng.normal (Rng.ofSeed seed))

let line (x: float[]) =
    times |> Array.map (fun t -> x[0] + x[1] * t)

/// 2 + t/2, with errors of standard deviation 0.3.
let lineData seed =
    Vec.addScaled 0.3 (gaussian seed times.Length) (line [| 2.0; 0.5 |])

let lineFit = Problem.calibrate (lineData 1) line [| 1.0; 1.0 |]

/// The textbook's intercept and slope, and their covariance for errors of variance 1.
let regression (data: float[]) =
    let mean = Array.average times
    let spread = times |> Array.sumBy (fun t -> pown (t - mean) 2)
    let slope = (Array.map2 (fun t y -> (t - mean) * y) times data |> Array.sum) / spread
    let ofIntercept = 1.0 / float times.Length + mean * mean / spread

    [| Array.average data - slope * mean; slope |],
    [| [| ofIntercept; -mean / spread |]; [| -mean / spread; 1.0 / spread |] |]

let decay (x: float[]) =
    times |> Array.map (fun t -> x[0] * exp (-x[1] * t))

let decayData = Vec.addScaled 0.05 (gaussian 2 times.Length) (decay [| 5.0; 0.3 |])

let decayFit = Problem.calibrate decayData decay [| 1.0; 1.0 |]

let solve budget problem =
    Solve.run Solver.auto (Stop.evaluations budget) problem

let errorsOf (result: Result) = [|
    for parameter in result.Calibration.Value.Parameters -> defaultArg parameter.StandardError nan
|]

let determinations (result: Result) =
    result.Calibration.Value.Parameters |> List.map _.Status

let rounded (digits: int) (values: float[]) =
    values
    |> Array.map (fun value ->
        float (value.ToString($"E{digits - 1}", System.Globalization.CultureInfo.InvariantCulture)))
