namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems

/// The stages that DFTR-L adds for equalities.
[<RequireQualifiedAccess>]
module Equalities =

    /// The least ρ at which the penalty pays twice for any rise of the Lagrangian along the step, and at which a miss
    /// as large as the step costs what the objective could gain by it. It grows as the steps shrink.
    let private penaltyFor (move: Move) (lagrangian: Merit) (state: State) : float =
        let setup, radius = state.Setup, (State.region move.Side state).Radius
        let here, there = Trial.outputs move.Frame.Centre, Steps.expected move
        let before, after = Merit.residual setup here lagrangian, Merit.residual setup there lagrangian
        let rise = Merit.value setup there lagrangian - Merit.value setup here lagrangian
        let descending = if after < before then 4.0 * rise / (before - after) / (before + after) else 0.0

        let price =
            match Quadratic.variation move.Models[0] / radius with
            | 0.0 -> max 1.0 (abs here[0])
            | slope -> max slope (Vec.norm (Vec.multiply lagrangian.Multipliers lagrangian.Slopes))

        max descending (price / max before (radius * Vec.norm move.Step))

    /// Takes λ from the primary subproblem (Peyrega, 6.3.1), and a ρ with which its step lessens the merit.
    let reprice (state: State) : State =
        match state.Moves with
        | move :: _ when Feature.isIn state.Setup Feature.Equalities && Vec.isFinite move.Duals ->
            let lagrangian = { state.Merit with Multipliers = move.Duals; Penalty = 0.0 }
            let penalty = penaltyFor move lagrangian state

            Incumbents.remeasure
                { lagrangian with Penalty = if Double.IsFinite penalty then penalty else state.Merit.Penalty }
                state
        | _ -> state

    /// The nearest point at which the models of the constraints hold, if it is near.
    let private tryProjection (side: Side) (from: Trial) (state: State) : float[] option =
        let region = State.region side state
        let frame = Frame.create region.Radius from state
        let models = Surrogates.build Degree.Quadratic region frame state
        let step = NormalStep.restore (Steps.pose region frame models state)
        let left = models[1..] |> Array.map (Quadratic.valueAt step) |> Trial.violations state.Setup.Constraints

        if
            Vec.norm step <= Tuning.longestRestoration
            && Vec.norm left <= pown Tuning.contraction Tuning.newtonSteps * from.Infeasibility
        then
            Some(Frame.pointAt step frame)
        else
            None

    let rec private project (remaining: int) (side: Side) (from: Trial) (state: State) : Eval<State> =
        match (if remaining > 0 && from.Standing.IsInfeasible then tryProjection side from state else None) with
        | None -> Done state
        | Some x ->
            eval {
                let! trials, state = State.evaluate [| x |] { state with RestoredAt = state.Spent }

                let contracts =
                    State.canModel state trials[0] && trials[0].Infeasibility < Tuning.contraction * from.Infeasibility

                return! project (if contracts then remaining - 1 else 0) side trials[0] state
            }

    /// Now and then, Newton steps from the primary centre onto the constraints. The iterates meet equalities only in
    /// the limit, and a run that is stopped early should still have a feasible point to show.
    let restore (state: State) : Eval<State> =
        let last = max state.RestoredAt (if Trial.isFeasible state.Best then state.ImprovedAt else 0)
        let isDue = float state.Spent >= Tuning.restorationPeriod * float last + float (2 * state.Units.Length)

        match Steps.centres state with
        | (side, frame) :: _ when isDue -> project Tuning.newtonSteps side frame.Centre state
        | _ -> Done state
