namespace Dfo.Blackbox

open System
open Dfo

/// Reads a study's `[variables]`.
module internal VariableSettings =

    /// The preferred numbers of IEC 60063 in one decade. E12 has every second one, and E6 every fourth.
    let private e24: int list = [
        10
        11
        12
        13
        15
        16
        18
        20
        22
        24
        27
        30
        33
        36
        39
        43
        47
        51
        56
        62
        68
        75
        82
        91
    ]

    let private preferred (lower: float) (upper: float) (series: Setting) : float list =
        let stride = Setting.word [ "E6", 4; "E12", 2; "E24", 1 ] series

        if not (lower > 0.0 && upper < infinity) then
            Setting.refuse "a series needs a positive min, and a max" series

        [
            for decade in int (floor (log10 lower)) - 2 .. int (log10 upper) do
                for digits in List.chunkBySize stride e24 do
                    // Parsed, so that 4.7e-9 is the number that a user writes.
                    let value = (NumberText.tryParse $"{digits.Head}e{decade}").Value

                    if lower <= value && value <= upper then
                        value
        ]

    let private isMultiple (step: float) (value: float) : bool = Grid.nearest step value = value

    /// Steps count from min. Where that is no multiple of the step, the values have to be listed.
    let private stepped (lower: float) (upper: float) (step: Setting) : Variable =
        let size = Setting.positive step

        if not (Double.IsFinite lower) || isMultiple size lower then
            if size = 1.0 then Variable.Integer else Variable.Granular size
        elif (upper - lower) / size < float Limit.Choices then
            let rounded (value: float) =
                (NumberText.tryParse (value.ToString("g14", Globalization.CultureInfo.InvariantCulture))).Value

            Variable.Ordered [ for k in 0 .. int ((upper - lower) / size + 1e-9) -> rounded (lower + float k * size) ]
        else
            Setting.refuse $"with more than {Limit.Choices} values, min must be a multiple of the step" step

    let private listed (read: Setting -> 'T) (list: Setting) : 'T list =
        if (Setting.items list).Length > Limit.Choices then
            Setting.refuse $"there are more than {Limit.Choices} values" list

        List.map read (Setting.items list)

    let private label (choice: Setting) : string =
        match choice.Value with
        | SettingValue.Number number -> NumberText.print number
        | SettingValue.Flag flag -> if flag then "true" else "false"
        | _ -> Setting.text choice

    let private kindOf (lower: float) (upper: float) (table: Setting) : Variable =
        let isStated (one: Setting) =
            not (List.contains one.Key [ "log"; "periodic" ]) || Setting.flag one

        let stated = { table with Value = SettingValue.Table(List.filter isStated (Setting.members table)) }

        match Setting.tryOneOf [ "values"; "choices"; "series"; "step"; "log"; "periodic" ] stated with
        | None -> Variable.Real
        | Some({ Key = "values" | "choices" } as list) ->
            for bound in [ "min"; "max" ] do
                Setting.tryOneOf [ list.Key; bound ] table |> ignore

            if list.Key = "values" then
                Variable.Ordered(listed Setting.number list)
            else
                Variable.Categorical(listed label list)
        | Some({ Key = "series" } as series) -> Variable.Ordered(preferred lower upper series)
        | Some({ Key = "step" } as step) -> stepped lower upper step
        | Some { Key = "log" } -> Variable.Logarithmic
        | Some _ -> Variable.Periodic

    /// The value that a text stands for among a variable's choices.
    let tryChoice (name: string) (labels: string list) (text: string) : Result<float, string> =
        match List.tryFindIndex ((=) text) labels with
        | Some index -> Ok(float index)
        | None -> Error(Spelling.unknown $"a choice of {name}" labels text)

    /// Why a variable cannot have a value.
    let tryFault (declared: Declaration) (value: float) : string option =
        let notAmong (nearest: float) =
            Some $"{NumberText.print value} is not one of its values; the nearest one is {NumberText.print nearest}"

        match declared.Kind with
        | Variable.Ordered values when not (List.contains value values) ->
            notAmong (List.minBy (fun other -> abs (other - value)) values)
        | _ when value < declared.Lower || value > declared.Upper ->
            Some
                $"{NumberText.print value} is not between {NumberText.print declared.Lower} and {NumberText.print declared.Upper}"
        | kind when kind.Granularity > 0.0 && not (isMultiple kind.Granularity value) ->
            notAmong (Grid.nearest kind.Granularity value)
        | _ -> None

    let private startOf (declared: Declaration) (start: Setting) : float =
        match declared.Kind with
        | Variable.Categorical labels ->
            tryChoice declared.Name labels (label start)
            |> Result.defaultWith (fun cause -> Setting.refuse cause start)
        | _ ->
            tryFault declared (Setting.number start) |> Option.iter (fun cause -> Setting.refuse cause start)
            Setting.number start

    let private ofTable (name: string) (table: Setting) : Declaration =
        table
        |> Setting.allow [
            "min"
            "max"
            "start"
            "log"
            "step"
            "values"
            "series"
            "choices"
            "periodic"
            "first_step"
        ]

        let lower = defaultArg (Setting.optional Setting.bound "min" table) -infinity
        let upper = defaultArg (Setting.optional Setting.bound "max" table) infinity

        if lower > upper then
            Setting.refuse $"min {NumberText.print lower} is above max {NumberText.print upper}" table

        let declared = Setting.within table (fun () -> Param.declare name (kindOf lower upper table) lower upper)
        let start = Setting.optional (startOf declared) "start" table

        if start.IsNone && not (Double.IsFinite declared.Lower && Double.IsFinite declared.Upper) then
            Setting.refuse "give it a start, or both min and max" table

        { declared with Declaration.Start = start }

    /// A plain number is a variable that is held there.
    let read (variable: Setting) : Declaration =
        match variable.Value with
        | SettingValue.Number _ ->
            let value = Setting.number variable
            Param.declare (Setting.name variable) (Variable.Fixed value) value value
        | SettingValue.Table _ -> ofTable (Setting.name variable) variable
        | _ -> Setting.expected "a table such as { min = 0, max = 1 }, or a number" variable

    /// The first steps, if a variable states one. The others get the usual ones.
    let scales (variables: Setting list) (problem: Problem) : Problem =
        let stated = [|
            for one in variables ->
                if one.Value.IsTable then Setting.optional Setting.positive "first_step" one else None
        |]

        let usual (i: int) =
            let lower, upper = problem.LowerBounds[i], problem.UpperBounds[i]
            let start = List.tryHead problem.StartPoints |> Option.fold (fun _ x -> x[i]) (0.5 * lower + 0.5 * upper)
            if lower < upper then Geometry.FirstSteps.ofMagnitude lower upper (abs start) else 1.0

        if Array.exists Option.isSome stated then
            Problem.scaledBy (stated |> Array.mapi (fun i scale -> defaultArg scale (usual i))) problem
        else
            problem

    /// Refuses a format that cannot hold a variable's values, or that would change those of a list or a grid.
    let private requireFit (declared: Declaration) (placeholder: Placeholder) : unit =
        let refuse (cause: string) =
            placeholder.StatedAt |> Place.refuse $"{declared.Name}: {cause}"

        let exact =
            match declared.Kind with
            | Variable.Categorical _ -> []
            | Variable.Ordered values -> values
            | Variable.Fixed value -> [ value ]
            | kind when kind.Granularity > 0.0 ->
                let step = kind.Granularity
                let first = if Double.IsFinite declared.Lower then Grid.above step declared.Lower else 0.0
                let last = if Double.IsFinite declared.Upper then Grid.below step declared.Upper else first

                [ first; Grid.nearest step (first + step); Grid.nearest step (last - step); last ]
                |> List.filter (fun value -> declared.Lower <= value && value <= declared.Upper)
            | _ -> []

        match declared.Kind with
        | Variable.Categorical labels ->
            for text in labels do
                NumberFormat.label placeholder.Format text |> Result.defaultWith refuse |> ignore
        | _ ->
            for value in exact @ List.filter Double.IsFinite [ declared.Lower; declared.Upper ] do
                let written = NumberFormat.number placeholder.Format value |> Result.defaultWith refuse

                if List.contains value exact && NumberText.tryParse (written.Trim()) <> Some value then
                    refuse $"the format would write {NumberText.print value} as {written.Trim()}"

    /// A real variable that is only written with so many decimals moves in steps of the last one. So the point in the
    /// result is the one that the program saw.
    let writtenBy (placeholders: Placeholder list) (declared: Declaration) : Declaration =
        let own = placeholders |> List.filter (fun one -> one.Variable = declared.Name)
        List.iter (requireFit declared) own
        let decimals = own |> List.map (_.Format >> NumberFormat.tryDecimals)

        if declared.Kind.IsReal && not own.IsEmpty && List.forall Option.isSome decimals then
            let step = (NumberText.tryParse $"1e-{(List.max decimals).Value}").Value
            let lower, upper = Grid.above step declared.Lower, Grid.below step declared.Upper

            if lower > upper then
                own.Head.StatedAt
                |> Place.refuse $"{declared.Name}: the format can write no value between min and max"

            {
                declared with
                    Declaration.Kind = Variable.Granular step
                    Start = declared.Start |> Option.map (Grid.nearest step >> max lower >> min upper)
            }
        else
            declared
