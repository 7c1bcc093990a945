/// The problems of Hock and Schittkowski in tables 4.1 and 6.2 of Peyrega, as CUTEst states them.
module internal Dfo.Benchmarks.HockSchittkowskiEqualities

open Dfo.Benchmarks.Notation

let private upToFourVariables: Definition list = [
    hs 6 [| -1.2; 1 |] (fun (X2(x1, x2)) -> sq (1.0 - x1), [ 10.0 * (x2 - sq x1) =. 0.0 ]) |> exact 0.0

    hs 7 [| 2; 2 |] (fun (X2(x1, x2)) -> log (1.0 + sq x1) - x2, [ sq (1.0 + sq x1) + sq x2 =. 4.0 ])
    |> exact (-sqrt 3.0)

    hs 8 [| 2; 1 |] (fun (X2(x1, x2)) -> -1.0, [ sq x1 + sq x2 =. 25.0; x1 * x2 =. 9.0 ]) |> exact -1.0

    hs 14 [| 2; 2 |] (fun (X2(x1, x2)) ->
        sq (x1 - 2.0) + sq (x2 - 1.0), [ 0.25 * sq x1 + sq x2 <=. 1.0; x1 - 2.0 * x2 =. -1.0 ])
    |> exact (9.0 - 2.875 * sqrt 7.0)

    hs 27 [| 2; 2; 2 |] (fun (X3(x1, x2, x3)) -> 0.01 * sq (x1 - 1.0) + sq (x2 - sq x1), [ x1 + sq x3 =. -1.0 ])
    |> exact 0.04

    hs 28 [| -4; 1; 1 |] (fun (X3(x1, x2, x3)) -> sq (x1 + x2) + sq (x2 + x3), [ x1 + 2.0 * x2 + 3.0 * x3 =. 1.0 ])
    |> exact 0.0

    hs 32 [| 0.1; 0.7; 0.2 |] (fun (X3(x1, x2, x3)) ->
        sq (x1 + 3.0 * x2 + x3) + 4.0 * sq (x1 - x2), [ 6.0 * x2 + 4.0 * x3 - x1 ** 3.0 >=. 3.0; 1.0 =. x1 + x2 + x3 ])
    |> nonnegative
    |> exact 1.0

    hs 39 [| 2; 2; 2; 2 |] (fun (X4(x1, x2, x3, x4)) -> -x1, [ x2 =. x1 ** 3.0 + sq x3; sq x1 =. x2 + sq x4 ])
    |> exact -1.0

    hs 40 [| 0.8; 0.8; 0.8; 0.8 |] (fun (X4(x1, x2, x3, x4)) ->
        -x1 * x2 * x3 * x4, [ x1 ** 3.0 + sq x2 =. 1.0; sq x1 * x4 =. x3; sq x4 =. x2 ])
    |> exact -0.25

    hs 42 [| 1; 1; 1; 1 |] (fun (X4(x1, x2, x3, x4)) ->
        sq (x1 - 1.0) + sq (x2 - 2.0) + sq (x3 - 3.0) + sq (x4 - 4.0), [ x1 =. 2.0; sq x3 + sq x4 =. 2.0 ])
    |> exact (28.0 - 10.0 * sqrt 2.0)

    hs 60 [| 2; 2; 2 |] (fun (X3(x1, x2, x3)) ->
        sq (x1 - 1.0) + sq (x1 - x2) + (x2 - x3) ** 4.0, [ x1 * (1.0 + sq x2) + x3 ** 4.0 =. 8.242640687 ])
    |> between -10.0 10.0
    |> published 0.0325682

    hs 61 [| 0; 0; 0 |] (fun (X3(x1, x2, x3)) ->
        4.0 * sq x1 + 2.0 * sq x2 + 2.0 * sq x3 - 33.0 * x1 + 16.0 * x2 - 24.0 * x3,
        [ 3.0 * x1 - 2.0 * sq x2 =. 7.0; 4.0 * x1 - sq x3 =. 11.0 ])
    |> published -143.646142

    hs 62 [| 0.7; 0.2; 0.1 |] (fun (X3(x1, x2, x3)) ->
        let stage share mass rest =
            log ((mass + rest + 0.03) / (share * mass + rest + 0.03))

        let gain = 255.0 * stage 0.09 x1 (x2 + x3) + 280.0 * stage 0.07 x2 x3 + 290.0 * stage 0.13 x3 0.0
        -32.174 * gain, [ x1 + x2 + x3 =. 1.0 ])
    |> between 0.0 1.0
    |> published -26272.514

    hs 63 [| 2; 2; 2 |] (fun (X3(x1, x2, x3)) ->
        1000.0 - sq x1 - 2.0 * sq x2 - sq x3 - x1 * (x2 + x3),
        [ 8.0 * x1 + 14.0 * x2 + 7.0 * x3 =. 56.0; sq x1 + sq x2 + sq x3 =. 25.0 ])
    |> nonnegative
    |> published 961.7151721

    hs 71 [| 1; 5; 5; 1 |] (fun (X4(x1, x2, x3, x4) as x) ->
        x1 * x4 * (x1 + x2 + x3) + x3, [ product x >=. 25.0; sumOfSquares x =. 40.0 ])
    |> between 1.0 5.0
    |> published 17.0140173

    hs 73 [| 1; 1; 1; 1 |] (fun x ->
        let deviation = sqrt (dot [| 0.28; 0.19; 20.5; 0.62 |] (Array.map sq x))

        dot [| 24.55; 26.75; 39; 40.5 |] x,
        [
            dot [| 2.3; 5.6; 11.1; 1.3 |] x >=. 5.0
            dot [| 12; 11.9; 41.8; 52.1 |] x - 1.645 * deviation >=. 21.0
            Array.sum x =. 1.0
        ])
    |> nonnegative
    |> recorded 29.89437812
]

let hs48: Definition =
    hs 48 [| 3; 5; -3; 2; -2 |] (fun (X5(x1, x2, x3, x4, x5) as x) ->
        sq (x1 - 1.0) + sq (x2 - x3) + sq (x4 - x5), [ Array.sum x =. 5.0; x3 - 2.0 * (x4 + x5) =. -3.0 ])
    |> exact 0.0

let hs49: Definition =
    hs 49 [| 10; 7; 2; -3; 0.8 |] (fun (X5(x1, x2, x3, x4, x5)) ->
        sq (x1 - x2) + sq (x3 - 1.0) + (x4 - 1.0) ** 4.0 + (x5 - 1.0) ** 6.0,
        [ x1 + x2 + x3 + 4.0 * x4 =. 7.0; x3 + 5.0 * x5 =. 6.0 ])
    |> exact 0.0

/// Problems 51 to 53 differ in one weight and one right-hand side.
let private hs51Family (weight: float) (total: float) (X5(x1, x2, x3, x4, x5): float[]) : float * Relation list =
    sq (weight * x1 - x2) + sq (x2 + x3 - 2.0) + sq (x4 - 1.0) + sq (x5 - 1.0),
    [ x1 + 3.0 * x2 =. total; x3 + x4 =. 2.0 * x5; x2 =. x5 ]

let hs51: Definition = hs 51 [| 2.5; 0.5; 2; -1; 0.5 |] (hs51Family 1.0 4.0) |> exact 0.0

let private hs52: Definition = hs 52 (Array.create 5 2.0) (hs51Family 4.0 0.0) |> exact (1859.0 / 349.0)

let hs53: Definition =
    hs 53 (Array.create 5 2.0) (hs51Family 1.0 0.0) |> between -10.0 10.0 |> exact (176.0 / 43.0)

/// A normal density whose variables differ in scale by ten orders of magnitude.
let private hs54: Definition =
    let mean, deviation = numbers "1e4 1 2e6 10 0.001 1e8", numbers "8000 1 7e6 50 0.05 5e8"
    let correlation = 0.2

    hs 54 [| 6000; 1.5; 4e6; 2; 0.003; 5e7 |] (fun x ->
        let z = Array.init 6 (fun i -> (x[i] - mean[i]) / deviation[i])
        let pair = (sq z[0] + 2.0 * correlation * z[0] * z[1] + sq z[1]) / (1.0 - sq correlation)
        -exp(-0.5 * (pair + sumOfSquares z[2..])), [ x[0] + 4000.0 * x[1] =. 17600.0 ])
    |> within [| 0; -10; 0; 0; -1; 0 |] [| 2e4; 10; 1e7; 20; 1; 2e8 |]
    |> exact (-exp(-27.0 / 280.0))

/// The feasible set is a segment with a minimum at each end; the start leads to the worse one, 20/3.
let private hs55: Definition =
    hs 55 [| 1; 2; 0; 0; 0; 2 |] (fun (X6(x1, x2, x3, x4, x5, x6)) ->
        x1 + 2.0 * x2 + 4.0 * x5 + exp (x1 * x4),
        [
            x1 + 2.0 * x2 + 5.0 * x5 =. 6.0
            x1 + x2 + x3 =. 3.0
            x4 + x5 + x6 =. 2.0
            x1 + x4 =. 1.0
            x2 + x5 =. 2.0
            x3 + x6 =. 2.0
        ])
    |> within (Array.zeroCreate 6) [| 1; infinity; infinity; 1; infinity; infinity |]
    |> exact (19.0 / 3.0)

let private hs78Constraints (X5(x1, x2, x3, x4, x5) as x: float[]) : Relation list = [
    sumOfSquares x =. 10.0
    x2 * x3 =. 5.0 * x4 * x5
    x1 ** 3.0 + x2 ** 3.0 =. -1.0
]

let hs78: Definition =
    hs 78 [| -2; 1.5; 2; -1; -1 |] (fun x -> product x, hs78Constraints x) |> published -2.91970041

let private hs80: Definition =
    hs 80 [| -2; 2; 2; -1; -1 |] (fun x -> exp (product x), hs78Constraints x)
    |> within [| -2.3; -2.3; -3.2; -3.2; -3.2 |] [| 2.3; 2.3; 3.2; 3.2; 3.2 |]
    |> published 0.0539498

/// For each of ten compounds, its free energy and its atoms of hydrogen, nitrogen and oxygen.
let private compounds: float[][] =
    table
        "-6.089 -17.164 -34.054 -5.914 -24.721 -14.986 -24.1 -10.708 -26.662 -22.179
          1       2       2      0       0       1       0     0       0       1
          0       0       0      1       2       1       1     0       0       0
          0       0       1      0       0       0       1     1       2       1"

let private chemicalEquilibrium (moles: float[]) : float * Relation list =
    let total = Array.sum moles

    sum 0 9 (fun j -> moles[j] * (compounds[0][j] + log (moles[j] / total))),
    [ dot compounds[1] moles =. 2.0; dot compounds[2] moles =. 1.0; dot compounds[3] moles =. 1.0 ]

let private hs111: Definition =
    hs 111 (Array.create 10 -2.3) (Array.map exp >> chemicalEquilibrium)
    |> between -100.0 100.0
    |> recorded -47.76109289

let hs112: Definition =
    hs 112 (Array.create 10 0.1) chemicalEquilibrium |> between 1e-6 infinity |> recorded -47.76109332

/// The alkylation process: four quantities must lie within a tolerance of their regression models.
let hs114: Definition =
    hs 114 [| 1745; 12000; 110; 3048; 1974; 89.2; 92.8; 8; 3.6; 145 |] (fun x ->
        let (X10(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10)) = x

        let near (models: (float * float * float) list) =
            List.map (fun (model, value, ratio) -> model >=. ratio * value) models
            @ List.map (fun (model, value, ratio) -> model <=. value / ratio) models

        let dilution = 35.82 - 0.222 * x10
        let performance = 3.0 * x7 - 133.0
        let alkylate = x1 * (1.12 + 0.13167 * x8 - 0.00667 * sq x8)
        let octane = 57.425 + 1.098 * x8 - 0.038 * sq x8 + 0.325 * x6

        5.04 * x1 + 0.035 * x2 + 10.0 * x3 + 3.36 * x5 - 0.063 * x4 * x7,
        near [ dilution, x9, 0.9; performance, x10, 0.99 ]
        @ near [ alkylate, x4, 0.99; octane, x7, 0.99 ]
        @ [ 1.22 * x4 =. x1 + x5; 98000.0 * x3 / (x4 * x9 + 1000.0 * x3) =. x6; (x2 + x5) / x1 =. x8 ])
    |> above [| 1e-5; 1e-5; 1e-5; 1e-5; 1e-5; 85; 90; 3; 1.2; 145 |]
    |> below [| 2000; 16000; 120; 5000; 2000; 93; 95; 12; 4; 162 |]
    |> published -1768.80696

/// Colville's seventh problem.
let hs119: Definition =
    let coupled =
        table
            "1 1 1 1  2 2  2 3 3  3  3 4  4  4 5  5  5  5 6  6  7  7  8  8  9  9 10 11 12 13
             4 7 8 16 3 7 10 7 9 10 14 7 11 15 6 10 12 16 8 15 11 13 10 15 12 16 14 13 14 14"

    let totals = numbers "2.5 1.1 -3.1 -3.5 1.3 2.1 2.3 -1.5"

    let rows =
        table
            " 0.22  0.2   0.19  0.25  0.15  0.11  0.12  0.13  1    0 0 0 0 0 0 0
             -1.46  0    -1.3   1.82 -1.15  0     0.8   0     0    1 0 0 0 0 0 0
              1.29 -0.89  0     0    -1.16 -0.96  0    -0.49  0    0 1 0 0 0 0 0
             -1.1  -1.06  0.95 -0.54  0    -1.78 -0.41  0     0    0 0 1 0 0 0 0
              0     0     0    -1.43  1.51  0.59 -0.33 -0.43  0    0 0 0 1 0 0 0
              0    -1.72 -0.33  0     1.62  1.24  0.21 -0.26  0    0 0 0 0 1 0 0
              1.12  0     0     0.31  0     0     1.12  0    -0.36 0 0 0 0 0 1 0
              0     0.45  0.26 -1.1   0.58  0    -1.03  0.1   0    0 0 0 0 0 0 1"

    hs 119 (Array.create 16 5.0) (fun x ->
        let u = x |> Array.map (fun value -> sq value + value + 1.0)
        let couplings = Array.map2 (fun i j -> u[int i - 1] * u[int j - 1]) coupled[0] coupled[1]
        sumOfSquares u + Array.sum couplings, List.init 8 (fun i -> dot rows[i] x =. totals[i]))
    |> between 0.0 5.0
    |> recorded 244.8996925

/// Those of table 6.2.
let all: Definition list = upToFourVariables @ [ hs48; hs52; hs53; hs54; hs55; hs78; hs80; hs111; hs112; hs114 ]
