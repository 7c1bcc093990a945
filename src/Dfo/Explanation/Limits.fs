namespace Dfo.Explaining

open Dfo
open Dfo.Numerics

/// How a limit depends on the variables.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Dependence =
    /// Only the evaluations tell.
    | Measured of (Evaluation -> float)
    /// The coefficients of the user's variables.
    | Linear of float[]

/// A limit as excess ≤ 0, or = 0, where the excess is Sign × (value − Bound).
[<NoEquality; NoComparison>]
type internal Restriction = {
    Stated: LimitAtBest
    Sign: float
    /// Of the excess.
    Dependence: Dependence
    /// The excess that still counts as feasible.
    Tolerance: float
    /// The usual size of the excess early in the run.
    Usual: float
} with

    member this.Excess: float = this.Sign * (this.Stated.Value - this.Stated.Bound)
    member this.IsEquality: bool = this.Stated.Relation = "="
    member this.HasSlope: bool = this.Stated.Relation <> "yes/no"

/// Lists the constraints and bounds of a problem, and how each stands at the best point.
module internal Limits =

    /// A direct search ends near a constraint, not on it. Near means this share of the usual excess.
    let nearness: float = 1e-3

    let private stated (name: string) (relation: string) (bound: float) (value: float) : LimitAtBest = {
        Name = name
        Relation = relation
        Bound = bound
        Value = value
        StandardError = nan
        Unit = ""
        IsBound = false
        Status = LimitStatus.Slack
        Sensitivity = None
        SensitivityError = nan
    }

    let private relation (isEquality: bool) (sign: float) : string =
        if isEquality then "="
        elif sign > 0.0 then "≤"
        else "≥"

    let private judged
        (around: Neighbourhood)
        (tolerance: float)
        (dependence: Dependence)
        (excess: Evaluation -> float)
        (limit: LimitAtBest)
        : Restriction =
        let usual, own = Neighbourhood.usualSize (Seq.map excess around.Early), excess around.Best

        let status =
            if own > tolerance || (limit.Relation = "=" && own < -tolerance) then
                LimitStatus.Violated
            elif limit.Relation = "=" || (limit.Relation <> "yes/no" && -own <= nearness * usual) then
                LimitStatus.Active
            else
                LimitStatus.Slack

        {
            Stated = { limit with Status = status }
            Sign = if limit.Relation = "≥" then -1.0 else 1.0
            Dependence = dependence
            Tolerance = tolerance
            Usual = usual
        }

    let private ofOutput (around: Neighbourhood) (i: int) (kind: ConstraintKind) : Restriction =
        let best, problem = around.Best, around.Problem
        let named = problem.Named |> Option.map (fun layout -> layout.Limits[i])
        let scale = named |> Option.fold (fun _ limit -> limit.Scale) 1.0
        let place = Problem.leadingOutputs problem + i
        let excess (one: Evaluation) = scale * one.Outputs[place]

        let isYesNo =
            kind.IsUnrelaxable && around.Early |> Array.forall (fun one -> excess one = 0.0 || excess one = 1.0)

        let limit =
            match named with
            | Some own -> {
                stated own.Output.Name (relation kind.IsEquality own.Sign) own.Bound best.Values[own.Index] with
                    Unit = own.Output.Unit
              }
            | None ->
                let name = (Problem.outputNames problem)[problem.Senses.Length + i]
                stated name (if isYesNo then "yes/no" else relation kind.IsEquality 1.0) 0.0 (excess best)

        let error = best.Uncertainty |> Option.fold (fun _ known -> scale * known.ConstraintErrors[i]) nan
        let tolerance = if kind.IsUnrelaxable then 0.0 else scale * problem.FeasibleWithin
        judged around tolerance (Dependence.Measured excess) excess { limit with StandardError = error }

    /// Known constraints hold at every evaluated point, so they are never violated.
    let private known
        (around: Neighbourhood)
        (dependence: Dependence)
        (excess: Evaluation -> float)
        (limit: LimitAtBest)
        : Restriction = { judged around infinity dependence excess limit with Tolerance = 1e-12 * abs limit.Bound }

    let private ofRow (around: Neighbourhood) (isEquality: bool) (i: int) (row: LinearRow) : Restriction =
        let name, sign =
            match around.Problem.NamedRows |> List.tryFind (fun one -> one.IsEquality = isEquality && one.Row = i) with
            | Some named -> named.RowName, named.RowSign
            | None -> $"""linear {if isEquality then "equality" else "inequality"} {i + 1}""", 1.0

        stated
            name
            (relation isEquality sign)
            (sign * row.Bound + 0.0)
            (sign * Vec.dot row.Coefficients around.Best.X + 0.0)
        |> known around (Dependence.Linear row.Coefficients) (fun one -> Vec.dot row.Coefficients one.X - row.Bound)

    let private ofBound (around: Neighbourhood) (offset: Offset) (sign: float, bound: float) : Restriction =
        let x = around.Best.X
        let name = around.Problem.VariableNames[offset.Index]

        // In the variable's own scale, and on a grid only the last value is at the bound.
        let excess (one: Evaluation) =
            let gap = sign * (offset.Of one.X[offset.Index] - offset.Of bound)
            if offset.IsDiscrete && gap < 0.0 then -1.0 else gap

        { stated name (relation false sign) bound x[offset.Index] with IsBound = true }
        |> known around (Dependence.Linear(Vec.init x.Length (fun i -> if i = offset.Index then sign else 0.0))) excess

    /// The blackbox's constraints in their order, then the linear and the other known ones, then the active bounds.
    let all (around: Neighbourhood) : Restriction[] = [|
        let problem = around.Problem
        yield! Array.mapi (ofOutput around) (Problem.constraints problem)
        yield! Array.mapi (ofRow around true) problem.EqualityRows
        yield! Array.mapi (ofRow around false) problem.InequalityRows

        for i, value in Array.indexed problem.Known do
            let excess (one: Evaluation) = value one.X

            stated $"known constraint {i + 1}" "≤" 0.0 (excess around.Best)
            |> known around (Dependence.Measured excess) excess

        for offset in around.Offsets |> Array.filter (fun offset -> not offset.Kind.IsPeriodic) do
            yield!
                [ -1.0, offset.Lower; 1.0, offset.Upper ]
                |> List.filter (snd >> System.Double.IsFinite)
                |> List.map (ofBound around offset)
                |> List.filter _.Stated.Status.IsActive
                |> List.truncate 1
    |]

/// All that the explanation of one result works from. A model is fitted when it is first asked.
[<NoEquality; NoComparison>]
type internal Evidence = {
    Around: Neighbourhood
    Restrictions: Restriction[]
    Windows: Window[]
    /// Of the objective, as one to minimize.
    Cost: NestedModel
    /// Of each restriction's excess; empty for a linear one.
    Excesses: NestedModel[]
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Evidence =

    let gather (around: Neighbourhood) (restrictions: Restriction[]) : Evidence =
        let measured = restrictions |> Array.filter _.Dependence.IsMeasured
        let windows = NestedModels.windows (1 + measured.Length) around

        let modelOf (restriction: Restriction) =
            match restriction.Dependence with
            | Dependence.Measured excess -> NestedModels.fit around windows excess
            | Dependence.Linear _ -> [||]

        {
            Around = around
            Restrictions = restrictions
            Windows = windows
            Cost = NestedModels.fit around windows _.Cost
            Excesses = Array.map modelOf restrictions
        }
