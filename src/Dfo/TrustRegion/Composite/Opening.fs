namespace Dfo.TrustRegion.Composite

open System
open Dfo
open Dfo.Numerics
open Dfo.TrustRegion

/// The first sample, and the scales of the variables that it is taken at.
[<RequireQualifiedAccess>]
module Opening =

    /// The first step as a share of a variable's size.
    [<Literal>]
    let private FirstStep: float = 0.3

    /// A variable is faint when it moves no output by this share of what another variable does.
    [<Literal>]
    let private Faint: float = 0.01

    /// A first value is huge when it is this many times the median change away from the centre's.
    [<Literal>]
    let private Huge: float = 1e6

    /// A variable's size lies between its magnitude and its range. A bound such as 1e20 is the user's way to write "none".
    let private stepsFor (magnitudes: float[]) (setup: Setup) : float[] =
        magnitudes
        |> Array.mapi (fun i magnitude ->
            let range = setup.Upper[i] - setup.Lower[i]
            let size = if range < 1e7 * magnitude then sqrt magnitude * sqrt range else magnitude
            max Double.Epsilon (min (FirstStep * size) (range / 3.0)))

    /// The first step along each variable from a point: the user's, or a guess from the point and the bounds.
    let scales (x: float[]) (setup: Setup) : float[] =
        match setup.Scales with
        | Some stated ->
            stated
            |> Array.mapi (fun i scale -> max Double.Epsilon (min scale ((setup.Upper[i] - setup.Lower[i]) / 3.0)))
        | None -> stepsFor (x |> Array.map (fun value -> if value = 0.0 then 1.0 else abs value)) setup

    let private evaluateStencil (count: int) (scales: float[]) (centre: Trial) (setup: Setup) : Eval<Trial[]> =
        let chart = Powell.Chart.create (Powell.Axes.Aligned scales) centre.X setup

        Powell.Stencil.points count 1.0 chart
        |> Array.tail
        |> Array.map (fun step -> Powell.Chart.toProblem step chart)
        |> Eval.evaluateAll

    /// A start such as 1e-4 may stand for zero and not for its variable's size. Then a step along it shows no effect,
    /// and the variable gets a longer one, up to that of a variable of size 1.
    let private widenFaint (probes: Trial[]) (centre: Trial) (setup: Setup) (scales: float[]) : float[] =
        let widest = stepsFor (centre.X |> Array.map (abs >> max 1.0)) setup
        let usable = Array.filter Trial.isUsable probes

        let change trial =
            Vec.subtract (State.outputs trial) (State.outputs centre) |> Array.map abs

        let largest = usable |> Array.map change |> Array.transpose |> Array.map Array.max

        let effect trial =
            Array.map2 (fun own most -> if most > 0.0 then own / most else 0.0) (change trial) largest
            |> Array.max

        scales
        |> Array.mapi (fun i scale ->
            match usable |> Array.filter (fun trial -> trial.X[i] <> centre.X[i]) |> Array.map effect with
            | [| faint |] when faint < Faint && widest[i] > 3.0 * scale -> min widest[i] (scale * FirstStep / faint)
            | _ -> scale)

    let private withoutHuge (centre: Trial) (trials: Trial[]) : Trial[] =
        let changes =
            Array.append [| centre |] trials
            |> Array.map (fun trial -> abs (trial.Objective - centre.Objective))
            |> Array.sort

        let limit = Huge * max changes[changes.Length / 2] (1e-3 * abs centre.Objective)
        trials |> Array.filter (fun trial -> limit = 0.0 || trial.Objective - centre.Objective <= limit)

    /// The state of 2n + 1 points around a trial, with these first steps.
    let around (scales: float[]) (centre: Trial) (setup: Setup) : Eval<State> =
        eval {
            let n, m = scales.Length, setup.Constraints.Length
            let! trials = evaluateStencil (2 * n + 1) scales centre setup

            let sample =
                trials
                |> Array.filter (fun trial -> Trial.isUsable trial && trial.X <> centre.X)
                |> withoutHuge centre

            let blank = {
                Setup = setup
                Centre = centre
                Region = Ellipsoid.ofScales scales
                Sample = sample
                Failures = []
                Models = State.outputs centre |> Array.map (fun value -> Quadratic.linear value (Array.zeroCreate n))
                Errors = Array.zeroCreate m
                Multipliers = Array.zeroCreate m
                Penalty = 0.0
                Confidence = Confidence.Trusting
            }

            let state, _ = Array.foldBack Sample.noteFailure trials blank |> Sample.refit
            // With constraints there is no merit function yet to say which point is best.
            return if m = 0 then State.moveTo (Trial.best (Array.append [| centre |] sample)) state else state
        }

    /// Evaluates the starts, finds the scales, and samples around the best start.
    let start (setup: Setup) : Eval<State> =
        eval {
            let! starts =
                Start.evaluate { setup with Starts = List.map (Powell.Sampling.admissible setup) setup.Starts }

            let usable = List.filter Trial.isUsable starts
            let centre = Trial.best (List.rev (if usable.IsEmpty then starts else usable))
            let guessed = scales centre.X setup

            if setup.Scales.IsSome then
                return! around guessed centre setup
            else
                let! probes = evaluateStencil (guessed.Length + 1) guessed centre setup
                return! around (widenFaint probes centre setup guessed) centre setup
        }
