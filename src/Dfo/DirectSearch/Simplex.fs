namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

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

/// The points that one move may need.
[<NoEquality; NoComparison>]
type private Line = { Reflected: float[]; Expanded: float[]; Outside: float[]; Inside: float[] }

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
    let internal ofTrials (trials: Trial[]) : Trial[] =
        trials |> List.ofArray |> List.sortWith Trial.order |> Array.ofList

    /// The points of one move: on the line from the worst vertex through the centroid of the others.
    let private lineOf (by: SimplexCoefficients) (place: float[] -> float[]) (kept: float[][]) (worst: float[]) : Line =
        let share = Array.create kept.Length (1.0 / float kept.Length)
        let centroid = Mat.addRows kept share (Array.zeroCreate worst.Length)

        let at factor =
            place (Vec.addScaled factor (Vec.subtract centroid worst) centroid)

        {
            Reflected = at by.Reflection
            Expanded = at (by.Reflection * by.Expansion)
            Outside = at (by.Reflection * by.Contraction)
            Inside = at -by.Contraction
        }

    /// From the most to the least often needed.
    let private pointsOf (line: Line) : float[][] = [| line.Reflected; line.Inside; line.Expanded; line.Outside |]

    let private tryLine (line: Line) (simplex: Trial[]) : Eval<Trial[] option> =
        let n = simplex.Length - 1
        let best, worst = simplex[0], simplex[n]

        let accept trial =
            Some(ofTrials (Array.append simplex[.. n - 1] [| trial |]))

        eval {
            let! reflected = Eval.evaluate line.Reflected

            if Trial.isBetter reflected best then
                let! expanded = Eval.evaluate line.Expanded
                return accept (Trial.best [ reflected; expanded ])
            elif Trial.isBetter reflected simplex[n - 1] then
                return accept reflected
            elif Trial.isBetter reflected worst then
                let! contracted = Eval.evaluate line.Outside
                return if Trial.isBetter reflected contracted then None else accept contracted
            else
                let! contracted = Eval.evaluate line.Inside
                return if Trial.isBetter contracted worst then accept contracted else None
        }

    /// Reflects, expands or contracts; none if the simplex must shrink. Each point goes through `place` first.
    /// Several jobs evaluate ahead the points that may be needed. Beyond four, they take those of the moves that
    /// follow if each reflection is accepted, and these moves are made too as far as that proves right.
    let internal tryMove
        (coefficients: SimplexCoefficients)
        (place: float[] -> float[])
        (setup: Setup)
        (simplex: Trial[])
        : Eval<Trial[] option> =
        let n = simplex.Length - 1

        let next (k: int, reflections: float[] list) =
            let kept = Array.append (Array.map _.X simplex[.. n - k - 1]) (Array.ofList reflections)
            let line = lineOf coefficients place kept simplex[n - k].X
            line, (k + 1, line.Reflected :: reflections)

        let all = (0, []) |> Seq.unfold (fun (k, earlier) -> if k <= n then Some(next (k, earlier)) else None)

        let rec follow (k: int) (lines: Line list) (current: Trial[]) =
            tryLine lines.Head current
            |> Eval.bind (function
                | Some next when
                    not lines.Tail.IsEmpty
                    && obj.ReferenceEquals(next[n], simplex[n - k - 1])
                    && next |> Array.exists (fun vertex -> vertex.X = lines.Head.Reflected)
                    ->
                    follow (k + 1) lines.Tail next |> Eval.map (Option.orElse (Some next))
                | moved -> Done moved)

        if Batch.holds 2 setup then
            let ahead = all |> Seq.collect pointsOf |> Batch.first setup

            Eval.evaluateAll ahead
            |> Eval.bind (fun _ -> follow 0 (List.ofSeq (Seq.take ((ahead.Length + 3) / 4) all)) simplex)
        else
            tryLine (fst (next (0, []))) simplex

    /// Draws every other vertex towards the best.
    let internal shrink (coefficients: SimplexCoefficients) (simplex: Trial[]) : Eval<Trial[]> =
        let best = simplex[0]

        simplex[1..]
        |> Array.map (fun vertex -> Vec.addScaled coefficients.Shrinkage (Vec.subtract vertex.X best.X) best.X)
        |> Eval.evaluateAll
        |> Eval.map (Array.append [| best |] >> ofTrials)
