namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Geometry

/// The quadratic model search (Amaioua, section 2).
[<RequireQualifiedAccess>]
module ModelSearch =

    /// The half-width of the box that the models are trusted in, in the units of `Neighbours.units`.
    let private trusted: Slot<float> = Slot.create "model radius" 0.0

    /// The latest iteration in which this search found a better point.
    let private succeeded: Slot<int> = Slot.create "model success" -2

    /// The radius within which the models are trusted, in frames.
    let private radius (state: State) : float =
        Slot.read trusted state / Neighbours.frameSize state.Mesh

    /// By how much a trial is better than the origin: in the objective if that is feasible, else in infeasibility.
    let private gain (origin: Trial) (trial: Trial) : float =
        if Trial.isFeasible origin then
            origin.Objective - trial.Objective
        else
            origin.Infeasibility - trial.Infeasibility

    /// Whether a trial is infeasible, but better in the objective than a feasible origin.
    let private overshoots (origin: Trial) (trial: Trial) : bool =
        Trial.isFeasible origin && trial.Standing.IsInfeasible && trial.Objective < origin.Objective

    /// The best of the trials of one batch. If that is no gain, the first from which a step back might be.
    let private mostUseful (origin: Trial) (trials: Trial list) : Trial =
        match Trial.best trials with
        | best when Trial.isBetter best origin -> best
        | best -> trials |> List.tryFind (overshoots origin) |> Option.defaultValue best

    /// A step along curved constraints ends a little outside them. While such a trial has the better objective, this
    /// steps back from it, on models that now pass through it.
    let rec private correct
        (solver: QcqpSolver)
        (origin: Trial)
        (remaining: int)
        (trial: Trial, state: State)
        : Eval<Trial * State> =
        match (if remaining > 0 && overshoots origin trial then LocalModel.around trial state else None, state) with
        | None, state -> Done(trial, state)
        | Some model, state ->
            let first, all = ModelStep.back solver origin model state
            let expected = LocalModel.forecast state.Setup model first.Point

            if expected.Objective < origin.Objective && expected.Infeasibility < 0.5 * trial.Infeasibility then
                ModelStep.evaluate model all.Value state
                |> Eval.bind (fun (trials, state) ->
                    let next = mostUseful origin trials
                    let left = if next.Infeasibility < 0.5 * trial.Infeasibility then remaining - 1 else 0
                    correct solver origin left (next, state))
            else
                Done(trial, state)

    let private radiusRule: RatioRule = { RadiusUpdate.usual with Least = 0.5, 0.5, 0.5 }

    let private step (solver: QcqpSolver) (model: LocalModel) (state: State) : Eval<State> =
        let setup, origin, radius = state.Setup, model.Origin, Slot.read trusted state

        let predicted x =
            gain origin (LocalModel.forecast setup model x)

        let candidates =
            ModelStep.within solver radius model state
            |> Array.filter (fun candidate -> predicted candidate.Point > 0.0)

        let lengthOf x =
            Vec.normInfinity (LocalModel.stepTo x model)

        if candidates.Length = 0 then
            Done(Slot.write trusted (Tuning.afterNoReduction * radius) state)
        else
            eval {
                let! trials, state = ModelStep.evaluate model candidates state
                let first = mostUseful origin trials
                let! last, state = correct solver origin Tuning.corrections (first, state)
                let ratio = if Trial.isBetter last origin then gain origin last / predicted first.X else 0.0

                // Where shorter steps failed too, the radius goes below them all.
                let next =
                    if not (LocalModel.canModel state model.Origin first) then
                        Tuning.afterFailure * lengthOf first.X
                    elif ratio = 0.0 && trials.Length > 1 then
                        0.5 * List.min [ for trial in trials -> lengthOf trial.X ]
                    else
                        radius
                        * RadiusUpdate.byRatio
                            radiusRule
                            (StepResult(gain origin last, ratio, lengthOf first.X / radius))

                return Slot.write trusted next state
            }

    /// Minimizes the models around the best trial, and tries the solution; after a miss it fits them anew and tries
    /// again nearer, until the radius is small beside the frame.
    let using (solver: QcqpSolver) (state: State) : Eval<State> =
        let origin = Barrier.leader state

        let rec attempt remaining (state: State) =
            if Trial.isBetter (Barrier.leader state) origin then
                Done(Slot.write succeeded state.Iteration state)
            elif remaining = 0 || radius state < Tuning.leastRadius then
                Done state
            else
                match LocalModel.around origin state with
                | None, state -> Done state
                | Some model, state -> step solver model state |> Eval.bind (attempt (remaining - 1))

        // After any other stage has had its turn, the models are trusted at least as far as the frame.
        let least = if Slot.read succeeded state = state.Iteration - 1 then 0.0 else Neighbours.frameSize state.Mesh
        attempt Tuning.attempts (Slot.write trusted (max least (Slot.read trusted state)) state)

    /// The search of section 2 as published: models on the trials within two frames of the best, one subproblem in that
    /// box, and its solution on the mesh.
    let published (solver: QcqpSolver) (state: State) : Eval<State> =
        match LocalModel.published (Barrier.leader state) state with
        | None, state -> Done state
        | Some model, state ->
            ModelStep.within solver (2.0 * Neighbours.frameSize state.Mesh) model { state with State.Setup.Width = 1 }
            |> Proposal.tryAll state

    /// Amaioua's choice: the augmented Lagrangian, which is Moré and Toraldo's method, without constraints, and the
    /// l1 augmented Lagrangian with them.
    let recommended (problem: QcqpProblem) (start: float[]) : QcqpSolution =
        if problem.InequalityModels.Length + problem.EqualityModels.Length = 0 then
            Qcqp.augmentedLagrangian problem start
        else
            Qcqp.l1AugmentedLagrangian problem start

    /// The iterations of MADS on a subproblem. Near a constraint it would go on for thousands.
    let private innerIterations: int = 100

    /// OrthoMADS on the models: the method that Amaioua's three replace.
    let byMads (problem: QcqpProblem) (start: float[]) : QcqpSolution =
        let models = Array.append problem.EqualityModels problem.InequalityModels

        let kinds =
            models
            |> Array.mapi (fun j _ ->
                if j < problem.EqualityModels.Length then ConstraintKind.Equality else ConstraintKind.Inequality)

        let inBox = Vec.clamp problem.BoxLower problem.BoxUpper
        let setup = { Setup.ofBox problem.BoxLower problem.BoxUpper (inBox start) with Constraints = kinds }

        let evaluate point =
            let x = inBox point
            Trial.ofValues kinds 0.0 x (Quadratic.valueAt x problem.Cost) (Array.map (Quadratic.valueAt x) models)

        let best =
            (Method.runUntil (fun _ -> false) innerIterations Classic.orthomads setup |> Eval.answer evaluate)
                .Barrier.Best

        {
            Minimizer = best.X
            CostValue = best.Objective
            LargestViolation = Vec.normInfinity (Trial.violations kinds best.Constraints)
            KktMultipliers = None
        }
