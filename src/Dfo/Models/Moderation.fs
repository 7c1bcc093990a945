namespace Dfo.Models

open System
open Dfo.Numerics

/// What a model stands for. It decides which values are too large to believe.
[<RequireQualifiedAccess>]
type Output =
    /// A huge rise is moderated, a huge fall is good news.
    | Objective
    /// Huge values of either sign are moderated, and keep their sign. A failure counts as violated.
    | Constraint

/// Keeps failed and huge values out of models: one of them would swamp all the others.
/// Values that are neither pass unchanged, and the order of finite values is never reversed.
[<RequireQualifiedAccess>]
module Moderation =

    /// A value is huge when it is this many spreads from the others. Less would spoil badly scaled quadratics.
    let private spreads: float = 1e6
    /// Below this, sums of values cannot overflow.
    let private largest: float = 1e305

    /// The value itself up to the reach, and beyond it a logarithm that joins smoothly.
    let private compress (middle: float) (reach: float) (value: float) : float =
        let excess = abs (value - middle)

        if excess > reach && reach > 0.0 then
            middle + Math.CopySign(reach * (1.0 + log excess - log reach), value - middle)
        else
            value

    let private moderateFinite (output: Output) (middle: float) (spread: float) (value: float) : float =
        let bounded = Math.Clamp(value, -largest, largest)

        match output with
        | Output.Objective when bounded <= middle -> bounded
        | Output.Objective -> compress middle (spreads * spread) bounded
        | Output.Constraint -> compress middle (spreads * max spread (abs middle)) bounded

    /// What stands for a value that is not finite: a little beyond all the others.
    let private substitute (output: Output) (lowest: float) (highest: float) (value: float) : float =
        let spread =
            if highest > lowest then highest - lowest
            elif highest <> 0.0 then abs highest
            else 1.0

        let beyond =
            match output with
            | Output.Objective -> if value < 0.0 then lowest - spread else highest + 0.1 * spread
            | Output.Constraint -> if value < 0.0 then min lowest -spread else max highest 0.0 + 0.1 * spread

        Math.Clamp(beyond, -largest, largest)

    let private median (values: float[]) : float =
        MathNet.Numerics.Statistics.ArrayStatistics.OrderStatisticInplace(Array.copy values, (values.Length + 1) / 2)

    /// The value that enters a model which already holds these moderate values, at least one.
    let next (output: Output) (held: float[]) (value: float) : float =
        let lowest, highest = Array.min held, Array.max held

        if Double.IsFinite value then
            moderateFinite output highest (if highest > lowest then highest - lowest else abs highest) value
        else
            substitute output lowest highest value

    /// A quick test for the usual case: most values are far enough from the median to show that none is huge.
    let private areModerate (values: float[]) : bool =
        let middle = median values
        let deviations = Vec.init values.Length (fun k -> abs (values[k] - middle))
        let least = 10.0 * Vec.normInfinity deviations / spreads
        let mutable majority = 0

        for deviation in deviations do
            if deviation > 0.0 then
                majority <- majority + (if deviation >= least then 1 else -1)

        majority > 1

    /// The values of one output at all the points of a sample, each of them finite and moderate.
    let all (output: Output) (values: float[]) : float[] =
        let isSmall = Vec.normInfinity values < largest

        match (if isSmall then values else Array.filter Double.IsFinite values) with
        | [||] -> Array.map (substitute output 0.0 0.0) values
        | _ when isSmall && areModerate values -> Vec.copy values
        | finite ->
            let middle = Math.Clamp(median finite, -largest, largest)
            let deviations = finite |> Array.map (fun value -> abs (value - middle)) |> Array.filter ((<) 0.0)
            // With few distinct values the typical deviation may be the huge one itself.
            let spread = if deviations.Length > 1 then median deviations else max 1.0 (abs middle)
            let moderate = moderateFinite output middle spread
            let lowest, highest = moderate (Array.min finite), moderate (Array.max finite)

            values
            |> Array.map (fun value ->
                if Double.IsFinite value then moderate value else substitute output lowest highest value)
