namespace Dfo.Strategies

open Dfo
open Dfo.Numerics

/// A method to run, on what, and why.
[<NoEquality; NoComparison>]
type Leg<'Tag> = {
    /// What the planner wants to remember of it.
    Tag: 'Tag
    Solver: Solver
    Setup: Setup
    /// Completes "NAME, …" in the note that tells the user.
    Purpose: string
    /// It ends after so many evaluations without progress.
    Patience: int
}

/// How a leg went.
[<NoEquality; NoComparison>]
type LegReport<'Tag> = {
    Leg: Leg<'Tag>
    /// Whether it improved the run's best point by more than a trifle.
    Gained: bool
    Evaluations: int
    /// Those that failed or broke an unrelaxable constraint.
    Failures: int
    /// Where the method was looking at its end.
    Shape: Shape option
}

/// What a planner knows of the run.
[<NoEquality; NoComparison>]
type Situation<'Tag> = {
    Setup: Setup
    /// The best trial so far.
    Best: Trial
    /// Every trial, newest first. It is long: read only its beginning.
    Trials: Trial list
    /// The finished legs, newest first.
    Reports: LegReport<'Tag> list
}

/// The leg under way.
[<NoEquality; NoComparison>]
type Runner<'Tag> = {
    /// The leg so far.
    Report: LegReport<'Tag>
    /// The state of its solver.
    Inner: obj
    /// The run's best trial when it began.
    Rival: Trial
    /// Its own best trial at its last progress.
    Milestone: Trial option
    /// Evaluations and empty iterations since then.
    Idle: int
}

/// The state of a relay.
[<NoEquality; NoComparison>]
type RelayState<'Tag> = {
    Situation: Situation<'Tag>
    /// The objective at the start, against which gains are measured.
    FirstObjective: float
    /// None once the planner has no more legs.
    Runner: Runner<'Tag> option
}

/// Runs one method after another. A planner picks each from what the earlier ones found.
[<RequireQualifiedAccess>]
module Relay =

    /// A gain is a trifle below this share of the objective's size, and also below this share of the gain so far.
    [<Literal>]
    let private Trifle: float = 1e-6

    /// Whether a trial is better than a rival by more than a trifle.
    let private isProgress (firstObjective: float) (rival: Trial) (trial: Trial) : bool =
        if Trial.isFeasible rival && Trial.isFeasible trial then
            rival.Objective - trial.Objective >
                Trifle * min (abs trial.Objective) (abs (firstObjective - trial.Objective))
        else
            trial.Standing < rival.Standing
            || trial.Standing = rival.Standing && trial.Infeasibility < 0.99 * rival.Infeasibility

    /// Takes in the trials of a start or a step, newest first.
    let private absorb (runner: Runner<'Tag>) (trials: Trial list) (state: RelayState<'Tag>) : RelayState<'Tag> =
        let fresh = trials |> List.filter (fun trial -> trial.Number > state.Situation.Trials.Head.Number)
        let best = Trial.best (state.Situation.Best :: List.rev trials)
        let failures = fresh |> List.filter (fun trial -> trial.Standing.IsFailed || trial.Standing.IsBarred)

        let advance =
            match trials, runner.Milestone with
            | [], _ -> None
            | _, None -> Some(Trial.best trials)
            | _, Some milestone -> Some(Trial.best trials) |> Option.filter (isProgress state.FirstObjective milestone)

        let report = {
            runner.Report with
                Gained = isProgress state.FirstObjective runner.Rival best
                Evaluations = runner.Report.Evaluations + fresh.Length
                Failures = runner.Report.Failures + failures.Length
        }

        {
            state with
                Situation = { state.Situation with Best = best; Trials = fresh @ state.Situation.Trials }
                Runner =
                    Some {
                        runner with
                            Report = report
                            Milestone = Option.orElse runner.Milestone advance
                            Idle = if advance.IsSome then 0 else runner.Idle + max 1 fresh.Length
                    }
        }

    let private launch (cause: string) (leg: Leg<'Tag>) (state: RelayState<'Tag>) : Eval<RelayState<'Tag>> =
        eval {
            do! Eval.note $"{cause}{leg.Solver.Name}, {leg.Purpose}"
            let! inner, trials = Method.start (Method.boxed leg.Solver) leg.Setup |> Eval.recording
            let report = { Leg = leg; Gained = false; Evaluations = 0; Failures = 0; Shape = None }

            return
                absorb
                    { Report = report; Inner = inner; Rival = state.Situation.Best; Milestone = None; Idle = 0 }
                    trials
                    state
        }

    let private handOver
        (plan: Situation<'Tag> -> Leg<'Tag> option)
        (cause: string)
        (state: RelayState<'Tag>)
        : Eval<RelayState<'Tag>> =
        match plan state.Situation with
        | Some leg -> launch cause leg state
        | None -> Done { state with Runner = None }

    let private shapeOf (runner: Runner<'Tag>) : Shape option =
        Method.shape (Method.boxed runner.Report.Leg.Solver) runner.Inner

    let private step (plan: Situation<'Tag> -> Leg<'Tag> option) (state: RelayState<'Tag>) : Eval<RelayState<'Tag>> =
        match state.Runner with
        | None -> Done state
        | Some runner ->
            let solver = Method.boxed runner.Report.Leg.Solver

            let finish how =
                let reports = { runner.Report with Shape = shapeOf runner } :: state.Situation.Reports

                handOver plan $"{solver.Name} {how}; now " {
                    state with
                        Situation = { state.Situation with Reports = reports }
                }

            if Method.hasConverged solver runner.Inner then
                finish "converged"
            elif runner.Idle >= runner.Report.Leg.Patience then
                finish "made no more progress"
            else
                Method.step solver runner.Inner
                |> Eval.recording
                |> Eval.map (fun (inner, trials) -> absorb { runner with Inner = inner } trials state)

    let private start (plan: Situation<'Tag> -> Leg<'Tag> option) (setup: Setup) : Eval<RelayState<'Tag>> =
        eval {
            let! starts = Eval.evaluateAll (Array.ofList setup.Starts)
            let trials = List.ofArray starts @ setup.Earlier |> List.sortByDescending _.Number
            let best = Trial.best (List.rev trials)
            let situation = { Setup = setup; Best = best; Trials = trials; Reports = [] }
            return! handOver plan "" { Situation = situation; FirstObjective = best.Objective; Runner = None }
        }

    /// The solver that runs the planner's legs until it has no more. Each change of method is noted in the result.
    let define (name: string) (plan: Situation<'Tag> -> Leg<'Tag> option) : Solver<RelayState<'Tag>> =
        Method.define name (start plan) (step plan)
        |> Method.convergingWhen _.Runner.IsNone
        |> Method.showing (fun state -> Option.bind shapeOf state.Runner)
