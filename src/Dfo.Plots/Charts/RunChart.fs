namespace Dfo.Plots

open Plotly.NET
open Dfo
open Dfo.Numerics

/// Charts of one run. Of a long run they show an even sample.
[<RequireQualifiedAccess>]
module RunChart =

    [<Literal>]
    let private MostPoints: int = 1500

    let private leading: Draw.Stroke = Draw.solid Draw.blue 2.5

    let private evaluationsOf (result: Result) : Draw.Axis =
        Draw.linear "evaluations" |> Draw.between 0.0 (1.02 * float result.History.Length)

    let private sample (value: Evaluation -> float) (evaluations: Evaluation[]) : (float * float)[] =
        Draw.thin MostPoints evaluations
        |> Array.map (fun evaluation -> float evaluation.Number, value evaluation)

    /// The last value holds until the run's end.
    let private held (name: string) (stroke: Draw.Stroke) (result: Result) (points: (float * float)[]) : GenericChart =
        let final = [| for _, value in Option.toList (Array.tryLast points) -> float result.History.Length, value |]
        Draw.stairs name stroke (Array.append points final)

    /// The incumbents and the bulk of the rest: a few wild trials must not flatten the picture.
    let private bulk (incumbents: (float * float)[]) (trials: (float * float)[]) : float[] =
        let values points =
            points |> Array.filter Draw.isDrawable |> Array.map snd

        match values trials with
        | [||] -> values incumbents
        | all -> Array.append (values incumbents) [| Draw.quantile 0.1 all; Draw.quantile 0.9 all |]

    /// The objective of each evaluation, and the best feasible value so far.
    let objective (result: Result) : Picture =
        let feasible, infeasible = Course.succeeded result |> Array.partition _.Feasible
        let feasible, infeasible = sample _.Objective feasible, sample _.Objective infeasible
        let best = Course.incumbents result |> Array.filter _.Feasible |> sample _.Objective
        let axis = Draw.fitting (Course.objectiveName result) (bulk best (Array.append feasible infeasible))

        Draw.figure (evaluationsOf result) axis [
            Draw.cloud "feasible" Draw.grey feasible
            Draw.cloud "infeasible" Draw.orange infeasible
            held (if Problem.isNoisy result.Problem then "recommended" else "best feasible") leading result best
        ]
        |> Picture.ofChart "Objective" "Far outliers are off the chart; a double click shows them."

    /// A run that closes in on zero would stretch the axis over decades of rounding, and flatten the others.
    let private withoutRounding (values: float[]) : float[] =
        let largest = values |> Array.filter System.Double.IsFinite |> Array.fold max 0.0
        let floor = 1e-12 * largest

        if values |> Array.exists (fun value -> value < 0.0) then values else Array.map (max floor) values

    /// The best feasible value so far of several runs on one problem, each under a name.
    let convergence (runs: (string * Result) seq) : Picture =
        let courses = [
            for name, result in runs ->
                name, result, Course.incumbents result |> Array.filter _.Feasible |> sample _.Objective
        ]

        let values = [|
            for _, _, best in courses do
                yield! Array.map snd best
        |]

        let quantity = courses |> List.tryHead |> Option.fold (fun _ (_, result, _) -> Course.objectiveName result) ""

        courses
        |> List.mapi (fun i (name, result, best) -> held name (Draw.nth Draw.bold 2.5 i) result best)
        |> Draw.figure (Draw.linear "evaluations") (Draw.fitting quantity (withoutRounding values))
        |> Draw.arrange "showlegend" true
        |> (if values.Length = 0 then Draw.instead "No run found a feasible point." else id)
        |> Picture.ofChart "Convergence" "The best feasible value so far."

    /// How far the best feasible value was from the final one. A steady descent at the right means more to gain.
    let remainingGain (result: Result) : Picture =
        let best = Course.incumbents result |> Array.filter _.Feasible
        let gaps = best |> sample (fun evaluation -> abs (evaluation.Objective - result.Objective))
        let positive = gaps |> Array.filter (fun (_, gap) -> gap > 0.0)
        let final = [| for _, gap in Option.toList (Array.tryLast positive) -> fst (Array.last gaps), gap |]

        Draw.figure (evaluationsOf result) (Draw.logarithmic "distance to the final value") [
            Draw.stairs "" leading (Array.append positive final)
        ]
        |> Picture.ofChart "What was left to gain" "A steady descent up to the right edge means that there is more."

    /// The largest violation of each infeasible evaluation, and the least so far.
    let violation (result: Result) : Picture =
        let infeasible = Course.succeeded result |> Array.filter (_.Feasible >> not)
        let feasible, least = Course.incumbents result |> Array.partition _.Feasible
        let tolerance = Problem.tolerance result.Problem

        let arrival = [|
            for first in Option.toList (Array.tryHead feasible) -> float first.Number, max tolerance first.Violation
        |]

        Draw.figure (evaluationsOf result) (Draw.logarithmic "violation") [
            Draw.cloud "infeasible" Draw.orange (sample _.Violation infeasible)
            Draw.stairs "least so far" leading (Array.append (sample _.Violation least) arrival)
            Draw.marks "first feasible" StyleParam.MarkerSymbol.Diamond 10 Draw.green arrival
            [| 0.0, tolerance; float result.History.Length, tolerance |]
            |> Draw.line "tolerance" { Draw.solid Draw.grey 1.0 with Dash = StyleParam.DrawingStyle.Dash }
        ]
        |> Picture.ofChart "Violation" "The largest violation of any constraint."

    /// The points that no other beats in both h and f, by rising h.
    let private undominated (sense: Sense) (points: (float * float)[]) : (float * float)[] =
        let keep kept (h, f) =
            match kept with
            | (_, best) :: _ when Course.signed sense best <= Course.signed sense f -> kept
            | _ -> (h, f) :: kept

        points
        |> Array.sortBy (fun (h, f) -> h, Course.signed sense f)
        |> Array.fold keep []
        |> List.rev
        |> Array.ofList

    /// The plane of the progressive barrier: the objective against h, the Euclidean norm of the violations.
    let barrier (result: Result) : Picture =
        let kinds, sense = Problem.constraints result.Problem, Problem.sense result.Problem

        let points =
            Course.succeeded result
            |> Array.filter (_.Feasible >> not)
            |> Array.map (fun trial -> Vec.norm (Trial.violations kinds trial.Constraints), trial.Objective)
            |> Array.filter Draw.isDrawable

        let isBetter (_, f) =
            not result.Feasible || Course.signed sense f < Course.signed sense result.Objective

        let front = points |> Array.filter isBetter |> undominated sense |> Draw.thin MostPoints
        let edges = if result.Feasible && points.Length > 0 then [| Array.min points; Array.max points |] else [||]
        let level = edges |> Array.map (fun (h, _) -> h, result.Objective)
        let vertical = Draw.fitting (Course.objectiveName result) (bulk (Array.append level front) points)

        Draw.figure (Draw.logarithmic "infeasibility h") vertical [
            Draw.cloud "infeasible" Draw.orange (Draw.thin MostPoints points)
            Draw.stairs "undominated" (Draw.solid Draw.red 1.5) front |> Draw.set "mode" "lines+markers"
            Draw.line "best feasible" { Draw.solid Draw.blue 1.5 with Dash = StyleParam.DrawingStyle.Dash } level
        ]
        |> Picture.ofChart
            "The barrier's plane"
            "What a violation would buy. h is the Euclidean norm of the violations."

    [<Literal>]
    let internal VariableKey: string =
        "Blue is the best point so far, grey a trial, a cross a failure, and a dashed line a bound."

    /// Where a variable's value lies on its axis.
    let internal height (kind: Variable) (value: float) : float =
        match kind with
        | Variable.Unordered values -> List.tryFindIndex ((=) value) values |> Option.fold (fun _ row -> float row) nan
        | _ -> value

    /// The axis of a variable that holds these heights.
    let internal axisOf (name: string) (kind: Variable) (shown: float[]) : Draw.Axis =
        match kind with
        | Variable.Categorical labels -> Draw.labelled name (Array.ofList labels)
        | Variable.Unordered values -> Draw.labelled name [| for value in values -> string<float> value |]
        | _ when kind.HasLogScale ->
            Draw.logarithmic name |> Draw.around (Array.filter (fun value -> value > 0.0) shown)
        | _ -> Draw.linear name |> Draw.around shown

    /// Like `variable` with at most so many points, and the work that all variables share done once.
    let internal variables (most: int) (result: Result) : int -> Picture =
        let points (evaluations: Evaluation[]) =
            Draw.thin most evaluations |> Array.map (fun evaluation -> float evaluation.Number, evaluation.X)

        let failed = result.History |> List.filter _.Failure.IsSome |> Array.ofList |> points
        let tried, best = points (Course.succeeded result), points (Course.incumbents result)

        let lower, upper, names =
            Problem.lower result.Problem, Problem.upper result.Problem, Problem.variableNames result.Problem

        let kinds = Problem.variableKinds result.Problem

        fun index ->
            let kind, name = kinds[index], names[index]

            let along = Array.map (fun (number, x: float[]) -> number, height kind x[index])
            let seen = bulk (along best) (Array.append (along tried) (along failed))
            let reach = 100.0 * Array.fold (fun reach value -> max reach (abs value)) 1.0 seen

            // A bound such as 1e20 is the user's way to write "none".
            let bounds =
                [| lower[index]; upper[index] |]
                |> Array.filter (fun bound -> not (Course.isChoice kind) && (kind.IsLogarithmic || abs bound <= reach))

            Draw.figure (evaluationsOf result) (axisOf name kind (Array.append bounds seen)) [
                for bound in bounds do
                    [| 0.0, bound; float result.History.Length, bound |]
                    |> Draw.line "bound" { Draw.solid "#222222" 1.0 with Dash = StyleParam.DrawingStyle.Dash }
                Draw.cloud "tried" Draw.grey (along tried)
                Draw.marks "failed" StyleParam.MarkerSymbol.X 5 Draw.red (along failed) |> Draw.set "opacity" 0.6
                // A line would pass through the choices between two.
                if Course.isChoice kind then
                    Draw.marks "best point" StyleParam.MarkerSymbol.Circle 8 Draw.blue (along best)
                else
                    held "best point" leading result (along best)
            ]
            |> Draw.arrange "showlegend" false
            |> Picture.ofChart names[index] VariableKey

    /// The path of one variable, counted from zero, within its bounds: at every trial and at the best point so far.
    let variable (index: int) (result: Result) : Picture =
        if index < 0 || index >= Problem.dimension result.Problem then
            invalidArg (nameof index) $"the variables run from 0 to {Problem.dimension result.Problem - 1}"

        variables MostPoints result index

    /// When each job evaluated: a bar for each call, in two shades by turns. Of a long run it shows the beginning.
    let timeline (result: Result) : Picture =
        let lanes = Array.ofList result.Timeline

        let failed =
            Set [
                for one in result.History do
                    if one.Failure.IsSome then
                        one.Id
            ]

        let most = max 2 (MostPoints / max 1 lanes.Length)

        let bars (colour: string) (isOwn: int -> Stint -> bool) =
            Draw.traces colour [|
                for row, lane in Array.indexed lanes do
                    for turn, stint in List.indexed (List.truncate most lane) do
                        if isOwn turn stint then
                            stint.Began.TotalSeconds, float row
                            stint.Ended.TotalSeconds, float row
                            nan, nan
            |]
            |> Draw.set "opacity" 1.0
            |> Draw.set "line" {| color = colour; width = System.Math.Clamp(120 / max 1 lanes.Length, 1, 14) |}

        let works (parity: int) (turn: int) (stint: Stint) =
            turn % 2 = parity && not (failed.Contains stint.Id)

        let names = lanes |> Array.mapi (fun row lane -> $"{lane.Head.Place} {row + 1}")

        let busy =
            result.BusyShare
            |> Option.fold (fun _ share -> $"They were busy %.0f{100.0 * share}%% of the time. ") ""

        Draw.figure (Draw.linear "seconds") (Draw.labelled "" names) [
            bars Draw.blue (works 0)
            bars Draw.bold[6] (works 1)
            bars Draw.red (fun _ stint -> failed.Contains stint.Id)
        ]
        |> Picture.ofChart "Jobs" $"{busy}Each bar is a call, and a red one failed. A row shows its first {most}."
