namespace Dfo

open System

/// One limit of a named output, as the constraint Sign × (value − Bound) / Scale.
type internal OutputLimit = {
    Name: string
    Output: NamedOutput
    /// Of the value in an outcome.
    Index: int
    Kind: ConstraintKind
    /// 1 for an upper limit or an equality, −1 for a lower limit.
    Sign: float
    Bound: float
} with

    /// A limit below 1 is the constraint's unit, or the tolerance would pass any current of a few nanoamperes.
    member this.Scale: float = if this.Bound = 0.0 then 1.0 else min 1.0 (abs this.Bound)

/// Where the objectives and constraints stand among the values of named outputs.
type internal OutputLayout = {
    Outputs: NamedOutput[]
    /// The name of each value of an outcome. Those of a series are numbered.
    ValueNames: string[]
    /// The places of the objectives, or of a calibration's predictions.
    Leading: int[]
    Limits: OutputLimit[]
}

/// Takes what a simulation returned to what a solver needs. Only the first is ever stored.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal OutputLayout =

    /// A limit has its output's name, unless another limit or the objective has that too.
    let private limits (first: int, output: NamedOutput) : OutputLimit[] =
        let isShared = output.Goal.IsSome || (output.Least.IsSome && output.Most.IsSome)
        let inequality = if output.IsUnrelaxable then ConstraintKind.Unrelaxable else ConstraintKind.Inequality

        [|
            for side, kind, sign, stated in
                [
                    "min", inequality, -1.0, output.Least
                    "max", inequality, 1.0, output.Most
                    "", ConstraintKind.Equality, 1.0, output.Target
                ] do
                for bound in Option.toList stated ->
                    {
                        Name = if isShared then $"{output.Name} {side}" else output.Name
                        Output = output
                        Index = first
                        Kind = kind
                        Sign = sign
                        Bound = bound
                    }
        |]

    /// Each output with the place of its first value.
    let placed (outputs: NamedOutput[]) : (int * NamedOutput)[] =
        outputs |> Array.mapFold (fun first output -> (first, output), first + output.Count) 0 |> fst

    let create (outputs: NamedOutput[]) : OutputLayout =
        for name, count in Array.countBy (fun (output: NamedOutput) -> output.Name) outputs do
            if count > 1 then
                refuse $"two outputs are named '{name}'"

        match outputs |> Array.exists _.Goal.IsSome, outputs |> Array.exists _.IsFitted with
        | false, false -> refuse "no output has a goal, or data to fit"
        | true, true -> refuse "a fit to data is the objective, so no output can have a goal beside it"
        | _ -> ()

        {
            Outputs = outputs
            ValueNames = [|
                for output in outputs do
                    for k in 1 .. output.Count -> if output.IsFitted then $"{output.Name}[{k}]" else output.Name
            |]
            Leading = [|
                for first, output in placed outputs do
                    if output.Goal.IsSome || output.IsFitted then
                        yield! [ first .. first + output.Count - 1 ]
            |]
            Limits = Array.collect limits (placed outputs)
        }

    /// The place of the value behind each objective or prediction, and then behind each constraint.
    let needed (layout: OutputLayout) : int[] =
        Array.append layout.Leading (layout.Limits |> Array.map _.Index)

    /// The objectives, the constraints, and then all the values as extra outputs.
    let expand (layout: OutputLayout) (values: float[]) : float[] =
        Array.concat [
            Array.map (Array.get values) layout.Leading
            layout.Limits
            |> Array.map (fun limit -> limit.Sign * (values[limit.Index] - limit.Bound) / limit.Scale + 0.0)
            values
        ]

    /// The name of a needed value that is NaN.
    let tryLacking (layout: OutputLayout) (values: float[]) : string option =
        needed layout
        |> Array.tryFind (fun i -> Double.IsNaN values[i])
        |> Option.map (Array.get layout.ValueNames)

    /// Like `Outcome.verify`. An output that is only recorded may be NaN.
    let verify (layout: OutputLayout) (outcome: Outcome) : Outcome =
        match Outcome.verify 0 0 (Array.create layout.ValueNames.Length ExtraKind.Kept) outcome with
        | Outcome.Values values as sound ->
            tryLacking layout values
            |> Option.fold (fun _ name -> Outcome.Failed(FailureCause.Other $"{name} is NaN")) sound
        | failure -> failure
