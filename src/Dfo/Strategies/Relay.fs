namespace Dfo.Strategies

open Dfo

/// What a leg has spent.
type internal Tally = {
    Evaluations: int
    /// The dead ends among them.
    Failures: int
}

/// The progress that a leg must make to go on.
type internal Pace = {
    /// The least gain, as a share of the objective's size or of the run's gain so far, whichever is smaller.
    Gain: float
    /// The evaluations that it may take.
    Within: int
}

/// A method to run, on what, and why.
[<NoEquality; NoComparison>]
type internal Leg<'Tag> = {
    /// What the planner wants to remember of it.
    Tag: 'Tag
    Solver: Solver
    /// What the solver is told. Finding a start may take evaluations.
    Prepare: Eval<Setup>
    /// Completes "NAME, …" in the note that tells the user.
    Purpose: string
    Pace: Tally -> Pace
}

/// How a leg went.
type internal LegReport<'Tag> = {
    Tactic: 'Tag
    /// Whether it improved the run's best point by the gain of its pace.
    Gained: bool
    Tally: Tally
}

/// What a planner knows of the run.
[<NoEquality; NoComparison>]
type internal Situation<'Tag when 'Tag: comparison> = {
    Setup: Setup
    /// The first finite objective, against which gains are measured.
    FirstObjective: float
    /// The best trial so far.
    Best: Trial
    /// Every trial, newest first. It is long: read only its beginning.
    Trials: Trial list
    /// The highest of their numbers. Within a round the numbers are chance, so nothing is sorted by them.
    Counted: int
    /// The finished legs, newest first. It is long too.
    Reports: LegReport<'Tag> list
    /// How many there are.
    Legs: int
    /// The tags of the legs since the last one that gained.
    Fruitless: Set<'Tag>
    /// The solvers of the last two legs, newest first, each set to go on from where it stopped.
    Paused: Solver list
}

/// The leg under way.
[<NoEquality; NoComparison>]
type internal Stint<'Tag> = {
    Leg: Leg<'Tag>
    /// The state of its solver.
    Inner: obj
    Spent: Tally
    /// The run's best trial when it began.
    Rival: Trial
    /// Its own best trial at its last progress.
    Milestone: Trial option
    /// Evaluations and empty iterations since then.
    Idle: int
}

/// The state of a relay.
[<NoEquality; NoComparison>]
type internal RelayState<'Tag when 'Tag: comparison> = {
    Situation: Situation<'Tag>
    /// None once the planner has no more legs.
    Stint: Stint<'Tag> option
}

/// Runs one method after another. A planner picks each from what the earlier ones found.
[<RequireQualifiedAccess>]
module internal Relay =

    /// Whether a trial beats a rival by the gain that the leg's pace asks, or by a hundredth of its violation.
    let private isProgress (stint: Stint<'Tag>) (situation: Situation<'Tag>) (rival: Trial) (trial: Trial) : bool =
        if Trial.isFeasible rival && Trial.isFeasible trial then
            let gained = abs (situation.FirstObjective - trial.Objective)
            // The floor ends the chase of a minimum of zero through ever smaller floats.
            let size = max (1e-24 * gained) (min (abs trial.Objective) gained)
            rival.Objective - trial.Objective > (stint.Leg.Pace stint.Spent).Gain * size
        else
            trial.Standing < rival.Standing
            || trial.Standing = rival.Standing && trial.Infeasibility < 0.99 * rival.Infeasibility

    let private highest (known: int) (trials: Trial list) : int =
        trials |> List.fold (fun most trial -> max most trial.Number) known

    /// Takes in the trials of a start or a step, newest first.
    let private absorb (stint: Stint<'Tag>) (trials: Trial list) (situation: Situation<'Tag>) : RelayState<'Tag> =
        let fresh = trials |> List.filter (fun trial -> trial.Number > situation.Counted) |> List.distinctBy _.Number
        let failures = fresh |> List.filter (Classification.isFailure Traits.usual situation.Best.Objective)

        let spent = {
            Evaluations = stint.Spent.Evaluations + fresh.Length
            Failures = stint.Spent.Failures + failures.Length
        }

        let advances trial =
            stint.Milestone |> Option.forall (fun milestone -> isProgress stint situation milestone trial)

        let stint =
            match List.filter advances trials with
            | [] -> { stint with Spent = spent; Idle = stint.Idle + max 1 fresh.Length }
            | better -> { stint with Spent = spent; Idle = 0; Milestone = Some(Trial.best better) }

        let best = Trial.best (situation.Best :: List.rev trials)

        let first = if abs situation.FirstObjective < infinity then situation.FirstObjective else best.Objective

        {
            Situation = {
                situation with
                    FirstObjective = first
                    Best = best
                    Trials = fresh @ situation.Trials
                    Counted = highest situation.Counted fresh
            }
            Stint = Some stint
        }

    let private handOver
        (plan: Situation<'Tag> -> Leg<'Tag> option)
        (cause: string)
        (situation: Situation<'Tag>)
        : Eval<RelayState<'Tag>> =
        match plan situation with
        | None -> Done { Situation = situation; Stint = None }
        | Some leg ->
            eval {
                do! Eval.note $"{cause}{leg.Solver.Name}, {leg.Purpose}"
                let! inner, trials = leg.Prepare |> Eval.bind (Method.start (Method.boxed leg.Solver)) |> Eval.recording
                let nothing = { Evaluations = 0; Failures = 0 }

                return
                    absorb
                        {
                            Leg = leg
                            Inner = inner
                            Spent = nothing
                            Rival = situation.Best
                            Milestone = None
                            Idle = 0
                        }
                        trials
                        situation
            }

    let private step (plan: Situation<'Tag> -> Leg<'Tag> option) (state: RelayState<'Tag>) : Eval<RelayState<'Tag>> =
        match state.Stint with
        | None -> Done state
        | Some stint ->
            let solver, situation = Method.boxed stint.Leg.Solver, state.Situation

            let finish how =
                let report = {
                    Tactic = stint.Leg.Tag
                    Gained = isProgress stint situation stint.Rival situation.Best
                    Tally = stint.Spent
                }

                handOver plan $"{solver.Name} {how}; now " {
                    situation with
                        Reports = report :: situation.Reports
                        Legs = situation.Legs + 1
                        Paused = Method.resumingFrom stint.Inner solver :: List.truncate 1 situation.Paused
                        Fruitless = if report.Gained then Set.empty else situation.Fruitless.Add report.Tactic
                }

            if Method.hasConverged solver stint.Inner then
                finish "converged"
            elif stint.Idle >= (stint.Leg.Pace stint.Spent).Within then
                finish "slowed down"
            else
                Method.step solver stint.Inner
                |> Eval.recording
                |> Eval.map (fun (inner, trials) -> absorb { stint with Inner = inner } trials situation)

    let private start
        (firstRound: Setup -> float[][])
        (plan: Situation<'Tag> -> Leg<'Tag> option)
        (setup: Setup)
        : Eval<RelayState<'Tag>> =
        eval {
            let! early = Eval.evaluateAll (firstRound setup)
            let! starts = Eval.evaluateAll (Array.ofList setup.Starts)
            let oldestFirst = List.rev setup.Earlier @ [ yield! starts; yield! early ] |> List.distinctBy _.Number
            let first = setup.Earlier |> List.tryFindBack Trial.isUsable |> Option.defaultValue (Trial.best starts)

            return!
                handOver plan "" {
                    Setup = setup
                    FirstObjective = first.Objective
                    Best = Trial.best oldestFirst
                    Trials = List.rev oldestFirst
                    Counted = highest 0 oldestFirst
                    Reports = []
                    Legs = 0
                    Paused = []
                    Fruitless = Set.empty
                }
        }

    /// The solver that runs the planner's legs until it has no more. Each change of method is noted in the result.
    /// `firstRound` names the starts and points that the first leg will ask for, so that they go out together.
    let define
        (name: string)
        (firstRound: Setup -> float[][])
        (plan: Situation<'Tag> -> Leg<'Tag> option)
        : Solver<RelayState<'Tag>> =
        Method.define name (start firstRound plan) (step plan)
        |> Method.convergingWhen _.Stint.IsNone
        |> Method.showing (fun state ->
            state.Stint |> Option.bind (fun stint -> Method.shape (Method.boxed stint.Leg.Solver) stint.Inner))
