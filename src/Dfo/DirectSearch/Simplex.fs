namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// The coefficients of Nelder and Mead's moves (Lakhmiri, 4.1.1).
type SimplexCoefficients = {
    /// ρ > 0.
    Reflection: float
    /// χ > 1.
    Expansion: float
    /// 0 < γ < 1.
    Contraction: float
    /// 0 < σ < 1.
    Shrinkage: float
}

/// Nelder and Mead's moves (Lakhmiri, 4.1.2), for the solver and for the search. A simplex is n + 1 trials, from the
/// best to the worst by `Trial.order`.
[<RequireQualifiedAccess>]
module Simplex =

    /// 1, 2, ½ and ½ in any dimension.
    let standard (_dimension: int) : SimplexCoefficients = {
        Reflection = 1.0
        Expansion = 2.0
        Contraction = 0.5
        Shrinkage = 0.5
    }

    /// Gao and Han's coefficients: the standard ones for n ≤ 2, and milder as n grows, so that the simplex flattens less.
    let adaptive (dimension: int) : SimplexCoefficients =
        let n = float (max 2 dimension)

        {
            Reflection = 1.0
            Expansion = 1.0 + 2.0 / n
            Contraction = 0.75 - 0.5 / n
            Shrinkage = 1.0 - 1.0 / n
        }

    /// Orders the vertices. Of equal ones the earlier stays ahead.
    let ofTrials (trials: Trial[]) : Trial[] =
        trials |> List.ofArray |> List.sortWith Trial.order |> Array.ofList

    /// Reflects, expands or contracts; none if the simplex must shrink. Each point goes through `place` first.
    /// With a width above 1, the points that may be needed are asked for together.
    let tryMove
        (coefficients: SimplexCoefficients)
        (place: float[] -> float[])
        (width: int)
        (simplex: Trial[])
        : Eval<Trial[] option> =
        let n = simplex.Length - 1
        let best, worst, kept = simplex[0], simplex[n], simplex[.. n - 1]

        let centroid =
            Mat.addRows (Array.map _.X kept) (Array.create n (1.0 / float n)) (Array.zeroCreate worst.X.Length)

        let at factor =
            place (Vec.addScaled factor (Vec.subtract centroid worst.X) centroid)

        let reflection, inside = coefficients.Reflection, -coefficients.Contraction
        let expansion, outside = reflection * coefficients.Expansion, reflection * coefficients.Contraction

        let accept trial =
            Some(ofTrials (Array.append kept [| trial |]))

        eval {
            let! ahead =
                [| reflection; inside; expansion; outside |]
                |> Array.truncate width
                |> Array.map at
                |> Eval.evaluateAll

            let reflected = ahead[0]

            if Trial.beats best reflected then
                let! expanded = Eval.evaluate (at expansion)
                return accept (Trial.best [ reflected; expanded ])
            elif Trial.beats simplex[n - 1] reflected then
                return accept reflected
            elif Trial.beats worst reflected then
                let! contracted = Eval.evaluate (at outside)
                return if Trial.beats contracted reflected then None else accept contracted
            else
                let! contracted = Eval.evaluate (at inside)
                return if Trial.beats worst contracted then accept contracted else None
        }

    /// Draws every other vertex towards the best.
    let shrink (coefficients: SimplexCoefficients) (simplex: Trial[]) : Eval<Trial[]> =
        let best = simplex[0]

        simplex[1..]
        |> Array.map (fun vertex -> Vec.addScaled coefficients.Shrinkage (Vec.subtract vertex.X best.X) best.X)
        |> Eval.evaluateAll
        |> Eval.map (Array.append [| best |] >> ofTrials)

    /// The first steps, up to a count, that each leave the span of those before by more than a distance.
    let internal independent (count: int) (distance: float) (step: 'T -> float[]) (items: 'T seq) : 'T[] =
        let basis, chosen = ResizeArray<float[]>(), ResizeArray<'T>()

        for item in items |> Seq.takeWhile (fun _ -> chosen.Count < count) do
            let rest = Array.copy (step item)

            for axis in basis do
                Vec.addScaledInPlace -(Vec.dot axis rest) axis rest

            if Vec.norm rest > distance then
                basis.Add(Vec.normalize rest)
                chosen.Add item

        chosen.ToArray()
