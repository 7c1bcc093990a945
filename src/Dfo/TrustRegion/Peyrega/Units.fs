namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.Geometry

/// Dynamic scaling, which the thesis leaves to future work (Peyrega, 5.5). One radius serves all variables, so the
/// variable that bends the functions most holds all the others back. Two signals move the units, both slowly.
[<RequireQualifiedAccess>]
module Units =

    /// Evens out the curvature of the objective and of the constraints that are within reach.
    let private byCurvature (radius: float) (models: Quadratic[]) : float[] =
        let bends = Array.zeroCreate models[0].Gradient.Length

        for output, model in Array.indexed models do
            let variation = Quadratic.variation model

            if variation > 0.0 && (output = 0 || model.Constant + variation > 0.0) then
                for i in 0 .. bends.Length - 1 do
                    let bend = abs (model.Hessian[i][i]) + Tuning.slopeShare * min 1.0 radius * abs model.Gradient[i]
                    bends[i] <- bends[i] + bend / variation

        LearnedMetric.levels (Tuning.largestDrift * Tuning.largestDrift) (Array.map (max Double.Epsilon) bends)
        |> LearnedMetric.stretches (fun gap ->
            min Tuning.largestChange (Tuning.curvatureRate * max 0.0 (gap - log Tuning.deadBand)))

    /// Favours the variables that a successful full step moved along.
    let private byTravel (move: Move) (reached: Trial) (state: State) : float[] =
        let isIncumbent =
            State.sides
            |> List.choose (fun side -> State.incumbent side state)
            |> List.exists (fun trial -> trial.X = reached.X)

        let rate = if isIncumbent && Vec.norm move.Step > Tuning.fullStep then Tuning.travelRate else 0.0
        move.Step |> Array.map (fun share -> rate * (share * share - 1.0 / float move.Step.Length))

    /// Updates the units from the primary move, once the incumbents are updated.
    let adapt (state: State) : State =
        match state.Moves with
        | { Reached = Some reached } as move :: _ ->
            let changes =
                Vec.add (byCurvature (State.region move.Side state).Radius move.Models) (byTravel move reached state)

            let update (i: int) (unit: float) : float =
                let fillsRange = move.Frame.Widths[i] >= state.Setup.Upper[i] - state.Setup.Lower[i]
                let first = state.FirstUnits[i]

                if Double.IsNaN changes[i] || changes[i] > 0.0 && fillsRange then
                    unit
                else
                    Math.Clamp(unit * exp changes[i], first / Tuning.largestDrift, first * Tuning.largestDrift)

            { state with Units = Array.mapi update state.Units }
        | _ -> state
