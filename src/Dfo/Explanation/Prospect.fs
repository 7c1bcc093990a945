namespace Dfo.Explaining

open Dfo

/// Judges whether as many evaluations again would gain more than 1%, from the gains late in the run. The thresholds were
/// chosen on the test suites; docs/explanation.md has how often they are right there.
module internal Prospects =

    /// The share of the objective that counts as a gain or a loss.
    let notable: float = 0.01
    /// An objective within this share of the run's gain from zero has no percent left to gain.
    let private vanishing: float = 1e-12
    /// Before so many evaluations for each variable, a lull says nothing.
    let private settled: int = 10

    let private say (answer: RunLonger) (reason: string) : Prospect = { RunLonger = answer; Reason = reason }

    /// `gainIn` takes a last share of the run, and gives what that gained as a share of the final value.
    let private ofGains (what: string) (result: Result) (gainIn: float -> float option) : Prospect =
        let count = result.History.Length

        let told (share: float) (gain: float) =
            let late = $"""the last {Print.count (int (ceil (share * float count))) "evaluation"}"""

            if gain <= 0.0 then $"{late} did not improve {what}"
            elif gain > 1.0 then $"{late} improved {what} by more than its present size"
            elif gain < 1e-5 then $"{late} improved {what} by less than 0.001%%"
            else $"{late} improved {what} by {Print.rounded 2 (100.0 * gain)}%%"

        match gainIn 0.5, gainIn 0.25, gainIn 0.1 with
        | _, None, _ -> say RunLonger.CannotTell "the first feasible point came in the last quarter of the run"
        | _, Some gain, _ when gain > 10.0 * notable -> say RunLonger.Yes (told 0.25 gain)
        | _, _, Some gain when gain > 3.0 * notable -> say RunLonger.Yes (told 0.1 gain)
        | _, Some gain, _ when count < settled * (Problem.dimension result.Problem + 1) ->
            say RunLonger.CannotTell $"{told 0.25 gain}, but the run is short for so many variables"
        | Some gain, _, _ when gain < notable -> say RunLonger.No (told 0.5 gain)
        | _, Some gain, _ when gain < 0.1 * notable -> say RunLonger.No (told 0.25 gain)
        | _, Some gain, _ -> say RunLonger.CannotTell $"{told 0.25 gain}, which may or may not go on"

    let private before (share: float) (result: Result) (course: Evaluation list) : Evaluation option =
        course
        |> List.tryFindBack (fun one -> float one.Number <= (1.0 - share) * float result.History.Length)

    let private ofObjective (result: Result) (best: Evaluation) : Prospect =
        let course = result.Incumbents |> List.filter _.Feasible
        let whole = (List.head (course @ [ best ])).Cost - best.Cost

        if whole < infinity && abs best.Cost < vanishing * whole then
            say RunLonger.No "the objective is as good as zero"
        else
            ofGains "the objective" result (fun share ->
                before share result course
                |> Option.map (fun old -> (old.Cost - best.Cost) / max 1e-300 (abs best.Cost)))

    let private ofFront (result: Result) : Prospect =
        let volumes = Front.growth result

        ofGains "the hypervolume of the front" result (fun share ->
            Array.tryItem (int ((1.0 - share) * float volumes.Length) - 1) volumes
            |> Option.filter (fun volume -> volume > 0.0)
            |> Option.map (fun volume -> 1.0 - volume / Array.last volumes))

    /// Compares the result with what was recommended in the first half of the run.
    let private underNoise (result: Result) (best: Evaluation) : Prospect =
        let errorOf (one: Evaluation) =
            one.Uncertainty |> Option.fold (fun _ known -> known.StandardError) nan

        match before 0.5 result (result.Incumbents |> List.filter (fun one -> one.Feasible && errorOf one >= 0.0)) with
        | None -> say RunLonger.CannotTell "no feasible point was confirmed in the first half of the run"
        | Some old ->
            let gain, error = old.Cost - best.Cost, System.Double.Hypot(errorOf old, errorOf best)

            let reason =
                $"since evaluation {old.Number} the estimate has gained {Print.rounded 2 gain} ± {Print.rounded 2 error}"

            if gain - 2.0 * error > 10.0 * notable * abs best.Cost then say RunLonger.Yes reason
            elif gain + 2.0 * error < notable * abs best.Cost then say RunLonger.No reason
            else say RunLonger.CannotTell reason

    let private infeasible (result: Result) (best: Evaluation) : Prospect =
        match before 0.25 result result.Incumbents with
        | Some old when old.Violation > 2.0 * best.Violation ->
            say
                RunLonger.Yes
                $"no point is feasible yet, but since evaluation {old.Number} the violation has fallen from {Print.rounded 2 old.Violation} to {Print.rounded 2 best.Violation}"
        | _ -> say RunLonger.CannotTell "no point is feasible yet, and the violation hardly falls; perhaps none is"

    let judge (result: Result) : Prospect =
        match result.Best with
        | None -> say RunLonger.CannotTell "no evaluation has succeeded"
        | Some _ when result.Stop.IsUnbounded -> say RunLonger.No "the objective has no limit"
        | Some _ when result.Stop.IsConverged ->
            say RunLonger.No "the solver has converged; only another start or solver may do better"
        | Some best when not best.Feasible -> infeasible result best
        | Some _ when result.Problem.Senses.Length > 1 -> ofFront result
        | Some best when result.Problem.Traits.IsNoisy -> underNoise result best
        | Some best -> ofObjective result best
