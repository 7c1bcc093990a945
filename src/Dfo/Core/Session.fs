namespace Dfo

open System
open Dfo.Numerics
open Dfo.Estimation

/// What a run depends on besides its problem and solver.
[<NoEquality; NoComparison>]
type SessionOptions = {
    /// Seeds the solver's random choices. The same seed, width and answers give the same run.
    Seed: int
    /// The most points in one `ask`.
    Width: int
    /// Evaluations that are already paid for. None is asked for again or counts against the budget; the solver
    /// starts from them, and the best may be the result.
    Earlier: (float[] * Outcome) list
}

/// The usual options.
[<RequireQualifiedAccess>]
module SessionOptions =

    /// Seed 0, one point at a time, nothing known.
    let defaults: SessionOptions = { Seed = 0; Width = 1; Earlier = [] }

/// Ask and tell: a run as an immutable value, whose points the caller evaluates.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Session =

    /// Where the jobs come and go, a solver plans its samples for so many. Any others get spare points.
    let private plannedWidth: int = 8

    /// Where all variables are fixed there is nothing to solve.
    let private onlyPoint (name: string) : Solver<Trial> =
        Method.define name (fun setup -> Eval.evaluate setup.Starts.Head) Stage.skip
        |> Method.treating (Feature.Noisy :: Feature.Objectives :: Feature.all)
        |> Method.refusing (fun setup ->
            if Setup.admits [||] setup then
                None
            else
                Some "all variables are fixed, at a point that violates a known constraint")
        |> Method.convergingWhen (fun _ -> true)

    /// A run that has already spent a part of its budget on these evaluations, before `Driver.advance` first moves it.
    /// The points to retry are evaluated before the solver starts.
    let internal prepare
        (own: ((int * Role) * float[] * Outcome) list)
        (retries: float[] list)
        (options: SessionOptions)
        (solver: Solver)
        (stop: Stop)
        (problem: Problem)
        : Session =
        if options.Width < 1 then
            refuse $"the number of points at once must be at least 1, not {options.Width}"

        if List.contains StopReason.TargetReached stop.Reasons && problem.Senses.Length > 1 then
            refuse $"a target is a value of one objective, but the problem has {problem.Senses.Length}"

        let translation, setup, notes = Translation.pose options.Seed problem
        let isAsynchronous = problem.Traits.IsAsynchronous

        let unused =
            if isAsynchronous && setup.HasSurrogate then
                [ "an asynchronous run does not use the surrogate" ]
            else
                []

        let setup = {
            setup with
                Width = options.Width
                Budget = stop.Limit
                HasSurrogate = setup.HasSurrogate && not isAsynchronous
        }

        let past = { Branch = solver.Untyped.Branch; Inherited = options.Earlier; Own = own }
        let solver = if Setup.dimension setup = 0 then onlyPoint solver.Name :> Solver else solver
        let traits = Translation.traits translation
        Method.refusalWith traits setup solver |> Option.iter refuse
        let ledger, told = Past.apply problem translation setup past
        let told = Setup.narrowed (stop.Room ledger) told

        let told =
            if isAsynchronous && problem.Capacity.IsSome then
                { told with Width = min told.Width plannedWidth }
            else
                told

        let first =
            match List.choose (Past.tryPlace translation setup) retries with
            // Behind a request, so that the driver also catches a fault in the start.
            | [] -> Eval.spent |> Eval.map (fun _ -> told)
            | points ->
                Eval.evaluateAll (Array.ofList points)
                |> Eval.map (fun trials -> Past.knowing problem (List.ofArray trials) told)

        {
            Problem = problem
            Setup = setup
            Solver = solver.Untyped
            Stop = stop
            Ledger = Ledger.addNotes (notes @ unused) ledger
            Next = first |> Eval.bind (solver.Untyped.Start traits)
            // An asynchronous solver moves only when a job wants a point.
            Need = if isAsynchronous then Need.All else Need.Nothing
            Waiting = []
            UnderWay = []
            Spare = []
            Replaced = PointMap.empty
            Issued = List.fold (fun latest ((id, _), _, _) -> max latest id) own.Length own
            Repeats = None
            IsConfirming = false
            Recommended = None
            Measuring = Measuring.Idle None
            State = None
            Passed = []
            Iterations = -1
            IdleSteps = 0
            Elapsed = TimeSpan.Zero
            Reason = StopReason.Unfinished
            Fault = None
        }

    let internal isAsynchronous (session: Session) : bool = session.Problem.Traits.IsAsynchronous

    /// An asynchronous session with a point for each job.
    let private filled (session: Session) : Session =
        if isAsynchronous session then Asynchronous.fill session.Setup.Width session else session

    /// Begins a run. Raises `InvalidProblemException` if the problem is invalid or the solver cannot treat it.
    let startWith (options: SessionOptions) (solver: Solver) (stop: Stop) (problem: Problem) : Session =
        prepare [] [] options solver stop problem |> Driver.advance |> filled

    /// <summary>Begins a run whose points you evaluate yourself, with seed 0 and one point at a time. Raises
    /// <c>InvalidProblemException</c> if the problem is invalid or the solver cannot treat it.</summary>
    /// <param name="solver">The method, such as <c>Solver.auto</c>.</param>
    /// <param name="stop">When to end, such as <c>Stop.evaluations 200</c>. The run also ends at convergence.</param>
    /// <param name="problem">What to optimize. Its blackbox may be <c>Simulation.byHand</c>.</param>
    /// <example><code>
    /// let session = problem |> Session.start Solver.auto (Stop.evaluations 40)
    /// let next = session |> Session.tell [ for x in Session.ask session -> Outcome.Values [| x[0] * x[0] |] ]
    /// </code></example>
    let start (solver: Solver) (stop: Stop) (problem: Problem) : Session =
        startWith SessionOptions.defaults solver stop problem

    /// Whether the run has ended.
    let isFinished (session: Session) : bool =
        not session.Reason.IsUnfinished && session.UnderWay.IsEmpty

    /// Whether the points of `ask` are for the problem's surrogate. Never true for a problem without one.
    let asksSurrogate (session: Session) : bool = session.Need.IsEstimates

    /// Whether the solver goes on as soon as one point of `ask` is told: see `Eval.race`. The run then depends
    /// on the order of the answers, unless each `ask` is answered whole.
    let isRacing (session: Session) : bool = session.Need.IsAny

    /// The points of `ask` in the solver's variables. They are shared: never write to them.
    let internal asked (session: Session) : Pending list =
        let first (count: int) = List.truncate count session.Waiting

        match session.Need with
        | _ when not session.Reason.IsUnfinished || isAsynchronous session -> session.UnderWay
        | Need.Nothing -> []
        | Need.Estimates -> first session.Setup.Width
        | Need.All
        | Need.Any -> first (min session.Setup.Width (Driver.room session))

    /// An asked point in the user's variables, in a new array.
    let internal toUser (session: Session) (point: Pending) : Pending = {
        point with
            X = Translation.toUser session.Ledger.Translation point.X
    }

    /// The points to evaluate next, with their ids; none once the run has ended.
    let pending (session: Session) : Pending list =
        List.map (toUser session) (asked session)

    /// The points of `pending` alone.
    let ask (session: Session) : float[] list = pending session |> List.map _.X

    /// The outcome as the session records it: a copy, or the failure that it amounts to.
    let internal verify (outcome: Outcome) (session: Session) : Outcome =
        match session.Problem.Surrogate with
        | Some surrogate when asksSurrogate session ->
            Problem.verify outcome { session.Problem with Problem.Simulation.Extras = surrogate.Extras }
        | _ -> Problem.verify outcome session.Problem

    /// What an asked point is to the result.
    let internal roleOf (point: Pending) (session: Session) : Role =
        match session.Repeats with
        | Some ids when session.IsConfirming && Array.contains point.Id ids -> Role.Confirmation ids[0]
        | _ -> Role.Search

    /// Takes in results of asked points, with the run's clock at this time, before the solver has seen them. The other
    /// asked points may be under way.
    let internal enter
        (elapsed: TimeSpan)
        (areUnderWay: bool)
        (results: (Pending * Outcome) list)
        (session: Session)
        : Session =
        let add (ledger: Ledger) (point: Pending, outcome: Outcome) =
            if asksSurrogate session then
                Ledger.addEstimate point.X (verify outcome session) ledger
            else
                Ledger.addEvaluation (point.Id, roleOf point session) point.X (verify outcome session) ledger

        // Results come in the order of the points, so one pass removes them.
        let rec without (told: (Pending * Outcome) list) (kept: Pending list) (points: Pending list) =
            match told, points with
            | (first, _) :: later, point :: rest when first.Id = point.Id -> without later kept rest
            | _ :: _, point :: rest -> without told (point :: kept) rest
            | _ -> List.fold (fun rest point -> point :: rest) points kept

        let waiting = if isRacing session then [] else without results [] session.Waiting
        let keeps = isRacing session || not session.Reason.IsUnfinished || areUnderWay && not (asksSurrogate session)

        {
            session with
                Ledger = List.fold add session.Ledger results
                Need = if waiting.IsEmpty then Need.Nothing else session.Need
                Waiting = waiting
                UnderWay = if keeps then without results [] (asked session) else []
                Passed = []
                IdleSteps = if asksSurrogate session then session.IdleSteps else 0
                Elapsed = elapsed
        }

    /// `enter`, and the solver's answer to it.
    let internal record
        (elapsed: TimeSpan)
        (areUnderWay: bool)
        (results: (Pending * Outcome) list)
        (session: Session)
        : Session =
        let take (session: Session) (point: Pending, outcome: Outcome) =
            let place = point.X, Translation.view session.Ledger.Translation point.X
            Asynchronous.take (point, roleOf point session) place (verify outcome session) session

        if isAsynchronous session then
            filled (List.fold take { session with Elapsed = elapsed } results)
        else
            Driver.advance (enter elapsed areUnderWay results session)

    /// The point with an id among some that are waited for, or the error for an id that is unknown or already told.
    let internal findPending (id: int) (points: Pending list) : Pending =
        match points |> List.tryFind (fun point -> point.Id = id) with
        | Some point -> point
        | None ->
            invalidArg (nameof id) $"no point with the id {id} is waiting: it was never asked for, or is already told"

    let internal requireAll (outcomes: 'T list) (points: Pending list) : unit =
        if outcomes.Length <> points.Length then
            invalidArg
                (nameof outcomes)
                $"{points.Length} points were asked for, but there are {outcomes.Length} outcomes"

    /// The error for a wrong number of values, where one result is told at a time and can be told again.
    let internal requireCount (outcome: Outcome) (session: Session) : unit =
        match outcome, verify outcome session with
        | Outcome.Values _, Outcome.Failed(FailureCause.WrongCount(expected, actual)) ->
            invalidArg
                (nameof outcome)
                $"""the problem has {Print.count expected "output"}, but the result has {actual}"""
        | _ -> ()

    let internal requireAsynchronous (what: string) (session: Session) : unit =
        if not (isAsynchronous session) then
            invalidOp $"only an asynchronous run can {what}, and this one goes in rounds"

    /// Begins one more point of an asynchronous run, whatever its width. None if the budget has no room for it, or the
    /// solver must first hear of a point that is under way.
    let askOne (session: Session) : Pending option * Session =
        requireAsynchronous "be asked for one more point" session
        let point, next = Asynchronous.issue session
        Option.map (toUser next) point, next

    /// Gives up a point of an asynchronous run. It costs nothing, and is not asked for again.
    let giveUp (id: int) (session: Session) : Session =
        requireAsynchronous "give up a point" session
        filled (Asynchronous.giveUp (findPending id session.UnderWay) session)

    /// Answers one point of `pending`, in any order. The others count as under way, so their results are still taken
    /// after a stop rule has ended the run. Raises `ArgumentException` for an id that is not pending, or a wrong number
    /// of values.
    let tellOne (id: int) (outcome: Outcome) (session: Session) : Session =
        requireCount outcome session
        record session.Elapsed true [ findPending id (asked session), outcome ] session

    /// Answers some of the points of `ask`, with an entry for each. Those left at `None` are asked again.
    let tellSome (outcomes: Outcome option list) (session: Session) : Session =
        let points = asked session

        requireAll outcomes points

        let results = List.map2 (fun point -> Option.map (fun outcome -> point, outcome)) points outcomes

        if isFinished session then
            session
        else
            record session.Elapsed false (List.choose id results) session

    /// Answers the points of `ask`, in order. NaN or a wrong number of values makes a failed evaluation.
    let tell (outcomes: Outcome list) (session: Session) : Session =
        tellSome (List.map Some outcomes) session

    /// Adds to the run's clock. A session is pure, so `Stop.time` sees only the time that it is told of.
    let elapse (time: TimeSpan) (session: Session) : Session = { session with Elapsed = session.Elapsed + time }

    /// Ends the run now.
    let cancel (session: Session) : Session =
        if isFinished session then
            session
        else
            { session with Reason = StopReason.Cancelled; UnderWay = []; Passed = [] }

    /// Goes on under another stop rule, which counts from the start of the run.
    let continueUntil (stop: Stop) (session: Session) : Session =
        Driver.advance { session with Stop = stop; Reason = StopReason.Unfinished; Fault = None; Passed = [] }
        |> filled

    /// Where the solver was looking after its latest iteration, in the user's variables.
    let shape (session: Session) : Shape option =
        let translation = session.Ledger.Translation

        let toUser (shape: Shape) =
            Shape.map
                (Translation.toUser translation)
                (fun _ -> Translation.stepToUser translation (Shape.centre shape))
                shape

        session.State |> Option.bind session.Solver.Shape |> Option.map toUser

    /// The result so far.
    let result (session: Session) : Result = session.Result
