namespace Dfo.Portfolios

open Dfo
open Dfo.Numerics
open Dfo.Global

/// The phases for a box that may hold many minima. A global model and short descents share the budget.
[<RequireQualifiedAccess>]
module internal ManyMinima =

    let private polishing: string = "polish"

    let private domainOf (situation: Situation) : Domain =
        Domain.create situation.Traits situation.Setup

    /// The root mean square of the differences, each as a share of its range.
    let private distance (domain: Domain) (a: float[]) (b: float[]) : float =
        Vec.norm (Vec.divide (Vec.subtract a b) domain.Widths) / sqrt (float a.Length)

    /// The pace of a descent. Constraints and failures make gains rarer, and so do kinks in the last digits, so those get
    /// more patience. But a descent that has had its share of evaluations goes on only for large gains.
    let pace (gain: float, catchingUp: float) (situation: Situation) (soFar: PhaseReport) : Pace =
        let most, patience =
            if soFar.Failures > 0 then Tuning.afterFailures
            elif situation.Setup.Constraints.Length > 0 then Tuning.underConstraints
            else gain, 1

        let gradients count = Phase.gradients count situation.Setup
        let earned = if gain > Tuning.gain then 0 else int (Tuning.earnedPatience * float soFar.Evaluations)

        let early = { Pace.create (min gain most) (max (gradients patience) earned) with CatchingUp = catchingUp }

        if soFar.Evaluations < gradients Tuning.descentShare then
            early
        else
            {
                early with
                    Gain = Tuning.lateGain
                    CatchingUp = float Tuning.latePatience * catchingUp
                    Within = gradients Tuning.latePatience
            }

    /// How often a phase has run since a better minimum was found. The last digits of a known one do not count.
    let runs (name: string) (situation: Situation) : int =
        situation.Reports
        |> Seq.takeWhile (fun report -> not report.Gained || report.Name = polishing)
        |> Seq.truncate Tuning.recentPhases
        |> Seq.sumBy (fun report -> if report.Name = name then 1 else 0)

    /// The phase, once for each better minimum.
    let once (phase: Phase) : Phase =
        phase |> Phase.onlyIf (fun situation -> runs phase.Name situation = 0)

    /// The global model of the whole box.
    let explore: Phase = Exploring.phase "in search of a better minimum" |> Exploring.pace Tuning.exploring

    /// Ripples that are noise to a model of the whole box are minima to one of a small part.
    let zoom: Phase =
        let around (situation: Situation) =
            let setup, best = situation.Setup, situation.Best.X
            let half = Vec.scale Tuning.zoom (domainOf situation).Widths |> Array.map2 max setup.Granularity

            // Trials just outside still hold the model at the rim.
            let isNear (trial: Trial) =
                Vec.normInfinity (Vec.divide (Vec.subtract trial.X best) half) <= Tuning.zoomRim

            Done {
                Situation.startingAt best situation with
                    Lower = Setup.snap (Vec.subtract best half) setup
                    Upper = Setup.snap (Vec.add best half) setup
                    Earlier = List.truncate Tuning.globalTrials situation.Trials |> List.filter isNear
            }

        { explore with Title = "zoom" } |> Phase.because "around the best point" |> Phase.preparing around

    /// A descent from a new best point of the global search.
    let settle (local: Situation -> Solver) : Phase =
        { Phase.choosing "settle" local with Pace = pace (Tuning.laterGainInBox, 0.0) }
        |> Phase.preparing (Situation.warm Tuning.warmTrials)
        |> Phase.onlyIf (Exploring.hasGained [ explore.Name; zoom.Name ])

    /// It goes on with the descent that found the best point, if only one fruitless phase has come between.
    let polish (local: Situation -> Solver) : Phase =
        let solver (situation: Situation) =
            match situation.Reports with
            | last :: before :: _ when not last.Gained && List.contains before.Name [ "descend"; "settle"; polishing ] ->
                situation.Paused[1]
            | _ -> local situation

        { Phase.choosing polishing solver with Pace = pace (Tuning.gain, 0.0) }
        |> Phase.because "to refine the best point"
        |> Phase.onlyIf (Exploring.follows [ polishing ] >> not)
        |> Phase.preparing (Situation.warm Tuning.warmTrials)

    /// The best point of the global search that has no better trial and no known minimum near it; or else a new one,
    /// far from all trials.
    let private rivalStart (situation: Situation) : Eval<Trial> =
        let domain, trials = domainOf situation, List.truncate Tuning.warmTrials situation.Trials

        let isAlone (trial: Trial) =
            situation.Ends @ List.filter (fun other -> Trial.isBetter other trial) trials
            |> List.forall (fun other -> distance domain trial.X other.X > Tuning.alone)

        match
            situation.Scattered
            |> List.filter Trial.hasValues
            |> List.sortWith Trial.order
            |> List.tryFind isAlone
        with
        | Some start -> Done start
        | None ->
            fst (Domain.sample domain Tuning.rivalDraws (Rng.ofSeed (Situation.startingAt [||] situation).Seed))
            |> Array.maxBy (fun x -> trials |> List.map (_.X >> distance domain x) |> List.min)
            |> Eval.evaluate

    /// A descent in another valley. It is dropped when it comes near a known minimum, or falls too slowly to catch up.
    let rival (local: Situation -> Solver) : Phase =
        let from (situation: Situation) =
            rivalStart situation
            |> Eval.map (fun start -> {
                Situation.warnedAt (if Trial.hasValues start then start.X else situation.Best.X) situation with
                    Scales = Some(Vec.scale Tuning.rivalSteps (domainOf situation).Widths)
            })

        let isKnown (situation: Situation) (trial: Trial) =
            let domain = domainOf situation

            situation.Ends
            |> List.exists (fun known -> Trial.isBetter known trial && distance domain trial.X known.X < Tuning.known)

        {
            Phase.choosing "rival" local with
                Pace = pace (Tuning.laterGainInBox, Tuning.catchingUp)
                IsFutile = isKnown
        }
        |> Phase.because "from a good point in another valley"
        |> Phase.preparing from
