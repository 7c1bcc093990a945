/// A problem without its functions: what a journal records of it.
module internal Dfo.Journaling.Statement

open System.Text.Json
open Dfo

let private senseWord (sense: Sense) : string =
    if sense.IsMaximize then "maximize" else "minimize"

let private constraintWord (kind: ConstraintKind) : string =
    match kind with
    | ConstraintKind.Inequality -> "inequality"
    | ConstraintKind.Equality -> "equality"
    | ConstraintKind.Unrelaxable -> "unrelaxable"

let private extraWord (kind: ExtraKind) : string =
    if kind.IsCharge then "charge" else "kept"

let private writeVariable (json: Utf8JsonWriter) (variable: Variable) : unit =
    let valued (name: string) (value: float) =
        json.WriteStartObject()
        json.WriteNumber(name, value)
        json.WriteEndObject()

    let listed (write: Utf8JsonWriter -> unit) =
        json.WriteStartObject()
        write json
        json.WriteEndObject()

    match variable with
    | Variable.Logarithmic -> json.WriteStringValue "logarithmic"
    | Variable.Periodic -> json.WriteStringValue "periodic"
    | Variable.Ordered values -> listed (fun json -> Json.writeNumbers json "ordered" (Array.ofList values))
    | Variable.Unordered values -> listed (fun json -> Json.writeNumbers json "unordered" (Array.ofList values))
    | Variable.Categorical labels -> listed (fun json -> Json.writeTexts json "choices" (Array.ofList labels))
    | Variable.Real -> json.WriteStringValue "real"
    | Variable.Integer -> json.WriteStringValue "integer"
    | Variable.Binary -> json.WriteStringValue "binary"
    | Variable.Granular step -> valued "step" step
    | Variable.Fixed value -> valued "fixed" value

let private readVariable (element: JsonElement) : Variable =
    if element.ValueKind = JsonValueKind.Object then
        [
            Json.optional "step" (Json.number >> Variable.Granular)
            Json.optional "ordered" (Json.numbers >> List.ofArray >> Variable.Ordered)
            Json.optional "unordered" (Json.numbers >> List.ofArray >> Variable.Unordered)
            Json.optional "choices" (Json.items Json.text >> List.ofArray >> Variable.Categorical)
        ]
        |> List.tryPick (fun read -> read element)
        |> Option.defaultWith (fun () -> Variable.Fixed(Json.field "fixed" Json.number element))
    else
        match Json.text element with
        | "real" -> Variable.Real
        | "integer" -> Variable.Integer
        | "binary" -> Variable.Binary
        | "logarithmic" -> Variable.Logarithmic
        | "periodic" -> Variable.Periodic
        | other -> invalidOp $"there is no kind of variable '{other}'"

/// Each row is its coefficients and then its right-hand side.
let private writeRows (json: Utf8JsonWriter) (name: string) (rows: LinearRow[]) : unit =
    let writeRow (row: LinearRow) =
        Json.writeItems json (Json.writeNumber json) (Array.append row.Coefficients [| row.Bound |])

    if rows.Length > 0 then
        Json.writeArray json name writeRow rows

let private writeObservations (json: Utf8JsonWriter) (observations: Observations) : unit =
    json.WriteNumber("residuals", observations.Count)
    observations.Data |> Option.iter (Json.writeNumbers json "data")
    observations.Deviations |> Option.iter (Json.writeNumbers json "deviations")
    json.WriteString("loss", Loss.name observations.Loss)

    match observations.Loss with
    | Loss.Huber threshold -> json.WriteNumber("threshold", threshold)
    | _ -> ()

    for name, values in Option.toList observations.Abscissa do
        json.WriteString("abscissaName", name)
        Json.writeNumbers json "abscissa" values

    json.WriteBoolean("standardErrors", observations.EstimatesErrors)

let private readObservations (element: JsonElement) (count: int) (problem: Problem) : Problem =
    let numbers (name: string) (apply: float[] -> Problem -> Problem) =
        Option.foldBack apply (Json.optional name Json.numbers element)

    problem
    |> Problem.withResiduals count
    |> numbers "data" Problem.fitting
    |> numbers "deviations" Problem.withDeviations
    |> Problem.withLoss (
        Loss.ofName (Json.field "loss" Json.text element) (Json.optional "threshold" Json.number element)
    )
    |> numbers "abscissa" (fun values -> Problem.withAbscissa (Json.field "abscissaName" Json.text element) values)
    |> Problem.withStandardErrors (Json.field "standardErrors" _.GetBoolean() element)

let private writeFocus (json: Utf8JsonWriter) (focus: Focus) : unit =
    let named (name: string) (values: Map<string, float>) =
        json.WriteStartObject name
        values |> Map.iter (fun key value -> json.WriteNumber(key, value))
        json.WriteEndObject()

    json.WriteStartObject "focus"
    named "limits" focus.Preference.Limits
    named "weights" focus.Preference.Weights
    Json.writeNumbers json "factors" focus.Factors
    Json.writeNumbers json "ceilings" focus.Ceilings
    Json.writeNumbers json "units" focus.Units
    json.WriteEndObject()

let private readFocus (count: int) (element: JsonElement) : Focus =
    let named (values: JsonElement) =
        Map [ for entry in values.EnumerateObject() -> entry.Name, Json.number entry.Value ]

    let each (name: string) =
        match Json.field name Json.numbers element with
        | values when values.Length = count -> values
        | values -> invalidOp $"there are {count} objectives but {values.Length} {name}"

    {
        Preference = { Limits = Json.field "limits" named element; Weights = Json.field "weights" named element }
        Factors = each "factors"
        Ceilings = each "ceilings"
        Units = each "units"
    }

let private readSense: JsonElement -> Sense = Json.choice [ Sense.Minimize; Sense.Maximize ] senseWord

/// The data of a fit stand once, with the observations.
let private writeOutput (json: Utf8JsonWriter) (output: NamedOutput) : unit =
    json.WriteStartObject()
    json.WriteString("name", output.Name)
    output.Goal |> Option.iter (fun goal -> json.WriteString("goal", senseWord goal))

    for key, limit in [ "min", output.Least; "max", output.Most; "equals", output.Target ] do
        limit |> Option.iter (fun value -> json.WriteNumber(key, value))

    if output.IsUnrelaxable then
        json.WriteBoolean("unrelaxable", true)

    if output.IsFitted then
        json.WriteNumber("fitted", output.Count)

    if output.Unit <> "" then
        json.WriteString("unit", output.Unit)

    json.WriteEndObject()

let private readOutput (element: JsonElement) : NamedOutput =
    let ifStated name read (apply: 'T -> NamedOutput -> NamedOutput) =
        Option.foldBack apply (Json.optional name read element)

    NamedOutput.named (Json.field "name" Json.text element)
    |> ifStated "goal" readSense NamedOutput.withGoal
    |> ifStated "min" Json.number NamedOutput.atLeast
    |> ifStated "max" Json.number NamedOutput.atMost
    |> ifStated "equals" Json.number NamedOutput.equalTo
    |> ifStated "unrelaxable" _.GetBoolean() (fun isSo -> if isSo then NamedOutput.unrelaxable else id)
    |> ifStated "fitted" Json.integer (Array.zeroCreate >> NamedOutput.fitting)
    |> ifStated "unit" Json.text NamedOutput.measuredIn

let private writeNamedRow (json: Utf8JsonWriter) (row: NamedRow) : unit =
    json.WriteStartObject()
    json.WriteString("name", row.RowName)
    json.WriteNumber((if row.IsEquality then "equality" else "inequality"), row.Row)
    json.WriteNumber("sign", row.RowSign)
    json.WriteEndObject()

let private readNamedRow (element: JsonElement) : NamedRow =
    let equality = Json.optional "equality" Json.integer element

    {
        RowName = Json.field "name" Json.text element
        IsEquality = equality.IsSome
        Row = equality |> Option.defaultWith (fun () -> Json.field "inequality" Json.integer element)
        RowSign = Json.field "sign" Json.number element
    }

let write (json: Utf8JsonWriter) (problem: Problem) : unit =
    json.WriteStartObject()
    json.WriteString("sense", senseWord problem.Sense)

    match problem.Named with
    | Some layout -> Json.writeArray json "outputs" (writeOutput json) layout.Outputs
    | None ->
        Json.writeTexts json "constraints" (Array.map constraintWord (Problem.constraints problem))
        Json.writeTexts json "extras" (Array.map extraWord problem.Simulation.Extras)
        Json.writeTexts json "outputNames" (Problem.outputNames problem)

    Json.writeTexts json "variableNames" problem.VariableNames
    Json.writeArray json "variables" (writeVariable json) problem.Variables
    Json.writeNumbers json "lower" problem.LowerBounds
    Json.writeNumbers json "upper" problem.UpperBounds
    Json.writeArray json "starts" (Json.writeItems json (Json.writeNumber json)) (Array.ofList problem.StartPoints)
    problem.StepSizes |> Option.iter (Json.writeNumbers json "scales")
    writeRows json "linearEqualities" problem.EqualityRows
    writeRows json "linearInequalities" problem.InequalityRows
    json.WriteNumber("tolerance", problem.FeasibleWithin)

    if not problem.Traits.GuessesPenalties then
        json.WriteBoolean("guessPenalties", false)

    if problem.Traits.IsNoisy then
        json.WriteBoolean("noisy", true)

    if problem.Senses.Length > 1 then
        Json.writeTexts json "objectives" (Array.map senseWord problem.Senses)

    if not problem.NamedRows.IsEmpty then
        Json.writeArray json "linearNames" (writeNamedRow json) (Array.ofList problem.NamedRows)

    problem.WorkFolder |> Option.iter (fun folder -> json.WriteString("workFolder", folder))
    problem.Focus |> Option.iter (writeFocus json)
    problem.Traits.Observations |> Option.iter (writeObservations json)
    json.WriteEndObject()

let read (element: JsonElement) : Problem =
    let list name readItem =
        Json.field name (Json.items readItem) element

    let ifStated name read (apply: 'T -> Problem -> Problem) problem =
        Option.foldBack apply (Json.optional name read element) problem

    let addRows add (rows: float[][]) =
        add (rows |> Array.map (fun row -> row[.. row.Length - 2])) (Array.map Array.last rows)

    let kinds = [ ConstraintKind.Inequality; ConstraintKind.Equality; ConstraintKind.Unrelaxable ]
    let variables = list "variables" readVariable

    let senses =
        defaultArg (Json.optional "objectives" (Json.items readSense) element) [|
            Json.field "sense" readSense element
        |]

    match Json.optional "outputs" (Json.items readOutput) element with
    | Some outputs -> Simulation.byHand [] |> Problem.ofSimulation variables.Length |> Problem.withOutputs outputs
    | None ->
        Simulation.byHand (list "constraints" (Json.choice kinds constraintWord))
        |> Simulation.withExtras (list "extras" (Json.choice [ ExtraKind.Kept; ExtraKind.Charge ] extraWord))
        |> Problem.ofSimulation variables.Length
        |> Problem.withObjectives senses
        |> Problem.namingOutputs (list "outputNames" Json.text)
    |> ifStated "linearNames" (Json.items readNamedRow) (fun rows problem -> {
        problem with
            NamedRows = List.ofArray rows
    })
    |> ifStated "workFolder" Json.text (fun folder problem -> { problem with WorkFolder = Some folder })
    |> ifStated "focus" (readFocus senses.Length) (fun focus problem -> { problem with Focus = Some focus })
    |> Problem.namingVariables (list "variableNames" Json.text)
    |> Problem.variables variables
    |> Problem.within (list "lower" Json.number) (list "upper" Json.number)
    |> Problem.startingFrom (list "starts" Json.numbers)
    |> ifStated "scales" Json.numbers Problem.scaledBy
    |> ifStated "linearEqualities" (Json.items Json.numbers) (addRows Problem.linearEqualities)
    |> ifStated "linearInequalities" (Json.items Json.numbers) (addRows Problem.linearInequalities)
    |> ifStated "guessPenalties" _.GetBoolean() Problem.guessingPenalties
    |> ifStated "noisy" _.GetBoolean() (fun isNoisy -> if isNoisy then Problem.noisy else id)
    |> ifStated "residuals" Json.integer (readObservations element)
    |> Problem.feasibleWithin (Json.field "tolerance" Json.number element)

/// Why evaluations of the stored problem cannot be those of the present one, if they cannot.
let conflict (stored: Problem) (present: Problem) : string option =
    let outputs (problem: Problem) =
        let constraints = Array.map constraintWord (Problem.constraints problem)
        let extras = problem.Simulation.Extras |> Array.map (fun _ -> "extra")
        let count = Problem.residualCount problem

        String.concat ", " [
            if count > 0 then
                Print.count count "residual"
            else
                yield! Array.create problem.Senses.Length "objective"
            yield! constraints
            yield! extras
        ]

    // A journal holds a choice by its index.
    let relabelled (name: string, before: Variable, now: Variable) =
        match before, now with
        | Variable.Categorical old, Variable.Categorical labels when Seq.exists2 (<>) old labels ->
            Some $"the choices of {name} are {Print.list old}, not {Print.list labels}; add new ones at the end"
        | _ -> None

    // With named outputs, all is matched by name: see `Alignment`.
    if stored.Named.IsSome <> present.Named.IsSome then
        Some(
            if stored.Named.IsSome then
                "its outputs are stored by name"
            else
                "its outputs are not stored by name"
        )
    elif present.Named.IsSome then
        if Array.sort stored.VariableNames = Array.sort present.VariableNames then
            None
        else
            Some $"its variables are {Print.list stored.VariableNames}, not {Print.list present.VariableNames}"
    elif Problem.dimension stored <> Problem.dimension present then
        Some $"it has {Problem.dimension stored} variables, not {Problem.dimension present}"
    elif outputs stored <> outputs present then
        Some $"its outputs are ({outputs stored}), not ({outputs present})"
    elif stored.Senses <> present.Senses then
        let words (problem: Problem) =
            String.concat " and " (Array.map senseWord problem.Senses)

        Some $"it is to {words stored}, not to {words present}"
    else
        Seq.zip3 present.VariableNames stored.Variables present.Variables |> Seq.tryPick relabelled

let refuse (path: string) (conflict: string) : unit =
    raise (JournalException(path, $"the journal belongs to a different problem: {conflict}"))

/// Whether two problems without a conflict also look the same to a solver.
let isUnchanged (stored: Problem) (present: Problem) : bool =
    let demands (problem: Problem) =
        problem.Named
        |> Option.map (fun layout ->
            problem.VariableNames,
            problem.Senses,
            Array.map (Array.get layout.ValueNames) layout.Leading,
            layout.Limits |> Array.map (fun limit -> limit.Name, limit.Kind, limit.Sign, limit.Bound))

    demands stored = demands present
    && stored.Variables = present.Variables
    && stored.LowerBounds = present.LowerBounds
    && stored.UpperBounds = present.UpperBounds
    && stored.StartPoints = present.StartPoints
    && stored.StepSizes = present.StepSizes
    && stored.EqualityRows = present.EqualityRows
    && stored.InequalityRows = present.InequalityRows
    && stored.FeasibleWithin = present.FeasibleWithin
    && stored.Traits.Observations = present.Traits.Observations
    && stored.Traits.IsNoisy = present.Traits.IsNoisy
    && stored.Focus = present.Focus
