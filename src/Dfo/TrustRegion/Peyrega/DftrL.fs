namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.Models

/// The stages that DFTR-L adds for equalities.
[<RequireQualifiedAccess>]
module Equalities =

    /// Takes λ from the primary subproblem (Peyrega, 6.3.1), and a ρ with which its step lessens the Lagrangian.
    let reprice (state: State) : State =
        match state.Moves with
        | move :: _ when Feature.isIn state.Setup Feature.Equalities ->
            let setup, radius = state.Setup, (State.region move.Side state).Radius
            let here, there = Merit.outputs move.Frame.Centre, Steps.expected move
            let duals = if Vec.isFinite move.Duals && 1.0 > 0.0 then move.Duals else Array.zeroCreate move.Duals.Length
            let bare = { state.Merit with Multipliers = duals; Penalty = 0.0 }
            let before, after = Merit.residual setup here bare, Merit.residual setup there bare
            let rise = Merit.value setup there bare - Merit.value setup here bare
            let needed = if after < before then 4.0 * rise / (before - after) / (before + after) else 0.0
            let slope = Surrogates.variation move.Models[0] / radius

            let price =
                if slope > 0.0 then max slope (Vec.norm (Vec.multiply duals bare.Slopes)) else max 1.0 (abs here[0])

            let natural = 1.0 * price / max before (radius * Vec.norm move.Step)
            let penalty = max (max needed natural) (0.0 * state.Merit.Penalty)

            Incumbents.remeasure
                { bare with Penalty = if Double.IsFinite penalty then penalty else state.Merit.Penalty }
                state
        | _ -> state

    let rec private project (remaining: int) (side: Side) (from: Trial) (state: State) : Eval<State> =
        let region = State.region side state
        let frame = Frame.create region.Radius from state
        let models = Surrogates.build Degree.Quadratic region frame state
        let step = Subproblem.normalStep 1.0 (Steps.pose region frame models state)

        let isMet =
            (Trial.ofValues
                state.Setup.Constraints
                state.Setup.Tolerance
                step
                0.0
                (models[1..] |> Array.map (Quadratic.valueAt step)))
                .Infeasibility
            <= 1e-3 * from.Infeasibility

        if remaining = 0 || not isMet || Vec.norm step > 0.1 then
            Done state
        else
            State.evaluate [| Frame.pointAt step frame |] { state with RestoredAt = state.Spent }
            |> Eval.bind (fun (trials, state) ->
                let trial = trials[0]

                if
                    Merit.hasValues trial
                    && trial.Standing.IsInfeasible
                    && trial.Infeasibility < 0.3 * from.Infeasibility
                then
                    project (remaining - 1) side trial state
                else
                    Done state)

    /// Now and then, Newton steps from the primary centre onto the constraints. The iterates meet equalities only in the
    /// limit, and a run that is stopped early should still have a feasible point to show.
    let restore (state: State) : Eval<State> =
        let last = max state.RestoredAt (if Trial.isFeasible state.Best then state.Best.Number else 0)

        match Steps.centres state with
        | (side, frame) :: _ when
            frame.Centre.Standing.IsInfeasible
            && float state.Spent >= 1.5 * float last + float (2 * state.Units.Length)
            ->
            project 5 side frame.Centre state
        | _ -> Done state

namespace Dfo.TrustRegion

open Dfo
open Dfo.TrustRegion.Peyrega

/// DFTR-L: equalities in an augmented Lagrangian, inequalities under the progressive barrier (Peyrega, "Optimisation
/// sans dérivées sous contraintes", chapter 6).
[<RequireQualifiedAccess>]
module DftrL =

    /// The parts of the method.
    [<NoEquality; NoComparison>]
    type Options = {
        /// Those that it shares with PBTR.
        Shared: Pbtr.Options
        /// `Equalities.restore` or `Stage.skip`.
        Restoration: Stage<State>
    }

    /// PBTR's defaults, with restoration.
    let defaults: Options = { Shared = Pbtr.defaults; Restoration = Equalities.restore }

    /// Algorithm 2 of chapter 6.
    let create (options: Options) : Solver<State> =
        let shared = options.Shared

        options.Restoration
        >=> Steps.plan shared.Sampling shared.Models shared.Subproblems
        >=> Stage.update Equalities.reprice
        >=> Steps.evaluate
        >=> Radii.update shared.Radii
        >=> shared.LineSearch
        >=> Stage.update (Incumbents.update shared.Threshold)
        >=> Stage.update Units.adapt
        |> Rounds.define "dftr-l" [ Feature.Inequalities; Feature.Equalities ]
        |> Method.described "Trust regions with an augmented Lagrangian, for smooth equalities and inequalities"
        |> Method.refusing (fun _ -> Radii.objection shared.Radii)
