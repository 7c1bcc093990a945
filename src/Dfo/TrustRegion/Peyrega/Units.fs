namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics

/// Dynamic scaling, which the thesis leaves to future work (Peyrega, 5.5). One radius serves all variables, so the
/// variable that bends the functions most holds all the others back. Two signals move the units, both slowly.
[<RequireQualifiedAccess>]
module Units =

    /// A variable's slope counts this much beside its curvature, so that a linear one does not grow without end.
    [<Literal>]
    let private SlopeShare: float = 0.01

    /// Curvatures within this factor of their mean are left alone: the models do not know them better.
    [<Literal>]
    let private DeadBand: float = 3.0

    /// The share of an imbalance of curvature that one iteration removes, in logarithms.
    [<Literal>]
    let private CurvatureRate: float = 0.1

    /// The logarithm of the most that curvature changes a unit by in one iteration.
    [<Literal>]
    let private LargestChange: float = 0.3

    /// The logarithm of the growth of a variable that took up a whole step.
    [<Literal>]
    let private TravelRate: float = 0.2

    /// A step this long, in radii, was stopped by the trust region.
    [<Literal>]
    let private FullStep: float = 0.8

    /// A unit stays within this factor of its first, so that a variable without effect is not sent to infinity.
    [<Literal>]
    let private LargestDrift: float = 1e4

    /// Evens out the curvature of the objective and of the constraints that are within reach.
    let private byCurvature (radius: float) (models: Quadratic[]) : float[] =
        let bends = Array.zeroCreate models[0].Gradient.Length

        for output, model in Array.indexed models do
            let variation = Surrogates.variation model

            if variation > 0.0 && (output = 0 || model.Constant + variation > 0.0) then
                for i in 0 .. bends.Length - 1 do
                    let bend = abs (model.Hessian[i][i]) + SlopeShare * min 1.0 radius * abs model.Gradient[i]
                    bends[i] <- bends[i] + bend / variation

        let floor = max Double.Epsilon (Array.max bends / LargestDrift / LargestDrift)
        let logs = bends |> Array.map (max floor >> log)
        let mean = Array.average logs

        logs
        |> Array.map (fun own ->
            let excess = max 0.0 (abs (mean - own) - log DeadBand)
            Math.CopySign(min LargestChange (CurvatureRate * excess), mean - own))

    /// Favours the variables that a successful full step moved along.
    let private byTravel (move: Move) (reached: Trial) (state: State) : float[] =
        let isIncumbent =
            State.sides
            |> List.choose (fun side -> State.incumbent side state)
            |> List.exists (fun trial -> trial.X = reached.X)

        let rate = if isIncumbent && Vec.norm move.Step > FullStep then TravelRate else 0.0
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
                    Math.Clamp(unit * exp changes[i], first / LargestDrift, first * LargestDrift)

            { state with Units = Array.mapi update state.Units }
        | _ -> state
