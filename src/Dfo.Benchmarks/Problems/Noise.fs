namespace Dfo.Benchmarks

open System
open Dfo.Numerics

/// A disturbance of the objective f.
[<RequireQualifiedAccess>]
type Noise =
    /// (1 + level·φ(x))·f, with φ the oscillation in [−1, 1] of Moré and Wild. It is the same for every seed.
    | Deterministic of level: float
    /// (1 + level·u)·f, with u uniform in [−1, 1].
    | Relative of level: float
    /// f + deviation·z, with z standard normal.
    | Additive of deviation: float

module internal Disturbance =

    /// φ(x) of Moré and Wild: the cubic Chebyshev polynomial of a fast and a slow wave.
    let oscillation (x: float[]) : float =
        let fast = sin (100.0 * Array.sumBy abs x) * cos (100.0 * Vec.normInfinity x)
        let wave = 0.9 * fast + 0.1 * cos (Vec.norm x)
        wave * (4.0 * wave * wave - 3.0)

    /// A generator that depends on its arguments alone, so that no draw depends on threads or on order.
    /// The label keeps two disturbances of one problem independent.
    let generatorAt (label: string) (seed: int) (x: float[]) : Rng =
        let absorb (state: int) (word: int) =
            fst (Rng.below Int32.MaxValue (Rng.ofSeed (state ^^^ word)))

        let absorbNumber (state: int) (value: float) =
            // Adding zero turns −0 into +0: they are the same point.
            let bits = BitConverter.DoubleToInt64Bits(value + 0.0)
            absorb (absorb state (int bits)) (int (bits >>> 32))

        let labelled = label |> Seq.map int |> Seq.fold absorb (absorb 0 seed)
        Rng.ofSeed (Array.fold absorbNumber labelled x)

    /// Uniform in [−1, 1).
    let symmetric (rng: Rng) : float * Rng =
        let u, next = Rng.uniform rng
        2.0 * u - 1.0, next

    let apply (noise: Noise) (label: string) (seed: int) (x: float[]) (value: float) : float =
        match noise with
        | Noise.Deterministic level -> (1.0 + level * oscillation x) * value
        | Noise.Relative level -> (1.0 + level * fst (symmetric (generatorAt label seed x))) * value
        | Noise.Additive deviation -> value + deviation * fst (Rng.normal (generatorAt label seed x))
