namespace Dfo

open System.Collections.Generic
open Dfo.Numerics

/// One call of the blackbox, in the user's variables and signs. The arrays that it returns are copies.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Evaluation
    private
    (
        id: int,
        number: int,
        x: float[],
        outcome: Outcome,
        translation: Translation,
        isCharged: bool,
        role: Role,
        frontSize: int,
        frontGain: float
    ) =
    // A long run holds many of these, so the members use no argument that would be one more object to keep.
    let struct (values, failure) =
        match outcome with
        | Outcome.Values values -> struct (Problem.expand values translation.Problem, None)
        | Outcome.Failed failure -> struct (null, Some failure)

    let struct (objective, violation, isBarred) =
        if outcome.IsFailed then
            struct (nan, infinity, false)
        else
            let kinds, constraints = translation.Constraints, Translation.constraints translation values
            let objective = Observations.objective translation.Observations values
            struct (objective, Vec.normInfinity (Trial.violations kinds constraints), Trial.isBarred kinds constraints)

    internal new(id, number, x, outcome, translation, isCharged, role) =
        Evaluation(id, number, x, outcome, translation, isCharged, role, 0, 0.0)

    member internal this.WithFront(size: int, gain: float) : Evaluation =
        Evaluation(id, number, x, this.Outcome, translation, isCharged, role, size, gain)

    /// The id under which the run asked for it; 0 if it came from before the run.
    member _.Id: int = id

    /// The ledger's own array of all outputs; null if it failed.
    member internal _.Outputs: float[] = values

    member internal _.Role: Role = role

    /// Only the best point of a noisy problem has one. Its values are then means, and its id and number are those of the
    /// last evaluation in them.
    member _.Uncertainty: Uncertainty option =
        match role with
        | Role.Mean uncertainty -> Some uncertainty
        | _ -> None

    /// Its place in the history, from 1.
    member _.Number: int = number
    /// The point that was evaluated, with a value for each variable, fixed ones included.
    member _.X: float[] = Array.copy x
    /// The objective, or the first of several; NaN if it failed.
    member _.Objective: float = objective

    /// All objectives; NaN if it failed.
    member _.Objectives: float[] =
        Array.init translation.Signs.Length (fun i -> if i = 0 || failure.IsSome then objective else values[i])

    /// What a solver minimizes. Not for a failure.
    member internal _.Cost: float = Translation.cost translation (objective, values)
    /// All objectives as ones to minimize. Not for a failure.
    member internal _.Costs: float[] = Translation.costs translation (objective, values)

    /// With several objectives, how many designs the front had after it.
    member _.FrontSize: int = frontSize
    /// With several objectives, the hypervolume that it added to the front, as a share of the box around that.
    member _.FrontGain: float = frontGain

    /// The constraints' values in their declared order; NaN if it failed.
    member _.Constraints: float[] =
        if failure.IsSome then
            Array.create translation.Constraints.Length nan
        else
            Translation.constraints translation values

    /// In a calibration, what the simulation returned for each observation. Empty in any other problem, or if it failed.
    member _.Predictions: float[] =
        match translation.Observations with
        | Some observations when failure.IsNone -> Array.sub values 0 observations.Count
        | _ -> [||]

    /// Each prediction less its datum, over its standard deviation, as far as those are given.
    member _.Residuals: float[] =
        match translation.Observations with
        | Some observations when failure.IsNone -> Observations.residuals observations values
        | _ -> [||]

    /// The outputs that follow the constraints; none if it failed.
    member _.Extras: float[] =
        if failure.IsSome then [||] else values[translation.Leading + translation.Constraints.Length ..]

    /// Whether it counts against the budget: not if it came from before the run, or the blackbox said no.
    member _.IsCharged: bool = isCharged

    /// All its values, or its failure.
    member this.Outcome: Outcome = if failure.IsSome then Outcome.Failed failure.Value else Outcome.Values this.Values

    /// What the simulation returned; none if it failed.
    member internal this.Values: float[] =
        if failure.IsSome || translation.Problem.Named.IsSome then this.Extras else Array.copy values

    /// Each named output that is a single value, with that value. Without named outputs: the objectives, and then the
    /// constraints. The values are NaN if it failed.
    member this.NamedValues: (string * float) list =
        match translation.Problem.Named with
        | None ->
            List.ofSeq (Seq.zip (Problem.outputNames translation.Problem) (Seq.append this.Objectives this.Constraints))
        | Some layout -> [
            let returned = this.Values

            if translation.Observations.IsSome then
                translation.Problem.OutputNames[0], objective

            for first, output in OutputLayout.placed layout.Outputs do
                if not output.IsFitted then
                    output.Name, defaultArg (Array.tryItem first returned) nan
          ]

    /// The largest violation of a constraint; +∞ if it failed.
    member _.Violation: float = violation
    /// Whether it violates an unrelaxable constraint, by however little. Its other outputs then mean nothing.
    member _.IsBarred: bool = isBarred
    /// Whether it is not barred, and the violation is within the problem's tolerance.
    member _.Feasible: bool = violation <= translation.Tolerance && not isBarred
    /// Why it failed, if it did.
    member _.Failure: FailureCause option = failure

    /// The problem that it belongs to, which has the names and the labels.
    member _.Problem: Problem = translation.Problem

    /// The value of the variable, output, objective or constraint of this name. Raises `KeyNotFoundException` for none.
    member this.Item
        with get (name: string): float =
            let named = List.ofSeq (Seq.zip translation.Problem.VariableNames x) @ this.NamedValues

            match named |> List.tryFind (fst >> (=) name) with
            | Some(_, value) -> value
            | None ->
                raise (
                    KeyNotFoundException $"nothing is named '{name}'; the names are {Print.list (List.map fst named)}"
                )

    /// The label of the choice that the categorical variable of this name has. Raises `KeyNotFoundException` for none.
    member this.Label(name: string) : string =
        let problem = translation.Problem

        Array.tryFindIndex ((=) name) problem.VariableNames
        |> Option.bind (fun i -> problem.Variables[i].TryLabel this[name])
        |> Option.defaultWith (fun () -> raise (KeyNotFoundException $"no categorical variable is named '{name}'"))

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        match failure with
        | Some cause -> $"evaluation {number} at {Problem.describe x translation.Problem} failed: {cause}"
        | None ->
            let standing = if this.Feasible then "feasible" else $"violation {Print.number violation}"

            let error =
                match this.Uncertainty with
                | Some known when known.StandardError >= 0.0 -> $" ± {Print.number known.StandardError}"
                | _ -> ""

            let value = if translation.Signs.Length = 1 then Print.number objective else Print.vector this.Objectives
            $"{value}{error} at {Problem.describe x translation.Problem}, {standing}"

/// A message from a solver to the user, with its place in the run.
type Note = {
    /// The length of the history when the note was made.
    After: int
    /// The message, worded for the user.
    Text: string
}
