namespace Dfo

/// What a solver can ask for.
[<RequireQualifiedAccess>]
type Request =
    /// The values of these points. Known and rejected points cost nothing.
    | Evaluate of points: float[][]
    /// The value of whichever of them is known first.
    | Race of points: float[][]
    /// Their values by the static surrogate.
    | Estimate of points: float[][]
    /// Something to tell the user.
    | Note of text: string
    /// New evaluations of these points, also of those that are known. Only `Eval.repeatAll` asks this.
    | Repeat of points: float[][]
    /// The same trials, with their further outputs after the constraints. Only `Eval.outputs` asks this.
    | Outputs of trials: Trial[]
    /// The same trials, with their residuals in place of the constraints. Only `Eval.residuals` asks this.
    | Residuals of trials: Trial[]
    /// Under random noise, the point that the solver now believes best. Only `Eval.recommend` asks this.
    | Recommend of estimate: Trial
    /// The same trials, with all their objectives in place of the constraints. Only `Eval.objectives` asks this.
    | Objectives of trials: Trial[]
    /// The values of these points as far as they are known, once all have begun and a job is free again. Then come the
    /// points that were begun for idle jobs. Only a named solver asks this, in an asynchronous run.
    | Launch of points: float[][]

/// Reads and changes the points of any request.
[<RequireQualifiedAccess>]
module Request =

    /// The points that it wants values for.
    let points (request: Request) : float[][] =
        match request with
        | Request.Evaluate points
        | Request.Race points
        | Request.Repeat points
        | Request.Launch points
        | Request.Estimate points -> points
        | Request.Recommend estimate -> [| estimate.X |]
        | Request.Note _
        | Request.Outputs _
        | Request.Objectives _
        | Request.Residuals _ -> [||]

    /// The same request for other points.
    let map (change: float[] -> float[]) (request: Request) : Request =
        match request with
        | Request.Evaluate points -> Request.Evaluate(Array.map change points)
        | Request.Race points -> Request.Race(Array.map change points)
        | Request.Estimate points -> Request.Estimate(Array.map change points)
        | Request.Repeat points -> Request.Repeat(Array.map change points)
        | Request.Launch points -> Request.Launch(Array.map change points)
        | Request.Recommend estimate -> Request.Recommend { estimate with X = change estimate.X }
        | Request.Note _
        | Request.Outputs _
        | Request.Objectives _
        | Request.Residuals _ -> request

/// The answer to a request.
type Response = {
    /// One trial for each point, in order, or for the winner of a race. Its X is the point as evaluated, on the grid.
    Trials: Trial[]
    /// The index of the point that the first trial is for: 0, except after a race.
    First: int
    /// The evaluations of the run so far.
    Spent: int
}

/// A computation that never calls the blackbox: it returns a request and what to do with the answer.
[<NoEquality; NoComparison>]
type Eval<'T> =
    /// The computation has ended with this value.
    | Done of 'T
    /// It waits for the answer to a request, and the function continues from that answer.
    | Ask of Request * (Response -> Eval<'T>)

/// Makes, combines and runs computations. Loops and `return!` take constant stack, however long they run.
[<RequireQualifiedAccess>]
module Eval =

    /// Goes on with the value of a computation.
    let rec bind (next: 'T -> Eval<'U>) (computation: Eval<'T>) : Eval<'U> =
        match computation with
        | Done value -> next value
        | Ask(request, resume) -> Ask(request, (fun response -> bind next (resume response)))

    /// Transforms the value of a computation.
    let rec map (transform: 'T -> 'U) (computation: Eval<'T>) : Eval<'U> =
        match computation with
        | Done value -> Done(transform value)
        | Ask(request, resume) -> Ask(request, (fun response -> map transform (resume response)))

    /// Evaluates one point.
    let evaluate (x: float[]) : Eval<Trial> =
        Ask(Request.Evaluate [| x |], (fun response -> Done response.Trials[0]))

    /// Evaluates points that do not depend on each other, so that a runner may take them in parallel.
    let evaluateAll (points: float[][]) : Eval<Trial[]> =
        Ask(Request.Evaluate points, (fun response -> Done response.Trials))

    /// Pays for a new evaluation of each point, even if it is known or listed twice: for random noise, or to try a
    /// failure again. The history keeps every result, and `evaluate` gives the latest.
    let repeatAll (points: float[][]) : Eval<Trial[]> =
        Ask(Request.Repeat points, (fun response -> Done response.Trials))

    /// Under random noise, names the point that the solver now believes best, with the values that it expects there.
    /// The run ends by evaluating the latest such point afresh, and does so now and then on the way: those trials are
    /// the answer, which is mostly empty. Without noise it does nothing.
    let recommend (estimate: Trial) : Eval<Trial[]> =
        Ask(Request.Recommend estimate, (fun response -> Done response.Trials))

    /// All outputs of a trial that has values: the objective, the constraints, and those of `Simulation.withExtras`.
    let outputs (trial: Trial) : Eval<float[]> =
        let all (response: Response) =
            Done [| trial.Objective; yield! response.Trials[0].Constraints |]

        Ask(Request.Outputs [| trial |], all)

    /// The residuals of each trial of a calibration. A failure, an estimate and a trial of any other problem have none.
    let residuals (trials: Trial[]) : Eval<float[][]> =
        Ask(Request.Residuals trials, (fun response -> Done(response.Trials |> Array.map _.Constraints)))

    /// All objectives of each trial, as ones to minimize: see `Traits.objectives`. A failure and an estimate have none.
    let objectives (trials: Trial[]) : Eval<float[][]> =
        Ask(Request.Objectives trials, (fun response -> Done(response.Trials |> Array.map _.Constraints)))

    /// The index and trial of the first of these points to be known. They begin in order, as far as the width allows,
    /// so list the one that has waited longest first. The others stay under way, and asking again costs nothing.
    let race (points: float[][]) : Eval<int * Trial> =
        if Array.isEmpty points then
            invalidArg (nameof points) "a race needs at least one point"

        Ask(Request.Race points, (fun response -> Done(response.First, response.Trials[0])))

    /// Evaluates points with the static surrogate. Where the problem has none, every estimate is a failure.
    let estimateAll (points: float[][]) : Eval<Trial[]> =
        Ask(Request.Estimate points, (fun response -> Done response.Trials))

    /// Tells the user something; it stands in the result.
    let note (text: string) : Eval<unit> =
        Ask(Request.Note text, (fun _ -> Done()))

    /// The evaluations of the run so far.
    let spent: Eval<int> = Ask(Request.Evaluate [||], (fun response -> Done response.Spent))

    /// Repeats a step until the state is final.
    let rec repeatUntil (isFinal: 'State -> bool) (step: 'State -> Eval<'State>) (state: 'State) : Eval<'State> =
        if isFinal state then
            Done state
        else
            match step state with
            | Done next -> repeatUntil isFinal step next
            | asking -> bind (repeatUntil isFinal step) asking

    /// Folds over the items, and leaves out the rest once the state is final.
    let foldUntil
        (isFinal: 'State -> bool)
        (step: 'State -> 'T -> Eval<'State>)
        (state: 'State)
        (items: 'T list)
        : Eval<'State> =
        (state, items)
        |> repeatUntil (fun (state, rest) -> List.isEmpty rest || isFinal state) (fun (state, rest) ->
            step state (List.head rest) |> map (fun next -> next, List.tail rest))
        |> map fst

    /// Folds over all the items.
    let fold (step: 'State -> 'T -> Eval<'State>) (state: 'State) (items: 'T list) : Eval<'State> =
        foldUntil (fun _ -> false) step state items

    /// Answers each request by another computation, which may ask in its turn.
    let rec intercept (handle: Request -> Eval<Response>) (computation: Eval<'T>) : Eval<'T> =
        match computation with
        | Done value -> Done value
        | Ask(request, resume) ->
            match handle request with
            | Done response -> intercept handle (resume response)
            | asking -> bind (fun response -> intercept handle (resume response)) asking

    /// Runs a computation in other variables. It asks for points y, `toOuter y` is evaluated, and its trials hold y.
    let through (toOuter: float[] -> float[]) (computation: Eval<'T>) : Eval<'T> =
        let handle request =
            let points = Request.points request

            let back response =
                let place (i: int) (trial: Trial) = {
                    trial with
                        X = points[if request.IsRecommend then 0 else response.First + i]
                }

                // The spare points of a launch have no place in these variables.
                let own = if request.IsLaunch then Array.truncate points.Length response.Trials else response.Trials
                Done { response with Trials = Array.mapi place own }

            Ask(Request.map toOuter request, (if points.Length = 0 && not request.IsLaunch then Done else back))

        intercept handle computation

    /// Runs a computation on the static surrogate in place of the blackbox.
    let onSurrogate (computation: Eval<'T>) : Eval<'T> =
        let handle request =
            match request with
            | Request.Evaluate points
            | Request.Launch points
            | Request.Repeat points -> Ask(Request.Estimate points, Done)
            | Request.Race points -> Ask(Request.Estimate points[..0], Done)
            | Request.Recommend _ -> Ask(Request.Estimate [||], Done)
            | other -> Ask(other, Done)

        intercept handle computation

    /// The value together with the trials of all evaluations that were asked for, newest first.
    let recording (computation: Eval<'T>) : Eval<'T * Trial list> =
        let rec record trials computation =
            match computation with
            | Done value -> Done(value, trials)
            | Ask(request, resume) ->
                let seen response =
                    if request.IsEvaluate || request.IsRace || request.IsRepeat || request.IsRecommend then
                        Array.fold (fun all trial -> trial :: all) trials response.Trials
                    elif request.IsLaunch then
                        List.rev (List.ofArray response.Trials |> List.filter (Trial.isUnderWay >> not)) @ trials
                    else
                        trials

                Ask(request, (fun response -> record (seen response) (resume response)))

        record [] computation

    /// Runs a computation to its end on a cheap function such as a model, with no cache, budget or checks.
    let answer (evaluate: float[] -> Trial) (computation: Eval<'T>) : 'T =
        let rec run spent computation =
            match computation with
            | Done value -> value
            | Ask(Request.Outputs trials, resume) -> run spent (resume { Trials = trials; First = 0; Spent = spent })
            | Ask(Request.Recommend _, resume) -> run spent (resume { Trials = [||]; First = 0; Spent = spent })
            | Ask(Request.Residuals trials, resume) ->
                let without = trials |> Array.map (fun trial -> { trial with Constraints = [||] })
                run spent (resume { Trials = without; First = 0; Spent = spent })
            | Ask(Request.Objectives trials, resume) ->
                let single = trials |> Array.map (fun trial -> { trial with Constraints = [| trial.Objective |] })
                run spent (resume { Trials = single; First = 0; Spent = spent })
            | Ask(request, resume) ->
                let points = if request.IsRace then (Request.points request)[..0] else Request.points request
                let spent = spent + points.Length
                run spent (resume { Trials = Array.map evaluate points; First = 0; Spent = spent })

        run 0 computation

/// The builder of `eval { }`.
[<Sealed>]
type EvalBuilder() =
    /// `return`: ends with a value, and asks for nothing.
    member _.Return(value: 'T) : Eval<'T> = Done value
    /// `return!`: continues with another computation, in constant stack.
    member _.ReturnFrom(computation: Eval<'T>) : Eval<'T> = computation
    /// `let!` and `do!`: runs a computation, and continues with its value.
    member _.Bind(computation: Eval<'T>, next: 'T -> Eval<'U>) : Eval<'U> = Eval.bind next computation
    /// An `if` without `else`.
    member _.Zero() : Eval<unit> = Done()
    /// Holds back what follows a statement.
    member _.Delay(rest: unit -> Eval<'T>) : unit -> Eval<'T> = rest
    /// Runs up to the first request.
    member _.Run(whole: unit -> Eval<'T>) : Eval<'T> = whole ()
    /// One statement after another.
    member _.Combine(first: Eval<unit>, rest: unit -> Eval<'T>) : Eval<'T> = Eval.bind rest first

    /// `for`. There is no `while`: it needs a mutable condition, and a state could then not be resumed twice.
    member _.For(items: 'T seq, body: 'T -> Eval<unit>) : Eval<unit> =
        Eval.fold (fun () item -> body item) () (List.ofSeq items)

/// Brings `eval { }` into scope.
[<AutoOpen>]
module EvalSyntax =

    /// Writes a computation as a sequence of requests.
    let eval: EvalBuilder = EvalBuilder()
