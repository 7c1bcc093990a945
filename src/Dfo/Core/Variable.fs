namespace Dfo

open System

/// The values that a variable may take within its bounds.
[<RequireQualifiedAccess>]
type Variable =
    /// Any number within the bounds: the default.
    | Real
    /// A whole number within the bounds.
    | Integer
    /// 0 or 1.
    | Binary
    /// The multiples of a step.
    | Granular of step: float
    /// One value; solvers do not see the variable.
    | Fixed of value: float
    /// Real, between positive bounds, where a factor means as much at either end. It has twelve digits.
    | Logarithmic
    /// Real, and its two bounds are the same point, as for an angle.
    | Periodic
    /// One of these numbers, of which neighbours are alike.
    | Ordered of values: float list
    /// One of these numbers, which are codes in no order.
    | Unordered of values: float list
    /// One of these choices, in no order. Its value is the choice's index, from 0.
    | Categorical of labels: string list

    /// The spacing of its values; 0 for a real or fixed variable, and for a list of numbers.
    member this.Granularity: float =
        match this with
        | Integer
        | Binary
        | Categorical _ -> 1.0
        | Granular step -> step
        | Real
        | Fixed _
        | Logarithmic
        | Periodic
        | Ordered _
        | Unordered _ -> 0.0

    /// Whether it is shown and explained on a logarithmic scale, as is a list of values that spans over two decades.
    member this.HasLogScale: bool =
        match this with
        | Ordered values -> List.min values > 0.0 && List.max values > 100.0 * List.min values
        | _ -> this.IsLogarithmic

    /// The label of a value of a categorical variable.
    member this.TryLabel(value: float) : string option =
        match this with
        | Categorical labels when Double.IsInteger value -> List.tryItem (int value) labels
        | _ -> None

module internal Variable =

    /// Whether no order holds among its values.
    let isChoice (kind: Variable) : bool = kind.IsCategorical || kind.IsUnordered

    let private tryRepeat (items: 'T list) : 'T option =
        items |> List.countBy id |> List.tryFind (fun (_, count) -> count > 1) |> Option.map fst

    /// Refuses a kind that no variable can have.
    let check (name: string) (kind: Variable) : unit =
        match kind with
        | Variable.Granular step when not (step > 0.0 && step < infinity) ->
            refuse $"the granularity of {name} must be positive, not {step}"
        | Variable.Fixed value when not (Double.IsFinite value) -> refuse $"{name} cannot be fixed at {value}"
        | Variable.Ordered []
        | Variable.Unordered []
        | Variable.Categorical [] -> refuse $"the list of values of {name} is empty"
        | Variable.Ordered values
        | Variable.Unordered values ->
            values
            |> List.tryFind (Double.IsFinite >> not)
            |> Option.iter (fun bad -> refuse $"{name} cannot take the value {bad}")

            tryRepeat values |> Option.iter (fun twice -> refuse $"{name} lists {twice} twice")
        | Variable.Categorical labels ->
            if List.exists String.IsNullOrWhiteSpace labels then
                refuse $"a choice of {name} has no label"

            tryRepeat labels |> Option.iter (fun twice -> refuse $"{name} lists '{twice}' twice")
        | _ -> ()

    /// Refuses bounds that do not suit a scale.
    let checkBounds (name: string) (lower: float) (upper: float) (kind: Variable) : unit =
        if kind.IsLogarithmic && not (lower > 0.0 && upper < infinity) then
            refuse $"{name} is logarithmic, so it needs positive, finite bounds, not {lower} and {upper}"

        if kind.IsPeriodic && not (upper - lower < infinity) then
            refuse $"{name} is periodic, so it needs both bounds"

    /// Whether a point is better shown by name: some variable has a name of its own, or labels.
    let areNamed (names: string[]) (kinds: Variable[]) : bool =
        names
        |> Seq.indexed
        |> Seq.exists (fun (i, name) -> name <> $"x{i + 1}" && name <> $"x[{i}]" || kinds[i].IsCategorical)

    /// A point for people. With names or labels, each value stands after its name.
    let describe (names: string[]) (kinds: Variable[]) (x: float[]) : string =
        if x.Length <> names.Length || not (areNamed names kinds) then
            Print.vector x
        else
            Print.list (
                x
                |> Seq.mapi (fun i value -> $"{names[i]} = {defaultArg (kinds[i].TryLabel value) (Print.number value)}")
            )
