namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics
open Dfo.Models

/// A trial, and the step to it from a centre in the units of `Neighbours.units`.
type Neighbour = {
    /// The evaluated point, which may have failed.
    Trial: Trial
    /// The trial's point less the centre, divided by each variable's unit.
    Step: float[]
    /// The Euclidean norm of the step.
    Distance: float
}

/// The trials near a centre. A pool of fixed size follows the centre, so that no step reads the whole history.
[<RequireQualifiedAccess>]
module Neighbours =

    /// The pool, and the history as it was when the pool was filled.
    let private pool: Slot<Trial[] * Trial list> = Slot.create "neighbours" ([||], [])

    /// How many points a model in so many variables is fitted to, beside its centre.
    let internal sampleSize (dimension: int) : int =
        Selection.capacity 2 Tuning.mostPoints dimension

    /// The frame's shape at the size of level 0. In these units the frame has the size `frameSize`.
    let internal units (mesh: Mesh) : float[] =
        let level = Mesh.level mesh
        Array.map2 (fun (scale: float) own -> Math.ScaleB(scale, level - own)) mesh.Scales mesh.Levels

    /// 2^−ℓ.
    let internal frameSize (mesh: Mesh) : float = Math.ScaleB(1.0, -(Mesh.level mesh))

    let rec private since (seen: Trial list) (found: Trial list) (trials: Trial list) : Trial list =
        match trials with
        | trial :: older when not (LanguagePrimitives.PhysicalEquality trials seen) -> since seen (trial :: found) older
        | _ -> found

    /// The pooled trials, failed ones too, from the nearest to the farthest; and the state with the pool moved there.
    let around (centre: float[]) (state: State) : Neighbour[] * State =
        let kept, seen = Slot.read pool state
        let units = units state.Mesh

        let locate (trial: Trial) =
            let step = Vec.divide (Vec.subtract trial.X centre) units
            { Trial = trial; Step = step; Distance = Vec.norm step }

        let nearest =
            Array.append kept (Array.ofList (since seen [] state.Trials))
            |> Array.map locate
            |> Array.filter (fun neighbour ->
                neighbour.Distance < infinity
                && (neighbour.Distance = 0.0 || neighbour.Distance > Tuning.tooNear * frameSize state.Mesh))
            |> Selection.nearest (2 * sampleSize centre.Length) _.Step

        nearest, Slot.write pool (Array.map _.Trial nearest, state.Trials) state
