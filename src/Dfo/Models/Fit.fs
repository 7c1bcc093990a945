namespace Dfo.Models

open System
open Dfo.Numerics

/// The polynomials that a model is taken from.
[<RequireQualifiedAccess>]
type Degree =
    /// n + 1 coefficients.
    | Linear
    /// 2n + 1 coefficients: a diagonal Hessian.
    | Separable
    /// (n + 1)(n + 2)/2 coefficients.
    | Quadratic

/// Counts coefficients.
[<RequireQualifiedAccess>]
module Degree =

    /// The number of points that determine a model in so many variables.
    let size (dimension: int) (degree: Degree) : int =
        match degree with
        | Degree.Linear -> dimension + 1
        | Degree.Separable -> 2 * dimension + 1
        | Degree.Quadratic -> (dimension + 1) * (dimension + 2) / 2

    /// The entries of the lower triangle of the Hessian that may be other than zero.
    let internal entries (dimension: int) (degree: Degree) : (int * int)[] =
        match degree with
        | Degree.Linear -> [||]
        | Degree.Separable -> Array.init dimension (fun i -> i, i)
        | Degree.Quadratic -> [|
            for offset in 0 .. dimension - 1 do
                for i in offset .. dimension - 1 -> i, i - offset
          |]

    /// The value at a step of each term: 1, the variables, and then the products of some `entries`.
    let internal terms (entries: (int * int)[]) (step: float[]) : float[] =
        let n = step.Length

        Vec.init (1 + n + entries.Length) (fun k ->
            if k = 0 then
                1.0
            elif k <= n then
                step[k - 1]
            else
                let i, j = entries[k - n - 1]
                (if i = j then 0.5 else 1.0) * step[i] * step[j])

    /// The quadratic in so many variables with these coefficients of those terms.
    let internal quadratic (dimension: int) (entries: (int * int)[]) (coefficients: float[]) : Quadratic =
        let hessian = Mat.zeros dimension dimension

        for k, (i, j) in Array.indexed entries do
            hessian[i][j] <- coefficients[dimension + 1 + k]
            hessian[j][i] <- hessian[i][j]

        { Constant = coefficients[0]; Gradient = coefficients[1..dimension]; Hessian = hessian }

/// How to fit.
type FitOptions = {
    /// Which terms the polynomial has, and so how many coefficients are fitted.
    Degree: Degree
    /// The unit of each variable, in which norms are taken. Without it they all have the same.
    Units: float[] option
    /// A positive factor on each point's residual in a regression.
    Weights: float[] option
    /// Combinations of coefficients that the points show less than this, relative to their extent, are left at zero.
    RankTolerance: float
}

/// The terms of one degree: their values at the points, factored after the lower degrees have been taken out.
type private Terms = { AtPoints: float[][]; System: LeastSquares }

/// Sample points, factored: the work that all outputs share.
type Fit = private {
    Steps: float[][]
    Lengths: float[]
    Factors: float[]
    Entries: (int * int)[]
    Level: Terms
    Slopes: Terms
    Bends: Terms
}

/// Models from any points (Conn, Scheinberg and Vicente's chapters 3 to 5, as used in Lakhmiri 3.2). Points are steps
/// from a centre, which need not be one of them, and models are functions of that step. One rule covers all counts:
/// least squares first, then the least Frobenius norm of the Hessian, then the least norm of the gradient. So up to
/// n + 1 points give a linear model, more give interpolation by least Frobenius norm, and beyond `Degree.size` comes
/// regression. Repeated or aligned points do no harm.
[<RequireQualifiedAccess>]
module Fit =

    /// A quadratic, with all points and variables alike.
    let defaults: FitOptions = { Degree = Degree.Quadratic; Units = None; Weights = None; RankTolerance = 1e-11 }

    /// An entry off the diagonal counts twice in the Frobenius norm.
    let private share (i: int) (j: int) : float = if i = j then 1.0 else sqrt 0.5

    /// The length that brings each variable's steps within the unit ball.
    let private lengthsOf (units: float[] option) (steps: float[][]) : float[] =
        let units = units |> Option.defaultWith (fun () -> Array.create steps[0].Length 1.0)
        let extent = steps |> Array.fold (fun most step -> max most (Vec.norm (Vec.divide step units))) 0.0
        if extent > 0.0 then Vec.scale extent units else units

    /// Factors at least one finite step, in O(pq min(p, q)) for p points and q coefficients.
    let create (options: FitOptions) (steps: float[][]) : Fit =
        if steps.Length = 0 then
            invalidArg (nameof steps) "A model needs at least one point."

        let lengths = lengthsOf options.Units steps
        let weights = options.Weights |> Option.defaultWith (fun () -> Array.create steps.Length 1.0)
        let factors = Vec.scale (1.0 / Vec.normInfinity weights) weights
        let entries = Degree.entries lengths.Length options.Degree

        let coordinates =
            lengths |> Array.mapi (fun i length -> Array.init steps.Length (fun k -> steps[k][i] / length))

        let linear = coordinates |> Array.map (Vec.multiply factors)

        let product (i: int, j: int) : float[] =
            let column = Vec.multiply linear[i] coordinates[j]
            Vec.scaleInPlace (if i = j then 0.5 else share i j) column
            column

        let terms (reduce: float[] -> float[]) (columns: float[][]) : Terms = {
            AtPoints = columns
            System = LeastSquares.factor options.RankTolerance (Array.map reduce columns)
        }

        let level = terms id [| factors |]
        let slopes = terms (LeastSquares.remainder level.System) linear
        let reduce = LeastSquares.remainder level.System >> LeastSquares.remainder slopes.System

        {
            Steps = steps
            Lengths = lengths
            Factors = factors
            Entries = entries
            Level = level
            Slopes = slopes
            Bends = terms reduce (Array.map product entries)
        }

    /// Linear interpolation or regression.
    let linear (steps: float[][]) : Fit =
        create { defaults with Degree = Degree.Linear } steps

    /// The model that the number of points calls for: linear, least Frobenius norm, interpolation or regression.
    let quadratic (steps: float[][]) : Fit = create defaults steps

    /// How many coefficients the points determine. The model interpolates if this is the number of points.
    let rank (fit: Fit) : int =
        1 + LeastSquares.rank fit.Slopes.System + LeastSquares.rank fit.Bends.System

    /// Whether the points span all directions, so that the gradient is determined.
    let spansSpace (fit: Fit) : bool =
        LeastSquares.rank fit.Slopes.System = fit.Lengths.Length

    let private hessianOf (size: float) (bends: float[]) (fit: Fit) : float[][] =
        let hessian = Mat.zeros fit.Lengths.Length fit.Lengths.Length

        for k in 0 .. bends.Length - 1 do
            let i, j = fit.Entries[k]
            hessian[i][j] <- size * bends[k] * share i j / fit.Lengths[i] / fit.Lengths[j]
            hessian[j][i] <- hessian[i][j]

        hessian

    /// The model of one output from its finite value at each point; `Moderation.all` makes values so.
    let model (values: float[]) (fit: Fit) : Quadratic =
        if values.Length <> fit.Steps.Length then
            invalidArg (nameof values) $"There are {fit.Steps.Length} points but {values.Length} values."

        // Without the common part and at size 1, values neither cancel nor overflow.
        let rises = Array.init values.Length (fun k -> values[k] - values[0])
        let size = Math.Max(Vec.normInfinity rises, Double.Epsilon)
        let target = Array.init values.Length (fun k -> rises[k] / size * fit.Factors[k])
        let varying = LeastSquares.remainder fit.Level.System

        let bends = target |> varying |> LeastSquares.remainder fit.Slopes.System |> LeastSquares.solve fit.Bends.System
        let straight = Mat.addRows fit.Bends.AtPoints (Vec.scale -1.0 bends) target
        let slopes = LeastSquares.solve fit.Slopes.System (varying straight)

        let level =
            Mat.addRows fit.Slopes.AtPoints (Vec.scale -1.0 slopes) straight
            |> LeastSquares.solve fit.Level.System

        {
            Constant = values[0] + size * level[0]
            Gradient = Vec.divide (Vec.scale size slopes) fit.Lengths
            Hessian = hessianOf size bends fit
        }

    /// The model of each output, from a row of outputs for each point.
    let models (outputs: float[][]) (fit: Fit) : Quadratic[] =
        Array.init outputs[0].Length (fun i -> model (outputs |> Array.map (fun row -> row[i])) fit)

    /// The model whose Hessian is nearest to an earlier one in the Frobenius norm.
    let leastChange (hessian: float[][]) (values: float[]) (fit: Fit) : Quadratic =
        let unexplained =
            Array.map2 (fun step value -> value - 0.5 * Vec.dot step (Mat.apply hessian step)) fit.Steps values

        let change = model unexplained fit
        { change with Hessian = Array.map2 Vec.add hessian change.Hessian }

    /// The Lagrange polynomial of each point (Lakhmiri, definition 3.2.2): the model of 1 there and 0 at the others.
    let lagrange (fit: Fit) : Quadratic[] =
        Array.init fit.Steps.Length (fun k -> model (Vec.unit fit.Steps.Length k) fit)
