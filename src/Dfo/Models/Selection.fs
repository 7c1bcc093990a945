namespace Dfo.Models

open System
open Dfo.Numerics

/// Chooses the points that a model is fitted to. Points are steps from a centre.
[<RequireQualifiedAccess>]
module internal Selection =

    /// A direction that the points show less than this, in radii, is not spanned.
    let private leastPivot: float = 1e-4

    /// How many points to fit beside the centre: half again as many as determine a quadratic, since some are badly
    /// placed. A fit costs their cube, so only `perVariable` · n may take them beyond `most`.
    let capacity (perVariable: int) (most: int) (dimension: int) : int =
        let quadratic = float (dimension + 1) * float (dimension + 2) / 2.0
        max (perVariable * dimension) (int (min (float most) (1.5 * quadratic + 2.0)))

    /// So many of the items with the shortest steps, the nearest first.
    let nearest (count: int) (stepOf: 'T -> float[]) (items: 'T[]) : 'T[] =
        let sorted = Array.copy items
        Array.Sort(Vec.init items.Length (fun k -> Vec.dot (stepOf items[k]) (stepOf items[k])), sorted)
        Array.truncate count sorted

    /// Steps that span the space, the first one among them, and near ones before far ones. The peak supplies those that
    /// are missing.
    let spanning (peak: Peak) (steps: float[][]) : Sample =
        steps |> Array.map Poisedness.discounted |> Poisedness.complete Degree.Linear leastPivot 1.0 peak
