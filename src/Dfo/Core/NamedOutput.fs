namespace Dfo

open System

/// Something that a simulation returns, by name, and what is asked of it. Build one with the `NamedOutput` module, and give
/// them all to `Problem.withOutputs`.
[<NoComparison; StructuredFormatDisplay("{Display}")>]
type NamedOutput = internal {
    Label: string
    UnitLabel: string
    Goal: Sense option
    Least: float option
    Most: float option
    Target: float option
    IsUnrelaxable: bool
    /// The measurements that its values are to fit, one for each.
    Data: float[] option
} with

    /// Its name.
    member this.Name: string = this.Label
    /// Its unit, for people; empty if it has none.
    member this.Unit: string = this.UnitLabel
    /// How many values it has: one, or one for each datum that it fits.
    member this.Count: int = this.Data |> Option.fold (fun _ data -> data.Length) 1
    /// Whether it is a series of values that are to fit data.
    member this.IsFitted: bool = this.Data.IsSome

    /// Whether the solver needs it, for a goal, a limit or a fit. Otherwise it is only recorded.
    member this.IsNeeded: bool =
        this.Goal.IsSome
        || this.IsFitted
        || List.exists Option.isSome [ this.Least; this.Most; this.Target ]

    /// Its goal and its limits, in words; empty if it is only recorded.
    member this.Demands: string =
        let limit (words: string) (value: float option) = [
            for bound in Option.toList value -> $"{words} {Print.rounded 12 bound}"
        ]

        [
            for goal in Option.toList this.Goal -> if goal.IsMaximize then "maximize" else "minimize"
            for data in Option.toList this.Data -> $"""fit to {Print.count data.Length "value"}"""
            yield! limit "at least" this.Least @ limit "at most" this.Most @ limit "equal to" this.Target
        ]
        |> String.concat ", "

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        $"""{this.Label}: {if this.IsNeeded then this.Demands else "recorded"}"""

/// States the outputs of a simulation in their own units and signs. Bad input raises `InvalidProblemException`.
[<RequireQualifiedAccess>]
module NamedOutput =

    /// An output that is only recorded, until a goal or a limit is added.
    let named (name: string) : NamedOutput =
        if String.IsNullOrWhiteSpace name then
            refuse "an output needs a name"

        {
            Label = name
            UnitLabel = ""
            Goal = None
            Least = None
            Most = None
            Target = None
            IsUnrelaxable = false
            Data = None
        }

    let private consistent (output: NamedOutput) : NamedOutput =
        match output with
        | { Least = Some least; Most = Some most } when least > most ->
            refuse $"{output.Label} cannot be at least {least} and at most {most}"
        | { Target = Some _ } when output.Least.IsSome || output.Most.IsSome || output.Goal.IsSome ->
            refuse $"{output.Label} is to equal a value, so it can have no goal and no other limit"
        | { Target = Some _; IsUnrelaxable = true } -> refuse $"the equality of {output.Label} cannot be unrelaxable"
        | { Data = Some _ } when { output with Data = None }.IsNeeded ->
            refuse $"{output.Label} is fitted to data, so it can have no goal and no limit"
        | _ -> output

    let private finite (limit: float) (output: NamedOutput) : float option =
        if Double.IsFinite limit then Some limit else refuse $"a limit of {output.Label} cannot be {limit}"

    /// Makes it an objective. With two or more, the result has their trade-offs as its `Front`.
    let withGoal (sense: Sense) (output: NamedOutput) : NamedOutput =
        consistent { output with Goal = Some sense }

    /// An output that is to be as low as possible.
    let minimize (name: string) : NamedOutput = named name |> withGoal Sense.Minimize

    /// An output that is to be as high as possible.
    let maximize (name: string) : NamedOutput = named name |> withGoal Sense.Maximize

    /// Gives it a lower limit.
    let atLeast (limit: float) (output: NamedOutput) : NamedOutput =
        consistent { output with Least = finite limit output }

    /// Gives it an upper limit.
    let atMost (limit: float) (output: NamedOutput) : NamedOutput =
        consistent { output with Most = finite limit output }

    /// Demands this value of it.
    let equalTo (value: float) (output: NamedOutput) : NamedOutput =
        consistent { output with Target = finite value output }

    /// Says that the other outputs mean nothing where this one breaks its limits.
    let unrelaxable (output: NamedOutput) : NamedOutput =
        consistent { output with IsUnrelaxable = true }

    /// Makes it a series with one value for each datum, and the problem a calibration.
    let fitting (data: float seq) (output: NamedOutput) : NamedOutput =
        match Observations.check "datum" Double.IsFinite None data with
        | [||] -> refuse $"there are no data for {output.Label}"
        | values -> consistent { output with Data = Some values }

    /// Names its unit, for the explanation of the result.
    let measuredIn (unit: string) (output: NamedOutput) : NamedOutput = {
        output with
            UnitLabel = if isNull unit then "" else unit
    }
