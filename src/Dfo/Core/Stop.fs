namespace Dfo

open System
open System.Threading

/// Why a run ended.
[<RequireQualifiedAccess>]
type StopReason =
    /// The run has not ended: this is the result so far.
    | Unfinished
    /// The count of `Stop.evaluations`, `Stop.calls` or `Stop.historyLength` was reached.
    | BudgetSpent
    /// The time limit of `Stop.time` has passed.
    | TimeSpent
    /// A feasible point is at least as good as the objective of `Stop.target`.
    | TargetReached
    /// The latest evaluations gained nothing, or too little: see `Stop.noProgress` and `Stop.stall`.
    | NoProgress
    /// The solver's frame, simplex or trust region shrank to the size of `Stop.stepSize`.
    | SmallStep
    /// The caller ended the run. Every finished evaluation is kept.
    | Cancelled
    /// The solver's own convergence test holds.
    | Converged
    /// A feasible point has an infinitely good objective.
    | Unbounded
    /// The solver went on asking only for points that were known or not allowed, or gave up because every one failed.
    | Stalled
    /// The solver or an observer raised an exception. The evaluations are kept, and `Result.Fault` has the stack trace.
    | Faulted of cause: string

    /// The reason in a few words.
    override this.ToString() : string =
        match this with
        | Unfinished -> "unfinished"
        | BudgetSpent -> "budget spent"
        | TimeSpent -> "time spent"
        | TargetReached -> "target reached"
        | NoProgress -> "no progress"
        | SmallStep -> "small step"
        | Cancelled -> "cancelled"
        | Converged -> "converged"
        | Unbounded -> "unbounded"
        | Stalled -> "no new point to try"
        | Faulted cause -> $"fault: {cause}"

    /// The reason with these words.
    static member internal Parse(words: string) : StopReason =
        [
            Unfinished
            BudgetSpent
            TimeSpent
            TargetReached
            NoProgress
            SmallStep
            Cancelled
            Converged
            Unbounded
            Stalled
        ]
        |> List.tryFind (fun reason -> reason.ToString() = words)
        |> Option.defaultValue (Faulted(words.Split("fault: ", 2) |> Array.last))

/// What stop rules look at.
[<NoEquality; NoComparison>]
type internal Gauges = { Ledger: Ledger; Elapsed: TimeSpan; Iterations: int; StepSize: unit -> float }

/// When to end a run. A run also ends when its solver converges.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Stop = internal {
    Check: Gauges -> StopReason option
    /// What a single rule ends a run with.
    Reason: StopReason option
    /// The budget of `Stop.evaluations`.
    Limit: int option
    /// How many more evaluations may begin.
    Room: Ledger -> int
    Tokens: CancellationToken list
    /// What its single rules end a run with.
    Reasons: StopReason list
    /// Completes "stop …".
    Words: unit -> string
} with

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string = $"stop {this.Words()}"

/// Stop rules, and ways to combine them.
[<RequireQualifiedAccess>]
module Stop =

    let private rule (reason: StopReason) (words: unit -> string) (holds: Gauges -> bool) : Stop = {
        Check = (fun gauges -> if holds gauges then Some reason else None)
        Reason = Some reason
        Limit = None
        Room = fun _ -> Int32.MaxValue
        Tokens = []
        Reasons = [ reason ]
        Words = words
    }

    /// No rule: the run ends when the solver converges.
    let convergence: Stop = rule StopReason.Converged (fun () -> "at convergence") (fun _ -> false)

    let private spending (noun: string) (spent: Ledger -> int) (budget: int) : Stop =
        if budget < 1 then
            refuse $"the budget must be at least one evaluation, not {budget}"

        let words () = $"after {Print.count budget noun}"

        {
            rule StopReason.BudgetSpent words (fun gauges -> spent gauges.Ledger >= budget) with
                Room = fun ledger -> budget - spent ledger
        }

    /// <summary>Ends the run when its budget of evaluations is spent.</summary>
    /// <param name="budget">The most evaluations, failed ones included; at least 1.</param>
    /// <example><code>problem |> Solve.run Solver.auto (Stop.evaluations 200)</code></example>
    let evaluations (budget: int) : Stop = { spending "evaluation" _.Charged budget with Limit = Some budget }

    /// Like `evaluations`, but also counts the calls that a blackbox with `ExtraKind.Charge` declares free.
    let calls (budget: int) : Stop = spending "call" Ledger.calls budget

    /// Like `calls`, but also counts the evaluations from before the run.
    let historyLength (budget: int) : Stop = spending "known point" _.Count budget

    /// Ends after the solver's start and so many of its steps.
    let internal iterations (most: int) : Stop =
        let words () =
            $"""after {Print.count most "iteration"}"""

        rule StopReason.BudgetSpent words (fun gauges -> gauges.Iterations >= most)

    /// Starts no evaluation after this long. Those under way are finished and kept.
    let time (limit: TimeSpan) : Stop =
        if limit <= TimeSpan.Zero then
            refuse $"the time limit must be above zero, not {limit.TotalSeconds} s"

        rule StopReason.TimeSpent (fun () -> $"after {Print.number limit.TotalSeconds} s") (fun gauges ->
            gauges.Elapsed >= limit)

    /// Ends at a feasible point that is at least this good; under random noise, by two standard errors.
    let target (objective: float) : Stop =
        if Double.IsNaN objective then
            refuse "the target cannot be NaN"

        let isReached (gauges: Gauges) =
            match gauges.Ledger.Best with
            | Some best when best.Feasible ->
                let sign = gauges.Ledger.Translation.Signs[0]
                let margin = best.Uncertainty |> Option.fold (fun _ known -> 2.0 * known.StandardError) 0.0
                sign * best.Objective + margin <= sign * objective
            | _ -> false

        let stated = rule StopReason.TargetReached (fun () -> $"at the target {Print.number objective}") isReached
        // An infinite target asks only for a feasible point, which means the same with several objectives.
        if Double.IsFinite objective then stated else { stated with Reasons = [] }

    /// Whether the latest so many evaluations have together added no more than this to a front.
    let private hasFrontStalled (tolerance: float) (patience: int) (ledger: Ledger) : bool =
        Ledger.calls ledger >= patience
        && List.sumBy (fun (one: Evaluation) -> one.FrontGain) (Ledger.latest patience ledger) <= tolerance

    let private hasFront (ledger: Ledger) : bool =
        Ledger.tradesOff ledger && not ledger.Front.IsEmpty

    /// Ends after `patience` evaluations in a row without a better point or, with several objectives, a gain to the
    /// front.
    let noProgress (patience: int) : Stop =
        if patience < 1 then
            refuse $"the patience must be at least one evaluation, not {patience}"

        let words () =
            $"""after {Print.count patience "evaluation"} without progress"""

        rule StopReason.NoProgress words (fun gauges ->
            let latest = List.tryHead gauges.Ledger.Incumbents |> Option.fold (fun _ best -> best.Number) 0

            if hasFront gauges.Ledger then
                hasFrontStalled 0.0 patience gauges.Ledger
            else
                Ledger.judged gauges.Ledger - max latest gauges.Ledger.Inherited >= patience)

    /// Whether the best point has gained enough on an earlier best. While it is infeasible, its violation counts.
    let private hasGained (tolerance: float) (earlier: Evaluation) (ledger: Ledger) : bool =
        let best = ledger.Best.Value

        let value (evaluation: Evaluation) =
            if best.Feasible then evaluation.Cost else evaluation.Violation

        let gain = value earlier - value best

        let wholeGain () =
            value (ledger.Incumbents |> List.findBack (fun first -> first.Feasible = best.Feasible))
            - value best

        earlier.Feasible <> best.Feasible
        || gain > tolerance * max 1.0 (abs (value best))
        || gain > 0.0 && gain > tolerance * wholeGain ()

    /// `stall` with a tolerance of your own. A gain matters if it is above the tolerance times the size of the best
    /// value (at least 1), or above the tolerance times all that the run has gained. With several objectives the sum of
    /// `Evaluation.FrontGain` must be above the tolerance.
    let stallWithin (tolerance: float) (patience: int) : Stop =
        if patience < 1 then
            refuse $"the length of a stall must be at least one evaluation, not {patience}"

        if not (tolerance >= 0.0 && tolerance < 1.0) then
            refuse $"the tolerance of a stall must be at least 0 and below 1, not {tolerance}"

        let words () =
            $"""after {Print.count patience "evaluation"} that gain less than {Print.number tolerance}"""

        rule StopReason.NoProgress words (fun { Ledger = ledger } ->
            let since = Ledger.judged ledger - patience

            since >= ledger.Inherited
            && match ledger.Incumbents |> List.tryFind (fun best -> best.Number <= since) with
               | _ when hasFront ledger -> hasFrontStalled tolerance patience ledger
               | Some earlier -> not (hasGained tolerance earlier ledger)
               | None -> ledger.Best.IsNone)

    /// Ends once `patience` evaluations in a row have together changed no more than the sixth digit of the best value.
    let stall (patience: int) : Stop = stallWithin 1e-6 patience

    /// A front can always be filled further. So where no budget, time or stall would end its run, it ends when 20(n + 1)
    /// evaluations have together added less than this share of its box.
    let private filled, fillingPatience = 0.002, 20

    /// The rule that a run with so many variables has beside the stated one.
    let internal isFrontFilled (dimension: int) (stated: Stop) (ledger: Ledger) : bool =
        hasFront ledger
        && stated.Reasons |> List.forall (fun reason -> reason.IsConverged || reason.IsSmallStep)
        && hasFrontStalled filled (fillingPatience * (dimension + 1)) ledger

    /// Ends when the solver's frame, simplex or trust region is this small along every variable.
    let stepSize (size: float) : Stop =
        if not (size > 0.0) then
            refuse $"the step size to stop at must be above zero, not {size}"

        let words () = $"at steps of {Print.number size}"
        rule StopReason.SmallStep words (fun gauges -> gauges.StepSize() <= size)

    /// Ends when the token is cancelled, even inside `all`. The result holds every finished evaluation.
    let cancellation (token: CancellationToken) : Stop = {
        convergence with
            Tokens = [ token ]
            Words = fun () -> "when cancelled"
    }

    let private joined (conjunction: string) (rules: Stop list) () : string =
        rules |> List.map (fun rule -> rule.Words()) |> String.concat conjunction |> sprintf "(%s)"

    /// Ends as soon as one of the rules holds.
    let any (rules: Stop list) : Stop = {
        Check = fun gauges -> rules |> List.tryPick (fun rule -> rule.Check gauges)
        Reason = None
        Limit = rules |> List.choose _.Limit |> List.sort |> List.tryHead
        Room = fun ledger -> rules |> List.fold (fun room rule -> min room (rule.Room ledger)) Int32.MaxValue
        Tokens = List.collect _.Tokens rules
        Reasons = List.collect _.Reasons rules
        Words = joined " or " rules
    }

    /// Ends when all the rules hold together; the reason is that of the last.
    let all (rules: Stop list) : Stop =
        let check gauges =
            let reasons = rules |> List.choose (fun rule -> rule.Check gauges)
            if reasons.Length = rules.Length then List.tryLast reasons else None

        let limits = List.choose _.Limit rules
        let limit = if limits.Length = rules.Length then List.tryLast (List.sort limits) else None

        let room ledger =
            if rules.IsEmpty then
                Int32.MaxValue
            else
                rules |> List.map (fun rule -> rule.Room ledger) |> List.max

        { any rules with Check = check; Limit = limit; Room = room; Words = joined " and " rules }
