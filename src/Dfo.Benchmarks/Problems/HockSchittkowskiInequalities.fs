/// The problems of Hock and Schittkowski in table 6.1 of Peyrega, as CUTEst states them.
module internal Dfo.Benchmarks.HockSchittkowskiInequalities

open Dfo.Benchmarks.Notation

/// Also G6.
let hs19: Definition =
    hs 19 [| 20.1; 5.84 |] (fun (X2(x1, x2)) ->
        (x1 - 10.0) ** 3.0 + (x2 - 20.0) ** 3.0,
        [ sq (x1 - 5.0) + sq (x2 - 5.0) >=. 100.0; sq (x1 - 6.0) + sq (x2 - 5.0) <=. 82.81 ])
    |> within [| 13; 0 |] [| 100; 100 |]
    |> published -6961.81381

let private twoVariables: Definition list = [
    hs 10 [| -10; 10 |] (fun (X2(x1, x2)) -> x1 - x2, [ 3.0 * sq x1 - 2.0 * x1 * x2 + sq x2 <=. 1.0 ])
    |> exact -1.0

    hs 11 [| 4.9; 0.1 |] (fun (X2(x1, x2)) -> sq (x1 - 5.0) + sq x2 - 25.0, [ sq x1 <=. x2 ])
    |> recorded -8.498464355

    hs 12 [| 0; 0 |] (fun (X2(x1, x2)) ->
        0.5 * sq x1 + sq x2 - x1 * x2 - 7.0 * x1 - 7.0 * x2, [ 4.0 * sq x1 + sq x2 <=. 25.0 ])
    |> exact -30.0

    hs 15 [| -2; 1 |] (fun (X2(x1, x2)) ->
        100.0 * sq (x2 - sq x1) + sq (1.0 - x1), [ x1 * x2 >=. 1.0; x1 + sq x2 >=. 0.0 ])
    |> below [| 0.5; infinity |]
    |> exact 306.5

    hs 18 [| 2; 2 |] (fun (X2(x1, x2)) -> 0.01 * sq x1 + sq x2, [ x1 * x2 >=. 25.0; sq x1 + sq x2 >=. 25.0 ])
    |> within [| 2; 0 |] [| 50; 50 |]
    |> exact 5.0

    hs19

    hs 22 [| 2; 2 |] (fun (X2(x1, x2)) -> sq (x1 - 2.0) + sq (x2 - 1.0), [ x1 + x2 <=. 2.0; sq x1 <=. x2 ])
    |> exact 1.0

    hs 23 [| 3; 1 |] (fun (X2(x1, x2)) ->
        sq x1 + sq x2,
        [ x1 + x2 >=. 1.0; sq x1 + sq x2 >=. 1.0; 9.0 * sq x1 + sq x2 >=. 9.0; sq x1 >=. x2; sq x2 >=. x1 ])
    |> between -50.0 50.0
    |> exact 2.0

    hs 24 [| 1; 0.5 |] (fun (X2(x1, x2)) ->
        (sq (x1 - 3.0) - 9.0) * x2 ** 3.0 / (27.0 * sqrt 3.0),
        [ x1 / sqrt 3.0 >=. x2; x1 + sqrt 3.0 * x2 >=. 0.0; x1 + sqrt 3.0 * x2 <=. 6.0 ])
    |> nonnegative
    |> exact -1.0
]

let private threeOrFourVariables: Definition list = [
    hs 29 [| 1; 1; 1 |] (fun (X3(x1, x2, x3)) -> -x1 * x2 * x3, [ sq x1 + 2.0 * sq x2 + 4.0 * sq x3 <=. 48.0 ])
    |> exact (-16.0 * sqrt 2.0)

    hs 30 [| 1; 1; 1 |] (fun (X3(x1, x2, x3)) -> sq x1 + sq x2 + sq x3, [ sq x1 + sq x2 >=. 1.0 ])
    |> within [| 1; -10; -10 |] [| 10; 10; 10 |]
    |> exact 1.0

    hs 31 [| 1; 1; 1 |] (fun (X3(x1, x2, x3)) -> 9.0 * sq x1 + sq x2 + 9.0 * sq x3, [ x1 * x2 >=. 1.0 ])
    |> within [| -10; 1; -10 |] [| 10; 10; 1 |]
    |> exact 6.0

    hs 33 [| 0; 0; 3 |] (fun (X3(x1, x2, x3)) ->
        (x1 - 1.0) * (x1 - 2.0) * (x1 - 3.0) + x3, [ sq x1 + sq x2 <=. sq x3; sq x1 + sq x2 + sq x3 >=. 4.0 ])
    |> within [| 0; 0; 0 |] [| infinity; infinity; 5 |]
    |> exact (sqrt 2.0 - 6.0)

    hs 34 [| 0; 1.05; 2.9 |] (fun (X3(x1, x2, x3)) -> -x1, [ x2 >=. exp x1; x3 >=. exp x2 ])
    |> within [| 0; 0; 0 |] [| 100; 100; 10 |]
    |> exact (-log(log 10.0))

    hs 35 [| 0.5; 0.5; 0.5 |] (fun (X3(x1, x2, x3)) ->
        9.0 - 8.0 * x1 - 6.0 * x2 - 4.0 * x3 + 2.0 * x1 * (x1 + x2 + x3) + 2.0 * sq x2 + sq x3,
        [ x1 + x2 + 2.0 * x3 <=. 3.0 ])
    |> nonnegative
    |> exact (1.0 / 9.0)

    hs 36 [| 10; 10; 10 |] (fun (X3(x1, x2, x3)) -> -x1 * x2 * x3, [ x1 + 2.0 * x2 + 2.0 * x3 <=. 72.0 ])
    |> within [| 0; 0; 0 |] [| 20; 11; 42 |]
    |> exact -3300.0

    hs 43 [| 0; 0; 0; 0 |] (fun (X4(x1, x2, x3, x4)) ->
        sq x1 + sq x2 + 2.0 * sq x3 + sq x4 - 5.0 * x1 - 5.0 * x2 - 21.0 * x3 + 7.0 * x4,
        [
            sq x1 + sq x2 + sq x3 + sq x4 + x1 - x2 + x3 - x4 <=. 8.0
            sq x1 + 2.0 * sq x2 + sq x3 + 2.0 * sq x4 - x1 - x4 <=. 10.0
            2.0 * sq x1 + sq x2 + sq x3 + 2.0 * x1 - x2 - x4 <=. 5.0
        ])
    |> exact -44.0

    hs 72 [| 1; 1; 1; 1 |] (fun (X4(x1, x2, x3, x4)) ->
        1.0 + x1 + x2 + x3 + x4,
        [
            4.0 / x1 + 2.25 / x2 + 1.0 / x3 + 0.25 / x4 <=. 0.0401
            0.16 / x1 + 0.36 / x2 + 0.64 / x3 + 0.64 / x4 <=. 0.010085
        ])
    |> within (Array.create 4 0.001) [| 4e5; 3e5; 2e5; 1e5 |]
    |> computed 727.6793578

    hs 76 [| 0.5; 0.5; 0.5; 0.5 |] (fun (X4(x1, x2, x3, x4)) ->
        sq x1 + 0.5 * sq x2 + sq x3 + 0.5 * sq x4 + x3 * (x4 - x1) - x1 - 3.0 * x2 + x3 - x4,
        [ x1 + 2.0 * x2 + x3 + x4 <=. 5.0; 3.0 * x1 + x2 + 2.0 * x3 - x4 <=. 4.0; x2 + 4.0 * x3 >=. 1.5 ])
    |> nonnegative
    |> exact (-103.0 / 22.0)
]

/// A decay fitted to measurements of chlorine: ages in weeks, then percentages.
let private hs57: Definition =
    let ages =
        numbers
            " 8  8 10 10 10 10 12 12 12 12 14 14 14 16 16 16 18 18 20 20 20 22
             22 22 24 24 24 26 26 26 28 28 30 30 30 32 32 34 36 36 38 38 40 42"

    let percentages =
        numbers
            "49 49 48 47 48 47 46 46 45 43 45 43 43 44 43 43 46 45 42 42 43 41
             41 40 42 40 40 41 40 41 41 40 40 40 38 41 40 40 41 38 40 40 39 39"

    hs 57 [| 0.42; 5 |] (fun (X2(x1, x2)) ->
        let misfit age percentage =
            percentage / 100.0 - x1 - (0.49 - x1) * exp (-x2 * (age - 8.0))

        sumOfSquares (Array.map2 misfit ages percentages), [ 0.49 * x2 - x1 * x2 >=. 0.09 ])
    |> above [| 0.4; -4 |]
    |> published 0.02845966

let hs64: Definition =
    hs 64 [| 1; 1; 1 |] (fun (X3(x1, x2, x3)) ->
        5.0 * x1 + 50000.0 / x1 + 20.0 * x2 + 72000.0 / x2 + 10.0 * x3 + 144000.0 / x3,
        [ 4.0 / x1 + 32.0 / x2 + 120.0 / x3 <=. 1.0 ])
    |> between 1e-5 infinity
    |> published 6299.842428

let private hs84: Definition =
    let a =
        table
            "-8720288.849  150512.5253 -156.6950325  476470.3222 729482.8271
             -145421.402   2931.1506   -40.427932    5106.192    15711.36
             -155011.1084  4360.53352   12.9492344   10236.884   13176.786
             -326669.5104  7390.68412  -27.8986976   16643.076   30988.146"

    hs 84 [| 2.52; 2; 37.5; 9.25; 6.8 |] (fun (X5(x1, x2, x3, x4, x5)) ->
        let form (k: int) = x1 * dot a[k] [| 1; x2; x3; x4; x5 |]

        24345.0 - form 0,
        [ 1, 294000.0; 2, 294000.0; 3, 277200.0 ]
        |> List.collect (fun (k, limit) -> [ form k <=. limit; form k >=. 0.0 ]))
    |> within [| 0; 1.2; 20; 9; 6.5 |] [| 1000; 2.4; 60; 9.3; 7 |]
    |> recorded -5280335.133

/// Colville's first problem.
let private hs86: Definition =
    let linear, cubic = numbers "-15 -27 -36 -18 -12", numbers "4 8 10 6 2"

    let quadratic =
        table
            " 30 -20 -10  32 -10
             -20  39  -6 -31  32
             -10  -6  10  -6 -10
              32 -31  -6  39 -20
             -10  32 -10 -20  30"

    let limits = numbers "-40 -2 -0.25 -4 -4 -1 -40 -60 5 1"

    let normals =
        table
            "-16  0 -3.5  0  0    2 -1 -1 1 1
               2 -2  0   -2 -9    0 -1 -2 2 1
               0  0  2    0 -2   -4 -1 -3 3 1
               1  4  0   -4  1    0 -1 -2 4 1
               0  2  0   -1 -2.8  0 -1 -1 5 1"
        |> Array.transpose

    hs 86 [| 0; 0; 0; 0; 1 |] (fun x ->
        sum 0 4 (fun j -> x[j] * (linear[j] + dot quadratic[j] x + cubic[j] * sq x[j])),
        List.init 10 (fun i -> dot normals[i] x >=. limits[i]))
    |> nonnegative
    |> published -32.34867897

/// Problems 95 to 98 differ in their right-hand sides only.
let private hs95Family (number: int) (b: float[]) : Definition =
    let cost = numbers "4.3 31.8 63.3 15.8 68.5 4.7"

    let a =
        table
            " 17.1   38.2 204.2 212.3  623.4 1495.5
              17.9   36.8 113.9 169.7  337.8 1385.2
               0   -273     0   -70   -819      0
             159.9 -311     0   587    391   2198"

    hs number (Array.zeroCreate 6) (fun (X6(x1, _, x3, x4, x5, x6) as x) ->
        let products = [
            169.0 * x1 * x3 + x5 * (3580.0 * x3 + 3810.0 * x4) + x6 * (18500.0 * x4 + 24300.0 * x5)
            139.0 * x1 * x3 + 2450.0 * x4 * x5 + x6 * (16600.0 * x4 + 17200.0 * x5)
            -26000.0 * x4 * x5
            14000.0 * x1 * x6
        ]

        dot cost x, products |> List.mapi (fun i loss -> dot a[i] x - loss >=. b[i]))
    |> within (Array.zeroCreate 6) [| 0.31; 0.046; 0.068; 0.042; 0.028; 0.0134 |]

/// Wong's first problem, which is also G9.
let private wong1 (X7(x1, x2, x3, x4, x5, x6, x7): float[]) : float * Relation list =
    let first = sq (x1 - 10.0) + 5.0 * sq (x2 - 12.0) + x3 ** 4.0 + 3.0 * sq (x4 - 11.0)
    let second = 10.0 * x5 ** 6.0 + 7.0 * sq x6 + x7 ** 4.0 - 4.0 * x6 * x7 - 10.0 * x6 - 8.0 * x7

    first + second,
    [
        2.0 * sq x1 + 3.0 * x2 ** 4.0 + x3 + 4.0 * sq x4 + 5.0 * x5 <=. 127.0
        7.0 * x1 + 3.0 * x2 + 10.0 * sq x3 + x4 - x5 <=. 282.0
        23.0 * x1 + sq x2 + 6.0 * sq x6 - 8.0 * x7 <=. 196.0
        4.0 * sq x1 + sq x2 - 3.0 * x1 * x2 + 2.0 * sq x3 + 5.0 * x6 - 11.0 * x7 <=. 0.0
    ]

/// A geometric program. A row is a monomial: its coefficient, then the power of each variable.
let private hs101: Definition =
    let monomials =
        table
            "10    1   -1    0    2             0           -3            -0.25
             15   -1   -2    1    1            -1            0            -0.5
             20   -2    1    0   -1            -2            1             0
             25    2    2   -1    0             0.5         -2             1
             0.5   0.5  0   -1    0             0           -2             1
             0.7   3    1   -2    0             0            1             0.5
             0.2   0   -1    1   -0.5           0            0.66666666    0.25
             1.3  -0.5  1   -1    0            -1            1             0
             0.8   0    0    1   -1            -1            2             0
             3.1  -1    0.5  0   -2            -1            0.3333333333  0
             2     1    0   -1.5  0             1           -1             0.3333333333
             0.1   0    1   -0.5  0             1           -1            -0.5
             1    -1    1    0.5  0             1            0             0
             0.65  0   -2    1    0             1           -1             1
             0.2  -2    1    0   -1             0.5          0             0.3333333333
             0.3   0.5  2    1    0.3333333333 -0.666666666  0             0.25
             0.4  -3   -2    1    0             1            0             0.75
             0.5   0    0   -2    1             0            0             0.5"

    hs 101 (Array.create 7 6.0) (fun x ->
        let monomial (row: float[]) =
            row[0] * product (x |> Array.mapi (fun j value -> value ** row[j + 1]))

        let rows first last =
            sum first last (fun i -> monomial monomials[i])

        let cost = rows 0 3
        cost, [ rows 4 6 <=. 1.0; rows 7 9 <=. 1.0; rows 10 13 <=. 1.0; rows 14 17 <=. 1.0; cost <=. 3000.0 ])
    |> within [| 0.1; 0.1; 0.1; 0.1; 0.1; 0.1; 0.01 |] (Array.create 7 10.0)
    |> published 1809.76476

/// The largest hexagon of unit diameter.
let hs108: Definition =
    hs 108 (Array.create 9 1.0) (fun x ->
        let origin, a, b, c, d, e = (0.0, 0.0), (x[0], x[1]), (x[2], x[3]), (x[4], x[5]), (x[6], x[7]), (0.0, x[8])
        let near ((px, py), (qx, qy)) = sq (px - qx) + sq (py - qy) <=. 1.0
        let cross ((px, py), (qx, qy)) : float = px * qy - py * qx
        let diagonals = [ b, origin; c, origin; e, origin; a, e; a, c; a, d; b, c; b, d; d, e ]
        let triangles = List.map cross [ e, c; b, e; c, d; a, b ]
        -0.5 * List.sum triangles, List.map near diagonals @ List.map (fun area -> area >=. 0.0) triangles)
    |> above (Array.append (Array.create 8 -infinity) [| 0 |])
    |> exact (-sqrt 3.0 / 2.0)

let hs100: Definition = hs 100 [| 1; 2; 0; 4; 0; 1; 1 |] wong1 |> published 680.6300573

let all: Definition list =
    twoVariables
    @ threeOrFourVariables
    @ [
        hs57
        hs64
        hs84
        hs86
        hs95Family 95 [| 4.97; -1.88; -29.08; -78.02 |] |> published 0.015619514
        hs95Family 96 [| 4.97; -1.88; -69.08; -118.02 |] |> published 0.015619514
        hs95Family 97 [| 32.97; 25.12; -29.08; -78.02 |] |> published 3.1358091
        hs95Family 98 [| 32.97; 25.12; -124.08; -173.02 |] |> published 3.1358091
        hs100
        hs101
        hs108
    ]
