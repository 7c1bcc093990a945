namespace Dfo.Plots

open System
open Giraffe.ViewEngine
open Dfo
open Dfo.Benchmarks

/// What a run's page shows besides the result.
[<NoEquality; NoComparison>]
type ReportOptions = {
    /// The title of the page, as plain text; "Optimization run" by default.
    Title: string
    /// What `RunOptions.Observer` was told, for the step-by-step picture of two variables.
    Progress: Progress seq
    /// Whether contours are interpolated from the run, or cost further evaluations.
    Contours: Contours
}

/// The usual options.
[<RequireQualifiedAccess>]
module ReportOptions =

    /// No steps, and contours that cost no evaluation.
    let defaults: ReportOptions = { Title = "Optimization run"; Progress = []; Contours = Contours.Interpolated }

module internal RunPage =

    let private card (answer: Answer) : XmlNode =
        let tone =
            match answer.Tone with
            | Tone.Plain -> ""
            | Tone.Good -> "good"
            | Tone.Doubtful -> "doubtful"
            | Tone.Bad -> "bad"

        div [ _class $"card answer {tone}" ] [
            h3 [] [ str answer.Question ]
            strong [] [ str answer.Verdict ]
            Page.aside answer.Detail
        ]

    /// A calibration by itself.
    let calibration (fit: Calibration) : XmlNode list = [
        Page.row "answers" [ card (Answers.fit fit) ]
        yield! FitPage.remarks fit
        Page.row "halves" (FitPage.tables fit)
    ]

    let findings (result: Result) : XmlNode list =
        let causes = Answers.causes result

        let trouble = [
            if not causes.IsEmpty then
                Page.row "halves" [ RunTables.failures causes ]
        ]

        let preference = Front.preference result.Problem

        let warnings = [ for warning in Option.toList result.NoiseWarning -> Page.warning $"Warning: {warning}." ]

        if result.Best.IsNone then
            Page.row "answers" [ card (Answers.best result); card (Answers.failures causes result) ] :: trouble
        elif FrontPage.suits result && preference.IsNone then
            Page.row
                "answers"
                (List.map card [ FrontPage.size result; Answers.failures causes result; Answers.runLonger result ])
            :: warnings
            @ trouble
        else
            let limits = result.Explanation.Limits
            let fits = Option.toList result.Calibration

            let answers = [
                preference |> Option.fold (fun _ stated -> FrontPage.picked stated result) (Answers.best result)
                yield! List.map Answers.fit fits
                Answers.feasibility limits result
                Answers.active limits
                Answers.failures causes result
                if FrontPage.suits result then FrontPage.size result else Answers.runLonger result
            ]

            [
                Page.row (if fits.IsEmpty then "answers" else "answers six") (List.map card answers)
                yield! List.collect FitPage.remarks fits
                yield! warnings
                Page.row "halves" [
                    yield! List.collect FitPage.tables fits
                    RunTables.point result
                    if limits |> List.exists (_.IsBound >> not) then
                        RunTables.constraints result
                    yield! RunTables.outputs result
                ]
                yield! trouble
            ]

    let private progressCharts (result: Result) : XmlNode list = [
        Page.chartFigure "objective" (RunChart.objective result)
        if result.Uncertainty.IsNone && Course.incumbents result |> Array.filter _.Feasible |> Array.length > 1 then
            Page.chartFigure "gain" (RunChart.remainingGain result)
        if Course.succeeded result |> Array.exists (_.Feasible >> not) then
            Page.chartFigure "violation" (RunChart.violation result)
            Page.chartFigure "barrier" (RunChart.barrier result)
    ]

    /// More than these go into a menu.
    [<Literal>]
    let private MostPanels: int = 12

    /// The points of all variables' charts together, which bounds the size of the page.
    [<Literal>]
    let private PointsForVariables: int = 6000

    let private paths (options: ReportOptions) (result: Result) : XmlNode =
        let free, names = Course.freeVariables result.Problem, Problem.variableNames result.Problem
        let most, isFront = Math.Clamp(PointsForVariables / max 1 free.Length, 40, 600), FrontPage.suits result
        let path = if isFront then FrontChart.along most result else RunChart.variables most result
        // The section says once how to read them.
        let draw i = { path i with Remark = "" }

        let panels () = [ for i in free -> Page.chartFigure $"variable-{i + 1}" (draw i) ]

        if PlaneChart.fits result.Problem && not isFront then
            let plane = PlaneChart.stepByStep options.Contours options.Progress result
            Page.row "halves tall" [ Page.chartFigure "plane" plane; div [ _class "stack" ] (panels ()) ]
        elif free.Length > MostPanels then
            Page.row "halves" [ Page.menuFigure "variables" "Variable" 0 [ for i in free -> names[i], draw i ] ]
        else
            Page.row "thirds" (panels ())

    let effort (result: Result) : string =
        let seconds =
            Cell.Number(result.Elapsed.TotalSeconds, if result.Elapsed.TotalSeconds < 100.0 then "G3" else "N0")

        let stored =
            if result.StoredEvaluations > 0 then
                $", {result.StoredEvaluations} of them from the journal"
            else
                ""

        $"Solver {result.Solver}: {result.History.Length} evaluations in {seconds} s{stored}. End: {result.Stop}."

    let render (options: ReportOptions) (result: Result) : string =
        Page.document options.Title [
            Page.aside (effort result)
            yield! findings result
            yield! ExplanationPage.sections result
            for fit in Option.toList result.Calibration do
                Page.section "Fit"
                FitPage.charts fit
            if FrontPage.suits result then
                yield! FrontPage.charts result
            elif result.Best.IsSome then
                Page.section "Progress"
                Page.row "halves" (progressCharts result)
            if result.History.Length > 0 then
                Page.section "Variables"

                Page.aside (
                    if FrontPage.suits result then "How each changes along the front." else RunChart.VariableKey
                )

                paths options result
            if result.BusyShare.IsSome then
                Page.section "Timeline"
                Page.row "halves" [ Page.chartFigure "timeline" (RunChart.timeline result) ]
            if not result.Notes.IsEmpty then
                Page.row "halves" [ RunTables.notes result.Notes ]
        ]
