namespace Dfo.Plots

open System
open System.Text.RegularExpressions
open Dfo
open Dfo.Benchmarks

/// How much an answer should worry its reader.
[<RequireQualifiedAccess>]
type internal Tone =
    | Plain
    | Good
    | Doubtful
    | Bad

/// One of the first things to know about a run.
type internal Answer = { Question: string; Verdict: string; Detail: string; Tone: Tone }

module internal Answers =

    let number (digits: int) (value: float) : string =
        string<Cell>(Cell.Number(value, $"G{digits}"))

    let answer (question: string) (tone: Tone) (verdict: string) (detail: string) : Answer = {
        Question = question
        Verdict = verdict
        Detail = detail
        Tone = tone
    }

    let private listed (names: string list) : string =
        String.Join(", ", List.truncate 6 names)
        + (if names.Length > 6 then $" and {names.Length - 6} more" else "")

    let shortened (most: int) (text: string) : string =
        if text.Length > most then text.Substring(0, most) + "…" else text

    let point (evaluation: Evaluation) : string =
        Problem.describe evaluation.X evaluation.Problem

    let best (result: Result) : Answer =
        let question = if (Problem.sense result.Problem).IsMaximize then "Highest value" else "Lowest value"

        match result.Best, result.Uncertainty with
        | Some best, Some known when known.StandardError >= 0.0 ->
            $"At {point best}: the mean of {known.Repeats} fresh evaluations there, and its standard error."
            |> answer "Estimated value" Tone.Plain $"{number 5 best.Objective} ± {number 2 known.StandardError}"
        | Some best, Some _ ->
            $"At {point best}: one random value, since the run ended before any point was repeated."
            |> answer "Estimated value" Tone.Doubtful (number 5 best.Objective)
        | Some best, None ->
            let tone = if result.NoiseWarning.IsSome then Tone.Doubtful else Tone.Plain
            answer question tone (number 6 best.Objective) $"At {point best}, evaluation {best.Number}."
        | None, _ -> answer question Tone.Bad "None" "No evaluation succeeded."

    let fit (fit: Calibration) : Answer =
        let size, tone =
            number 3 (FitTables.rootMeanSquare fit), if fit.Remarks.IsEmpty then Tone.Plain else Tone.Doubtful

        let counts =
            $"Observations: {fit.Residuals.Length}. Degrees of freedom: {fit.DegreesOfFreedom}. Loss: {fit.Loss}."

        match fit.ReducedChiSquare with
        | Some reduced ->
            answer "Reduced χ²" tone (number 3 reduced) $"A good fit has about 1. Rms residual: {size}. {counts}"
        | None -> answer "Rms residual" tone size counts

    let private named (status: LimitStatus) (limits: LimitAtBest list) : string list =
        limits |> List.filter (fun limit -> limit.Status = status && not limit.IsBound) |> List.map _.Name

    /// A noisy constraint that holds with this probability is no worry.
    [<Literal>]
    let private Likely: float = 0.95

    let feasibility (limits: LimitAtBest list) (result: Result) : Answer =
        let violation, tolerance = number 3 result.Violation, number 3 (Problem.tolerance result.Problem)

        let doubts = [
            for known in Option.toList result.Uncertainty do
                for limit, error, probability in Seq.zip3 limits known.ConstraintErrors known.Probabilities do
                    if error > 0.0 then
                        probability, limit.Name
        ]

        match named LimitStatus.Violated limits with
        | violated when not doubts.IsEmpty && violated |> List.forall (fun name -> List.exists (snd >> (=) name) doubts) ->
            let least, name = List.min doubts

            let tone, verdict =
                if least >= Likely then Tone.Good, "Very likely"
                elif violated.IsEmpty then Tone.Doubtful, "Perhaps"
                else Tone.Bad, "Probably not"

            answer "Feasible?" tone verdict $"The least sure is {name}, which holds with probability {number 3 least}."
        | _ when limits |> List.forall _.IsBound ->
            answer "Feasible?" Tone.Good "Yes" "There are no constraints besides any bounds."
        | [] -> answer "Feasible?" Tone.Good "Yes" $"The largest violation is {violation}; {tolerance} is allowed."
        | violated -> answer "Feasible?" Tone.Bad "No" $"It violates {listed violated}, by up to {violation}."

    let side (bound: LimitAtBest) : string =
        if bound.Relation = "≥" then "lower bound" else "upper bound"

    let active (limits: LimitAtBest list) : Answer =
        let atBounds = [ for bound in limits |> List.filter _.IsBound -> $"{side bound} of {bound.Name}" ]

        match named LimitStatus.Active limits @ atBounds with
        | [] -> answer "What is active" Tone.Plain "None" "The point lies on no constraint or bound."
        | names -> answer "What is active" Tone.Plain (string<int> names.Length) (listed names + ".")

    /// The failed evaluations by cause, the most frequent first. Messages that differ only in figures are one cause.
    let causes (result: Result) : (string * Evaluation list) list =
        let kind (failure: FailureCause) =
            match failure with
            | FailureCause.Threw text
            | FailureCause.Other text -> Regex.Replace(text, @"[-+]?\d[\d.]*([eE][-+]?\d+)?", "0")
            | FailureCause.Crashed(status, _) -> $"exit status {status}"
            | _ -> string<FailureCause> failure

        [
            for evaluation in result.History do
                for failure in Option.toList evaluation.Failure -> failure, evaluation
        ]
        |> List.groupBy (fst >> kind)
        |> List.map (fun (_, group) -> string<FailureCause>(fst group.Head), List.map snd group)
        |> List.sortByDescending (snd >> List.length)

    let failures (causes: (string * Evaluation list) list) (result: Result) : Answer =
        match causes with
        | [] -> answer "Failed evaluations" Tone.Good "None" $"Of {result.History.Length} evaluations."
        | (cause, most) :: _ ->
            let count = causes |> List.sumBy (snd >> List.length)
            let tone = if result.Best.IsSome then Tone.Doubtful else Tone.Bad

            answer
                "Failed evaluations"
                tone
                $"{count} of {result.History.Length}"
                $"{most.Length} like this: {shortened 110 cause}"

    let runLonger (result: Result) : Answer =
        let capital (text: string) =
            text.Substring(0, 1).ToUpperInvariant() + text.Substring 1

        let prospect = result.Explanation.Prospect

        let tone =
            match prospect.RunLonger with
            | RunLonger.Yes -> Tone.Doubtful
            | RunLonger.No -> if result.Feasible then Tone.Good else Tone.Bad
            | RunLonger.CannotTell -> Tone.Plain

        answer "Run longer?" tone (capital (string<RunLonger> prospect.RunLonger)) (capital prospect.Reason + ".")
