namespace Dfo.TrustRegion.Powell

open Dfo.Numerics

/// The two radii: Δ follows the quality of the steps, and its floor ρ only falls.
[<RequireQualifiedAccess>]
module Radius =

    /// Steps this many times the first one show that the objective has no minimum.
    [<Literal>]
    let private Divergent: float = 1e30

    /// Points closer than this share of their coordinates have no digits left between them.
    [<Literal>]
    let private Rounding: float = 1e-14

    let private withRadius (radius: float) (state: State) : State =
        if radius > Divergent then
            { state with Phase = Phase.Finished }
        else
            { state with Radius = if radius <= 1.5 * state.Resolution then state.Resolution else radius }

    /// Δ after a step, by the ratio of the true decrease to the predicted one (Lakhmiri, (4.23)).
    let adapt (state: State) : State =
        match state.Phase with
        | Phase.Short _ -> withRadius (0.1 * state.Radius) state
        | Phase.Moved move ->
            let ratio = State.ratio move state

            if ratio <= 0.1 then withRadius (0.5 * move.Length) state
            elif ratio <= 0.7 then withRadius (max (0.5 * state.Radius) move.Length) state
            else withRadius (max (0.5 * state.Radius) (2.0 * move.Length)) state
        | _ -> state

    /// Step 2(c): the next resolution (Lakhmiri, (4.24) and (4.25)), or the end after the final one.
    let refine (final: float) (state: State) : State =
        let current = state.Resolution
        let final = max final (Rounding * Vec.normInfinity (State.centre state))

        match state.Phase with
        | Phase.Resolved when current <= final -> { state with Phase = Phase.Finished }
        | Phase.Resolved ->
            let next =
                if current <= 16.0 * final then final
                elif current <= 250.0 * final then sqrt (current * final)
                else 0.1 * current

            {
                state with
                    Resolution = next
                    Radius = max (0.5 * current) next
                    Phase = Phase.Ready
                    Errors = []
            }
        | _ -> state
