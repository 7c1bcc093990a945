namespace Dfo.Estimation

open MathNet.Numerics.Distributions
open Dfo

/// The mean of repeated evaluations at one point, and how sure it is.
[<RequireQualifiedAccess>]
module internal Draws =

    /// The noise is taken from earlier points' repeats too, until it rests on so many degrees of freedom.
    let private enoughFreedom: int = 8
    /// Two standard errors reach at least this quantile of Student's distribution.
    let private quantile: float = 0.965

    /// Whether an evaluation's values may enter a mean.
    let counts (draw: Evaluation) : bool =
        draw.Failure.IsNone && not draw.IsBarred && abs draw.Objective < infinity

    /// Sorted, so that the sums do not depend on which evaluation ended first: a run and its journal must agree.
    let private values (output: int) (draws: Evaluation list) : float list =
        draws |> List.map _.Outputs[output] |> List.sort

    /// From the least, so that equal values have exactly that mean.
    let private meanOf (sorted: float list) : float =
        sorted.Head
        + List.averageBy (fun value -> if value = sorted.Head then 0.0 else value - sorted.Head) sorted

    let private squares (output: int) (draws: Evaluation list) : float =
        let sorted = values output draws
        let mean = meanOf sorted
        sorted |> List.sumBy (fun value -> if value = mean then 0.0 else pown (value - mean) 2)

    /// The newest groups that are enough to show the noise.
    let rec private pool (freedom: int) (groups: Evaluation list list) : Evaluation list list =
        match groups with
        | group :: older when freedom < enoughFreedom -> group :: pool (freedom + group.Length - 1) older
        | _ -> []

    let private probability (translation: Translation) (freedom: float) (kind: ConstraintKind) (mean, error) : float =
        let below (limit: float) =
            if error > 0.0 then StudentT.CDF(0.0, 1.0, freedom, (limit - mean) / error)
            elif mean <= limit then 1.0
            else 0.0

        match kind with
        | _ when System.Double.IsNaN error -> nan
        | ConstraintKind.Inequality -> below translation.Tolerance
        | ConstraintKind.Unrelaxable -> below 0.0
        | ConstraintKind.Equality ->
            below translation.Tolerance - below (System.Math.BitDecrement -translation.Tolerance)

    /// The mean of the first of some groups of repeats. Groups and their evaluations come newest first.
    let mean (translation: Translation) (groups: Evaluation list list) : Evaluation =
        let draws, pooled = groups.Head, pool 0 groups
        let last, freedom = draws.Head, float (pooled |> List.sumBy (fun group -> group.Length - 1))
        let means = Array.init last.Outputs.Length (fun output -> meanOf (values output draws))

        let errors =
            Array.init (1 + translation.Constraints.Length) (fun output ->
                sqrt (List.sumBy (squares output) pooled / freedom / float draws.Length))

        let probabilities =
            translation.Constraints
            |> Array.mapi (fun i kind -> probability translation freedom kind (means[i + 1], errors[i + 1]))

        let widening = if freedom > 0.0 then max 1.0 (0.5 * StudentT.InvCDF(0.0, 1.0, freedom, quantile)) else nan

        // The errors of named outputs are in their own units.
        let returned, scales =
            match translation.Problem.Named with
            | Some layout -> means[errors.Length ..], Array.append [| 1.0 |] (layout.Limits |> Array.map _.Scale)
            | None -> means, Array.create errors.Length 1.0

        let uncertainty =
            Uncertainty(
                draws.Length,
                Array.map2 (fun error scale -> widening * error * scale) errors scales,
                probabilities
            )

        Evaluation(
            last.Id,
            last.Number,
            last.X,
            Outcome.Values returned,
            translation,
            last.IsCharged,
            Role.Mean uncertainty
        )
