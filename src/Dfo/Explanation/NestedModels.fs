namespace Dfo.Explaining

open Dfo
open Dfo.Models
open Dfo.Numerics

/// The points within one distance of the best. Each variable has its spread among them as its unit.
[<NoEquality; NoComparison>]
type internal Window = {
    /// The places, among the offsets, of the variables that move here.
    Moved: int[]
    Units: float[]
    Steps: float[][]
    Evaluations: Evaluation[]
    /// How far the points reach in each of those variables alone.
    Extents: float[]
    Degree: Degree
}

/// A quadratic model of one quantity in each window.
type internal NestedModel = Lazy<Regression option>[]

/// A run's points crowd around its end at every scale. The nearest give the slopes, and the farther ones the shape over a
/// range, so each question goes to the window that answers it with the least error.
module internal NestedModels =

    /// Each window is smaller than the last by this factor.
    let private shrinking: float = 4.0
    let private mostWindows: int = 9
    /// Floating-point operations for one model of each quantity: about a second.
    let private affordable: float = 4e9
    /// A combination of coefficients with a variance above this, in σ², is one that the points do not determine.
    let private undetermined: float = 1e8

    /// A model is believed up to so many times the spread of its points.
    let private reach: float = 3.0

    /// Evenly spread over the ranks of distance, with the nearest.
    let private thin (most: int) (points: 'T[]) : 'T[] =
        if points.Length <= most then
            points
        else
            Array.init most (fun k -> points[int (int64 k * int64 (points.Length - 1) / int64 (most - 1))])

    let private mostPoints (isNoisy: bool) (size: int) : int =
        if isNoisy then max 400 (3 * size) else max 40 (3 * size)

    /// Points along a valley reach far in each variable, and say nothing of a move in one alone. So only the spread counts
    /// that the other variables do not account for.
    let private extents (steps: float[][]) : float[] =
        let columns = Mat.transpose steps[0].Length steps

        Mat.multiplyTransposed columns columns
        |> Array.mapi (fun k row -> Vec.withEntry k (row[k] * (1.0 + 1e-10)) row)
        |> Cholesky.tryFactorInPlace
        |> Option.map (Cholesky.inverse >> Array.mapi (fun k row -> reach / sqrt (row[k] * float steps.Length)))
        |> Option.defaultValue (Array.zeroCreate columns.Length)

    let private tryWindow (degree: Degree) (points: (Evaluation * float[])[]) : Window option =
        let spreads =
            Array.init (snd points[0]).Length (fun i ->
                sqrt (points |> Array.averageBy (fun (_, step) -> step[i] * step[i])))

        let moved = Array.init spreads.Length id |> Array.filter (fun i -> spreads[i] > 1e-9 * Array.max spreads)
        let units = moved |> Array.map (fun i -> spreads[i] * sqrt (float moved.Length))
        let steps = points |> Array.map (fun (_, step) -> Array.map2 (fun i unit -> step[i] / unit) moved units)

        if moved.Length = 0 || points.Length < moved.Length + 4 then
            None
        else
            Some {
                Moved = moved
                Units = units
                Steps = steps
                Evaluations = Array.map fst points
                Extents = extents steps
                Degree = degree
            }

    /// The windows for models of so many quantities. None if even two would take too long.
    let windows (quantities: int) (around: Neighbourhood) : Window[] =
        let n, isNoisy = around.Offsets.Length, around.Problem.Traits.IsNoisy
        let distances = around.Points |> Array.map (snd >> Vec.norm)

        let countWithin (degree: Degree) =
            let size = float (Degree.size n degree)
            let points = float (min distances.Length (mostPoints isNoisy (int size)))
            int (min (float mostWindows) (affordable / (float quantities * 8.0 * size * size * (points + 2.0 * size))))

        let degree = if countWithin Degree.Quadratic >= 4 then Degree.Quadratic else Degree.Separable

        // Exact values that crowd at the centre would pass for a perfect fit.
        let within (radius: float) =
            around.Points
            |> Array.indexed
            |> Array.filter (fun (k, _) ->
                distances[k] <= radius && (isNoisy || k = 0 || distances[k] > radius / 100.0))
            |> Array.map snd

        if n = 0 || distances.Length = 0 || countWithin degree < 2 then
            [||]
        else
            Array.init 16 (fun k -> Array.last distances / pown shrinking k)
            |> Array.filter (fun radius -> radius > 1e-7)
            |> Array.map within
            |> Array.filter (fun points -> points.Length > 0)
            |> Array.distinctBy (fun points -> points.Length, (fst (Array.last points)).Number)
            |> Array.choose (thin (mostPoints isNoisy (Degree.size n degree)) >> tryWindow degree)
            |> thin (countWithin degree)

    /// Rounded values may all be equal in a small window, and that is no exact fit.
    let private leastDeviation (around: Neighbourhood) (quantity: Evaluation -> float) (values: float[]) : float =
        let differences =
            around.Points |> Seq.map (fun (one, _) -> abs (quantity one - values[0])) |> Seq.filter ((<) 0.0)

        let isCoarse = (Array.distinct values).Length <= max 2 (values.Length / 3)
        let resolution = if isCoarse && not (Seq.isEmpty differences) then Seq.min differences else 0.0
        max (0.3 * resolution) (4e-16 * Vec.normInfinity values)

    let fit (around: Neighbourhood) (windows: Window[]) (quantity: Evaluation -> float) : NestedModel = [|
        for window in windows ->
            lazy
                let values = Array.map quantity window.Evaluations

                // A deviation from few residuals is often too small.
                let doubt = 1.0 + 4.0 / float (values.Length - window.Moved.Length - 1)

                Regression.tryFitOf window.Degree window.Steps None values
                |> Option.map (fun fit -> {
                    fit with
                        Deviation = max (doubt * fit.Deviation) (leastDeviation around quantity values)
                })
    |]

    /// The standard error of a combination of some coefficients, given by their places.
    let errorOf (weights: (int * float)[]) (fit: Regression) : float =
        let variance =
            weights
            |> Array.sumBy (fun (j, a) -> weights |> Array.sumBy (fun (k, b) -> a * b * fit.Covariance[j][k]))

        if variance > undetermined * (weights |> Array.sumBy (fun (_, a) -> a * a)) then
            infinity
        else
            fit.Deviation * sqrt (max 0.0 variance)

    /// By one window's model, the change of a quantity when one variable moves by an offset, and its standard error. That
    /// is infinite beyond the window's points.
    let changeIn (window: Window) (fit: Lazy<Regression option>) (variable: int) (offset: float) : float * float =
        match Array.tryFindIndex ((=) variable) window.Moved with
        | Some k when abs offset <= window.Extents[k] * window.Units[k] && fit.Value.IsSome ->
            let fit, t = fit.Value.Value, offset / window.Units[k]
            let estimated = errorOf [| 1 + k, t; 1 + window.Moved.Length + k, 0.5 * t * t |] fit
            let cubic = fit.Deviation * pown (abs t / fit.Bandwidth) 3
            fit.Model.Gradient[k] * t + 0.5 * fit.Model.Hessian[k][k] * t * t, System.Double.Hypot(estimated, cubic)
        | _ -> 0.0, infinity

    /// That change, by the window that knows it best.
    let change (windows: Window[]) (model: NestedModel) (variable: int) (offset: float) : float * float =
        Seq.map2 (fun window fit -> changeIn window fit variable offset) windows model
        |> Seq.append [ 0.0, infinity ]
        |> Seq.minBy snd
