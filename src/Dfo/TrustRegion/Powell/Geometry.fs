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
    let private successor (peak: BallSearch) (index: int) (distance: float) (state: State) : float[] =
        let radius = max state.Resolution (min (0.1 * distance) (0.5 * state.Radius))
        peak (State.neighbourhood radius state) (InterpolationSet.lagrange index state.Set)

    /// NEWUOA's test after a short step: the last three errors are below what the curvature gives over ρ/2.
    let private isAccurate (state: State) : bool =
        match state.Phase with
        | Phase.Short curvature when state.Errors.Length = 3 ->
            List.max state.Errors <= 0.5 * curvature * pown (0.5 * state.Resolution) 2
        | _ -> false

    /// Step 2(b): the farthest point, if it is far, unless the model has just proved accurate.
    let byDistance (peak: BallSearch) (state: State) : (int * float[]) option =
        let distances = InterpolationSet.distances state.Set
        let index = Vec.indexOfMax distances

        if distances[index] > far * state.Radius && not (isAccurate state) then
            Some(index, successor peak index distances[index] state)
        else
            None

    /// The farthest of the points beyond a distance (4.15) whose term in the bound on the model's error is above a
    /// tolerance (4.19), with its successor.
    let private harmful
        (beyond: float)
        (tolerated: float)
        (successor: int -> float -> float[])
        (state: State)
        : (int * float[]) option =
        let centre = State.centre state
        let distances = InterpolationSet.distances state.Set

        let inspect (index: int) : (int * float[]) option =
            let z = successor index distances[index]
            let height = ImplicitQuadratic.valueAt (Vec.subtract z centre) (InterpolationSet.lagrange index state.Set)
            if state.Roughness * pown distances[index] 3 * abs height > tolerated then Some(index, z) else None

        Seq.init distances.Length id
        |> Seq.filter (fun index -> distances[index] > beyond)
        |> Seq.sortByDescending (fun index -> distances[index])
        |> Seq.tryPick inspect

    /// Lakhmiri 4.2.4 with NEWUOA's distances: a point beyond 2Δ is harmful if its term in the bound on the model's
    /// error is more than the gain that a short step forgoes.
    let byErrorBound (peak: BallSearch) (state: State) : (int * float[]) option =
        let tolerated =
            match state.Phase with
            | Phase.Short curvature when state.Roughness > 0.0 -> 0.5 * state.Resolution * state.Resolution * curvature
            | _ -> -infinity

        harmful (far * state.Radius) tolerated (fun index distance -> successor peak index distance state) state

    /// Lakhmiri 4.2.4: a point beyond 2ρ, the tolerance ε of (4.14), and a successor within ρ.
    let private byThesis (peak: BallSearch) (state: State) : (int * float[]) option =
        let leastCurvature () =
            (SymmetricEigen.decompose (ImplicitQuadratic.toQuadratic (State.model state)).Hessian).Eigenvalues[0]

        let tolerated = if state.Phase.IsShort then 0.5 * pown state.Resolution 2 * max 0.0 (leastCurvature ()) else 0.0
        let area = State.neighbourhood state.Resolution state

        harmful
            (far * state.Resolution)
            tolerated
            (fun index _ -> peak area (InterpolationSet.lagrange index state.Set))
            state

    /// Step 2(b)(ii): with a valid model, the resolution is used up once a step within it has brought nothing.
    let private isResolved (state: State) : bool =
        match state.Phase with
        | Phase.Doubtful move when State.exceedsResolution move state || State.centre state = move.Target -> false
        | _ -> state.Radius <= state.Resolution

    let private mendUntil (isResolved: State -> bool) (inspect: Inspection) (state: State) : Eval<State> =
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

    /// Step 2(b), after a short or poor step: replaces a harmful point, if the inspection finds one.
    let mend (inspect: Inspection) (state: State) : Eval<State> = mendUntil isResolved inspect state

    /// Lakhmiri's model step. If no point is harmful, the resolution is used up unless the last step was longer than
    /// it, which is cond₂ of 4.2.1.
    let published (peak: BallSearch) (state: State) : Eval<State> =
        let wasShort (state: State) =
            match state.Phase with
            | Phase.Doubtful move -> not (State.exceedsResolution move state)
            | _ -> true

        mendUntil wasShort (byThesis peak) state
