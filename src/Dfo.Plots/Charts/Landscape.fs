namespace Dfo.Plots

open System
open MathNet.Numerics.LinearAlgebra
open Dfo
open Dfo.Numerics

/// Where the contours of a picture come from.
[<RequireQualifiedAccess>]
type Contours =
    /// From the run's own evaluations. It costs none, and far from them it is a guess.
    | Interpolated
    /// From some thousand more evaluations: only for a function that costs nothing.
    | Evaluated

/// The outputs of a problem on a grid over two of its variables.
type internal Landscape = {
    Columns: float[]
    Rows: float[]
    /// By output, row and column; NaN where there is no value.
    Heights: float[][][]
}

module internal Landscape =

    [<Literal>]
    let private GridSize: int = 64

    /// Interpolation takes one point from each cell of a grid this fine, which keeps its system small and regular.
    [<Literal>]
    let private Cells: float = 16.0

    let private ticks (kind: Variable) (low: float, high: float) : float[] =
        let place, value = Course.scale kind

        Array.init GridSize (fun i ->
            value (place low + (place high - place low) * float i / float (GridSize - 1)) |> max low |> min high)

    let private outputsOf (evaluation: Evaluation) : float[] =
        Array.append [| evaluation.Objective |] evaluation.Constraints

    let private evaluated (first: int, second: int) (result: Result) (x: float) (y: float) : float[] =
        let point = result.History.Head.X |> Array.updateAt first x |> Array.updateAt second y

        match Evaluator.evaluate point result.Problem with
        | Outcome.Values values ->
            let first, count = Problem.leadingOutputs result.Problem, (Problem.constraints result.Problem).Length

            Array.append
                [| Problem.objectiveOf values result.Problem |]
                (Array.sub (Problem.expand values result.Problem) first count)
        | Outcome.Failed _ -> Array.create (1 + (Problem.constraints result.Problem).Length) nan

    /// The share of the finite values that lie below each. Contours of it are evenly spread whatever the function.
    let ranking (values: float[]) : float -> float =
        let sorted = values |> Array.filter Double.IsFinite |> Array.distinct |> Array.sort

        fun value ->
            if Double.IsFinite value then
                float (Array.BinarySearch(sorted, value)) / float sorted.Length
            else
                nan

    /// Σ w_i ‖p − p_i‖ + mean. Its matrix is regular for any distinct points, and it does not overshoot.
    let private interpolant (sites: float[][]) (values: float[][]) : float[] -> float[] =
        let distances point =
            sites |> Array.map (fun site -> Vec.norm (Vec.subtract point site))

        let factors = Matrix<float>.Build.DenseOfRowArrays(Array.map distances sites).LU()

        let fit (output: float[]) =
            let mean = Array.average output
            mean, factors.Solve(Vector<float>.Build.Dense(output |> Array.map (fun value -> value - mean))).ToArray()

        let fits = Array.map fit values

        fun point ->
            let radii = distances point
            fits |> Array.map (fun (mean, weights) -> mean + Vec.dot weights radii)

    let private interpolated
        (first: int, second: int)
        (columns: float[])
        (rows: float[])
        (result: Result)
        : float -> float -> float[] =
        let share (index: int) (axis: float[]) =
            let along = fst (Course.scale (Problem.variableKinds result.Problem).[index])
            fun (value: float) -> (along value - along axis[0]) / (along (Array.last axis) - along axis[0])

        let across, up = share first columns, share second rows
        let place x y = [| across x; up y |]

        let sites, outputs =
            Course.succeeded result
            |> Array.rev
            |> Array.map (fun trial -> place trial.X[first] trial.X[second], outputsOf trial)
            |> Array.filter (fun (site, outputs) ->
                Vec.isFinite outputs && site |> Array.forall (fun t -> abs (t - 0.5) < 0.7))
            |> Array.distinctBy (fst >> Array.map (fun t -> floor (Cells * t)))
            |> Array.unzip

        if sites.Length < 3 then
            fun _ _ -> Array.create (1 + (Problem.constraints result.Problem).Length) nan
        else
            let byOutput = Array.transpose outputs
            let at = interpolant sites (byOutput |> Array.updateAt 0 (Array.map (ranking byOutput[0]) byOutput[0]))
            fun x y -> at (place x y)

    /// The objective is right only in its order.
    let survey
        (contours: Contours)
        (plane: int * int)
        (across: float * float)
        (up: float * float)
        (result: Result)
        : Landscape =
        let kinds = Problem.variableKinds result.Problem
        let columns, rows = ticks kinds[fst plane] across, ticks kinds[snd plane] up
        let outputs = if contours.IsEvaluated then evaluated plane result else interpolated plane columns rows result
        let grid = rows |> Array.map (fun y -> columns |> Array.map (fun x -> outputs x y))
        { Columns = columns; Rows = rows; Heights = grid |> Array.map Array.transpose |> Array.transpose }
