namespace Dfo

open Dfo.Numerics

/// Samples that cover the range of each variable evenly.
[<RequireQualifiedAccess>]
module LatinHypercube =

    /// Draws points in a finite box. Each variable's range is cut into one slice for each point, and each slice gets
    /// one.
    let sample (count: int) (lower: float[]) (upper: float[]) (rng: Rng) : float[][] * Rng =
        let column rng (low, high) =
            let slices, rng = Rng.shuffle [| 0 .. count - 1 |] rng
            let offsets, rng = Rng.array count Rng.uniform rng

            let place slice offset =
                let fraction = (float slice + offset) / float count
                (1.0 - fraction) * low + fraction * high

            Array.map2 place slices offsets, rng

        let columns, rng = Array.zip lower upper |> Array.mapFold column rng
        Array.transpose columns, rng
