namespace Dfo

open System
open Dfo.Estimation

/// What a run found: the best feasible point that it evaluated, else the least infeasible one. For a noisy problem it
/// is the point that the solver recommends, with the means of fresh evaluations there. With several objectives it has
/// their `Front`, and the best point is the design that was refined, or else the end that is best in the first objective.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Result
    internal
    (
        problem: Problem,
        solver: string,
        ledger: Ledger,
        admitted: Ledger,
        stop: StopReason,
        elapsed: TimeSpan,
        fault: exn option
    ) =
    let history = lazy (Ledger.history ledger)

    // A journal's history may have points that the problem rules out, and then lacks the solver's axes.
    let calibration =
        lazy
            match problem.Traits.Observations, ledger.Best with
            | Some _, Some best when best.Objective < infinity -> Some(Calibration(problem, admitted))
            | _ -> None

    let noiseWarning =
        lazy
            ledger.Best
            |> Option.filter (fun _ -> not problem.Traits.IsNoisy)
            |> Option.bind (Randomness.tryFind problem history.Value)
            |> Option.map (Randomness.warning problem)

    let front =
        lazy
            if problem.Senses.Length > 1 then
                ledger.Front |> List.rev |> List.sortBy fst |> List.map snd
            else
                ledger.Best |> Option.filter _.Feasible |> Option.toList

    /// Each feasible evaluation that no other dominates, from the best in the first objective on. With one objective
    /// it is the best point, if that is feasible.
    member _.Front: Evaluation list = front.Value

    /// Each objective's name, and its least and greatest value on the front, which must not be empty.
    member internal _.Ranges: string =
        let range (i: int) (name: string) =
            let values = front.Value |> List.map (fun design -> design.Objectives[i])
            $"{name} from {Print.number (List.min values)} to {Print.number (List.max values)}"

        Problem.objectiveNames problem |> Array.mapi range |> String.concat ", "

    /// The same run with another of its designs as the best point, for a problem that says why.
    member internal _.Preferring(focused: Problem, design: Evaluation) : Result =
        Result(focused, solver, { ledger with Best = Some design }, admitted, stop, elapsed, fault)

    /// The best evaluation; none if all failed.
    member _.Best: Evaluation option = ledger.Best
    /// The best point; empty if all evaluations failed.
    member _.X: float[] = ledger.Best |> Option.fold (fun _ best -> best.X) [||]
    /// Its objective; NaN if all evaluations failed.
    member _.Objective: float = ledger.Best |> Option.fold (fun _ best -> best.Objective) nan

    /// All its objectives; empty if all evaluations failed.
    member _.Objectives: float[] = ledger.Best |> Option.fold (fun _ best -> best.Objectives) [||]

    /// Its constraints; empty if all evaluations failed.
    member _.Constraints: float[] = ledger.Best |> Option.fold (fun _ best -> best.Constraints) [||]
    /// Its largest violation; +∞ if all evaluations failed.
    member _.Violation: float = ledger.Best |> Option.fold (fun _ best -> best.Violation) infinity
    /// Whether it satisfies every constraint.
    member _.Feasible: bool = ledger.Best |> Option.exists _.Feasible

    member internal _.Found: Evaluation =
        ledger.Best
        |> Option.defaultWith (fun () -> invalidOp "no evaluation succeeded, so there is no best point")

    /// The value at the best point of the variable, the objective or the constraint of this name.
    member this.Item
        with get (name: string): float = this.Found[name]

    /// The label of the best point's choice for the categorical variable of this name.
    member this.Label(name: string) : string = this.Found.Label name

    /// In a calibration with a best point: its fit, and each parameter's standard error.
    member _.Calibration: Calibration option = calibration.Value
    /// For a noisy problem with a best point: the standard errors of its values, and how likely each constraint holds.
    member _.Uncertainty: Uncertainty option = ledger.Best |> Option.bind _.Uncertainty

    /// For a noisy problem, each point that was recommended on the way with the means there, the best point last.
    member _.Recommendations: Evaluation list =
        let rec means (groups: Evaluation list list) =
            match groups with
            | [] -> []
            | [ _ ] :: older -> means older
            | _ :: older -> Draws.mean ledger.Translation groups :: means older

        if Ledger.isConfirmed ledger then List.rev (means ledger.Confirmations)
        elif problem.Traits.IsNoisy then Option.toList ledger.Best
        else []

    /// The evaluations that were the best when they were made: the least infeasible, then the feasible by objective.
    /// Under random noise they are the recommended points, with their means.
    member this.Incumbents: Evaluation list =
        let merit (evaluation: Evaluation) =
            evaluation.IsBarred,
            (if evaluation.Feasible then 0.0 else evaluation.Violation),
            (if problem.Sense.IsMaximize then -evaluation.Objective else evaluation.Objective)

        let keep (kept: Evaluation list) (evaluation: Evaluation) =
            match kept with
            | _ when evaluation.Failure.IsSome -> kept
            // A journal also has points beyond its latest bounds. A design that was picked from a front is not the best.
            | _ when problem.Focus.IsNone && ledger.Best |> Option.forall (fun best -> merit evaluation < merit best) ->
                kept
            | best :: _ when merit best <= merit evaluation -> kept
            | _ -> evaluation :: kept

        if problem.Traits.IsNoisy then this.Recommendations else List.rev (List.fold keep [] history.Value)

    /// A warning if the outputs look random although the problem was not declared noisy.
    member _.NoiseWarning: string option = noiseWarning.Value
    /// The evaluations that count against the budget, failed ones included.
    member _.Evaluations: int = ledger.Charged
    /// The evaluations from before the run. The history begins with them.
    member _.EarlierEvaluations: int = ledger.Inherited
    /// How many of the history were read from the journal, and not evaluated now.
    member _.StoredEvaluations: int = min ledger.Stored ledger.Count

    /// The run's own evaluations that failed.
    member _.Failures: int =
        history.Value |> List.sumBy (fun one -> if one.IsCharged && one.Failure.IsSome then 1 else 0)

    /// How often a known point was evaluated again, outside the budget and the history: see `Safeguard`.
    member _.Checks: int = ledger.Checks
    /// The calls of the static surrogate.
    member _.SurrogateEvaluations: int = ledger.Estimates
    /// Every evaluation, in order.
    member _.History: Evaluation list = history.Value
    /// What the solver had to say, in order.
    member _.Notes: Note list = List.rev ledger.Notes
    /// Why the run ended.
    member _.Stop: StopReason = stop
    /// The exception of a stage or an observer that ended the run, with its stack trace.
    member _.Fault: exn option = fault

    /// The run's wall-clock time.
    member _.Elapsed: TimeSpan = elapsed
    /// When and where each evaluation ran, job by job. Empty unless a runner had several jobs.
    member _.Timeline: Stint list list = Timeline.lanes ledger.Stints
    /// The share of their time that those jobs spent on evaluations.
    member _.BusyShare: float option = Timeline.busyShare ledger.Stints
    /// The solver's name.
    member _.Solver: string = solver
    /// The problem that was solved.
    member _.Problem: Problem = problem

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let found =
            match ledger.Best with
            | Some best when best.Feasible && problem.Senses.Length > 1 && problem.Focus.IsNone ->
                $"""a front of {Print.count front.Value.Length "design"}, with {this.Ranges}"""
            | Some best when best.Feasible && calibration.Value.IsSome ->
                $"{Print.number best.Objective} at {calibration.Value.Value}"
            | Some best -> string<Evaluation> best
            | None when ledger.Count = 0 -> "no evaluation succeeded"
            | None ->
                let cause, count = this.History |> List.countBy _.Failure |> List.maxBy snd
                $"no evaluation succeeded, and {count} failed with: {cause.Value}"

        let spent = Print.count this.Evaluations "evaluation"

        let stored =
            match this.StoredEvaluations with
            | 0 -> ""
            | count -> $"""; {Print.count count "evaluation"} came from the journal"""

        let warning = noiseWarning.Value |> Option.fold (fun _ text -> $"; {text}") ""
        $"{found}; {solver}, {spent}, {stop}{stored}{warning}"
