namespace Dfo.Plots

open Plotly.NET
open Dfo

/// Charts of a calibration. Of many observations they show an even sample, and the range of all.
[<RequireQualifiedAccess>]
module FitChart =

    [<Literal>]
    let private MostPoints: int = 1000

    /// About as many as a chart has pairs of pixels across.
    [<Literal>]
    let private Stretches: int = 250

    /// The axis of the observations, and the place of each on it.
    let private abscissa (fit: Calibration) : Draw.Axis * float[] =
        match fit.Abscissa with
        | Some(name, values) -> Draw.linear name, values
        | None -> Draw.linear "observation", Array.init fit.Residuals.Length (fun i -> float (i + 1))

    /// The observations from left to right.
    let private inOrder (places: float[]) : int[] =
        Array.init places.Length id |> Array.sortBy (fun i -> places[i], i)

    /// Of too many observations, the lowest and the highest in each stretch: a sample alone would hide the outliers.
    let private extremes (ordered: int[]) (values: float[]) : int[][] =
        if ordered.Length <= MostPoints then
            [||]
        else
            Array.splitInto Stretches ordered
            |> Array.map (fun stretch -> [|
                Array.minBy (Array.get values) stretch
                Array.maxBy (Array.get values) stretch
            |])

    /// A line from the lowest to the highest value of each stretch.
    let private ranges (places: float[]) (ordered: int[]) (values: float[]) : GenericChart list = [
        match extremes ordered values with
        | [||] -> ()
        | pairs ->
            pairs
            |> Array.collect (fun pair -> Array.append [| for i in pair -> places[i], values[i] |] [| nan, nan |])
            |> Draw.traces Draw.grey
            |> Draw.set "opacity" 0.7
    ]

    let private thinning (count: int) : string =
        if count > MostPoints then
            $" The dots are {MostPoints} of {count} observations, and the grey lines span all of them, stretch by stretch."
        else
            ""

    let private dots (name: string) (colour: string) (points: (float * float)[]) : GenericChart =
        Draw.marks name StyleParam.MarkerSymbol.Circle (if points.Length > 200 then 3 else 7) colour points

    let private withBars (deviations: float[]) : GenericChart -> GenericChart =
        let width = if deviations.Length > 200 then 0 else 3
        Draw.set "error_y" {| array = deviations; color = Draw.grey; thickness = 1; width = width |}

    /// Several series over the same times would make a line zigzag, so those are marks.
    let private predicted (places: float[]) (ordered: int[]) (values: float[]) : GenericChart =
        let points =
            Array.concat [ Draw.thin MostPoints ordered; yield! extremes ordered values ]
            |> Array.distinct
            |> Array.map (fun i -> places[i], values[i])
            |> Array.sortBy fst

        if places.Length > 1 && (Array.distinct places).Length = places.Length then
            Draw.line "prediction" (Draw.solid Draw.red 2.0) points
        else
            Draw.marks
                "prediction"
                StyleParam.MarkerSymbol.Diamond
                (if points.Length > 200 then 3 else 6)
                Draw.red
                points

    /// The data and the predictions. Up to a thousand data have a bar of one standard deviation each way, if given.
    let againstData (fit: Calibration) : Picture =
        let (across, places), caption = abscissa fit, "Data and predictions"

        match fit.Data with
        | None ->
            Draw.figure across (Draw.linear "") []
            |> Draw.instead "The simulation gives residuals, so there are no data."
            |> Picture.ofChart caption ""
        | Some data ->
            let ordered = inOrder places

            let bars =
                fit.Deviations
                |> Option.filter (fun all -> all.Length <= MostPoints)
                |> Option.map (fun all -> Array.map (Array.get all) ordered)

            Draw.figure across (Draw.linear "") [
                yield! ranges places ordered data
                dots "data" "#3d454e" [| for i in Draw.thin MostPoints ordered -> places[i], data[i] |]
                |> Option.foldBack withBars bars
                predicted places ordered fit.Predictions
            ]
            |> Picture.ofChart
                caption
                ("The predictions are those of the best point."
                 + (if bars.IsSome then " A bar is one standard deviation each way." else "")
                 + thinning data.Length)

    let internal residualName (fit: Calibration) : string =
        if fit.Deviations.IsSome then "residual / σ" else "residual"

    /// The residuals at the best point, in standard deviations if those are given.
    let residuals (fit: Calibration) : Picture =
        let (across, places), values = abscissa fit, fit.Residuals
        let ordered, isWeighted = inOrder places, fit.Deviations.IsSome

        let level (stroke: Draw.Stroke) (height: float) =
            Draw.line "" stroke [| Array.min places, height; Array.max places, height |]
            |> Draw.set "hoverinfo" "skip"

        Draw.figure across (Draw.linear (residualName fit)) [
            level (Draw.solid Draw.grey 1.0) 0.0
            yield! ranges places ordered values
            dots "" Draw.blue [| for i in Draw.thin MostPoints ordered -> places[i], values[i] |]
            if isWeighted then
                for height in [ -2.0; 2.0 ] do
                    level { Draw.solid "#222222" 1.0 with Dash = StyleParam.DrawingStyle.Dash } height
        ]
        |> Picture.ofChart
            "Residuals"
            ("A trend or a wave means that the model misses something."
             + (if isWeighted then " In a good fit, 19 of 20 lie between the dashed lines." else "")
             + thinning values.Length)

    /// The names of the estimated parameters, and their correlations.
    let internal estimated (fit: Calibration) : string[] * float[][] =
        let parameters, all = Array.ofList fit.Parameters, fit.Correlations
        let kept = Array.init parameters.Length id |> Array.filter (fun i -> parameters[i].Status.IsEstimated)
        kept |> Array.map (fun i -> parameters[i].Name), kept |> Array.map (fun i -> Array.map (Array.get all[i]) kept)

    /// Beyond these, a cell would be smaller than two pixels.
    [<Literal>]
    let private MostParameters: int = 150

    /// The correlation of each two estimated parameters, as a colour.
    let correlations (fit: Calibration) : Picture =
        let all, matrix = estimated fit
        let names = Array.truncate MostParameters all

        let cells =
            Array.init names.Length (fun i ->
                matrix[i][.. names.Length - 1] |> Array.map (fun value -> System.Math.Round(value, 3)))

        // Plotly would merge the rows of equal names.
        let labels =
            if (Array.distinct names).Length = names.Length then
                names
            else
                names |> Array.mapi (fun i name -> $"{name} ({i + 1})")
            |> Array.map Draw.label

        let axis (direction: obj) = {| ``type`` = "category"; automargin = true; autorange = direction |}

        Draw.figure (Draw.linear "") (Draw.linear "") [
            Chart.Heatmap(zData = cells, X = labels, Y = labels, UseDefaults = false)
            |> Draw.set "colorscale" [| [| box 0; Draw.blue |]; [| 0.5; "#ffffff" |]; [| 1; Draw.red |] |]
            |> Draw.set "zmin" -1
            |> Draw.set "zmax" 1
            |> Draw.set "colorbar" {| thickness = 12 |}
            |> Draw.set "hovertemplate" "%{x}, %{y}: %{z}<extra></extra>"
        ]
        |> Draw.arrange "xaxis" (axis true)
        |> Draw.arrange "yaxis" (axis "reversed")
        |> (if names.Length = 0 then Draw.instead "No parameter has a standard error." else id)
        |> Picture.ofChart
            "Correlations"
            ("Near 1 or −1, a change of one parameter can be made up by the other."
             + (if names.Length < all.Length then $" The first {names.Length} of {all.Length} are shown." else ""))
