namespace Dfo.TrustRegion.Powell

open System
open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems

/// The first sample, and a fresh one when the points have degenerated.
[<RequireQualifiedAccess>]
module Sampling =

    let private evaluateStencil (count: int) (radius: float) (chart: Chart) : Eval<float[][] * Trial[]> =
        let points = Stencil.points count radius chart

        points
        |> Array.map (fun z -> Chart.toProblem z chart)
        |> Eval.evaluateAll
        |> Eval.map (fun trials -> points, trials)

    let private stateOf (radius: float) (chart: Chart) (points: float[][], trials: Trial[]) : State =
        // Where the region has no room, a level model draws no step out of it.
        let objective (trial: Trial) : float =
            if trial.Standing.IsRejected then trials[0].Objective else trial.Objective

        let values = trials |> Array.map objective |> Moderation.all Output.Objective
        let size = Vec.normInfinity values
        let unit = if Double.IsNormal size then Math.ScaleB(1.0, Math.ILogB size) else 1.0
        let best = Array.IndexOf(values, Array.min values)

        let tryCreate (points: float[][]) =
            InterpolationSet.tryCreate best points (values |> Array.map (fun value -> [| value / unit |]))

        let set, phase =
            match tryCreate points with
            | Some set -> set, (if Array.exists Trial.isUsable trials then Phase.Ready else Phase.Finished)
            | None ->
                let n = chart.Origin.Length
                let simplex = Array.append [| Array.zeroCreate n |] (Mat.identity n)

                Option.get (InterpolationSet.tryCreate 0 simplex (Array.create (n + 1) [| values[0] / unit |])),
                Phase.Degenerate

        {
            Chart = chart
            Set = set
            ValueUnit = unit
            Radius = radius
            Resolution = radius
            Phase = phase
            Errors = []
            Roughness = 0.0
            Misled = 0
            Age = 0
        }

    /// The state of a sample of so many points around the chart's origin, asked for as one batch.
    let around (count: int) (radius: float) (chart: Chart) : Eval<State> =
        evaluateStencil count radius chart |> Eval.map (stateOf radius chart)

    let private chartAt (x: float[]) (setup: Setup) : Chart =
        Chart.create (Chart.firstAxes x setup) x setup

    /// A start that breaks a known constraint gives way to a point near it that does not.
    let private admissible (setup: Setup) (start: float[]) : float[] =
        if Setup.admits start setup then
            start
        else
            let chart = chartAt start setup

            KnownSet.tryRestore 1.0 (Array.zeroCreate start.Length) chart.Region
            |> Option.fold (fun _ z -> Chart.toProblem z chart) start

    /// Step 1: the first sample, of `count n` points around the best start. A single start goes out in the same batch.
    let first (count: int -> int) (setup: Setup) : Eval<State> =
        let count = count (Setup.dimension setup)
        let starts = List.map (admissible setup) setup.Starts

        let aroundBest (known: Trial list) : Eval<State> =
            Start.evaluate { setup with Starts = starts; Earlier = known }
            |> Eval.bind (fun trials -> around count 1.0 (chartAt (Trial.best trials).X setup))

        match starts, setup.Earlier with
        | [ start ], [] when Setup.admits start setup ->
            let chart = chartAt start setup

            evaluateStencil count 1.0 chart
            |> Eval.bind (fun (points, trials) ->
                if Trial.isUsable trials[0] then
                    Done(stateOf 1.0 chart (points, trials))
                else
                    aroundBest (List.ofArray trials))
        | _ -> aroundBest setup.Earlier

    /// Begins again around the best point if the set has degenerated. The radius halves, so this cannot go on for ever.
    let renew (count: int -> int) (finalResolution: float) (state: State) : Eval<State> =
        match state.Phase with
        | Phase.Degenerate when state.Radius <= finalResolution -> Done { state with Phase = Phase.Finished }
        | Phase.Degenerate ->
            Chart.around (Chart.toProblem (State.centre state) state.Chart) state.Chart
            |> around (count state.Chart.Origin.Length) (0.5 * state.Radius)
        | _ -> Done state
