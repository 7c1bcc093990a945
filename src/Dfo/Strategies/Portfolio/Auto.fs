namespace Dfo.Portfolios

open System
open Dfo
open Dfo.Numerics
open Dfo.Estimation
open Dfo.Geometry
open Dfo.Samples
open Dfo.Decomposition
open Dfo.DirectSearch
open Dfo.TrustRegion
open Dfo.Strategies
// Last, so that `Tuning` is this folder's.
open Dfo.Portfolios

/// The default solver, as a list of phases.
[<RequireQualifiedAccess>]
module Auto =

    let private isGranular (situation: Situation) : bool =
        Feature.isIn situation.Setup Feature.Granular

    let private isCalibration (situation: Situation) : bool = (Traits.loss situation.Traits).IsSome

    /// Steps in a few variables cannot follow an equality, and make no use of residuals.
    let private suitsSubspaces (situation: Situation) : bool =
        Setup.dimension situation.Setup >= Tuning.manyVariables
        && not (Feature.isIn situation.Setup Feature.Equalities || isCalibration situation)

    let private hasManyFailures (report: PhaseReport) : bool =
        float report.Failures > Tuning.manyFailures * float report.Evaluations

    let private isAmongFailures (situation: Situation) : bool =
        not (isGranular situation) && situation.Reports |> List.truncate 3 |> List.exists hasManyFailures

    /// Nothing tells in advance whether models or subspaces do better among many variables, so the first phases are
    /// turns of each. This is the gain that the phase of an index needs, if it is one of them.
    let private turnGain (index: int) (situation: Situation) : float option =
        if suitsSubspaces situation && not (isGranular situation) then
            List.tryItem index Tuning.turnGains
        else
            None

    let private localMads: Solver = Mads.createLocal Walls.madsOptions

    /// `trsqp`, or `sqa`, which among many variables needs no more evaluations and much less time. It takes no blackbox
    /// constraints or residuals, and batches and warm starts are left to `trsqp`, whose models take any sample.
    let private models (situation: Situation) : Solver =
        let setup = situation.Setup

        let isPlain =
            setup.Constraints.Length = 0
            && not (isGranular situation)
            && setup.Earlier.IsEmpty
            && not (Batch.holds 2 setup)

        // Each rounding of a step costs n³.
        if isGranular situation && Setup.dimension setup > Tuning.mostRounded then
            localMads
        elif isPlain && Setup.dimension setup > Tuning.manyVariables && not (isCalibration situation) then
            Sqa.create { Sqa.defaults with Capacity = fun n -> 2 * n + 1 + min (2 * n) Tuning.mostExtraPoints }
        else
            Trsqp.create { Trsqp.defaults with FinalRadius = Tuning.finalRadius }

    /// Its workers fill whole batches, and in rounds they wait for each other so that the run does not depend on timing.
    let private psdMads (situation: Situation) : Solver =
        let workers = Tuning.workers + Batch.idle Tuning.workers situation.Setup

        PsdMads.create {
            PsdMads.defaults with
                Workers = Some workers
                Pacing = if situation.Traits.IsAsynchronous then Pacing.Asynchronous else Pacing.Synchronous
        }

    /// From a random point with values, one to three first steps from the best one in turn. Draws come nearer while
    /// they fail, and go further while they land on the best point's plateau.
    let private furtherOff (situation: Situation) : Eval<Setup> =
        let setup, best, steps =
            Situation.warnedAt situation.Best.X situation, situation.Best, Situation.firstSteps situation

        let draw distance rng =
            let offsets, rng = Rng.array steps.Length Rng.normal rng
            Setup.snap (Vec.addScaled distance (Vec.multiply offsets steps) best.X) setup, rng

        let isLevel (trial: Trial) =
            Trial.hasValues trial && Trial.outputs trial = Trial.outputs best

        let growth (trials: Trial[]) =
            if Array.exists isLevel trials then Tuning.afterPlateau
            elif trials |> Array.forall _.Standing.IsRejected then Tuning.afterRejection
            else Tuning.afterFailure

        (float (1 + Situation.tries "restart" situation % 3), Rng.ofSeed setup.Seed)
        ||> Batch.drawUntil (isLevel, growth, Tuning.restartDraws) setup draw
        |> Eval.map (fst >> Option.fold (fun _ found -> { setup with Starts = [ found.X ] }) setup)

    /// A phase of `auto`, with its patience. Among failures all but `refine` end early, since better regions are likely.
    /// Direct search among many variables leaves the last digits to the models.
    let private phase (name: string) (patience: int) (solver: Situation -> Solver) (purpose: string) : Phase =
        let pace (situation: Situation) (soFar: PhaseReport) : Pace =
            let setup, isSearch = situation.Setup, name = "poll" || name = "subspaces"
            // With many variables a batch is a small part of a gradient, and its points count in full.
            let sweep = Setup.dimension setup + 2 * Batch.size setup

            let gradients count = Phase.gradients count setup

            match turnGain situation.Finished situation with
            | Some gain -> Pace.create gain (Tuning.turnPatience * sweep)
            | None when hasManyFailures soFar && name <> "refine" ->
                Pace.create Tuning.gainAmongFailures (gradients Tuning.patienceAmongFailures)
            | None when isSearch && suitsSubspaces situation ->
                Pace.create Tuning.searchGainAmongMany (Tuning.searchPatienceAmongMany * sweep)
            | None when isCalibration situation && not isSearch ->
                Pace.create Tuning.gain (gradients Tuning.patienceWithResiduals)
            | None when isGranular situation && not isSearch ->
                Pace.create Tuning.gain (gradients Tuning.patienceOnGrid)
            | None -> Pace.create Tuning.gain (gradients patience)

        { Phase.choosing name solver with Purpose = purpose; Pace = pace }

    /// Noise and kinks shrink a trust region too early.
    let private refine: Phase =
        phase "refine" Tuning.laterPatience models "with a fresh sample around the best point"
        |> Phase.preparing (
            Situation.sampledAt (fun setup ->
                if Feature.isIn setup Feature.Granular then Tuning.refiningRadiusOnGrid else Tuning.refiningRadius)
        )

    /// Failures shrink a trust region while long steps are still to be had. The radius is random, or a second sample
    /// around the same point would be the first again.
    let private widen: Phase =
        phase "widen" Tuning.laterPatience models "with a wider sample, since many evaluations failed"
        |> Phase.preparing (Situation.sampledAt (fun setup -> 0.6 + 0.8 * fst (Rng.uniform (Rng.ofSeed setup.Seed))))

    let private poll: Phase =
        let purpose = "which needs no model at failures, jumps and whole numbers"

        phase "poll" Tuning.searchPatience (fun _ -> localMads) purpose
        |> Phase.preparing (Situation.warm Tuning.warmTrials)

    /// It finds what a model of very many variables smooths over.
    let private subspaces: Phase =
        phase "subspaces" Tuning.searchPatience psdMads "in a few variables at a time"
        |> Phase.onlyIf suitsSubspaces

    let private resume: Phase = phase "resume" Tuning.firstPatience _.Paused[1] "from where it stopped"

    /// Only with a budget, or the run would never end.
    let private restart: Phase =
        // Two terms of a model that trade places fit equally well, and last digits should not decide between them.
        let isLevel (situation: Situation) (trial: Trial) =
            let best = situation.Best.Objective
            let margin = Tuning.level * best + Tuning.level ** 3.0 * situation.FirstObjective

            isCalibration situation
            && Trial.isFeasible trial
            && trial.Objective > best
            && trial.Objective <= best + margin

        {
            phase "restart" Tuning.laterPatience models "from further off, in search of a better minimum" with
                IsFutile = isLevel
        }
        |> Phase.preparing furtherOff
        |> Phase.onlyIf _.Setup.Budget.IsSome

    /// The phase as the turn that follows one with such a report.
    let private turnAfter (follows: PhaseReport -> bool) (phase: Phase) : Phase =
        phase
        |> Phase.upTo Int32.MaxValue
        |> Phase.onlyIf (fun situation ->
            (turnGain (situation.Finished - 1) situation).IsSome && follows situation.Reports.Head)

    /// Whether the first descent has gone on for so long that a constraint may be the worst of many limits.
    let private isSuspect (situation: Situation) (descent: PhaseReport) : bool =
        CuttingPlanes.suits situation.Setup
        && not (suitsSubspaces situation)
        && descent.Evaluations >= Phase.gradients Tuning.longDescent situation.Setup

    /// In a box the first minimum is only one of many, and its last digits can wait.
    let private descend: Phase =
        let usual = phase "descend" Tuning.firstPatience models "from the start"

        let pace (situation: Situation) (soFar: PhaseReport) =
            if isSuspect situation soFar then
                { usual.Pace situation soFar with Within = 0 }
            elif Exploring.hasTightBox situation then
                ManyMinima.pace (Tuning.firstGainInBox, 0.0) situation soFar
            else
                usual.Pace situation soFar

        { usual with Pace = pace }
        |> Phase.preparing (_.Setup >> Done)
        |> Phase.onlyIf (fun situation -> not (situation.Tries.ContainsKey "descend"))

    let private cut: Phase =
        phase "cut" Tuning.laterPatience (fun _ -> CuttingPlanes.solver) "in case a constraint has kinks"
        |> Phase.preparing (fun situation ->
            Situation.sampledAt (fun _ -> 1.0) situation
            |> Eval.map (fun setup -> { setup with Earlier = situation.Trials }))
        |> Phase.onlyIf (fun situation -> situation.Finished = 1 && isSuspect situation situation.Reports.Head)

    /// Where the cutting planes end soon they have found no such limits.
    let private hasCutNothing (situation: Situation) : bool =
        situation.Finished = 2
        && situation.Reports.Head.Name = cut.Name
        && situation.Reports.Head.Evaluations < Phase.gradients Tuning.shortCutting situation.Setup

    let private only (condition: Situation -> bool) (phases: Phase list) : Phase list =
        phases
        |> List.map (fun phase -> { phase with IsDue = fun situation -> condition situation && phase.IsDue situation })

    let private amongManyVariables: Phase list = [
        subspaces |> turnAfter (fun last -> last.Name <> subspaces.Name)
        refine |> turnAfter (fun last -> last.Name = subspaces.Name && last.Gained)
        resume
        |> turnAfter (fun last -> last.Name = subspaces.Name && not last.Gained)
        |> Phase.onlyIf (fun situation -> situation.Paused.Length > 1)
        subspaces
    ]

    let private aroundTheBest: Phase list = [
        widen |> Phase.onlyIf isAmongFailures
        refine |> Phase.onlyIf (fun situation -> not (isAmongFailures situation))
        restart |> Phase.onlyIf isCalibration |> Phase.upTo Tuning.restartsWithResiduals
        restart |> Phase.onlyIf isGranular |> Phase.upTo Tuning.restartsOnGrid
        poll
        restart |> Phase.onlyIf isAmongFailures |> Phase.upTo 2
        refine
    ]

    /// The phase that first looks for random noise, if it is the second to begin: see `Result.NoiseWarning`.
    let private probingNoise (phase: Phase) : Phase =
        phase
        |> Phase.preparing (fun situation ->
            if situation.Finished = 1 && Trial.hasValues situation.Best then
                Randomness.probe situation.Setup (Situation.firstSteps situation) situation.Best
                |> Eval.bind (fun () -> phase.Prepare situation)
            else
                phase.Prepare situation)

    /// The phases for exact values and no choices.
    let private plain: Phase list =
        let inBox = [ ManyMinima.explore; ManyMinima.zoom; ManyMinima.rival models ]

        let isExplored (situation: Situation) =
            not (Exploring.hasTightBox situation)
            || ManyMinima.runs ManyMinima.explore.Name situation >= Tuning.turnsBeforeRefining

        [
            descend
            cut
            resume |> Phase.onlyIf hasCutNothing
            yield! amongManyVariables
            ManyMinima.settle models
            ManyMinima.once { widen with Pace = ManyMinima.pace (Tuning.laterGainInBox, 0.0) }
            |> Phase.onlyIf (fun situation -> Exploring.hasTightBox situation && isAmongFailures situation)
            yield!
                only Exploring.hasTightBox (List.insertAt 1 (ManyMinima.polish models) (List.map ManyMinima.once inBox))
            yield! only isExplored aroundTheBest
            yield! only Exploring.hasTightBox (Exploring.inTurn inBox)
            yield! only Exploring.hasBox (Exploring.inTurn [ restart; ManyMinima.explore ])
            restart |> Phase.lastResort
        ]
        |> List.map probingNoise

    /// The phases around a local solver for a problem with random noise or choices.
    let private forTraits (local: Situation -> Solver) : Phase list =
        only RandomNoise.isPresent (RandomNoise.phases local)
        @ only (RandomNoise.isPresent >> not) (Choices.phases local)

    let private forOneObjective: Phase list =
        only (fun situation -> (Feature.ofTraits situation.Traits).IsEmpty) plain
        @ only (fun situation -> situation.Traits.Objectives = 1) (forTraits models)

    /// The phases, by preference. After each gain all may run again.
    let phases: Phase list =
        forOneObjective
        @ SeveralObjectives.phases (Portfolio.define "auto" (fun _ _ -> Done [||]) forOneObjective)

    /// The solver that always runs the first of these phases that is due, until none is: `Solver.auto` with `phases`.
    let create (phases: Phase list) : Solver<Wrapped<AutoState>> =
        let firstBatch (traits: Traits) (setup: Setup) =
            if not traits.Choices.IsEmpty then
                Done [||]
            else
                InitialSample.withStart (Composite.FirstState.sampleSteps traits) setup

        Portfolio.define "auto" firstBatch phases
        |> Method.described
            "The default: models where they work, direct search where not, and restarts while budget remains"
        |> Method.treating (Feature.Categorical :: Feature.Noisy :: Feature.Objectives :: DirectSearch.features)
        |> LinearConstraints.around (LinearConstraints.converting Converter.Svd)

    /// What `mads` is with categorical variables or random noise: the same phases for those, around a local `mads`.
    let internal aroundMads: Solver = create (forTraits (fun _ -> localMads))

    /// The phases that see past failures, for another solver to call on.
    let internal pastFailures: Solver<AutoState> =
        [
            descend
            |> Phase.because "from the start again, since long steps may lead to another valley"
            |> Phase.preparing (fun situation -> Done(Situation.startingAt situation.Setup.Starts.Head situation))
            widen |> Phase.upTo 2
            restart |> Phase.upTo 2
        ]
        |> List.map (Phase.needing Tuning.stallingGain Tuning.stallingPatience)
        |> Portfolio.define "auto" (fun _ _ -> Done [||])
