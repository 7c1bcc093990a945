namespace Dfo.Plots

open System
open Plotly.NET
open Dfo

/// The picture of a run on two variables.
[<RequireQualifiedAccess>]
module PlaneChart =

    /// After these the steps are too small to see.
    [<Literal>]
    let private MostSteps: int = 120

    [<Literal>]
    let private MostPoints: int = 400

    /// The evaluations that a solver asked for while it looked at one region.
    type private Step = { Region: Shape option; Tried: Evaluation[]; Incumbent: Evaluation option }

    /// There is no landscape between two choices.
    let internal fits (problem: Problem) : bool =
        let free, kinds = Course.freeVariables problem, Problem.variableKinds problem
        free.Length = 2 && not (free |> Array.exists (fun i -> Course.isChoice kinds[i]))

    let private steps (progress: Progress seq) : Step list =
        let add (steps: Step list) (report: Progress) =
            match steps with
            | step :: earlier when step.Region.IsSome && step.Region = report.Shape ->
                { step with Tried = Array.append step.Tried [| report.Latest |]; Incumbent = report.Best }
                :: earlier
            | _ -> { Region = report.Shape; Tried = [| report.Latest |]; Incumbent = report.Best } :: steps

        progress |> Seq.truncate (10 * MostSteps) |> Seq.fold add [] |> List.rev |> List.truncate MostSteps

    let private outline
        (kinds: Variable * Variable)
        (place: float[] -> float * float)
        (shape: Shape)
        : (float * float)[] =
        let moved (kind: Variable) (value: float) (step: float) =
            if kind.HasLogScale then value * exp (step / value) else value + step

        let stretched centre extents =
            let (x, y), (width, height) = place centre, place extents
            Array.map (fun (u, v) -> moved (fst kinds) x (u * width), moved (snd kinds) y (v * height))

        match shape with
        | Shape.Frame(centre, halfWidths) ->
            stretched centre halfWidths [| -1.0, -1.0; 1.0, -1.0; 1.0, 1.0; -1.0, 1.0; -1.0, -1.0 |]
        | Shape.Ball(centre, radii) ->
            stretched centre radii [|
                for i in 0..48 -> cos (Math.Tau * float i / 48.0), sin (Math.Tau * float i / 48.0)
            |]
        | Shape.Simplex vertices -> Array.append vertices [| vertices[0] |] |> Array.map place

    /// The range of a variable that holds the best points and the bulk of the trials, within its bounds.
    let private window (index: int) (result: Result) : float * float =
        let place, value = Course.scale (Problem.variableKinds result.Problem).[index]
        let along = Array.map (fun (evaluation: Evaluation) -> place evaluation.X[index])
        let tried = along (Array.ofList result.History)

        let kept =
            Array.append (along (Course.incumbents result)) [| Draw.quantile 0.03 tried; Draw.quantile 0.97 tried |]

        let low, high = Array.min kept, Array.max kept
        let margin = 0.25 * (if low < high then high - low else max 1.0 (abs low))

        max (Problem.lower result.Problem).[index] (value (low - margin)),
        min (Problem.upper result.Problem).[index] (value (high + margin))

    let private contour (landscape: Landscape) (heights: float[][]) : GenericChart =
        Chart.Contour(
            zData = heights,
            X = landscape.Columns,
            Y = landscape.Rows,
            ShowScale = false,
            UseDefaults = false
        )
        |> Draw.set "hoverinfo" "skip"
        |> Draw.set "showlegend" false

    let private hasValues (heights: float[][]) : bool =
        heights |> Array.exists (Array.exists Double.IsFinite)

    let private relief (sense: Sense) (landscape: Landscape) : GenericChart list =
        let objective = landscape.Heights[0] |> Array.map (Array.map (Course.signed sense))
        let rank = Landscape.ranking (Array.concat objective)

        [
            if hasValues objective then
                // The root gives the low ground, where the run ends, more of the lines.
                contour landscape (objective |> Array.map (Array.map (rank >> sqrt >> (*) 1e4 >> round)))
                |> Draw.set "colorscale" [| [| box 0; "#9cc7e6" |]; [| 1; "#ffffff" |] |]
                |> Draw.set "line" {| color = "#8fb0c9"; width = 0.6 |}
        ]

    /// More inequalities get one shade together, or the picture would go dark. That blurs a narrow gap between two.
    [<Literal>]
    let private MostShades: int = 3

    /// A line for each equality, and a shade wherever an inequality is violated.
    let private walls (kinds: ConstraintKind[]) (landscape: Landscape) : GenericChart list =
        let equalities, inequalities = Array.zip kinds landscape.Heights[1..] |> Array.partition (fst >> _.IsEquality)

        let wall (operation: string) heights =
            contour landscape heights
            |> Draw.set "contours" {| ``type`` = "constraint"; operation = operation; value = 0 |}
            |> Draw.set "fillcolor" "rgba(230, 159, 0, 0.2)"
            |> Draw.set "line" {| color = Draw.orange; width = 2 |}

        [
            for _, heights in equalities do
                "=", heights
            if inequalities.Length <= MostShades then
                for _, heights in inequalities do
                    "<", heights
            else
                "<", inequalities |> Array.map snd |> Array.reduce (Array.map2 (Array.map2 max))
        ]
        |> List.filter (snd >> hasValues)
        |> List.map (fun (operation, heights) -> wall operation heights)

    /// What the slider changes: the points so far, the failed among them, the region, the new points, the best one,
    /// and the regions of other steps.
    let private scene
        (kinds: Variable * Variable)
        (place: float[] -> float * float)
        (history: Evaluation[])
        (others: Shape list)
        (step: Step)
        : (float * float)[][] =
        let points (evaluations: Evaluation[]) =
            Draw.thin MostPoints evaluations |> Array.map (_.X >> place)

        let count = step.Tried |> Array.tryLast |> Option.fold (fun _ last -> last.Number) history.Length
        let failed, succeeded = Array.truncate count history |> Array.partition _.Failure.IsSome

        [|
            points succeeded
            points failed
            step.Region |> Option.fold (fun _ region -> outline kinds place region) [||]
            points step.Tried
            points (Option.toArray step.Incumbent)
            Array.concat [ for region in others -> Array.append (outline kinds place region) [| nan, nan |] ]
        |]

    let private actors (scene: (float * float)[][]) : GenericChart list = [
        Draw.marks "tried" StyleParam.MarkerSymbol.Circle 5 "#56606b" scene[0]
        Draw.marks "failed" StyleParam.MarkerSymbol.X 7 "#222222" scene[1]
        Draw.line "frame, simplex or trust region" (Draw.solid Draw.red 2.0) scene[2]
        Draw.marks "this step" StyleParam.MarkerSymbol.Circle 9 Draw.red scene[3]
        Draw.marks "best" StyleParam.MarkerSymbol.Star 15 Draw.green scene[4]
        Draw.traces "#6b3fa0" scene[5]
    ]

    let private slider (firstTrace: int) (scenes: (string * (float * float)[][]) list) : obj =
        let stop (label: string, scene: (float * float)[][]) =
            let data = {| x = Array.map (Array.map fst) scene; y = Array.map (Array.map snd) scene |}
            let traces = Array.init scene.Length ((+) firstTrace)
            {| label = label; method = "restyle"; args = [| box data; traces |] |}

        {|
            steps = scenes |> List.map stop |> Array.ofList
            active = scenes.Length - 1
            currentvalue = {| prefix = "step: " |}
            pad = {| t = 48 |}
            minorticklen = 0
        |}

    /// Contours of the objective with the infeasible region shaded, and the trial points. With the reports of
    /// `RunOptions.Observer`, a slider shows the first steps with the solver's frame, simplex or trust region.
    let stepByStep (contours: Contours) (progress: Progress seq) (result: Result) : Picture =
        if not (fits result.Problem) || result.History.Length = 0 then
            invalidArg
                (nameof result)
                "this picture needs two variables that are not fixed and no choices, and an evaluation"

        let free, names = Course.freeVariables result.Problem, Problem.variableNames result.Problem
        let place (x: float[]) = x[free[0]], x[free[1]]
        let across, up = window free[0] result, window free[1] result
        let landscape = Landscape.survey contours (free[0], free[1]) across up result

        let ground =
            relief (Problem.sense result.Problem) landscape
            @ walls (Problem.constraints result.Problem) landscape

        let kinds = Problem.variableKinds result.Problem
        let show = scene (kinds[free[0]], kinds[free[1]]) place (Array.ofList result.History)
        let taken = steps progress
        let whole = show (List.choose _.Region taken) { Region = None; Tried = [||]; Incumbent = result.Best }
        let early = taken |> List.mapi (fun i step -> string<int>(i + 1), show [] step)

        let axis (index: int) (low: float, high: float) =
            let along, value = Course.scale kinds[index]
            let margin = 0.01 * (along high - along low)

            (if kinds[index].HasLogScale then Draw.logarithmic else Draw.linear) names[index]
            |> Draw.between (value (along low - margin)) (value (along high + margin))

        let caption = if early.IsEmpty then $"The trials of {result.Solver}" else $"{result.Solver}, step by step"
        let key = if Array.isEmpty (Problem.constraints result.Problem) then "" else ", and orange is infeasible"
        let regions = if taken |> List.exists _.Region.IsSome then " The outlines are where the solver looked." else ""
        let source = if contours.IsEvaluated then "" else " The ground is interpolated from the trials."

        Draw.figure (axis free[0] across) (axis free[1] up) (ground @ actors whole)
        |> Draw.arrange "sliders" [|
            if not early.IsEmpty then
                slider ground.Length (early @ [ "all", whole ])
        |]
        |> Picture.ofChart caption $"Darker is better{key}.{regions}{source}"

    /// `stepByStep` without the steps: all that a result alone can show.
    let trials (contours: Contours) (result: Result) : Picture = stepByStep contours [] result

    /// Solves a problem of two variables, and gives `stepByStep` of that run.
    let watch (contours: Contours) (solver: Solver) (stop: Stop) (problem: Problem) : Picture =
        if not (fits problem) then
            invalidArg (nameof problem) "this picture needs two variables that are not fixed and no choices"

        let progress = ResizeArray<Progress>()

        Solve.runWith { RunOptions.defaults with Observer = Some progress.Add } solver stop problem
        |> stepByStep contours progress
