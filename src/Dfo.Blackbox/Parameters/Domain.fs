namespace Dfo.Blackbox

open Dfo

/// The keys that say where the variables may go, checked against each other so that each fault has its line.
module internal Domain =

    /// One variable: its kind, and the interval that its bounds and kind leave.
    type private Axis = { Name: string; Kind: Variable; Lower: float; Upper: float }

    let private inputType (entry: Entry) (word: string) : Variable option =
        match word.ToUpperInvariant() with
        | "R"
        | "REAL" -> Some Variable.Real
        | "I"
        | "INT"
        | "INTEGER" -> Some Variable.Integer
        | "B"
        | "BIN"
        | "BINARY" -> Some Variable.Binary
        | "C"
        | "CAT" -> entry |> Entry.refuse "categorical variables are not supported"
        | _ -> entry |> Entry.refuse $"{quote word} is not R, I or B"

    let private granularity (entry: Entry) (word: string) : float option =
        match Entry.optionalNumber entry word with
        | Some step when step < 0.0 -> entry |> Entry.refuse $"a step cannot be negative, as {Number.print step} is"
        | step -> step |> Option.filter (fun step -> step > 0.0)

    let private kindOf
        (name: string)
        (stated: Given<Variable> option)
        (step: Given<float> option)
        : Given<Variable> option =
        match Vector.valueOr Variable.Real stated, step with
        | _, None -> stated
        | Variable.Binary, Some step when step.Value = 1.0 -> stated
        | Variable.Real, Some step -> Some { Value = Variable.Granular step.Value; By = step.By }
        | Variable.Integer, Some step when step.Value = floor step.Value ->
            Some { Value = Variable.Granular step.Value; By = step.By }
        | _, Some step ->
            step.By |> Entry.refuse $"the type of {name} does not allow steps of {Number.print step.Value}"

    /// Whether a value of this kind lies in the interval, up to the rounding of a decimal step.
    let private hasValue (lower: float) (upper: float) (kind: Variable) : bool =
        match kind with
        | Variable.Granular step -> ceil (lower / step - 1e-9) <= floor (upper / step + 1e-9)
        | Variable.Integer
        | Variable.Binary -> ceil lower <= floor upper
        | _ -> lower <= upper

    let private axis
        (name: string)
        (kind: Given<Variable> option)
        (lower: Given<float> option)
        (upper: Given<float> option)
        : Axis =
        let low, high = Vector.valueOr -infinity lower, Vector.valueOr infinity upper

        match upper with
        | Some upper when low > high ->
            upper.By
            |> Entry.refuse $"{Number.print high} is below the lower bound {Number.print low} of {name}"
        | _ -> ()

        let variable = Vector.valueOr Variable.Real kind
        let least, most = if variable.IsBinary then max low 0.0, min high 1.0 else low, high

        match kind with
        | Some kind when not (hasValue least most variable) ->
            kind.By
            |> Entry.refuse
                $"{name} can take no such value between its bounds {Number.print low} and {Number.print high}"
        | _ -> { Name = name; Kind = variable; Lower = least; Upper = most }

    let private axes (dimension: int) (entries: Entry list) : Axis[] =
        let vector parse key =
            Vector.read parse dimension (Entry.all [ key ] entries)

        let types, steps = vector inputType "BB_INPUT_TYPE", vector granularity "GRANULARITY"
        let lower, upper = vector Entry.optionalNumber "LOWER_BOUND", vector Entry.optionalNumber "UPPER_BOUND"

        Array.init dimension (fun i ->
            axis (Vector.name i) (kindOf (Vector.name i) types[i] steps[i]) lower[i] upper[i])

    let private within (axis: Axis) (given: Given<float>) : float =
        if given.Value < axis.Lower || given.Value > axis.Upper then
            given.By
            |> Entry.refuse
                $"{axis.Name} is {Number.print given.Value}, outside its bounds {Number.print axis.Lower} and {Number.print axis.Upper}"

        given.Value

    /// A range without a value fixes its variables where the first start has them.
    let private fixedValues (dimension: int) (starts: StatedStart list) (entries: Entry list) : Given<float> option[] =
        let values = Array.create dimension None

        for entry in Entry.all [ "FIXED_VARIABLE" ] entries do
            match entry.Words with
            | [ range ] when range |> Seq.forall (fun letter -> "0123456789-*".Contains letter) ->
                for i in Vector.indices dimension entry range do
                    match List.tryHead starts |> Option.bind (fun start -> start.Coordinates[i]) with
                    | None -> entry |> Entry.refuse $"{Vector.name i} has no value, neither here nor in X0"
                    | given -> values[i] <- given
            | _ -> Vector.assign Entry.optionalNumber values (Vector.assignments dimension entry)

        values

    let private fix (axis: Axis) (given: Given<float> option) : Axis =
        match given with
        | None -> axis
        | Some given when not (hasValue given.Value given.Value axis.Kind) ->
            given.By
            |> Entry.refuse
                $"{axis.Name} cannot be fixed at {Number.print given.Value}: its type or granularity forbids it"
        | Some given -> { axis with Kind = Variable.Fixed(within axis given) }

    let private point (axes: Axis[]) (start: StatedStart) : float[] =
        let coordinate axis given =
            match axis.Kind, given with
            | Variable.Fixed value, _ -> value
            | _, Some given -> within axis given
            | _, None -> start.First |> Entry.refuse $"{axis.Name} has no value (a whole vector goes in parentheses)"

        Array.map2 coordinate axes start.Coordinates

    let private isBounded (axis: Axis) : bool =
        axis.Kind.IsFixed || (axis.Lower > -infinity && axis.Upper < infinity)

    /// A size, or after an r a share of the variable's range.
    let private frameSize (axis: Axis) (given: Given<string>) : float option =
        let isShare = given.Value.StartsWith 'r' || given.Value.StartsWith 'R'

        match Entry.optionalNumber given.By (if isShare then given.Value.Substring 1 else given.Value) with
        | _ when axis.Kind.IsFixed || axis.Lower = axis.Upper -> None
        | Some size when size <= 0.0 -> given.By |> Entry.refuse $"the size for {axis.Name} must be above zero"
        | Some _ when isShare && not (isBounded axis) ->
            given.By
            |> Entry.refuse $"{quote given.Value} is a share of the range, but {axis.Name} lacks a bound"
        | Some share when isShare ->
            match share * axis.Upper - share * axis.Lower with
            | size when size > 0.0 && size < infinity -> Some size
            | size -> given.By |> Entry.refuse $"{quote given.Value} of the range of {axis.Name} is {Number.print size}"
        | size -> size

    let private scale (axes: Axis[]) (entries: Entry list) (problem: Problem) : Problem =
        let spread (entry: Entry) =
            if entry.Words.Length = 1 then { entry with Words = "*" :: entry.Words } else entry

        match Entry.all [ "INITIAL_FRAME_SIZE"; "INITIAL_POLL_SIZE" ] entries with
        | [] -> problem
        | stated ->
            let start = Problem.starts problem |> List.tryHead |> Option.defaultValue (Array.zeroCreate axes.Length)
            let usual = Setup.scales (Setup.ofBox (Problem.lower problem) (Problem.upper problem) start)

            Vector.read (fun _ word -> Some word) axes.Length (List.map spread stated)
            |> Array.mapi (fun i given -> given |> Option.bind (frameSize axes[i]) |> Option.defaultValue usual[i])
            |> fun scales -> Problem.scaledBy scales problem

    /// `( a ) b`, with the sign of the comparison before b if the user likes.
    let private addRow (problem: Problem) (entry: Entry) : Problem =
        let isEquality = entry.Key = "LINEAR_EQUALITY"
        let split = entry.Words |> List.tryFindIndex (fun word -> word = ")" || word = "]") |> Option.defaultValue -1

        let coefficients, sign, bound =
            match List.splitAt (split + 1) entry.Words with
            | Entry.Bracketed a, [ b ] -> a, 1.0, b
            | Entry.Bracketed a, [ "="; b ] when isEquality -> a, 1.0, b
            | Entry.Bracketed a, [ "<="; b ] when not isEquality -> a, 1.0, b
            | Entry.Bracketed a, [ ">="; b ] when not isEquality -> a, -1.0, b
            | _ ->
                let signs = if isEquality then "=" else "<= or >="
                entry |> Entry.refuse $"expected coefficients in parentheses, {signs}, and a number"

        if coefficients.Length <> Problem.dimension problem then
            entry
            |> Entry.refuse $"expected {Problem.dimension problem} coefficients, got {coefficients.Length}"

        let signed word = sign * Entry.number entry word
        let add = if isEquality then Problem.linearEqualities else Problem.linearInequalities
        add [| coefficients |> List.map signed |> Array.ofList |] [| signed bound |] problem

    /// Gives a problem the variables, bounds, starts, scales and linear constraints of a file.
    let apply (file: Place) (entries: Entry list) (problem: Problem) : Problem =
        let dimension = Problem.dimension problem
        let starts = Starts.read dimension entries
        let axes = Array.map2 fix (axes dimension entries) (fixedValues dimension starts entries)

        match Array.tryFind (isBounded >> not) axes with
        | Some axis when starts.IsEmpty ->
            file |> Place.refuse $"there is no X0, and none can be drawn because {axis.Name} lacks a bound"
        | _ ->
            let rows = Entry.all [ "LINEAR_EQUALITY"; "LINEAR_INEQUALITY" ] entries

            List.fold addRow problem rows
            |> Problem.namingVariables (Array.map _.Name axes)
            |> Problem.within (Array.map _.Lower axes) (Array.map _.Upper axes)
            |> Problem.variables (Array.map _.Kind axes)
            |> Problem.startingFrom (List.map (point axes) starts)
            |> scale axes entries
