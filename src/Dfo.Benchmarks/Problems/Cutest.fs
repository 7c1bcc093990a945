/// The problems of tables 6.1 and 6.2 of Peyrega that are not from Hock and Schittkowski.
module internal Dfo.Benchmarks.Cutest

open Dfo.Benchmarks.Notation

/// min max_i f_i(x), stated as min u subject to f_i(x) ≤ u, with u the last variable.
let private epigraph (pieces: float[] -> float list) (x: float[]) : float * Relation list =
    let ceiling = Array.last x
    ceiling, pieces x |> List.map (fun piece -> piece <=. ceiling)

let private charalambous (X2(x1, x2): float[]) : float list = [
    sq x1 + x2 ** 4.0
    sq (2.0 - x1) + sq (2.0 - x2)
    2.0 * exp (x2 - x1)
]

let private crescent (X2(x1, x2): float[]) : float list =
    let circle = sq x1 + sq (x2 - 1.0) - 1.0
    [ x2 + circle; x2 - circle ]

let private spiral (X2(x1, x2): float[]) : float list =
    let radius = sqrt (sq x1 + sq x2)

    [ x1 - radius * cos radius; x2 - radius * sin radius ]
    |> List.map (fun miss -> sq miss + 0.005 * sq radius)

/// The minimax form of Rosen and Suzuki's problem, in curved coordinates.
let private polak6 (X4(x1, x2, x3, x4): float[]) : float list =
    let y1 = x1 - (x4 + 1.0) ** 4.0
    let y2 = x2 - y1 ** 4.0
    let f = sq y1 + sq y2 + 2.0 * sq x3 + sq x4 - 5.0 * y1 - 5.0 * y2 - 21.0 * x3 + 7.0 * x4

    [
        f
        f + 10.0 * (sq y1 + sq y2 + sq x3 + sq x4 + y1 - y2 + x3 - x4 - 8.0)
        f + 10.0 * (sq y1 + 2.0 * sq y2 + sq x3 + 2.0 * sq x4 - y1 - x4 - 10.0)
        f + 10.0 * (sq y1 + sq y2 + sq x3 + 2.0 * y1 - y2 - x4 - 5.0)
    ]

let private avgasb: Definition =
    let limits = numbers "1 1 1 1 2 2 0 0 0 0"
    let gains = numbers "0 2 1 3 2 4 3 5"

    let rows =
        table
            " 1  1  0 0 0 0 0 0
              0  0  1 1 0 0 0 0
              0  0  0 0 1 1 0 0
              0  0  0 0 0 0 1 1
              1  0  1 0 1 0 1 0
              0  1  0 1 0 1 0 1
             -2  0 -1 0 0 0 1 0
             -5  0 -3 0 3 0 1 0
              0 -1  0 1 0 3 0 5
              0 -1  0 0 0 3 0 2"

    cutest "AVGASB" (Array.create 8 0.5) (fun x ->
        2.0 * sumOfSquares x - sum 0 6 (fun i -> x[i] * x[i + 1]) - dot gains x,
        List.init 10 (fun i -> dot rows[i] x <=. limits[i]))
    |> between 0.0 1.0
    |> recorded -4.48321945

/// A fitted surface: row j holds the coefficients of x2^j as a polynomial in x1.
let private himmelp5: Definition =
    let surface =
        table
            "75.1963666677 -3.8112755343  0.1269366345 -0.0020567665  1.0345e-5
             -6.8306567613  0.0302344793 -0.0012813448  3.52599e-5   -2.266e-7
              0.2564581253  0.0003405462 -5.2375e-6    -6.3e-9
             -0.003460403  -1.6638e-6     0             7e-10
              1.35139e-5"

    cutest "HIMMELP5" [| 68.8; 31.2 |] (fun (X2(x1, x2)) ->
        let fitted = polynomial (surface |> Array.map (fun row -> polynomial row x1)) x2

        28.1064434908 / (x2 + 1.0) + 2.8673112392 * exp (0.0005 * x1 * x2) - fitted,
        [ x2 >=. 0.008 * sq x1; sq (x2 - 50.0) >=. 5.0 * (x1 - 55.0); x1 * x2 >=. 700.0 ])
    |> within [| 54; 0 |] [| 75; 65 |]
    |> published -59.01312394

let inequalities: Definition list = [
    avgasb
    himmelp5
    cutest "CB2" [| 2; 2; 1 |] (epigraph charalambous) |> recorded 1.952224437
    cutest "CHACONN1" [| 1; -0.1; 0 |] (epigraph charalambous) |> recorded 1.952224437
    cutest "KIWCRESC" [| -1.5; 2; 0 |] (epigraph crescent) |> exact 0.0
    cutest "POLAK6" (Array.zeroCreate 5) (epigraph polak6) |> exact -44.0
    cutest "SPIRAL" [| 1.41831; -4.79462; 1 |] (epigraph spiral) |> exact 0.0

    cutest "LOOTSMA" [| 1; 1; 0 |] (fun (X3(x1, x2, x3) as x) ->
        x1 ** 3.0 - 6.0 * sq x1 + 11.0 * x1 + x3, [ sq x1 + sq x2 <=. sq x3; sumOfSquares x >=. 4.0 ])
    |> within [| 0; 0; 0 |] [| infinity; infinity; 5 |]
    |> exact (sqrt 2.0)

    cutest "SIMPLLPB" [| 0.1; 0.1 |] (fun (X2(x1, x2)) ->
        1.5 * x1 + x2, [ x1 + x2 >=. 1.0; x1 + 2.0 * x2 >=. 1.2; 2.0 * x1 + x2 >=. 1.2 ])
    |> nonnegative
    |> exact 1.1

    cutest "SNAKE" [| 1; 5 |] (fun (X2(x1, x2)) -> x1, [ x2 >=. sin x1; x2 <=. sin x1 + 0.0001 * x1 ])
    |> exact 0.0
]

/// A system of equations: the objective is zero, and any feasible point solves it.
let private system (name: string) (start: float[]) (equations: float[] -> Relation list) : Definition =
    cutest name start (fun x -> 0.0, equations x) |> exact 0.0

let private systems: Definition list = [
    system "BOOTH" [| 0; 0 |] (fun (X2(x1, x2)) -> [ x1 + 2.0 * x2 =. 7.0; 2.0 * x1 + x2 =. 5.0 ])
    system "HYPCIR" [| 0; 1 |] (fun (X2(x1, x2)) -> [ x1 * x2 =. 1.0; sq x1 + sq x2 =. 4.0 ])
    system "ZANGWIL3" [| 100; -1; 2.5 |] (fun (X3(x1, x2, x3)) -> [ x1 + x3 =. x2; x2 + x3 =. x1; x1 + x2 =. x3 ])

    system "CLUSTER" [| 0; 0 |] (fun (X2(x1, x2)) -> [
        (x1 - sq x2) * (x1 - sin x2) =. 0.0
        (cos x2 - x1) * (x2 - cos x1) =. 0.0
    ])

    system "GOTTFR" [| 0.5; 0.5 |] (fun (X2(x1, x2)) -> [
        x1 =. 0.1136 * (x1 + 3.0 * x2) * (1.0 - x1)
        x2 =. -7.5 * (2.0 * x1 - x2) * (1.0 - x2)
    ])
]

/// Wood's function of the four variables that start at an index.
let wood (x: float[]) (first: int) : float =
    let x1, x2, x3, x4 = x[first], x[first + 1], x[first + 2], x[first + 3]
    let valleys = 100.0 * sq (x2 - sq x1) + sq (x1 - 1.0) + 90.0 * sq (x4 - sq x3) + sq (x3 - 1.0)
    valleys + 10.1 * (sq (x2 - 1.0) + sq (x4 - 1.0)) + 19.8 * (x2 - 1.0) * (x4 - 1.0)

let private dixchlng: Definition =
    let start = [| -2.0; 3.0; -4.0; 5.0; -6.0 |] |> Array.collect (fun value -> [| value; 1.0 / value |])

    cutest "DIXCHLNG" start (fun x -> sum 0 6 (wood x), List.init 5 (fun k -> product x[.. 2 * k + 1] =. 1.0))
    |> exact 0.0

/// The trips between origins and destinations that best explain six traffic counts.
let private odfits: Definition =
    let prior, weights = numbers "90 450 360 1 100 500 400 1100 600 700", numbers "2 2 2 5 1.5 1.5 1.5 1.5 1.5 1.5"

    cutest "ODFITS" prior (fun (X4(t1, t2, t3, t4) as x) ->
        sum 0 9 (fun i -> x[i] * (log (x[i] / prior[i]) - 1.0) / weights[i]),
        [ t1; t2; t3; t2 + t3 + t4; t3 + t4; t4 ] |> List.mapi (fun link trips -> trips =. x[4 + link]))
    |> between 0.1 infinity
    |> published -2380.026775

let private small: Definition list = [
    cutest "BT4" [| 4.0382; -2.947; -0.09115 |] (fun (X2(x1, x2) as x) ->
        x1 - x2 + x2 ** 3.0, [ sumOfSquares x =. 25.0; Array.sum x =. 1.0 ])
    |> published -45.510551

    cutest "BT5" [| 2; 2; 2 |] (fun (X3(x1, x2, x3) as x) ->
        1000.0 - sumOfSquares x - sq x2 - x1 * (x2 + x3), [ sumOfSquares x =. 25.0; dot [| 8; 14; 7 |] x =. 56.0 ])
    |> published 961.71517219

    cutest "BT8" [| 1; 1; 1; 0; 0 |] (fun (X5(x1, x2, x3, x4, x5)) ->
        sq x1 + sq x2 + sq x3, [ x1 + sq x2 - sq x4 =. 1.0; sq x1 + sq x2 - sq x5 =. 1.0 ])
    |> exact 1.0

    cutest "BT13" [| 1; 2; 3; 3; 228 |] (fun (X5(x1, x2, x3, x4, x5)) ->
        x5, [ sq x1 + sq (x1 - 2.0 * x2) + sq (x2 - 3.0 * x3) + sq (x3 - 4.0 * x4) =. sq x5 ])
    |> above (Array.append (Array.create 4 -infinity) [| 0 |])
    |> exact 0.0

    cutest "BYRDSPHR" [| 5; 0.0001; -0.0001 |] (fun (X3(x1, x2, x3)) ->
        -x1 - x2 - x3, [ sq x1 + sq x2 + sq x3 =. 9.0; sq (x1 - 1.0) + sq x2 + sq x3 =. 9.0 ])
    |> exact (-0.5 - sqrt 17.5)

    cutest "EXTRASIM" [| 0; 0 |] (fun (X2(x1, x2)) -> x1 + 1.0, [ x1 + 2.0 * x2 =. 2.0 ])
    |> above [| 0; -infinity |]
    |> exact 1.0

    cutest "MARATOS" [| 1.1; 0.1 |] (fun x -> 1e-6 * (sumOfSquares x - 1.0) - x[0], [ sumOfSquares x =. 1.0 ])
    |> exact -1.0

    cutest "SUPERSIM" [| 0; 0 |] (fun (X2(x1, x2)) -> x1, [ x1 + 2.0 * x2 =. 2.0; 2.0 * x1 + x2 =. 2.0 ])
    |> above [| 0; -infinity |]
    |> exact (2.0 / 3.0)

    cutest "TAME" [| 0; 0 |] (fun (X2(x1, x2)) -> sq (x1 - x2), [ x1 + x2 =. 1.0 ])
    |> nonnegative
    |> exact 0.0
]

let equalities: Definition list = systems @ small @ [ dixchlng; odfits; Portfolio.portfl1 ]
