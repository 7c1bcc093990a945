/// The constrained problems of Michalewicz and Schoenauer but G2, which is scalable. Those that Hock and Schittkowski
/// also have take their start.
module internal Dfo.Benchmarks.Michalewicz

open System
open Dfo.Benchmarks.Notation

[<Literal>]
let private Source: string = "Michalewicz and Schoenauer (1996)"

let private g1: Definition =
    boxed Source "G1" (Array.zeroCreate 13) (numbers "1 1 1 1 1 1 1 1 1 100 100 100 1") (fun x ->
        let pairs = [ 0, 1; 0, 2; 1, 2 ]

        sum 0 3 (fun i -> 5.0 * (x[i] - sq x[i])) - Array.sum x[4..],
        List.map (fun (i, j) -> 2.0 * (x[i] + x[j]) + x[9 + i] + x[9 + j] <=. 10.0) pairs
        @ List.init 3 (fun i -> x[9 + i] <=. 8.0 * x[i])
        @ List.init 3 (fun i -> x[9 + i] <=. 2.0 * x[3 + 2 * i] + x[4 + 2 * i]))
    |> exact -15.0

/// HS83.
let private g4: Definition =
    define Source "G4" [| 78; 33; 27; 27; 27 |] (fun (X5(x1, x2, x3, x4, x5)) ->
        let u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
        let v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * sq x3
        let w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4

        5.3578547 * sq x3 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141,
        [ u >=. 0.0; u <=. 92.0; v >=. 90.0; v <=. 110.0; w >=. 20.0; w <=. 25.0 ])
    |> within [| 78; 33; 27; 27; 27 |] [| 102; 45; 45; 45; 45 |]
    |> computed -30665.53867

let private g6: Definition = { HockSchittkowskiInequalities.hs19 with Name = "G6"; Source = Source }

let private wong2 (X10(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10) as x: float[]) : float * Relation list =
    let weights, centre = [| 1.0; 4; 1; 2; 5; 7; 2; 1 |], [| 10.0; 5; 3; 1; 0; 11; 10; 7 |]
    let bowl = sum 0 7 (fun i -> weights[i] * sq (x[i + 2] - centre[i]))

    sq x1 + sq x2 + x1 * x2 - 14.0 * x1 - 16.0 * x2 + bowl + 45.0,
    [
        4.0 * x1 + 5.0 * x2 - 3.0 * x7 + 9.0 * x8 <=. 105.0
        10.0 * x1 - 8.0 * x2 - 17.0 * x7 + 2.0 * x8 <=. 0.0
        2.0 * x2 - 8.0 * x1 + 5.0 * x9 - 2.0 * x10 <=. 12.0
        3.0 * sq (x1 - 2.0) + 4.0 * sq (x2 - 3.0) + 2.0 * sq x3 - 7.0 * x4 <=. 120.0
        5.0 * sq x1 + 8.0 * x2 + sq (x3 - 6.0) - 2.0 * x4 <=. 40.0
        0.5 * sq (x1 - 8.0) + 2.0 * sq (x2 - 4.0) + 3.0 * sq x5 - x6 <=. 30.0
        sq x1 + 2.0 * sq (x2 - 2.0) - 2.0 * x1 * x2 + 14.0 * x5 - 6.0 * x6 <=. 0.0
        6.0 * x2 - 3.0 * x1 + 12.0 * sq (x9 - 8.0) - 7.0 * x10 <=. 0.0
    ]

/// Wong's second problem, HS113, in a box.
let g7: Definition =
    define Source "G7" [| 2; 3; 5; 5; 1; 2; 7; 3; 6; 10 |] wong2
    |> between -10.0 10.0
    |> published 24.306209

let private g8: Definition =
    boxed Source "G8" [| 0; 0 |] [| 10; 10 |] (fun (X2(x1, x2)) ->
        let waves = sin (2.0 * Math.PI * x1) ** 3.0 * sin (2.0 * Math.PI * x2)
        -waves / (x1 ** 3.0 * (x1 + x2)), [ sq x1 + 1.0 <=. x2; sq (x2 - 4.0) + 1.0 <=. x1 ])
    |> computed -0.09582504142

let private g9: Definition =
    { HockSchittkowskiInequalities.hs100 with Name = "G9"; Source = Source } |> between -10.0 10.0

/// HS106: the design of a heat exchanger.
let private g10: Definition =
    define Source "G10" [| 5000; 5000; 5000; 200; 350; 150; 225; 425 |] (fun (X7(x1, x2, x3, x4, x5, x6, x7) as x) ->
        let x8 = x[7]

        x1 + x2 + x3,
        [
            0.0025 * (x4 + x6) <=. 1.0
            0.0025 * (x5 + x7 - x4) <=. 1.0
            0.01 * (x8 - x5) <=. 1.0
            x1 * (100.0 - x6) + 833.33252 * x4 <=. 83333.333
            x2 * (x4 - x7) <=. 1250.0 * (x4 - x5)
            x3 * (x5 - x8) <=. 2500.0 * x5 - 1250000.0
        ])
    |> within (numbers "100 1000 1000 10 10 10 10 10") (numbers "1e4 1e4 1e4 1000 1000 1000 1000 1000")
    |> computed 7049.248021

let all: Definition list = [ g1; g4; g6; g7; g8; g9; g10 ]
