namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems

/// The quadratic model search (Amaioua, section 2).
[<RequireQualifiedAccess>]
module ModelSearch =

    /// The most subproblems of one search.
    [<Literal>]
    let private Attempts: int = 8

    /// In frames. Models that fail at a shorter radius need the points of a poll.
    [<Literal>]
    let private LeastReach: float = 0.05

    /// The most steps back to the constraints. Each gains some digits, and an equality needs about seven.
    [<Literal>]
    let private Corrections: int = 4

    /// A step back aims inside an inequality by this share of the violation, to allow for the error of its model.
    [<Literal>]
    let private Margin: float = 0.3

    /// A step that keeps this share of its promise widens the radius.
    [<Literal>]
    let private GoodRatio: float = 0.7

    /// A step that keeps less than this share narrows it.
    [<Literal>]
    let private PoorRatio: float = 0.1

    /// The radius after a step without values, in lengths of that step. It stays wide, as fences will bar the way.
    [<Literal>]
    let private AfterFailure: float = 0.8

    /// The radius after models that promise nothing: their minimum is as good as reached.
    [<Literal>]
    let private AfterNoPromise: float = 0.01

    /// The half-width of the box that the models are trusted in, in the units of `Neighbours.units`.
    let private trusted: Slot<float> = Slot.create "model radius" 0.0

    /// The radius in frame sizes.
    let internal reach (state: State) : float =
        Slot.read trusted state / Neighbours.frameSize state.Mesh

    /// The weight of the latest step in the hit rate.
    [<Literal>]
    let private Forgetting: float = 0.1

    let private hits: Slot<float> = Slot.create "model hits" 1.0

    /// The share of recent steps that kept a fair part of their promise. It is low on a kink or in noise.
    let internal hitRate (state: State) : float = Slot.read hits state

    /// Trusts the models at least as far as the frame, as after a poll.
    let internal renew (state: State) : State =
        Slot.write trusted (max (Slot.read trusted state) (Neighbours.frameSize state.Mesh)) state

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
    let private mostPromising (origin: Trial) (trials: Trial list) : Trial =
        match Trial.best trials with
        | best when Trial.beats origin best -> best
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
            let first, all = Hedge.stepsBack solver Margin origin model state
            let expected = LocalModel.forecast state.Setup model first.Point

            if expected.Objective < origin.Objective && expected.Infeasibility < 0.5 * trial.Infeasibility then
                Hedge.evaluate model all.Value state
                |> Eval.bind (fun (trials, state) ->
                    let next = mostPromising origin trials
                    let left = if next.Infeasibility < 0.5 * trial.Infeasibility then remaining - 1 else 0
                    correct solver origin left (next, state))
            else
                Done(trial, state)

    /// The usual rule of a trust region, from the length of a step and the share of its promise that it kept.
    let private nextRadius (radius: float) (length: float) (ratio: float) : float =
        if ratio >= GoodRatio then max (0.5 * radius) (2.0 * length)
        elif ratio >= PoorRatio then max (0.5 * radius) length
        else max (0.25 * radius) (0.5 * length)

    let private step (solver: QcqpSolver) (model: LocalModel) (state: State) : Eval<State> =
        let setup, origin, radius = state.Setup, model.Origin, Slot.read trusted state

        let promise x =
            gain origin (LocalModel.forecast setup model x)

        let candidates =
            Hedge.steps solver radius model state
            |> Array.filter (fun candidate -> promise candidate.Point > 0.0)

        let lengthOf x =
            Vec.normInfinity (LocalModel.stepTo x model)

        if candidates.Length = 0 then
            Done(Slot.write trusted (AfterNoPromise * radius) state)
        else
            eval {
                let! trials, state = Hedge.evaluate model candidates state
                let first = mostPromising origin trials
                let! last, state = correct solver origin Corrections (first, state)
                let ratio = if Trial.beats origin last then gain origin last / promise first.X else 0.0

                // Where shorter steps failed too, the radius goes below them all.
                let next =
                    if not (LocalModel.informs state model.Origin first) then
                        AfterFailure * lengthOf first.X
                    elif ratio = 0.0 && trials.Length > 1 then
                        0.5 * List.min [ for trial in trials -> lengthOf trial.X ]
                    else
                        nextRadius radius (lengthOf first.X) ratio

                let hit = if ratio >= PoorRatio then 1.0 else 0.0
                let rate = hitRate state + Forgetting * (hit - hitRate state)
                return state |> Slot.write trusted next |> Slot.write hits rate
            }

    /// Minimizes the models around the best trial, and tries the solution; after a miss it fits them anew and tries
    /// again nearer, until the radius is small beside the frame.
    let using (solver: QcqpSolver) (state: State) : Eval<State> =
        let origin = Barrier.leader state

        let rec attempt remaining (state: State) =
            if remaining = 0 || reach state < LeastReach || Trial.beats origin (Barrier.leader state) then
                Done state
            else
                match LocalModel.around origin state with
                | None, state -> Done state
                | Some model, state -> step solver model state |> Eval.bind (attempt (remaining - 1))

        attempt Attempts state

    /// Amaioua's choice: the augmented Lagrangian, which is Moré and Toraldo's method, without constraints, and the
    /// l1 augmented Lagrangian with them.
    let recommended (problem: QcqpProblem) (start: float[]) : QcqpSolution =
        if problem.InequalityModels.Length + problem.EqualityModels.Length = 0 then
            Qcqp.augmentedLagrangian problem start
        else
            Qcqp.l1AugmentedLagrangian problem start

    /// The iterations of MADS on a subproblem. Near a constraint it would go on for thousands.
    [<Literal>]
    let private InnerIterations: int = 100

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
            (Method.runUntil (fun _ -> false) InnerIterations Classic.orthomads setup |> Eval.answer evaluate)
                .Barrier.Best

        {
            Minimizer = best.X
            CostValue = best.Objective
            LargestViolation = Vec.normInfinity (Trial.violations kinds best.Constraints)
            KktMultipliers = None
        }
