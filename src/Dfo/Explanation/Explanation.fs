namespace Dfo

open System.Runtime.CompilerServices
open Dfo.Explaining

/// What a run's evaluations say of its best point. It costs no evaluation, and each part is worked out when it is first read.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Explanation internal (result: Result) =
    let problem = result.Problem

    let limits =
        lazy
            result.Best
            |> Option.map (fun best -> Neighbourhood.around best result)
            |> Option.map (fun around -> around, Limits.all around)

    // An infeasible point solves nothing, and a point of a front has no single objective to lose.
    let evidence =
        lazy
            if result.Feasible && problem.Senses.Length = 1 && System.Double.IsFinite result.Objective then
                limits.Value |> Option.map ((<||) Evidence.gather)
            else
                None

    let prices = lazy (evidence.Value |> Option.fold (fun _ -> Sensitivity.multipliers) Map.empty)
    let influences = lazy (evidence.Value |> Option.fold (fun _ found -> Ranges.influences found prices.Value) [])
    let prospect = lazy (Prospects.judge result)

    /// The blackbox's constraints in their order, then the linear and the other known ones, then the bounds that the best
    /// point lies on. Empty if no evaluation succeeded.
    member _.Limits: LimitAtBest list = [
        for _, restrictions in Option.toList limits.Value do
            for j, one in Array.indexed restrictions ->
                prices.Value.TryFind j |> Option.fold (fun _ -> Sensitivity.priced problem.Sense one) one.Stated
    ]

    /// For each active constraint, by name: by how much the best objective changes for each unit that its limit rises.
    /// None where the evaluations are too few to tell. `Limits` also has the errors, and the bounds.
    member this.Sensitivities: (string * float option) list =
        if evidence.Value.IsNone then
            []
        else
            [
                for one in this.Limits do
                    if one.Status.IsActive && not one.IsBound then
                        one.Name, one.Sensitivity
            ]

    /// Each variable that is neither fixed nor a choice, in their order. Empty without a feasible point, and with several
    /// objectives.
    member _.Variables: Influence list = influences.Value

    /// Whether to run longer.
    member _.Prospect: Prospect = prospect.Value

    /// What a limit costs, in a sentence such as "1 dB more of gain costs 0.0041 mA of current".
    member _.Describe(limit: LimitAtBest) : string =
        let measure (amount: float) (unit: string) =
            Print.rounded 2 amount + (if unit = "" then "" else " " + unit)

        let objective = (Problem.objectiveNames problem)[0]

        let unit =
            Problem.outputs problem
            |> List.tryFind (fun one -> one.Name = objective)
            |> Option.fold (fun _ one -> one.Unit) ""

        // A whole unit may be far beyond where the slope holds.
        let step = if limit.Bound = 0.0 then 1.0 else 10.0 ** floor (log10 (abs limit.Bound) - 1.0 + 1e-9)
        let demand = $"{limit.Name} {limit.Relation} {Print.rounded 6 limit.Bound}"

        match limit.Sensitivity with
        | None when limit.Status.IsSlack -> $"{demand} is slack, and costs nothing"
        | None when limit.Status.IsViolated -> $"{demand} is violated"
        | None -> $"{demand}: the evaluations are too few to tell its cost"
        | Some slope when abs slope <= 2.0 * limit.SensitivityError -> $"{demand} costs next to nothing"
        | Some slope ->
            let direction = if (slope > 0.0) <> problem.Sense.IsMaximize then "more" else "less"
            let error = limit.SensitivityError / abs slope
            let doubt = if error >= 0.02 then $" (± {Print.rounded 1 (100.0 * error)}%%)" else ""
            $"{demand}: {measure step limit.Unit} {direction} costs {measure (abs slope * step) unit} of {objective}{doubt}"

    /// How far a variable may move, in a phrase such as "19000 (gain) to 19800 (bandwidth)".
    member _.Describe(variable: Influence) : string =
        let gap = [ variable.Best - variable.Lowest; variable.Highest - variable.Best ] |> List.max

        let digits =
            if gap > 0.0 then
                System.Math.Clamp(2 + int (ceil (log10 (max 1.0 (abs variable.Best / gap)))), 3, 6)
            else
                6

        let cause (ending: RangeEnd) =
            match ending with
            | RangeEnd.Objective -> "loses 1%"
            | RangeEnd.Limit name -> name
            | RangeEnd.Bound -> "bound"
            | RangeEnd.Unknown -> "unknown beyond"

        match Print.rounded digits variable.Lowest, Print.rounded digits variable.Highest with
        | _ when not variable.IsTold -> "too few evaluations to tell"
        | lowest, highest when lowest = highest ->
            $"only {lowest} (below: {cause variable.Below}; above: {cause variable.Above})"
        | lowest, highest -> $"{lowest} ({cause variable.Below}) to {highest} ({cause variable.Above})"

    /// A sentence for each active constraint, and for each bound whose cost is known.
    member this.Costs: string list = [
        for limit in (if evidence.Value.IsSome then this.Limits else []) do
            if limit.Status.IsActive && (not limit.IsBound || limit.Sensitivity.IsSome) then
                this.Describe limit
    ]

    member private this.Display: string = this.ToString()

    /// The costs of the limits, the ranges of the variables and whether to run longer, one to a line.
    override this.ToString() : string =
        String.concat "\n" [
            yield! this.Costs

            for variable in this.Variables do
                $"{variable.Name}: {this.Describe variable}"

            $"run longer: {this.Prospect.RunLonger}; {this.Prospect.Reason}"
        ]

/// Explains a result.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Explanation =

    /// The terminal, the JSON and the page of one result share the models.
    let private made: ConditionalWeakTable<Result, Explanation> = ConditionalWeakTable()

    /// <summary>What the limits cost, which variables matter and how far they may move, and whether to run longer.</summary>
    /// <param name="result">Of any solver, or read from a journal.</param>
    /// <example><code>(Explanation.ofResult result).Sensitivities</code></example>
    let ofResult (result: Result) : Explanation =
        made.GetValue(result, (fun _ -> Explanation result))

/// Holds `result.Explanation`.
[<AutoOpen>]
module ExplanationExtension =

    type Result with

        /// What the limits cost, which variables matter and how far they may move, and whether to run longer.
        member this.Explanation: Explanation = Explanation.ofResult this
