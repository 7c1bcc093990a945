namespace Dfo

open System
open Dfo.Numerics
open Dfo.Estimation

/// A point that a run waits for. Its id counts the points in the order of asking, from 1.
[<RequireQualifiedAccess>]
type Pending = {
    /// Identifies the point when you answer it with `Session.tellOne`.
    Id: int
    /// The point to evaluate, in the user's variables.
    X: float[]
}

/// What a solver waits for.
[<RequireQualifiedAccess>]
type internal Need =
    /// Nothing: it can move.
    | Nothing
    /// The results of all the waiting points.
    | All
    /// The result of any one of them.
    | Any
    /// The surrogate's values of them.
    | Estimates

/// A run as an immutable value: keep one to branch from it. It alone owns the budget, the cache, the history,
/// the best point and the stop reason, so every solver keeps the same promises.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Session = internal {
    Problem: Problem
    Setup: Setup
    Solver: Definition<obj>
    Stop: Stop
    Ledger: Ledger
    /// The rest of the solver's current step.
    Next: Eval<obj>
    Need: Need
    /// The points that it needs, in the solver's variables.
    Waiting: Pending list
    /// Points that are being paid for, so that they stay asked until they are answered, even after the run has ended.
    UnderWay: Pending list
    /// The latest id.
    Issued: int
    /// In an asynchronous run, the latest points that were begun while the solver waited, and that it has not seen.
    Spare: float[] list
    /// The points that were given up, and those in whose place another was evaluated.
    Replaced: PointMap<float[] option>
    /// The ids of the repeats that the solver waits for.
    Repeats: int[] option
    /// Whether those repeats confirm a recommended point.
    IsConfirming: bool
    /// Under random noise, the solver's latest recommendation.
    Recommended: float[] option
    Measuring: Measuring
    /// The solver's latest state.
    State: obj option
    /// The states that it passed through since the last answer, newest first.
    Passed: obj list
    /// The steps that led to its latest state; −1 before the first state.
    Iterations: int
    /// Steps since the last true evaluation.
    IdleSteps: int
    Elapsed: TimeSpan
    Reason: StopReason
    /// The exception that ended the run.
    Fault: exn option
} with

    member internal this.Result: Result =
        Result(this.Problem, this.Solver.Name, this.Ledger, this.Ledger, this.Reason, this.Elapsed, this.Fault)

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string = $"session: {this.Result}"

/// Drives a solver from one evaluation to the next.
module internal Driver =

    /// A solver that takes so many steps, or makes so many requests, without a new point never will.
    let private idleStepLimit: int = 5_000
    let private idleRequestLimit: int = 1_000_000

    let private ruling (state: obj option) (session: Session) : StopReason option =
        let stepSize () =
            state |> Option.bind session.Solver.Shape |> Option.fold (fun _ -> Shape.size) infinity

        match session.Ledger.Best, session.Ledger.Front with
        | Some best, _ when best.Feasible && best.Cost = -infinity -> Some StopReason.Unbounded
        | _, (newest, _) :: _ when Array.contains -infinity newest -> Some StopReason.Unbounded
        | _ when Stop.isFrontFilled (Setup.dimension session.Setup) session.Stop session.Ledger ->
            Some StopReason.NoProgress
        | _ ->
            session.Stop.Check {
                Ledger = session.Ledger
                Elapsed = session.Elapsed
                Iterations = session.Iterations
                StepSize = stepSize
            }

    let private withoutValues (standing: Standing) (session: Session) (x: float[]) : Trial voption =
        ValueSome(Trial.withoutValues standing session.Setup.Constraints.Length x)

    let private rejected (session: Session) (x: float[]) : Trial voption =
        if Setup.admits x session.Setup then ValueNone else withoutValues Standing.Rejected session x

    /// The point under which the results of one are kept. A point that is not allowed stays as it is, and has none.
    let keyOf (session: Session) (x: float[]) : float[] =
        if session.Ledger.Translation.Axes.Length > 0 && Setup.admits x session.Setup then
            Translation.canonical session.Ledger.Translation x
        else
            x

    /// The trial of a point on the grid, where it costs nothing.
    let evaluated (session: Session) (x: float[]) : Trial voption =
        let key, ledger = keyOf session x, session.Ledger

        match PointMap.tryFind key ledger.Evaluated with
        | ValueSome evaluation -> ValueSome(Ledger.trial x evaluation ledger)
        | ValueNone when not session.Problem.Traits.IsAsynchronous -> rejected session x
        | ValueNone ->
            match PointMap.tryFind key session.Replaced with
            | ValueSome other ->
                Option.toValueOption other
                |> ValueOption.bind (fun other -> PointMap.tryFind other ledger.Evaluated)
                |> ValueOption.map (Ledger.placed ledger)
                |> ValueOption.orElse (withoutValues Standing.Rejected session x)
            | ValueNone -> rejected session x

    let private estimated (session: Session) (x: float[]) : Trial voption =
        match PointMap.tryFind (keyOf session x) session.Ledger.Estimated with
        | ValueSome outputs ->
            let translation = session.Ledger.Translation
            let objective = if isNull outputs then nan else Observations.objective translation.Observations outputs
            ValueSome(Translation.toTrial translation 0 x (objective, outputs))
        | ValueNone when session.Setup.HasSurrogate || not (Setup.admits x session.Setup) -> rejected session x
        | ValueNone -> withoutValues Standing.Failed session x

    /// Waits for the points under way, and then for these, which get the next ids.
    let private await (need: Need) (points: float[] list) (session: Session) : Session = {
        session with
            Need = need
            Waiting = session.UnderWay @ List.mapi (fun k x -> { Pending.Id = session.Issued + 1 + k; X = x }) points
            Issued = session.Issued + points.Length
    }

    /// The points that have no trial and are not under way, each once.
    let missing (points: float[][]) (trials: Trial voption[]) (session: Session) : float[] list =
        match session.UnderWay, points with
        | [], [| x |] -> [ keyOf session x ]
        | underWay, _ ->
            let unknown =
                points
                |> Seq.indexed
                |> Seq.filter (fun (i, _) -> trials[i].IsNone)
                |> Seq.map (snd >> keyOf session)

            List.ofSeq (Linq.Enumerable.Except(unknown, Seq.map (fun (p: Pending) -> p.X) underWay, Point.comparer))

    /// A part of the evaluation behind a trial; nothing for one without values, or for an estimate.
    let private partOf (ledger: Ledger) (part: Evaluation -> float[]) (trial: Trial) : float[] =
        if Trial.hasValues trial && trial.Number >= 1 && trial.Number <= ledger.Count then
            part (PointMap.recent (ledger.Count - trial.Number) ledger.Evaluated)
        else
            [||]

    /// The trial of the evaluation with this id, unless it was given up.
    let private tryResult (ledger: Ledger) (id: int) : Trial option =
        Seq.init ledger.Count (fun age -> PointMap.recent age ledger.Evaluated)
        |> Seq.tryFind (fun found -> found.Id = id)
        |> Option.map (Ledger.placed ledger)

    /// The trial of a point, or what stands for it while it is under way.
    let soFar (session: Session) (x: float[]) : Trial =
        evaluated session x
        |> ValueOption.defaultWith (fun () -> Trial.underWay session.Setup.Constraints.Length x)

    /// The session in which the solver knows of these points.
    let showing (points: float[][]) (session: Session) : Session =
        if session.Spare.IsEmpty then
            session
        else
            let shown = Collections.Generic.HashSet(Seq.map (keyOf session) points, Point.comparer)
            { session with Spare = session.Spare |> List.filter (shown.Contains >> not) }

    let serve (request: Request) (resume: Response -> Eval<obj>) (before: Session) : Session =
        let asked, ledger = Request.points request, before.Ledger
        let points = Mat.init asked.Length (fun i -> Setup.toGrid asked[i] before.Setup)
        let session = showing points before

        let answer (first: int) (trials: Trial[]) (session: Session) : Session = {
            session with
                Next = resume { Trials = trials; First = first; Spent = Ledger.spent ledger }
                Repeats = None
                IsConfirming = false
        }

        let repeat (points: float[][]) (session: Session) : Session =
            let free = Array.map (rejected session) points
            let paid = [| 0 .. points.Length - 1 |] |> Array.filter (fun i -> free[i].IsNone)

            match session.Repeats with
            | None when paid.Length > 0 ->
                await Need.All [ for i in paid -> keyOf session points[i] ] {
                    session with
                        Repeats = Some(Array.init paid.Length ((+) (session.Issued + 1)))
                }
            | Some ids when session.UnderWay |> List.exists (fun point -> Array.contains point.Id ids) ->
                await Need.All [] session
            | ids ->
                for i, id in Array.zip paid (defaultArg ids [||]) do
                    free[i] <-
                        tryResult ledger id
                        |> Option.toValueOption
                        |> ValueOption.orElse (withoutValues Standing.Rejected session points[i])

                answer 0 (free |> Array.map _.Value) session

        let answerAll (need: Need) (trials: Trial voption[]) : Session =
            if trials |> Array.forall _.IsSome then
                answer 0 (trials |> Array.map _.Value) session
            else
                await need (missing points trials session) session

        match request with
        | Request.Evaluate _ -> answerAll Need.All (Array.map (evaluated session) points)
        | Request.Note text -> answer 0 [||] { session with Ledger = Ledger.addNote text ledger }
        | Request.Outputs trials ->
            let widen (trial: Trial) = {
                trial with
                    Constraints = Array.append trial.Constraints (partOf ledger _.Extras trial)
            }

            answer 0 (Array.map widen trials) session
        | Request.Residuals trials ->
            answer 0 [| for trial in trials -> { trial with Constraints = partOf ledger _.Residuals trial } |] session
        | Request.Objectives trials ->
            let objectives (one: Evaluation) =
                if Ledger.tradesOff ledger then one.Costs else [| one.Cost |]

            answer 0 [| for trial in trials -> { trial with Constraints = partOf ledger objectives trial } |] session
        | Request.Race _ ->
            let trials = Array.map (evaluated session) points

            match trials |> Array.tryFindIndex _.IsSome with
            | Some winner -> answer winner [| trials[winner].Value |] session
            | None -> await Need.Any (missing points trials session) session
        | Request.Launch _ ->
            let trials = Array.map (evaluated session) points

            match if trials |> Array.forall _.IsSome then [] else missing points trials session with
            | [] ->
                answer 0 (Array.append points (Array.ofList session.Spare) |> Array.map (soFar session)) {
                    session with
                        Spare = []
                }
            | fresh -> await Need.All fresh session
        // One `ask` is for the blackbox or for the surrogate, never for both.
        | Request.Estimate _ when session.Setup.HasSurrogate && not session.UnderWay.IsEmpty ->
            await Need.All [] session
        | Request.Estimate _ -> answerAll Need.Estimates (Array.map (estimated session) points)
        | Request.Repeat _ -> repeat points session
        | Request.Recommend _ when session.Problem.Traits.IsNoisy && Setup.admits points[0] session.Setup ->
            let count =
                match session.Repeats with
                | Some ids -> ids.Length
                | None -> Confirming.onTheWay session.Setup ledger

            repeat (Array.create count points[0]) { session with Recommended = Some points[0]; IsConfirming = true }
        | Request.Recommend _ -> answer 0 [||] session

    /// Takes a state that the solver has reached, and says whether the run ends there.
    let private reach (state: obj) (before: Session) : Session =
        let session = { before with Iterations = before.Iterations + 1 }

        let reason =
            match ruling (Some state) session with
            | Some reason -> reason
            | None when session.Solver.HasConverged state ->
                // A solver that has seen nothing but failures has given up, and has not converged.
                if session.Ledger.Best.IsNone && session.Ledger.Count > 0 then
                    StopReason.Stalled
                else
                    StopReason.Converged
            | None when session.IdleSteps >= idleStepLimit -> StopReason.Stalled
            | None -> StopReason.Unfinished

        {
            session with
                State = Some state
                Passed = state :: session.Passed
                IdleSteps = session.IdleSteps + 1
                Reason = reason
        }

    /// Ends the run with an exception of the solver or an observer.
    let fault (error: exn) (session: Session) : Session = {
        session with
            Reason = StopReason.Faulted $"{error.GetType().Name}: {error.Message}"
            Fault = Some error
    }

    /// The stop reasons that leave time and budget, so that a calibration can still measure its Jacobian, and a noisy
    /// run confirm its result.
    let private canWait (reason: StopReason) : bool =
        reason.IsConverged
        || reason.IsStalled
        || reason.IsTargetReached
        || reason.IsNoProgress
        || reason.IsSmallStep

    /// The session that first measures the Jacobian and then goes on as this one, if it wants one.
    let private tryMeasure (session: Session) : Session option =
        let ledger, posed = session.Ledger, (session.Problem, session.Setup)

        if Measuring.isWanted session.Setup ledger (session.Stop.Room ledger) session.Measuring then
            let measurement =
                match Recall.tryFind Measuring.closeness posed ledger with
                // Its points are paid for, unless the budget ran out among them.
                | Some recalled -> Jacobian.tryMeasure posed ledger Measuring.probe recalled.Centre
                | None -> Jacobian.tryMeasure posed ledger Measuring.probe ledger.Best.Value

            Some {
                session with
                    Next = Eval.map box measurement
                    Measuring = Measuring.UnderWay(session.Next, session.Reason)
                    Reason = StopReason.Unfinished
            }
        else
            None

    /// Whether a noisy run has yet to make its last confirmation, or has gone on since.
    let private owesConfirmation (session: Session) : bool =
        match session.Measuring with
        | Measuring.Idle last ->
            session.Problem.Traits.IsNoisy
            && last |> Option.forall (fun (count, _) -> count < session.Ledger.Count)
        | Measuring.UnderWay _ -> false

    /// How many evaluations may begin now. The solver of a noisy run must leave some for the last confirmation.
    let room (session: Session) : int =
        let room = session.Stop.Room session.Ledger

        if owesConfirmation session && session.Ledger.Best.IsSome && room > 1 then
            max session.UnderWay.Length (room - Confirming.reserve session.Ledger room)
        else
            room

    /// The session that first makes the last confirmation of a noisy run, if it owes one.
    let private tryConfirm (session: Session) : Session option =
        let room = session.Stop.Room session.Ledger
        let count = min room (Confirming.reserve session.Ledger room)

        if owesConfirmation session && count > 1 then
            session.Recommended
            |> Option.orElseWith (fun () -> Confirming.fallback session.Ledger)
            |> Option.map (fun x -> {
                session with
                    Next = Eval.repeatAll (Array.create count x) |> Eval.map (fun _ -> box Option<Jacobian>.None)
                    IsConfirming = true
                    Measuring = Measuring.UnderWay(session.Next, session.Reason)
                    Reason = StopReason.Unfinished
            })
        else
            None

    /// The session that leaves what its solver waits for, to make a last measurement if it wants one.
    let private interrupted (session: Session) : Session =
        let aside = { session with Need = Need.Nothing; Waiting = []; Repeats = None; IsConfirming = false }
        tryMeasure aside |> Option.orElseWith (fun () -> tryConfirm aside) |> Option.defaultValue session

    /// Goes back to the solver, or ends the run as it was about to.
    let private afterMeasuring
        (next: Eval<obj>, reason: StopReason)
        (jacobian: Jacobian option)
        (session: Session)
        : Session = {
        session with
            Next = next
            Measuring =
                let ledger = session.Ledger

                Measuring.Idle(
                    Some((if session.Problem.Traits.IsNoisy then ledger.Count else ledger.Best.Value.Number), jacobian)
                )
            Reason = if reason.IsUnfinished then defaultArg (ruling session.State session) reason else reason
    }

    /// Serves a request of a calibration's solver, unless that would leave too little of the budget for the Jacobian.
    let private serveOrMeasure (request: Request) (resume: Response -> Eval<obj>) (session: Session) : Session =
        let served = serve request resume session

        let isDue () =
            let room = session.Stop.Room session.Ledger - served.Waiting.Length

            Measuring.isLastChance session.Setup session.Ledger room
            || Measuring.hasSettled session.Setup session.Ledger

        if
            session.Ledger.Translation.Observations.IsSome
            && (served.Need.IsAll || served.Need.IsAny)
            && session.Repeats.IsNone
            && isDue ()
        then
            defaultArg (tryMeasure session) served
        else
            served

    /// Moves until the solver needs an evaluation or the run ends.
    let advance (session: Session) : Session =
        let mutable current = session
        let mutable moves = 0

        let ending (session: Session) =
            if canWait session.Reason && session.UnderWay.IsEmpty then interrupted session else session

        try
            match if session.Reason.IsUnfinished then ruling session.State session else None with
            | Some reason when session.Measuring.IsUnderWay && canWait reason && session.Stop.Room session.Ledger > 0 ->
                ()
            | Some reason -> current <- ending { session with Reason = reason }
            | None when session.Reason.IsUnfinished && owesConfirmation session && room session = 0 ->
                current <- interrupted session
            // The run ended while points were under way, and the last of them may just have arrived.
            | None when session.Problem.Traits.IsAsynchronous -> current <- ending session
            | None -> ()

            while current.Reason.IsUnfinished && current.Need.IsNothing do
                moves <- moves + 1

                match current.Next, current.Measuring with
                | _ when moves > idleRequestLimit -> current <- { current with Reason = StopReason.Stalled }
                | Ask(request, resume), _ -> current <- serveOrMeasure request resume current
                | Done jacobian, Measuring.UnderWay(next, reason) ->
                    current <- afterMeasuring (next, reason) (unbox jacobian) current
                | Done state, _ ->
                    // In two moves, so that the state is kept even if its step throws.
                    current <- reach state current

                    if current.Reason.IsUnfinished then
                        current <- { current with Next = current.Solver.Step state }
                    else
                        current <- ending current

            current
        with error ->
            fault error current
