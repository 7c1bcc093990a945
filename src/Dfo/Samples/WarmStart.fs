namespace Dfo.Samples

open Dfo
open Dfo.Numerics
open Dfo.Models

/// Takes a method's first radius and sample from the trials of an earlier run. Beyond sorting them, the work depends
/// on the size of the sample alone.
[<RequireQualifiedAccess>]
module internal WarmStart =

    /// So many samples' worth of trials are considered for one.
    let private shortlisted: int = 3
    /// A trial at the radius must leave this share of the sample's determinant to take a place in it.
    let private leastDenominator: float = 1e-4

    /// The radius, in first steps, within which so many trials lie: a wider one has little to find. It is at most 1,
    /// since far trials vouch for nothing, and has a floor, since the earlier run may have been stuck.
    let radius (least: float) (count: int) (distances: float[]) : float =
        let sorted = distances |> Array.filter ((<) 0.0) |> Array.sort
        System.Math.Clamp(defaultArg (Array.tryItem (count - 1) sorted) 1.0, least, 1.0)

    /// The trials that samples of a size are chosen from: the nearest, and the latest. They come newest first, each
    /// with its step from the centre.
    let pool (size: int) (trials: (float[] * Trial)[]) : Trial[] =
        Array.append (Selection.nearest (shortlisted * size) fst trials) (Array.truncate size trials)
        |> Array.map snd
        |> Trial.distinct

    /// The trials for a sample of so many points, those nearest to the radius first.
    let private shortlist (count: int) (radius: float) (trials: (float[] * Trial) list) : (float[] * Trial) list =
        trials
        |> List.filter (fun (z, _) -> Vec.norm z > 0.0)
        |> List.sortBy (fun (z, _) -> abs (log (Vec.norm z / radius)))
        |> List.truncate ((shortlisted + 1) * count)

    /// For each point of a stencil but its centre, the trial that takes its place, if one does so and leaves the
    /// sample well poised. A far trial must bring more, for its error grows as the cube of its distance.
    let reuse (radius: float) (trials: (float[] * Trial) list) (stencil: float[][]) : (float[] * Trial) option[] =
        let taken = Array.create stencil.Length None

        let consider (set: InterpolationSet) (z: float[], trial: Trial) : InterpolationSet =
            let candidate = InterpolationSet.assess z set

            let worth =
                candidate.Denominators
                |> Array.mapi (fun j sigma -> if j > 0 && taken[j].IsNone then sigma else 0.0)

            let place = Vec.indexOfMax worth
            let isSound = worth[place] > leastDenominator * pown (max 1.0 (Vec.norm z / radius)) 6

            match (if isSound then InterpolationSet.tryReplace place candidate [||] set else None) with
            | Some changed ->
                taken[place] <- Some(z, trial)
                changed
            | None -> set

        for set in Option.toList (InterpolationSet.tryCreate 0 stencil (Array.create stencil.Length [||])) do
            List.fold consider set (shortlist stencil.Length radius trials) |> ignore

        taken
