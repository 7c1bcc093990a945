namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Models

/// After a poor step, a point that harms the model and the place for its successor, if there is such a point.
type Inspection = State -> (int * float[]) option

/// Keeps the model valid.
[<RequireQualifiedAccess>]
module Geometry =

    let private successor (peak: Search) (index: int) (distance: float) (state: State) : float[] =
        let radius = max state.Resolution (min (0.1 * distance) (0.5 * state.Radius))
        peak (State.neighbourhood radius state) (InterpolationSet.lagrange index state.Set)

    /// Step 2(b): the farthest point, if it is more than 2Δ away. A short step needs no such test if the last three
    /// errors of the model were small beside what its curvature gives over ρ/2, as in NEWUOA.
    let byDistance (peak: Search) (state: State) : (int * float[]) option =
        let distances = InterpolationSet.distancesFrom (State.centre state) state.Set
        let farthest = Array.max distances

        match state.Phase with
        | Phase.Short curvature when
            state.Errors.Length >= 3
            && List.max (List.truncate (3) state.Errors) <= 0.125 * curvature * state.Resolution * state.Resolution
            ->
            None
        | _ when farthest > max (2.0 * state.Radius) (2.0 * state.Resolution) ->
            let index = System.Array.IndexOf(distances, farthest)
            Some(index, successor peak index farthest state)
        | _ -> None

    /// Lakhmiri 4.2.4: the farthest point beyond 2ρ (4.15) whose term in the bound on the model's error is more than
    /// the gain that a short step forgoes ((4.14) and (4.19)).
    let byErrorBound (peak: Search) (state: State) : (int * float[]) option =
        let centre, resolution = State.centre state, state.Resolution
        let distances = InterpolationSet.distancesFrom centre state.Set

        let tolerated =
            match state.Phase with
            | Phase.Short curvature when state.Roughness > 0.0 -> 0.5 * resolution * resolution * curvature
            | _ -> -infinity

        let harmful (index: int) : (int * float[]) option =
            let z = successor peak index distances[index] state
            let height = ImplicitQuadratic.valueAt (Vec.subtract z centre) (InterpolationSet.lagrange index state.Set)
            if state.Roughness * pown distances[index] 3 * abs height > tolerated then Some(index, z) else None

        Seq.init distances.Length id
        |> Seq.filter (fun index -> distances[index] > max (2.0 * state.Radius) (2.0 * resolution))
        |> Seq.sortByDescending (fun index -> distances[index])
        |> Seq.tryPick harmful

    /// Step 2(b): replaces a harmful point. With none, the resolution is used up unless the radius can still shrink.
    let mend (inspect: Inspection) (state: State) : Eval<State> =
        let otherwise =
            match state.Phase with
            | Phase.Doubtful(Some move) when
                move.Length > 1.01 * state.Resolution
                || state.Radius > state.Resolution
                || State.centre state = move.Target
                ->
                Phase.Ready
            | Phase.Short _ when state.Radius > state.Resolution -> Phase.Ready
            | _ -> Phase.Resolved

        match state.Phase with
        | Phase.Short _
        | Phase.Doubtful _ ->
            match inspect state with
            | Some(index, z) ->
                State.evaluate z state
                |> Eval.map (fun move -> Update.replace index move { state with Phase = Phase.Ready })
            | None -> Done { state with Phase = otherwise }
        | _ -> Done state
