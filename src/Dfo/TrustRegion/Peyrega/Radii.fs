namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.Geometry
open Dfo.Samples
open Dfo.TrustRegion

/// The constants of the radius update (Peyrega, 5.2.2).
type RadiusRule = {
    /// η₀: below this ratio a step is poor.
    Poor: float
    /// η₁: from this ratio on the radius may grow.
    Good: float
    /// γ_dec, between 0 and 1.
    Shrink: float
    /// γ_inc, above 1.
    Grow: float
}

/// Step 6 of Peyrega's algorithm 2. A radius shrinks after a poor step only if the models were fully linear;
/// otherwise the sample set is improved, as the thesis's conclusion proposes.
[<RequireQualifiedAccess>]
module Radii =

    /// The usual values.
    let defaults: RadiusRule = { Poor = 0.1; Good = 0.7; Shrink = 0.5; Grow = 2.0 }

    /// What is wrong with a rule, if anything.
    let internal objection (rule: RadiusRule) : string option =
        if not (0.0 <= rule.Poor && rule.Poor <= rule.Good && rule.Good < 1.0) then
            Some "the radius rule needs 0 ≤ Poor ≤ Good < 1"
        elif not (0.0 < rule.Shrink && rule.Shrink < 1.0 && 1.0 < rule.Grow && rule.Grow < infinity) then
            Some "the radius rule needs 0 < Shrink < 1 < Grow"
        else
            None

    /// The lesser of ρ_f and ρ_h (5.3.2), each written as 1 − error/prediction. Where a step predicts no decrease in one
    /// of the two, the error is set against what a step of its length could have changed.
    let private ratio (move: Move) (reached: Trial) (state: State) : float =
        let setup, radius, expected = state.Setup, (State.region move.Side state).Radius, Steps.expected move
        let before, after = State.view state move.Frame.Centre, State.view state reached
        let value, h = Merit.value setup expected state.Merit, Merit.infeasibility setup expected state.Merit
        let restored = before.Infeasibility - h

        let agreement (error: float) (predicted: float) : float =
            if error <= 0.0 then 1.0 else 1.0 - error / predicted

        let allowed = Tuning.allowedMiss * radius * Vec.norm move.Step
        let ofH = agreement (after.Infeasibility - h) (max restored allowed)

        let ofValue =
            max (abs (before.Objective - value)) (Quadratic.variation move.Models[0] * restored / radius)
            |> agreement (after.Objective - value)

        if not (State.canModel state reached) || Double.IsNaN(ofValue + ofH) then -infinity
        elif restored > allowed then ofH
        else min ofValue ofH

    let private learnCaution (move: Move) (reached: Trial) (region: Region) : Region =
        let length, expected = region.Radius * Vec.norm move.Step, Steps.expected move

        let update (i: int) (earlier: float) : float =
            let error = abs (reached.Constraints[i] - expected[i + 1]) / length / length
            if Double.IsFinite error then error else earlier

        { region with Caution = Array.mapi update region.Caution }

    let private resize (factor: float) (region: Region) : Region = {
        region with
            Radius = factor * region.Radius
            Setbacks = 0
    }

    /// After a poor step or none: evaluates points that the sample set lacks, or else shrinks the radius.
    let private retreat (factor: float) (move: Move) (region: Region) (state: State) : Eval<State> =
        match Sampling.gaps move.Frame state with
        | gaps when gaps.Length > 0 && region.Setbacks <= move.Step.Length ->
            State.withRegion move.Side { region with Setbacks = region.Setbacks + 1 } state
            |> Sampling.evaluate (Batch.first state.Setup gaps) move.Frame
        | _ -> Done(State.withRegion move.Side (resize factor region) state)

    /// The radius follows the length of a step that advances. A sound step that ended just outside a constraint leaves
    /// it alone, since the next one knows better. A step to a feasible point that is not the best moves no incumbent,
    /// and would be taken again for ever if the radius did not fall short of it.
    let private afterStep (rule: RadiusRule) (move: Move) (reached: Trial) (state: State) : Eval<State> =
        let region = learnCaution move reached (State.region move.Side state)
        let ratio, length = ratio move reached state, Vec.norm move.Step
        let before, after = State.view state move.Frame.Centre, State.view state reached

        let reduction =
            if Trial.isFeasible before then
                before.Objective - after.Objective
            else
                before.Infeasibility - after.Infeasibility

        let isAccepted =
            State.canModel state reached && Parts.accepts (StepResult(reduction, ratio, length)) state.Parts

        let advances = isAccepted && Trial.isBetter after before

        let state = {
            state with
                Moves =
                    state.Moves
                    |> List.map (fun other ->
                        if other.Side = move.Side then { other with IsAccepted = isAccepted } else other)
        }

        let own = {
            GoodRatio = rule.Good
            PoorRatio = rule.Poor
            Growth = rule.Grow
            Shrinkage = 0.0
            Least = rule.Shrink, rule.Shrink, rule.Shrink
        }

        let factor (ratio: float) =
            Parts.radiusFactor own (StepResult(reduction, ratio, length)) state.Parts

        let keep (region: Region) : Eval<State> =
            Done(State.withRegion move.Side region state)

        if advances && Trial.isFeasible after && not (Trial.isBetter after state.Barrier.Best) then
            keep (resize (rule.Shrink * length) region)
        elif advances && ratio > rule.Poor then
            keep (resize (factor ratio) region)
        elif ratio > rule.Poor && region.Setbacks < Tuning.nearMisses then
            keep { region with Setbacks = region.Setbacks + 1 }
        else
            retreat (factor (min 0.0 ratio)) move region state

    /// Updates the radius of each incumbent that stepped.
    let update (rule: RadiusRule) (state: State) : Eval<State> =
        let after (state: State) (move: Move) : Eval<State> =
            match move.Reached with
            | Some reached -> afterStep rule move reached state
            | None -> retreat Tuning.criticalShrinkage move (State.region move.Side state) state

        Eval.fold after state state.Moves
