/// The 53 problems of Moré and Wild, "Benchmarking derivative-free optimization algorithms", in four forms.
module internal Dfo.Benchmarks.MoreWild

open Dfo.Numerics
open Dfo.Benchmarks.Notation
open Dfo.Benchmarks.LeastSquares

/// One vector function at one size.
[<NoEquality; NoComparison>]
type private Case = {
    Label: string
    Residuals: float[] -> float[]
    /// Each is a problem.
    Starts: float[] list
    /// States the best known sum of squares.
    Squares: Definition -> Definition
    /// States the best known sum of absolute values.
    Absolutes: Definition -> Definition
}

/// A case whose residuals can all vanish.
let private case (label: string) (residuals: float[] -> float[]) (start: float[]) : Case = {
    Label = label
    Residuals = residuals
    Starts = [ start ]
    Squares = exact 0.0
    Absolutes = exact 0.0
}

let private least (squares: Definition -> Definition) (absolutes: Definition -> Definition) (case: Case) : Case = {
    case with
        Squares = squares
        Absolutes = absolutes
}

/// Also from ten times the start.
let private twice (case: Case) : Case = { case with Starts = case.Starts @ List.map (Vec.scale 10.0) case.Starts }

let private ones (n: int) : float[] = Array.create n 1.0
let private halves (n: int) : float[] = Array.create n 0.5

let private spaced (n: int) : float[] =
    Array.init n (fun i -> float (i + 1) / float (n + 1))

let private cases: Case list = [
    case "linear-full-rank" (linearFullRank 45) (ones 9) |> least (exact 36.0) (exact 22.5) |> twice
    case "linear-rank-1" (linearRankOne 35) (ones 7)
    |> least (exact (595.0 / 71.0)) (exact 14.2)
    |> twice
    case "linear-rank-1-zeros" (linearRankOneWithZeros 35) (ones 7)
    |> least (exact (662.0 / 67.0)) (exact 15.375)
    |> twice
    case "rosenbrock" rosenbrock [| -1.2; 1 |] |> twice
    case "helical-valley" helicalValley [| -1; 0; 0 |] |> twice
    case "powell-singular" powellSingular [| 3; -1; 0; 1 |] |> twice
    case "freudenstein-roth" freudensteinRoth [| 0.5; -2 |] |> twice
    case "bard" bard (ones 3) |> least (recorded 0.008214877307) (recorded 0.124344036) |> twice
    case "kowalik-osborne" kowalikOsborne [| 0.25; 0.39; 0.415; 0.39 |]
    |> least (recorded 3.075056038e-4) (recorded 0.03974116186)
    case "meyer" meyer [| 0.02; 4000; 250 |] |> least (published 87.9458) (recorded 401.5132617)
    case "watson" watson (halves 6) |> least (recorded 0.002287670054) (recorded 0.1935833425) |> twice
    case "watson" watson (halves 9)
    |> least (recorded 1.399760138e-6) (recorded 0.008755253794)
    |> twice
    case "watson" watson (halves 12) |> least (published 4.72238e-10) (recorded 0.2249249843) |> twice
    case "box-3d" box3d [| 0; 10; 20 |]
    case "jennrich-sampson" jennrichSampson [| 0.3; 0.4 |]
    |> least (recorded 124.3621824) (recorded 32.09194106)
    case "brown-dennis" brownDennis [| 25; 5; -5; -1 |]
    |> least (recorded 85822.20163) (recorded 903.2343318)
    |> twice
    case "chebyquad" chebyquad (spaced 6)
    case "chebyquad" chebyquad (spaced 7)
    case "chebyquad" chebyquad (spaced 8) |> least (recorded 0.003516873726) (recorded 0.1074152105)
    case "chebyquad" chebyquad (spaced 9)
    case "chebyquad" chebyquad (spaced 10) |> least (recorded 0.004772713696) (recorded 0.1417964753)
    case "chebyquad" chebyquad (spaced 11) |> least (recorded 0.002799761552) (recorded 0.1344586041)
    case "brown-almost-linear" brownAlmostLinear (halves 10)
    case "osborne-1" osborne1 [| 0.5; 1.5; 1; 0.01; 0.02 |]
    |> least (published 5.46489e-5) (recorded 0.866704549)
    case "osborne-2" osborne2 osborne2Start
    |> least (recorded 0.04013773629) (recorded 1.155419864)
    |> twice
    case "bdqrtic" bdqrtic (ones 8) |> least (recorded 10.23897342) (recorded 7.162500018)
    case "bdqrtic" bdqrtic (ones 10) |> least (recorded 18.28116175) (recorded 12.36250002)
    case "bdqrtic" bdqrtic (ones 11) |> least (recorded 22.26059173) (recorded 14.9625)
    case "bdqrtic" bdqrtic (ones 12) |> least (recorded 26.2727664) (recorded 17.56250002)
    case "cube" cube (halves 5)
    case "cube" cube (halves 6)
    case "cube" cube (halves 8)
    case "mancino" mancino (mancinoStart 5) |> twice
    case "mancino" mancino (mancinoStart 8)
    case "mancino" mancino (mancinoStart 10)
    case "mancino" mancino (mancinoStart 12) |> twice
    case "heart8ls" heart8 [| -0.3; -0.39; 0.3; -0.344; -1.2; 2.69; 1.59; -1.5 |] |> twice
]

/// The 53 definitions of one form, numbered as in the paper.
let private definitions
    (objective: Case -> float[] -> float)
    (best: Case -> Definition -> Definition)
    : Definition list =
    cases
    |> List.collect (fun case -> case.Starts |> List.map (fun start -> case, start))
    |> List.mapi (fun i (case, start) ->
        define "Moré and Wild (2009)" $"{i + 1:D2}-{case.Label}" start (unconstrained (objective case))
        |> best case)

/// The paper's relative size of the noise, ε_f.
[<Literal>]
let private NoiseLevel: float = 1e-3

/// The nonsmooth form takes these at max(x, 0), as the paper does to keep them defined with a minimum.
let private clipped: string list = [
    "bard"
    "kowalik-osborne"
    "jennrich-sampson"
    "brown-almost-linear"
    "osborne-1"
    "osborne-2"
]

/// Σ r_i².
let smooth: TestProblem list =
    definitions (fun case -> case.Residuals >> sumOfSquares) _.Squares |> List.map toTestProblem

/// Σ |r_i|.
let nonsmooth: TestProblem list =
    let objective (case: Case) =
        let clip = if List.contains case.Label clipped then Array.map (max 0.0) else id
        clip >> case.Residuals >> Array.sumBy abs

    definitions objective _.Absolutes
    |> List.map (fun definition -> toTestProblem definition |> TestProblem.named $"{definition.Name}-nonsmooth")

/// (1 + ε_f φ(x)) Σ r_i².
let noisy: TestProblem list = smooth |> List.map (Transform.withNoise (Noise.Deterministic NoiseLevel))

/// Σ ((1 + ε_f u_i) r_i)², with each u_i uniform in [−1, 1].
let randomNoise: TestProblem list =
    let objective (seed: int) (case: Case) (x: float[]) =
        let residuals = case.Residuals x
        let draws, _ = Disturbance.generatorAt case.Label seed x |> Rng.array residuals.Length Disturbance.symmetric
        sumOfSquares (Array.map2 (fun u r -> (1.0 + NoiseLevel * u) * r) draws residuals)

    noisy
    |> List.mapi (fun i twin ->
        let build seed =
            definitions (objective seed) _.Squares |> List.item i |> toProblem

        TestProblem($"{twin.BaseName}-random-noise", twin.BaseName, twin.Source, twin.BestKnown, build))
