namespace Dfo

open MathNet.Numerics.Distributions
open Dfo.Numerics
open Dfo.Estimation

/// How well the best point of a calibration fits, and how well the data decide each parameter. It follows from the
/// history alone, so a journal gives the same. The arrays that it returns are copies.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Calibration internal (problem: Problem, ledger: Ledger) =
    let observations, translation, best = problem.Traits.Observations.Value, ledger.Translation, ledger.Best.Value
    // The start is the best point, since a problem need not have one.
    let _, setup, _ = Translation.pose 0 { problem with StartPoints = [ best.X ] }
    let x, residuals, free = Translation.toSolver translation best.X, best.Residuals, translation.Variables.Free
    let typical = Parameters.typicalSizes problem translation

    // A solver may go on a little after the Jacobian was measured.
    let jacobian =
        Recall.tryFind (0.2, 2.0) (problem, setup) ledger
        |> Option.filter (fun found -> not found.IsCutShort || (Covariance.ofJacobian found).Undetermined.IsEmpty)

    let covariance = Option.map Covariance.ofJacobian jacobian
    let rank = covariance |> Option.fold (fun _ known -> known.Rank) (min x.Length residuals.Length)
    let undetermined = covariance |> Option.fold (fun _ known -> known.Undetermined) []
    let scale = Covariance.tryScale observations rank residuals

    let errors: Result<Covariance * float * float, string> =
        match covariance, scale with
        | _, Error cause -> Error cause
        | Some known, Ok(scale, quantile) -> Ok(known, scale, quantile)
        | None, _ when not best.Feasible -> Error "no point is feasible"
        | None, _ when not observations.EstimatesErrors -> Error "they were not asked for"
        | None, _ ->
            Error "the run ended before it had the derivatives at its best point, or the points around that fail"

    let estimate (variable: int) : Estimate =
        let name, kind, value = problem.VariableNames[variable], problem.Variables[variable], best.X[variable]

        let without (why: Determination) =
            Estimate(name, kind, value, why, nan, (nan, nan))

        match Array.tryFindIndex ((=) variable) free, errors with
        | None, _ -> without Determination.Fixed
        | Some i, _ when setup.Granularity[i] > 0.0 -> without Determination.Discrete
        | Some i, _ when Parameters.isOnBound setup typical x i -> without Determination.OnBound
        | Some i, _ when List.exists (Set.contains i) undetermined -> without Determination.Undetermined
        | Some _, Error _ -> without Determination.Unknown
        | Some i, Ok(known, _, _) when known.IsHeld[i] -> without Determination.Constrained
        | Some i, Ok(known, _, _) when Vec.norm known.Factor[i] = 0.0 -> without Determination.Undetermined
        | Some i, Ok(known, scale, quantile) ->
            let error = scale * Vec.norm known.Factor[i]
            let axis = Translation.axis translation i
            let toUser = if axis.IsLogarithm then Axis.toUser axis else id
            let low, high = max setup.Lower[i] (x[i] - quantile * error), min setup.Upper[i] (x[i] + quantile * error)
            let interval = toUser low, toUser high
            Estimate(name, kind, value, Determination.Estimated, error * Axis.slope axis x[i], interval)

    let estimates = Array.init problem.Variables.Length estimate
    let freedom = residuals.Length - rank

    let reducedChiSquare =
        if observations.Deviations.IsSome && freedom > 0 then
            Some(Vec.dot residuals residuals / float freedom)
        else
            None

    /// About as well: within the 95% confidence region, or nearer than a millionth of what the run has gained.
    let otherMinima: Lazy<Evaluation list> =
        lazy
            let scatter = scale |> Result.map fst |> Result.defaultValue 0.0
            let reach = ChiSquared.InvCDF(float (max 1 rank), 0.95)

            let allowance =
                match observations.Loss with
                | Loss.Squares
                | Loss.Huber _ -> reach * scatter * scatter
                | Loss.Absolute -> 0.5 * reach * scatter
                | Loss.Maximum -> 0.05 * best.Objective

            let first = ledger.Incumbents |> List.tryFindBack (fun one -> one.Feasible && one.Objective < infinity)
            let gained = first |> Option.fold (fun _ first -> first.Objective - best.Objective) 0.0
            let power = if observations.Loss.IsAbsolute || observations.Loss.IsMaximum then 1.0 else 2.0

            // Along a combination that is not determined, no point is a minimum of its own.
            let margin (variable: int) =
                match estimates[variable].Status with
                | Determination.Undetermined -> infinity
                | _ ->
                    let i = Array.findIndex ((=) variable) free

                    3.0 * defaultArg estimates[variable].StandardError 0.0
                    / Axis.slope (Translation.axis translation i) x[i]

            Minima.others
                (best.Objective + allowance + 1e-6 ** power * gained)
                (Array.map margin free)
                (Vec.scale 1e-3 typical)
                ledger

    let names (group: Set<int>) : string list = [ for i in group -> problem.VariableNames[free[i]] ]

    /// Each variable, in order.
    member _.Parameters: Estimate list = List.ofArray estimates

    /// The correlation of each two parameters; NaN unless both are estimated.
    member _.Correlations: float[][] =
        let direction (variable: int) =
            match errors with
            | Ok(known, _, _) when estimates[variable].Status.IsEstimated ->
                Some(Vec.normalize known.Factor[Array.findIndex ((=) variable) free])
            | _ -> None

        let directions = Array.init estimates.Length direction

        let correlation (i: int) (j: int) =
            Option.map2 (fun a b -> if i = j then 1.0 else max -1.0 (min 1.0 (Vec.dot a b))) directions[i] directions[j]
            |> Option.defaultValue nan

        Array.init estimates.Length (fun i -> Array.init estimates.Length (correlation i))

    /// The names of the parameters in each combination that the data do not determine.
    member _.Undetermined: string list list = List.map names undetermined
    /// What was minimized.
    member _.Loss: Loss = observations.Loss
    /// The data, if the simulation returns predictions.
    member _.Data: float[] option = Option.map Array.copy observations.Data
    /// Their standard deviations, if given.
    member _.Deviations: float[] option = Option.map Array.copy observations.Deviations

    /// The name and values of `Problem.withAbscissa`, if given.
    member _.Abscissa: (string * float[]) option =
        observations.Abscissa |> Option.map (fun (name, values) -> name, Array.copy values)

    /// What the simulation returned at the best point.
    member _.Predictions: float[] = best.Predictions
    /// Each prediction less its datum, over its standard deviation, as far as those are given.
    member _.Residuals: float[] = Array.copy residuals
    /// The residuals less the combinations of parameters that they determine.
    member _.DegreesOfFreedom: int = freedom
    /// The sum of squares over the degrees of freedom, if standard deviations were given. A good fit has about 1.
    member _.ReducedChiSquare: float option = reducedChiSquare
    /// Up to five other places where the solver converged and that fit about as well, best first.
    member _.OtherMinima: Evaluation list = otherMinima.Value

    /// What to know before trusting the figures, in a phrase each.
    member this.Remarks: string list = [
        match errors with
        | Error cause -> $"there are no standard errors: {cause}"
        | Ok(known, scale, _) ->
            let moved = Vec.distance residuals jacobian.Value.Centre.Residuals

            if
                observations.Loss.IsSquares
                && known.Shortfall - moved > scale
                && known.Shortfall > jacobian.Value.Resolution
            then
                "the fit has not converged: its derivatives point to a better one, so give it more evaluations"

        for group in this.Undetermined do
            match group with
            | [ name ] -> $"{name} has no effect on the residuals that can be told from noise"
            | _ ->
                $"""the data do not determine {String.concat ", " group} separately: the others make up for a change of one, to the precision of the outputs"""

        match reducedChiSquare with
        | Some reduced when
            observations.Loss.IsSquares && ChiSquared.CDF(float freedom, reduced * float freedom) > 0.999
            ->
            $"the residuals are %.2g{sqrt reduced} times their standard deviations: the model does not fit, "
            + "or the errors are too small by that factor"
        | _ -> ()

        if not otherMinima.Value.IsEmpty then
            "other parameters fit about as well, and the errors describe only the best minimum"
    ]

    member private this.Display: string = this.ToString()

    /// The parameters, and then the remarks.
    override this.ToString() : string =
        let shown = estimates |> Array.truncate 12 |> Array.map string<Estimate> |> String.concat ", "
        String.concat "; " [ (if estimates.Length > 12 then shown + ", …" else shown); yield! this.Remarks ]
