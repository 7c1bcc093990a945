namespace Dfo.TrustRegion.Composite

open System.Collections.Generic
open Dfo
open Dfo.Numerics
open Dfo.TrustRegion

/// The first sample.
[<RequireQualifiedAccess>]
module internal Opening =

    /// The first steps are revised at most so often: enough for units that are wrong by 1e12 both ways.
    [<Literal>]
    let private Revisions: int = 6

    /// A first value is huge when it is this many times the median change away from the centre's.
    [<Literal>]
    let private Huge: float = 1e6

    /// The first so many points of the stencil, its centre first. Further points follow, on the stencil and on wider and
    /// narrower copies of it, until those that are not yet paid for fill whole rounds.
    let private stencil (count: int) (paid: Trial[]) (scales: float[]) (centre: float[]) (setup: Setup) : float[][] =
        let chart, width = Powell.Chart.create (Powell.Axes.Aligned scales) centre setup, setup.Width
        let known = HashSet(paid |> Array.map _.X, Point.comparer)

        let ring index =
            let radius = if index % 2 = 0 then 1.0 / float (1 + index) else 1.0 + 1.3 * float index

            Powell.Stencil.points (count + (if width > 1 then paid.Length + width else 0)) radius chart
            |> Array.map (fun step -> Powell.Chart.toProblem step chart)

        let needed, further = Array.splitAt count (ring 0)
        let idle = (width - (Array.filter known.Add needed).Length % width) % width
        let spare = Seq.append further (Seq.collect ring [ 1..width ]) |> Seq.filter known.Add |> Seq.truncate idle
        Array.append needed (Array.ofSeq spare)

    let private evaluateStencil
        (count: int)
        (paid: Trial[])
        (scales: float[])
        (centre: Trial)
        (setup: Setup)
        : Eval<Trial[]> =
        stencil count (Array.append [| centre |] paid) scales centre.X setup
        |> Array.tail
        |> Eval.evaluateAll

    /// The trials whose objective would not swamp the others in a model.
    let withoutHuge (centre: Trial) (trials: Trial[]) : Trial[] =
        let changes =
            Array.append [| centre |] trials
            |> Array.map (fun trial -> abs (trial.Objective - centre.Objective))
            |> Array.sort

        let limit = Huge * max changes[changes.Length / 2] (1e-3 * abs centre.Objective)
        trials |> Array.filter (fun trial -> limit = 0.0 || trial.Objective - centre.Objective <= limit)

    /// The state of at least 2n + 1 points around a trial, with these first steps. The paid trials join them.
    let around (paid: Trial[]) (scales: float[]) (centre: Trial) (setup: Setup) : Eval<State> =
        eval {
            let! fresh = evaluateStencil (2 * scales.Length + 1) paid scales centre setup
            let trials = Array.append fresh paid |> Sample.distinct

            let sample =
                trials
                |> Array.filter (fun trial ->
                    Classification.canModel Traits.usual centre.Objective trial && trial.X <> centre.X)
                |> withoutHuge centre

            let blank = { State.blank scales centre setup with Sample = sample }
            let state, _ = Array.foldBack Sample.noteFailure trials blank |> Sample.refit
            // With constraints there is no merit function yet to say which point is best.
            let rivals = if setup.Constraints.Length = 0 then state.Sample else [||]
            return State.moveTo (Trial.best (Array.append [| centre |] rivals)) state
        }

    /// `around`, again with other steps while the sample shows them to be grossly wrong.
    let rec private calibrated
        (revisions: int)
        (paid: Trial[])
        (scales: float[])
        (centre: Trial)
        (setup: Setup)
        : Eval<State> =
        eval {
            let! state, trials = Eval.recording (around paid scales centre setup)

            match Scaling.tryRevise (Array.ofList (List.rev trials)) centre setup scales with
            | Some revised when revisions > 0 -> return! calibrated (revisions - 1) [||] revised centre setup
            | _ -> return state
        }

    /// A single start and the points that can go out with it, where the width has room for them.
    let firstRound (setup: Setup) : float[][] =
        match setup.Starts with
        | [ start ] when setup.Width > 1 && setup.Earlier.IsEmpty && Setup.admits start setup ->
            stencil (start.Length + 1) [||] (Scaling.guess start setup) start setup
        | _ -> [||]

    let private findCentre (early: Trial[]) (setup: Setup) : Eval<Trial> =
        match Array.tryHead early with
        | Some start when Trial.isUsable start -> Done start
        | _ ->
            let starts = List.map (Powell.Sampling.admissible setup) setup.Starts

            Start.evaluate { setup with Starts = starts; Earlier = List.ofArray early @ setup.Earlier }
            |> Eval.map (fun trials ->
                let usable = List.filter Trial.isUsable trials
                Trial.best (List.rev (if usable.IsEmpty then trials else usable)))

    /// The first start, if the best trial lies on its stencil: a first sample that was cut short goes on.
    let private tryFirstCentre (best: Trial) (paid: Trial[]) (setup: Setup) : Trial option =
        let start = setup.Starts.Head
        let moved = Vec.subtract best.X start |> Array.filter (fun change -> change <> 0.0)
        paid |> Array.tryFind (fun trial -> moved.Length = 1 && trial.X = start && Trial.isUsable trial)

    /// Evaluates the starts, finds the scales, and samples around the best start.
    let start (setup: Setup) : Eval<State> =
        eval {
            let! early = Eval.evaluateAll (firstRound setup)
            let! found = findCentre early setup
            let paid = Array.append early (Array.ofList setup.Earlier)
            let centre = tryFirstCentre found paid setup |> Option.defaultValue found
            let n, guessed = centre.X.Length, Scaling.guess centre.X setup

            if setup.Scales.IsSome then
                return! around paid guessed centre setup
            else
                let! probes = evaluateStencil (n + 1) paid guessed centre setup
                let widened = Scaling.widenFaint probes[.. n - 1] centre setup guessed
                // The probes of a wide run hold the points that filled its rounds.
                let kept = if setup.Width > 1 then Array.append paid probes else paid
                return! calibrated Revisions kept widened centre setup
        }
