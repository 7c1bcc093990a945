namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Models

/// After a poor step, the index of a point that harms the model and the place for its successor, if there is one.
type Inspection = State -> (int * float[]) option

/// Keeps the model valid.
[<RequireQualifiedAccess>]
module Geometry =

    /// A point is far beyond this many radii (Langouët and Sinoquet, step 2(b)).
    let private far: float = 2.0

    /// The peak of a point's Lagrange polynomial, well inside the trust region and much nearer than the point.
    let private successor (peak: Search) (index: int) (distance: float) (state: State) : float[] =
        let radius = max state.Resolution (min (0.1 * distance) (0.5 * state.Radius))
        peak (State.neighbourhood radius state) (InterpolationSet.lagrange index state.Set)

    /// NEWUOA's test after a short step: the last three errors are below what the curvature gives over ρ/2.
    let private isAccurate (state: State) : bool =
        match state.Phase with
        | Phase.Short curvature when state.Errors.Length = 3 ->
            List.max state.Errors <= 0.5 * curvature * pown (0.5 * state.Resolution) 2
        | _ -> false

    /// Step 2(b): the farthest point, if it is far, unless the model has just proved accurate.
    let byDistance (peak: Search) (state: State) : (int * float[]) option =
        let distances = InterpolationSet.distances state.Set
        let index = Vec.indexOfMax distances

        if distances[index] > far * state.Radius && not (isAccurate state) then
            Some(index, successor peak index distances[index] state)
        else
            None

    /// Lakhmiri 4.2.4: the farthest of the far points (4.15) whose term in the bound on the model's error is more than
    /// the gain that a short step forgoes ((4.14) and (4.19)).
    let byErrorBound (peak: Search) (state: State) : (int * float[]) option =
        let centre = State.centre state
        let distances = InterpolationSet.distances state.Set

        let tolerated =
            match state.Phase with
            | Phase.Short curvature when state.Roughness > 0.0 -> 0.5 * state.Resolution * state.Resolution * curvature
            | _ -> -infinity

        let harmful (index: int) : (int * float[]) option =
            let z = successor peak index distances[index] state
            let height = ImplicitQuadratic.valueAt (Vec.subtract z centre) (InterpolationSet.lagrange index state.Set)
            if state.Roughness * pown distances[index] 3 * abs height > tolerated then Some(index, z) else None

        Seq.init distances.Length id
        |> Seq.filter (fun index -> distances[index] > far * state.Radius)
        |> Seq.sortByDescending (fun index -> distances[index])
        |> Seq.tryPick harmful

    /// Step 2(b)(ii): with a valid model, the resolution is used up once a step within it has brought nothing.
    let private isResolved (state: State) : bool =
        match state.Phase with
        | Phase.Doubtful move when State.exceedsResolution move state || State.centre state = move.Target -> false
        | _ -> state.Radius <= state.Resolution

    /// Step 2(b), after a short or poor step: replaces a harmful point, if the inspection finds one.
    let mend (inspect: Inspection) (state: State) : Eval<State> =
        match state.Phase with
        | Phase.Short _
        | Phase.Doubtful _ ->
            match inspect state with
            | Some(index, z) ->
                let centre = State.centre state
                let distance = max state.Resolution (Vec.distance z centre)

                Moves.evaluate [ z ] (State.predict z state) (centre, distance) state
                |> Eval.map (fun (move, state) ->
                    Update.replace index move { state with Phase = Phase.Ready }
                    |> Update.absorbOthers state.Set.Points.Length)
            | None -> Done { state with Phase = if isResolved state then Phase.Resolved else Phase.Ready }
        | _ -> Done state
