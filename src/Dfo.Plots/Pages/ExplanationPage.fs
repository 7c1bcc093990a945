/// What the limits cost, how far the variables may move, and the slices.
module internal Dfo.Plots.ExplanationPage

open Giraffe.ViewEngine
open Plotly.NET
open Dfo
open Dfo.Benchmarks

let private costs (explanation: Explanation) : XmlNode list = [
    match explanation.Costs with
    | [] -> ()
    | sentences ->
        div [ _class "card" ] [
            h3 [] [ str "What the active limits cost" ]
            div [ _class "scroll" ] [ for sentence in sentences -> p [] [ str sentence ] ]
            Page.aside "For small changes of a limit, with the other variables optimized again."
        ]
]

let private ranges (explanation: Explanation) : XmlNode =
    let remark =
        "With all others held, until the objective loses 1% or a limit breaks. Importance: its share in what a move by 5% of each range does."

    Page.tableCard "How far each variable may move" remark (fun _ -> false) {
        Headings = [ "variable"; "importance"; "range, and what ends it" ]
        Rows = [
            for variable in explanation.Variables |> List.sortByDescending _.Importance ->
                [
                    Cell.Text variable.Name
                    variable.Importance |> Option.fold (fun _ share -> Cell.Number(share, "0%")) Cell.Missing
                    Cell.Text(explanation.Describe variable)
                ]
        ]
    }

let private slice (result: Result) (variable: Influence) : Picture =
    let points = Array.ofList variable.Slice
    let place = System.Array.IndexOf(Problem.variableNames result.Problem, variable.Name)
    let axis = if (Problem.variableKinds result.Problem).[place].HasLogScale then Draw.logarithmic else Draw.linear

    let curve (errors: float) (shown: SlicePoint[]) =
        shown |> Array.map (fun point -> point.At, point.Objective + errors * point.StandardError)

    let doubt = { Draw.solid Draw.grey 1.0 with Dash = StyleParam.DrawingStyle.Dot }

    // With 1% of the objective in view, a variable that does not matter looks flat.
    let vertical =
        Array.append [| 0.99 * result.Objective; 1.01 * result.Objective |] (points |> Array.map _.Objective)
        |> fun values -> Draw.around values (Draw.linear (Course.objectiveName result))

    Draw.figure (axis variable.Name |> Draw.around (points |> Array.map _.At)) vertical [
        Draw.line "" doubt (curve -2.0 points)
        Draw.line "" doubt (curve 2.0 points)
        Draw.line "" (Draw.solid Draw.blue 2.0) (curve 0.0 points)
        Draw.marks
            ""
            StyleParam.MarkerSymbol.Circle
            5
            Draw.orange
            (curve 0.0 (points |> Array.filter (_.IsFeasible >> not)))
        Draw.marks "" StyleParam.MarkerSymbol.Diamond 10 Draw.green [| variable.Best, result.Objective |]
    ]
    |> Picture.ofChart $"Slice along {variable.Name}" ""

/// The most important variables get a slice.
[<Literal>]
let private MostSlices: int = 12

let sections (result: Result) : XmlNode list = [
    let explanation = result.Explanation
    let sliced = explanation.Variables |> List.filter (_.Slice.IsEmpty >> not) |> List.sortByDescending _.Importance

    if not explanation.Variables.IsEmpty then
        Page.section "Around the best point"
        Page.row "halves" (costs explanation @ [ ranges explanation ])

        if sliced.IsEmpty then
            Page.aside "The evaluations are too few for slices of a model."
        else
            Page.aside
                "A model of the evaluations, along one variable at a time. Green: the best point. Orange: a limit breaks. Dotted: two standard errors."

            Page.row "thirds" [
                for i, variable in List.indexed (List.truncate MostSlices sliced) ->
                    Page.chartFigure $"slice-{i + 1}" (slice result variable)
            ]
]
