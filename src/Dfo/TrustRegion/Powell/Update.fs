namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Models

/// Takes new points into the set.
[<RequireQualifiedAccess>]
module Update =

    /// The value that the model takes at the end of a move. A failure counts as a rise as large as the predicted change.
    let private valueOf (move: Move) (state: State) : float =
        match move.Observed with
        | Some value -> Moderation.next Output.Objective (InterpolationSet.valuesOf 0 state.Set) value
        | None -> (State.model state).Value + abs move.Predicted

    /// Records the model's error at a new point, and what it says of the third derivatives (Lakhmiri, (4.22)).
    let private learn (move: Move) (value: float) (assessment: Assessment) (state: State) : State =
        let error = abs (value - (State.model state).Value - move.Predicted)
        let distances = InterpolationSet.distancesFrom move.Target state.Set
        let mutable weight = 0.0

        for j in 0 .. distances.Length - 1 do
            weight <- weight + abs assessment.Lagrange[j] * distances[j] * distances[j] * distances[j]

        {
            state with
                Errors = if move.Length > 1.01 * state.Resolution then [] else error :: List.truncate 2 state.Errors
                Roughness = if weight > 0.0 then max (state.Roughness) (error / weight) else state.Roughness
                Age = state.Age + 1
        }

    /// Makes the new point the centre if it is the best so far.
    let private settle (index: int) (changed: InterpolationSet option) (state: State) : State =
        match changed with
        | Some set when set.Outputs[index][0] < set.Outputs[set.Centre][0] -> {
            state with
                Set = InterpolationSet.recentre index set
          }
        | Some set -> { state with Set = set }
        | None -> { state with Phase = Phase.Degenerate }

    /// Puts the end of a move in the place of a point.
    let replace (index: int) (move: Move) (state: State) : State =
        let value, assessment = valueOf move state, InterpolationSet.assess move.Target state.Set

        learn move value assessment state
        |> settle index (InterpolationSet.tryReplace index assessment [| value |] state.Set)

    /// The point to drop (Lakhmiri, (4.21)): the one whose replacement most enlarges the determinant, with far points
    /// weighing more. A point that is no better than the centre must improve the set to get in.
    let private leaving (improves: bool) (move: Move) (assessment: Assessment) (state: State) : int option =
        let distances = InterpolationSet.distancesFrom (if improves then move.Target else State.centre state) state.Set
        let near = max state.Resolution (0.1 * state.Radius)
        let power = 8

        let merits =
            Array.init distances.Length (fun j ->
                if j = state.Set.Centre && not improves then
                    0.0
                else
                    assessment.Denominators[j] * pown (max 1.0 (distances[j] / near)) power)

        let best = System.Array.IndexOf(merits, Array.max merits)
        if improves || merits[best] > 1.0 then Some best else None

    /// Powell's safeguard in NEWUOA: curvature from far away can swamp the model for a long time. After three poor steps
    /// in a row at which the interpolant of least Frobenius norm is much flatter, it takes the model's place.
    let private forgetIfMisled (ratio: float) (state: State) : State =
        let slopeOf (set: InterpolationSet) : float = Vec.norm set.Models[0].Slope

        if ratio > 0.01 then
            { state with Misled = 0 }
        else
            let fresh = InterpolationSet.forget 0 state.Set

            if slopeOf fresh > 0.1 * slopeOf state.Set then { state with Misled = 0 }
            elif state.Misled < 2 then { state with Misled = state.Misled + 1 }
            else { state with Set = fresh; Misled = 0 }

    /// Step 2(a)(iii) and (iv): the point of a trust-region step joins the set, in the place of another once there are
    /// `capacity n` of them. A ratio under 0.1 casts doubt on the model.
    let absorb (capacity: int -> int) (state: State) : State =
        match state.Phase with
        | Phase.Moved move ->
            let value, assessment = valueOf move state, InterpolationSet.assess move.Target state.Set
            let ratio, count = State.ratio move state, state.Set.Points.Length

            let informed =
                learn move value assessment {
                    state with
                        Phase = if ratio >= 0.1 then Phase.Ready else Phase.Doubtful(Some move)
                }

            if count < capacity move.Target.Length && assessment.Novelty > 1e-3 then
                settle count (InterpolationSet.tryAdd assessment [| value |] state.Set) informed
            else
                match leaving (ratio > 0.0) move assessment state with
                | Some index ->
                    settle index (InterpolationSet.tryReplace index assessment [| value |] state.Set) informed
                | None -> informed
            |> forgetIfMisled ratio
        | _ -> state
