namespace Dfo.TrustRegion.Powell

open System
open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Geometry
open Dfo.Samples
open Dfo.TrustRegion

/// The initial sample, and a fresh one when the points have degenerated.
[<RequireQualifiedAccess>]
module internal Sampling =

    /// Points of the chart with their trials. The first is the origin.
    type private Sample = (float[] * Trial)[]

    let private evaluateAll (chart: Chart) (points: float[] seq) : Eval<Sample> =
        Batch.evaluate chart.Setup [] (fun z -> Chart.toProblem z chart) points

    /// The sample with each failed point tried again at other places on its line.
    let private retried (origin: Trial) (chart: Chart) (batch: Sample) : Eval<Sample> =
        let isUsable = snd >> Classification.canModel chart.Traits origin.Objective

        let retry (batch: Sample) (factor: float) =
            batch
            |> Seq.map (fun entry -> if isUsable entry then fst entry else Vec.scale factor (fst entry))
            |> Batch.evaluate chart.Setup (Seq.map (snd >> _.X) batch) (fun z -> Chart.toProblem z chart)
            |> Eval.map (Array.map2 (fun old fresh -> if isUsable fresh then fresh else old) batch)

        Eval.foldUntil (Array.forall isUsable) retry batch Tuning.retries

    /// A level model that no evaluation is behind, for a state that takes no step.
    let private blank (dimension: int) : InterpolationSet =
        let simplex = Array.append [| Array.zeroCreate dimension |] (Mat.identity dimension)
        Option.get (InterpolationSet.tryCreate 0 simplex (Array.create simplex.Length [| 0.0 |]))

    let private stateOf (radius: float) (chart: Chart) (batch: Sample) : State =
        let points, trials = Array.unzip batch
        // Where the region has no room, a level model draws no step out of it.
        let objective (trial: Trial) : float =
            if trial.Standing.IsRejected then trials[0].Objective
            elif Classification.isFailure chart.Traits trials[0].Objective trial then infinity
            else trial.Objective

        let values = trials |> Array.map objective |> Moderation.all Output.Objective
        let size = Vec.normInfinity values
        let unit = if Double.IsNormal size then Math.ScaleB(1.0, Math.ILogB size) else 1.0
        let outputs = values |> Array.map (fun value -> [| value / unit |])
        let set = InterpolationSet.tryCreate (Array.IndexOf(values, Array.min values)) points outputs

        {
            Chart = chart
            Set = set |> Option.defaultWith (fun () -> blank chart.Dimension)
            ValueUnit = unit
            Radius = radius
            Resolution = radius
            Phase =
                if not (Array.exists Trial.hasValues trials) then Phase.Finished
                elif set.IsNone then Phase.Degenerate
                else Phase.Ready
            Others = []
            Errors = []
            Roughness = 0.0
            Misled = 0
            Age = 0
        }

    let private complete (radius: float) (chart: Chart) (batch: Sample) : Eval<State> =
        retried (snd batch[0]) chart batch |> Eval.map (stateOf radius chart)

    let private stencil (count: int) (radius: float) (chart: Chart) : float[] seq =
        Stencil.points radius chart.Coordinates |> Seq.take count

    /// The state of a sample of so many points around the chart's origin.
    let private around (count: int) (radius: float) (chart: Chart) : Eval<State> =
        stencil count radius chart |> evaluateAll chart |> Eval.bind (complete radius chart)

    /// The state of a sample around the best of earlier trials. Only what they leave open is asked for.
    let private reusing (count: int) (chartAt: float[] -> Chart) (trials: Trial list) : Eval<State> =
        let best = Trial.best trials
        let chart = chartAt best.X

        let lengths, usable =
            Coordinates.extents chart.Coordinates,
            List.filter (Classification.canModel chart.Traits best.Objective) trials

        let placed = [ for trial in usable -> Vec.divide (Vec.subtract trial.X best.X) lengths, trial ]
        let radius = WarmStart.radius Tuning.leastWarmRadius count [| for z, _ in placed -> Vec.norm z |]
        let points = stencil count radius chart |> Array.ofSeq
        let taken = WarmStart.reuse radius placed points |> Array.updateAt 0 (Some(points[0], best))

        Array.zip points taken
        |> Array.choose (fun (z, trial) -> if trial.IsNone then Some z else None)
        |> evaluateAll chart
        |> Eval.bind (retried best chart)
        |> Eval.map (Array.append (Array.choose id taken) >> stateOf radius chart)

    /// The sample of so many points around the chart's origin, a first step apart, as one batch.
    let private atOnce (count: int) (chart: Chart) : Eval<Sample> =
        evaluateAll chart (stencil count 1.0 chart)

    /// Lakhmiri's (4.2) and (4.3): the points after the first n + 1 depend on the values of those.
    let private downhill (_count: int) (chart: Chart) : Eval<Sample> =
        eval {
            let! axes = atOnce (chart.Dimension + 1) chart
            let arms, trials = Array.unzip axes[1..]
            let haveRisen = trials |> Array.map (fun trial -> Trial.isBetter (snd axes[0]) trial)
            let! rest = evaluateAll chart (Stencil.downhill chart.Coordinates.Region arms haveRisen)
            return Array.append axes rest
        }

    /// The initial sample by a design, of `size n` points around the best start. A single start is its first point.
    let private firstBy
        (design: int -> Chart -> Eval<Sample>)
        (parts: Parts)
        (size: int -> int)
        (traits: Traits)
        (setup: Setup)
        : Eval<State> =
        let count, starts = size (Setup.dimension setup), List.map (InitialSample.admissible setup) setup.Starts

        let chartAt (x: float[]) = {
            Coordinates = Coordinates.aligned (Scaling.guess x setup) x setup
            Traits = traits
            Parts = parts
        }

        let aroundBest (known: Trial list) : Eval<State> =
            Start.evaluate { setup with Starts = starts; Earlier = known }
            |> Eval.map (fun trials -> chartAt (Trial.best trials).X)
            |> Eval.bind (fun chart -> design count chart |> Eval.bind (complete 1.0 chart))

        match starts, setup.Earlier with
        | [ start ], [] when Setup.admits start setup ->
            eval {
                let chart = chartAt start
                let! batch = design count chart
                let trials = batch |> Array.map snd |> List.ofArray
                return! if Trial.hasValues trials.Head then complete 1.0 chart batch else aroundBest trials
            }
        | _, [] -> aroundBest []
        | _ -> Start.evaluate { setup with Starts = starts } |> Eval.bind (reusing count chartAt)

    /// Step 1: the initial sample, of `size n` points, as one batch.
    let first (parts: Parts) (size: int -> int) (traits: Traits) (setup: Setup) : Eval<State> =
        firstBy atOnce parts size traits setup

    /// Lakhmiri 4.2.2, for a full quadratic's points. Without stated scales, ρ_beg is max(1, ‖x₀‖∞) in every variable.
    /// The thesis evaluates one point at a time, so further jobs get no points that it would not have.
    let published (size: int -> int) (traits: Traits) (setup: Setup) : Eval<State> =
        let ball = Array.create (Setup.dimension setup) (max 1.0 (Vec.normInfinity setup.Starts.Head))
        firstBy downhill Parts.own size traits { setup with Scales = Some(defaultArg setup.Scales ball); Width = 1 }

    /// Begins again around the best point if the set has degenerated. The radius halves, so this cannot go on for ever.
    let renew (size: int -> int) (finalResolution: float) (state: State) : Eval<State> =
        match state.Phase with
        | Phase.Degenerate when state.Radius <= finalResolution -> Done { state with Phase = Phase.Finished }
        | Phase.Degenerate ->
            let centre = Chart.toProblem (State.centre state) state.Chart

            { state.Chart with Coordinates = Coordinates.around centre state.Chart.Coordinates }
            |> around (size state.Chart.Dimension) (0.5 * state.Radius)
        | _ -> Done state
