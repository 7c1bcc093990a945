namespace Dfo

open System

/// A space of one variable. The functions of the `Param` module make one.
[<Sealed>]
type Param<'T> internal (declared: Declaration, decode: float -> 'T, tryEncode: 'T -> float option) =
    inherit Space<'T>([| declared |], (fun x offset -> decode x[offset]))

    member internal _.StartingAt(value: 'T) : Param<'T> =
        match tryEncode value with
        | Some start when Double.IsFinite start && declared.Lower <= start && start <= declared.Upper ->
            Param<'T>({ declared with Declaration.Start = Some start }, decode, tryEncode)
        | Some _ ->
            refuse $"{declared.Name} cannot start at {value}: it lies between {declared.Lower} and {declared.Upper}"
        | None -> refuse $"{declared.Name} cannot start at {value}, which is not among its values"

/// The variables of a `space`, each with a name and, if it is a number, with its least and its greatest value.
/// Bad input raises `InvalidProblemException`.
[<RequireQualifiedAccess>]
module Param =

    /// A list of values or of choices has its own bounds.
    let internal declare (name: string) (kind: Variable) (lower: float) (upper: float) : Declaration =
        if String.IsNullOrWhiteSpace name then
            refuse "a variable needs a name"

        Variable.check name kind

        let lower, upper =
            match kind with
            | Variable.Ordered values -> List.min values, List.max values
            | Variable.Categorical labels -> 0.0, float (labels.Length - 1)
            | _ -> lower, upper

        if not (lower <= upper && lower < infinity && upper > -infinity) then
            refuse $"{name} cannot lie between {lower} and {upper}"

        Variable.checkBounds name lower upper kind
        { Declaration.Name = name; Kind = kind; Lower = lower; Upper = upper; Start = None }

    let private number (kind: Variable) (name: string) (lower: float) (upper: float) : Param<float> =
        Param<float>(declare name kind lower upper, id, Some)

    /// A real number. With a start, a bound may be infinite.
    let real (name: string) (lower: float) (upper: float) : Param<float> = number Variable.Real name lower upper

    /// A positive number on a logarithmic scale, where a factor means as much at either end.
    let log (name: string) (lower: float) (upper: float) : Param<float> =
        number Variable.Logarithmic name lower upper

    /// A real number whose two bounds are the same point, as for an angle.
    let periodic (name: string) (lower: float) (upper: float) : Param<float> =
        number Variable.Periodic name lower upper

    /// A multiple of a step, which comes after the bounds.
    let granular (name: string) (lower: float) (upper: float) (step: float) : Param<float> =
        number (Variable.Granular step) name lower upper

    /// One of these numbers, of which neighbours are alike, such as a series of resistors.
    let oneOf (name: string) (values: float seq) : Param<float> =
        let values = List.ofSeq values

        Param<float>(
            declare name (Variable.Ordered values) -infinity infinity,
            id,
            (fun value -> List.tryFind ((=) value) values)
        )

    /// One of these values, in no order, each under a label.
    let labelled (name: string) (choices: (string * 'T) seq) : Param<'T> =
        let labels, values = Array.unzip (Array.ofSeq choices)

        let decode (value: float) : 'T =
            match Array.tryItem (int (round value)) values with
            | Some choice when Double.IsFinite value -> choice
            | _ -> invalidArg "x" $"{name} has no choice {value}: they are 0 to {values.Length - 1}"

        let tryEncode (value: 'T) : float option =
            values |> Array.tryFindIndex (fun other -> Object.Equals(other, value)) |> Option.map float

        let kind = Variable.Categorical(List.ofArray labels)
        Param<'T>(declare name kind -infinity infinity, decode, tryEncode)

    /// One of these values, in no order. A value's label is its text: for functions, use `labelled`.
    let choice (name: string) (values: 'T seq) : Param<'T> =
        // None is null, and a record prints in several lines.
        let label (value: 'T) =
            let text = if isNull (box value) then $"%A{value}" else string<obj>(box value)
            String.Join(' ', text.Split('\n', StringSplitOptions.TrimEntries))

        labelled name [ for value in values -> label value, value ]

    /// On or off: a choice of two.
    let flag (name: string) : Param<bool> =
        labelled name [ "false", false; "true", true ]

    /// A whole number.
    let int (name: string) (lower: int) (upper: int) : Param<int> =
        let declared = declare name Variable.Integer (float lower) (float upper)
        Param<int>(declared, (fun value -> Operators.int (round value)), (fun value -> Some(float value)))

    /// Gives it a start. The variables without one then start in their middle, or at their first choice.
    let startingAt (value: 'T) (param: Param<'T>) : Param<'T> = param.StartingAt value
