/// What the page of a run has only with several objectives.
module internal Dfo.Plots.FrontPage

open Giraffe.ViewEngine
open Dfo
open Dfo.Benchmarks

/// Whether the run has several objectives, and a feasible design.
let suits (result: Result) : bool =
    Problem.objectiveCount result.Problem > 1 && not result.Front.IsEmpty

let private listed (describe: int -> string) (problem: Problem) : string =
    Problem.objectiveNames problem
    |> Array.mapi (fun i name -> $"{name} {describe i}")
    |> String.concat "; "

let size (result: Result) : Answer =
    let range (i: int) =
        let values = result.Front |> List.map (fun design -> design.Objectives[i])
        $"from {Answers.number 4 (List.min values)} to {Answers.number 4 (List.max values)}"

    $"Feasible, and no other beats one in every objective: {listed range result.Problem}."
    |> Answers.answer "Designs on the front" Tone.Plain (string<int> result.Front.Length)

let picked (preference: Preference) (result: Result) : Answer =
    let values = result.Objectives

    $"""By {preference}: {listed (fun i -> "= " + Answers.number 6 values[i]) result.Problem}."""
    |> Answers.answer "Picked design" Tone.Plain $"Evaluation {result.Best.Value.Number}"

/// Of a longer front, an even sample is listed.
[<Literal>]
let private MostRows: int = 200

let designs (result: Result) : XmlNode =
    let shown = Array.ofList result.Front |> Draw.thin MostRows |> List.ofArray

    let remark =
        if shown.Length < result.Front.Length then
            $"{shown.Length} of {result.Front.Length}, evenly spread."
        else
            ""

    RunTables.evaluationsUnder "Designs" remark shown

let charts (result: Result) : XmlNode list =
    let names = Problem.objectiveNames result.Problem

    let views =
        if names.Length = 3 then
            [ for i, j in [ 0, 1; 0, 2; 1, 2 ] -> $"{names[j]} against {names[i]}", FrontChart.pair i j result ]
        else
            [ "", FrontChart.front result ]

    [
        Page.section "Trade-offs"
        Page.row "halves" [
            Page.menuFigure "front" "Front" 0 views
            Page.chartFigure "hypervolume" (FrontChart.growth result)
        ]
        Page.row "halves" [ designs result ]
    ]
