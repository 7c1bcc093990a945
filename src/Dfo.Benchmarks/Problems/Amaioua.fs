/// Table 1 of Amaioua, Audet, Conn and Le Digabel, "Efficient solution of quadratically constrained quadratic
/// subproblems within the mesh adaptive direct search algorithm", without the three problems that are programs.
module internal Dfo.Benchmarks.Amaioua

open System
open Dfo.Numerics
open Dfo.Benchmarks.Notation

let private biggs6 (X6(x1, x2, x3, x4, x5, x6): float[]) : float =
    sum 1 13 (fun i ->
        let decay rate = exp (-0.1 * float i * rate)
        sq (x3 * decay x1 - x4 * decay x2 + x6 * decay x5 - (decay 1.0 - 5.0 * decay 10.0 + 3.0 * decay 4.0)))

let private branin (X2(x1, x2): float[]) : float =
    let valley = x2 - 5.1 * sq (x1 / (2.0 * Math.PI)) + 5.0 * x1 / Math.PI - 6.0
    sq valley + 10.0 * (1.0 - 1.0 / (8.0 * Math.PI)) * cos x1 + 10.0

let private rana (X2(x1, x2): float[]) : float =
    let across, along = sqrt (abs (x2 + 1.0 - x1)), sqrt (abs (x2 + 1.0 + x1))
    x1 * sin across * cos along + (x2 + 1.0) * cos across * sin along

let private trefethen (X2(a, b): float[]) : float =
    let ripples = exp (sin (50.0 * a)) + sin (60.0 * exp b) + sin (70.0 * sin a) + sin (sin (80.0 * b))
    ripples - sin (10.0 * (a + b)) + (sq a + sq b) / 4.0

/// The largest of the 2n − 1 side lobes of a radar pulse whose phases change by x.
let private radar (x: float[]) : float =
    let phases = Array.scan (+) 0.0 x

    let lobe k =
        let waves = sum (k / 2 + 1) x.Length (fun j -> cos (phases[j] - phases[abs (k - j)]))
        if k % 2 = 0 then 0.5 + waves else waves

    Vec.normInfinity (Array.map lobe [| 1 .. 2 * x.Length - 1 |])

/// Strain rates of a polymer, then its viscosities.
let private viscosities: float[][] =
    table
        "0.0137 0.0274 0.0434 0.0866 0.137 0.274 0.434 0.866 1.37 2.74 4.34 5.46 6.88
         3220   2190   1640   1050   766   490   348   223   163  104  76.7 68.1 58.2"

/// The absolute error of Carreau's law, in variables scaled to put the best fit near 10.
let private rheology (X3(x1, x2, x3): float[]) : float =
    let law rate =
        520.0 * x1 * (1.0 + sq (14.0 * x2 * rate)) ** ((0.038 * x3 - 1.0) / 2.0)

    Array.map2 (fun rate measured -> abs (law rate - measured)) viscosities[0] viscosities[1]
    |> Array.sum

/// The cheapest welded cantilever that bears 6000 lb at 14 in. The weld is h by l, the bar t by b.
let private weldedBeam (X4(h, l, t, b): float[]) : float * Relation list =
    let load, span = 6000.0, 14.0
    let radius = 0.5 * sqrt (sq l + sq (h + t))
    let inertia = sqrt 2.0 * h * l * (sq l / 12.0 + sq (h + t) / 4.0)
    let direct, torsional = load / (sqrt 2.0 * h * l), load * (span + l / 2.0) * radius / inertia
    let shear = sqrt (sq direct + direct * torsional * l / radius + sq torsional)
    let bending, deflection = 6.0 * load * span / (b * sq t), 2.1952 / (b * t ** 3.0)
    let buckling = 64746.022 * (1.0 - 0.0282346 * t) * t * b ** 3.0

    1.10471 * sq h * l + 0.04811 * t * b * (span + l),
    [
        shear <=. 13600.0
        bending <=. 30000.0
        h <=. b
        h >=. 0.125
        deflection <=. 0.25
        buckling >=. load
    ]

let private unconstrainedProblems: Definition list = [
    cutest "BIGGS6" [| 1; 2; 1; 1; 1; 1 |] (unconstrained biggs6) |> exact 0.0

    cutest "WATSON12" (Array.zeroCreate 12) (unconstrained (LeastSquares.watson >> sumOfSquares))
    |> published 4.72238e-10

    boxed "Hedar's global test set" "BRANIN" [| -5; 0 |] [| 10; 15 |] (unconstrained branin)
    |> exact (1.25 / Math.PI)

    define "Conn and Le Digabel (2013)" "DIFF2" [| -90; -90 |] (fun (X2(x1, x2)) ->
        abs (x1 - x2) - 1e-6 * (x1 + x2), [])
    |> between -100.0 100.0
    |> exact -2e-4

    boxed
        "Mladenović et al. (2003)"
        "RADAR7"
        (Array.zeroCreate 7)
        (Array.create 7 (2.0 * Math.PI))
        (unconstrained radar)
    |> computed 0.4962854576

    boxed "Jamil and Yang (2013)" "RANA" [| -512; -512 |] [| 512; 512 |] (unconstrained rana)
    |> published -511.7328819

    boxed "Audet and Hare (2017)" "RHEOLOGY" [| 0; 0; 0 |] [| 20; 20; 20 |] (unconstrained rheology)
    |> computed 32.72380027

    define "Trefethen (2002), as in Le Digabel (2008)" "TREFETHEN" [| 3; 3 |] (unconstrained trefethen)
    |> between -5.0 5.0
    |> published -3.306868647475
]

let private constrainedProblems: Definition list = [
    hs 44 [| 0; 0; 0; 0 |] (fun (X4(x1, x2, x3, x4)) ->
        x1 - x2 - x3 + (x2 - x1) * (x3 - x4),
        [ x1 + 2.0 * x2 <=. 8.0; 4.0 * x1 + x2 <=. 12.0; 3.0 * x1 + 4.0 * x2 <=. 12.0 ]
        @ [ 2.0 * x3 + x4 <=. 8.0; x3 + 2.0 * x4 <=. 8.0; x3 + x4 <=. 5.0 ])
    |> nonnegative
    |> exact -15.0

    hs 93 [| 5.54; 4.4; 12.02; 11.82; 0.702; 0.852 |] (fun (X6(x1, x2, x3, x4, x5, x6) as x) ->
        let core, winding = x1 * x4 * (x1 + x2 + x3), x2 * x3 * (x1 + 1.57 * x2 + x4)

        core * (0.0204 + 0.0607 * sq x5) + winding * (0.0187 + 0.0437 * sq x6),
        [ 0.001 * product x >=. 2.07; 0.00062 * core * sq x5 + 0.00058 * winding * sq x6 <=. 1.0 ])
    |> nonnegative
    |> published 135.075961

    define "Audet and Dennis (2009)" "SNAKE-AD" [| 0; 0 |] (fun (X2(x1, x2)) ->
        sqrt (sq (x1 - 20.0) + sq (x2 - 1.0)), [ x2 >=. sin x1 - 0.1; x2 <=. sin x1 ])
    |> computed 0.08097672507

    boxed "Garg (2014)" "WELDED" (Array.create 4 0.1) [| 2; 10; 10; 2 |] weldedBeam
    |> computed 2.380956486
]

let private members: Definition list =
    [
        [ 2 ], [ Scalable.griewank; Scalable.rastrigin; Scalable.rosenbrock; Scalable.schwefel ]
        [ 10 ], [ Scalable.ackley; Scalable.crescent; Scalable.disk; Scalable.griewank ]
        [ 10; 20 ], [ Scalable.arwhead; Scalable.bdqrtic; Scalable.brownal; Scalable.g2 ]
        [ 10; 20 ], [ Scalable.penalty1; Scalable.srosenbr; Scalable.tridia; Scalable.vardim ]
        [ 12; 20 ], [ Scalable.powellsg; Scalable.woods ]
    ]
    |> List.collect (fun (sizes, families) -> List.allPairs sizes families)
    |> List.map (fun (n, family) -> family.Define n)

let all: Definition list =
    List.concat [
        members
        unconstrainedProblems
        constrainedProblems
        LuksanVlcek.all
        Michalewicz.all
        [ HockSchittkowskiInequalities.hs64; HockSchittkowskiInequalities.hs108 ]
    ]
