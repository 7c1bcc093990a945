/// The tables of a run, each on a card.
module internal Dfo.Plots.RunTables

open System
open Giraffe.ViewEngine
open Dfo
open Dfo.Benchmarks

let private hasStatus (row: Cell list) : bool = List.last row <> Cell.Text ""

let point (result: Result) : XmlNode =
    let lower, upper, x = Problem.lower result.Problem, Problem.upper result.Problem, result.X
    let kinds = Problem.variableKinds result.Problem

    let bound (kind: Variable) (value: float) =
        if Double.IsFinite value && not (Course.isChoice kind) then
            Cell.Number(value, "G6")
        else
            Cell.Missing

    let sides =
        Map [
            for bound in result.Explanation.Limits |> List.filter _.IsBound -> bound.Name, Answers.side bound
        ]

    Page.tableCard "Best point" "Rounded. The JSON and the CSV have every digit." hasStatus {
        Headings = [ "variable"; "value"; "lower"; "upper"; "at" ]
        Rows = [
            for i, name in Array.indexed (Problem.variableNames result.Problem) do
                [
                    Cell.Text name
                    FitTables.variableCell "G7" kinds[i] x[i]
                    bound kinds[i] lower[i]
                    bound kinds[i] upper[i]
                    Cell.Text(defaultArg (sides.TryFind name) "")
                ]
        ]
    }

let constraints (result: Result) : XmlNode =
    let status (limit: LimitAtBest) =
        match limit.Status with
        | LimitStatus.Slack -> ""
        | LimitStatus.Active -> "active"
        | LimitStatus.Violated -> "violated"

    let known (value: float) =
        if value >= 0.0 then Cell.Number(value, "G3") else Cell.Missing

    let doubts = Option.toList result.Uncertainty

    Page.tableCard
        "Constraints there"
        "Active: within 0.1% of the size that it had early in the run, or with a cost."
        hasStatus
        {
            Headings = [
                "constraint"
                "value"
                yield! doubts |> List.collect (fun _ -> [ "error"; "probability" ])
                "limit"
                "status"
            ]
            Rows = [
                for i, limit in result.Explanation.Limits |> List.filter (_.IsBound >> not) |> List.indexed do
                    [
                        Cell.Text limit.Name
                        Cell.Number(limit.Value, "G6")
                        for doubt in doubts do
                            known limit.StandardError
                            known (defaultArg (Array.tryItem i doubt.Probabilities) nan)
                        Cell.Text(
                            if limit.Relation = "yes/no" then
                                limit.Relation
                            else
                                $"{limit.Relation} {Answers.number 6 limit.Bound} {limit.Unit}".TrimEnd()
                        )
                        Cell.Text(status limit)
                    ]
            ]
        }

/// The named outputs at the best point, and its folder.
let outputs (result: Result) : XmlNode list = [
    let single = Problem.outputs result.Problem |> List.filter (_.IsFitted >> not)
    let folder = WorkFolder.tryBest result |> Option.fold (fun _ path -> $"Its files are in {path}.") ""

    if not single.IsEmpty then
        Page.tableCard "Outputs there" folder (fun _ -> false) {
            Headings = [ "output"; "value"; "unit"; "asked of it" ]
            Rows = [
                for output in single ->
                    [
                        Cell.Text output.Name
                        Cell.Number(result[output.Name], "G6")
                        Cell.Text output.Unit
                        Cell.Text output.Demands
                    ]
            ]
        }
]

[<Literal>]
let private MostRows: int = 20

let private leftOut (count: int) : string =
    if count > MostRows then $"{count - MostRows} more are not shown." else ""

let failures (causes: (string * Evaluation list) list) : XmlNode =
    Page.tableCard "Failures by cause" (leftOut causes.Length) (fun _ -> false) {
        Headings = [ "count"; "first"; "at"; "its cause" ]
        Rows = [
            for cause, failed in List.truncate MostRows causes do
                [
                    Cell.ofCount failed.Length
                    Cell.ofCount failed.Head.Number
                    Cell.Text(Answers.point failed.Head)
                    Cell.Text(Answers.shortened 2000 cause)
                ]
        ]
    }

let notes (notes: Note list) : XmlNode =
    Page.tableCard "What the solver said" (leftOut notes.Length) (fun _ -> false) {
        Headings = [ "after"; "note" ]
        Rows = [ for note in List.truncate MostRows notes -> [ Cell.ofCount note.After; Cell.Text note.Text ] ]
    }

/// Of a longer history, its two ends are shown.
[<Literal>]
let private MostEvaluations: int = 200

/// Of more variables or constraints, the first are shown.
[<Literal>]
let private MostColumns: int = 12

let private value (number: float) : Cell =
    if Double.IsNaN number then Cell.Missing else Cell.Number(number, "G6")

let private standing (evaluation: Evaluation) : Cell =
    match evaluation.Failure with
    | Some cause -> Cell.Text(Answers.shortened 200 $"failed: {cause}")
    | None -> Cell.Text(if evaluation.Feasible then "" else "infeasible")

/// The columns have the names that all the evaluations agree on, and else the usual ones.
let evaluationsUnder (caption: string) (remark: string) (shown: Evaluation list) : XmlNode =
    let widest (part: Evaluation -> float[]) =
        shown |> List.fold (fun most evaluation -> max most (part evaluation).Length) 0

    // Named outputs are shown as the simulation returned them, and not as constraints.
    let others (evaluation: Evaluation) =
        let objectives = Problem.objectiveNames evaluation.Problem

        if (Problem.outputs evaluation.Problem).IsEmpty then
            List.skip objectives.Length evaluation.NamedValues
        else
            evaluation.NamedValues |> List.filter (fun (name, _) -> not (Array.contains name objectives))
        |> Array.ofList

    let variables, objectives, constraints = widest _.X, max 1 (widest _.Objectives), widest (others >> Array.map snd)
    let columns count cell = List.init (min MostColumns count) cell

    let entry (values: float[]) i =
        value (defaultArg (Array.tryItem i values) nan)

    let variable (evaluation: Evaluation) : int -> Cell =
        let cells = Array.map2 (FitTables.variableCell "G6") (Problem.variableKinds evaluation.Problem) evaluation.X
        fun i -> defaultArg (Array.tryItem i cells) Cell.Missing

    let heading (names: Evaluation -> string[]) (usual: string) (i: int) =
        match shown |> List.map (names >> Array.tryItem i) |> List.distinct with
        | [ Some name ] -> name
        | _ -> usual

    let omissions = [
        if remark <> "" then
            remark
        if max variables constraints > MostColumns then
            $"Variables and constraints after the first {MostColumns} are left out."
    ]

    Page.tableCard caption (String.concat " " omissions) (fun _ -> false) {
        Headings = [
            "number"
            yield! columns variables (fun i -> heading (_.Problem >> Problem.variableNames) $"x{i + 1}" i)
            for i in 0 .. objectives - 1 do
                match heading (_.Problem >> Problem.objectiveNames) (if objectives = 1 then "f" else $"f{i + 1}") i with
                | "f" -> "objective"
                | name -> name
            yield! columns constraints (fun i -> heading (others >> Array.map fst) $"c{i + 1}" i)
            ""
        ]
        Rows = [
            for evaluation in shown do
                [
                    Cell.ofCount evaluation.Number
                    yield! columns variables (variable evaluation)
                    yield! List.init objectives (entry evaluation.Objectives)
                    yield! columns constraints (entry (Array.map snd (others evaluation)))
                    standing evaluation
                ]
        ]
    }

let evaluations (all: Evaluation list) : XmlNode =
    let half, caption = MostEvaluations / 2, (if all.Length = 1 then "1 evaluation" else $"{all.Length} evaluations")

    if all.Length > MostEvaluations then
        List.take half all @ List.skip (all.Length - half) all
        |> evaluationsUnder caption $"The first and the last {half} are shown."
    else
        evaluationsUnder caption "" all

/// A row for each run, under a name.
let results (runs: (string * Result) list) : Table = {
    Headings = [ "run"; "objective"; "feasible"; "at"; "last gain"; "evaluations"; "failed"; "end" ]
    Rows = [
        for name, result in runs do
            let ofBest cell =
                result.Best |> Option.fold (fun _ -> cell) Cell.Missing

            [
                Cell.Text name
                if Problem.objectiveCount result.Problem > 1 then
                    Cell.Text $"a front of {result.Front.Length}"
                else
                    ofBest (fun best -> Cell.Number(best.Objective, "G8"))
                Cell.Text(if result.Feasible then "yes" else "no")
                ofBest (Answers.point >> Cell.Text)
                ofBest (_.Number >> Cell.ofCount)
                Cell.ofCount result.Evaluations
                Cell.ofCount (result.History |> List.sumBy (_.Failure >> Option.count))
                Cell.Text(string<StopReason> result.Stop)
            ]
    ]
}
