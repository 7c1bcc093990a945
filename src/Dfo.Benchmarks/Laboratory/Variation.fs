namespace Dfo.Benchmarks

open System
open Dfo.Numerics

/// A random change of a problem, to see whether a solver's score holds on problems that it was not tuned on.
[<RequireQualifiedAccess>]
type Variation =
    /// A random start near the usual one: see `Transform.randomStart`.
    | Start
    /// Each variable in another unit, from 0.01 to 100 times its own.
    | Scale
    /// Each output in another unit, from 0.01 to 100 times its own.
    | Outputs
    /// A random orthogonal change of the variables: see `Transform.rotate`.
    | Rotation
    /// Random relative noise of 1e-3 on the objective.
    | Noise
    /// One evaluation in ten fails.
    | Failures
    /// The choices of each categorical variable in a random order: see `Transform.shuffleChoices`.
    | Labels

/// Varies problems and suites.
[<RequireQualifiedAccess>]
module Variation =

    /// The variations for real variables with their names, in the order in which they are applied.
    let all: (string * Variation) list = [
        "start", Variation.Start
        "rotation", Variation.Rotation
        "scale", Variation.Scale
        "outputs", Variation.Outputs
        "noise", Variation.Noise
        "failures", Variation.Failures
    ]

    let private named: (string * Variation) list = all @ [ "labels", Variation.Labels ]

    /// The variation of a name. Raises `ArgumentException` if there is none.
    let find (name: string) : Variation =
        match named |> List.tryFind (fst >> Spelling.same name) with
        | Some(_, variation) -> variation
        | None -> reject $"""there is no variation '{name}'; there are {String.concat ", " (List.map fst named)}"""

    let private factors (label: string) (draw: int) (count: int) : float[] =
        Disturbance.generatorAt label draw [||]
        |> Rng.array count Disturbance.symmetric
        |> fst
        |> Array.map (fun power -> 100.0 ** power)

    let private change (draw: int) (problem: TestProblem) (variation: Variation) : TestProblem =
        match variation with
        | Variation.Start -> Transform.randomStart draw problem
        | Variation.Scale -> Transform.scaleVariables (factors $"{problem.BaseName} x" draw problem.Dimension) problem
        | Variation.Outputs ->
            Transform.scaleOutputs
                (factors $"{problem.BaseName} f" draw (problem.Objectives + problem.Constraints.Length))
                problem
        | Variation.Rotation -> Transform.rotate draw problem
        | Variation.Noise -> Transform.withNoise (Noise.Relative 1e-3) problem
        | Variation.Failures -> Transform.failingAtRandom 0.1 problem
        | Variation.Labels -> Transform.shuffleChoices draw problem

    /// The suite with each problem drawn so many times, each time under all the variations together.
    let ofSuite (variations: Variation list) (draws: int) (suite: Suite) : Suite =
        let names, chosen =
            named |> List.filter (fun (_, variation) -> List.contains variation variations) |> List.unzip

        let suffix = String.concat "-" names

        if chosen.IsEmpty || draws < 1 then
            raise (ArgumentException "a varied suite needs at least one variation and one draw")

        let vary (problem: TestProblem) draw =
            // Named first, because random noise and failures are drawn by the name.
            let name = $"{problem.Name}-{suffix}-{draw}"
            List.fold (change draw) (TestProblem.named name problem) chosen |> TestProblem.named name

        {
            suite with
                Name = $"{suite.Name}-{suffix}"
                Problems = [
                    for problem in suite.Problems do
                        for draw in 1..draws -> vary problem draw
                ]
        }
