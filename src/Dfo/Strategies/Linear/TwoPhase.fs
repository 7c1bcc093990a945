namespace Dfo.Strategies

open Dfo.Subproblems

/// What the first phase teaches the second (Peyrega, 4.5.4), from its start x⁰ and its best point x¹.
[<RequireQualifiedAccess>]
module internal TwoPhase =

    /// The second phase's first step, as a share of the first phase's whole move.
    let private share: float = 0.1
    /// A move below this share of the first step is a variable's rounding, or a coincidence.
    let private unmoved: float = 1e-6

    /// The anchor of the second phase: the distances d of (4.8), and the scales s of (4.9).
    let anchor (stated: Polyhedron) (first: Anchor) (best: float[]) : Anchor =
        let learn (i: int) (step: float) : float * float =
            let gap, move = Basis.gap stated best i, abs (best[i] - first.Origin[i])
            let isOnBound = gap <= unmoved * step

            if move > unmoved * step then (if isOnBound then 0.0 else gap / move), share * move
            elif isOnBound then 0.0, step
            else infinity, min step (share * gap)

        let distances, scales = first.Steps |> Array.mapi learn |> Array.unzip
        if best = first.Origin then first else { Origin = best; Steps = scales; Clearances = distances }
