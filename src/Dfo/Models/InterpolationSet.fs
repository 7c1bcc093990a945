namespace Dfo.Models

open System
open Dfo.Numerics

/// From n + 1 to (n + 1)(n + 2)/2 points, one of them the centre, with a quadratic model of each output that
/// interpolates at them all. When the points change, each Hessian changes least in the Frobenius norm, so give the
/// points in units that make the variables alike, with distances between 1e-60 and 1e60.
[<NoEquality; NoComparison>]
type InterpolationSet = private {
    Sites: float[][]
    Rows: float[][]
    Pivot: int
    /// The origin of the offsets. Far from the points, it costs the system its digits.
    Base: float[]
    Offsets: float[][]
    /// Each offset times the centre's.
    Along: float[]
    /// Each offset times itself.
    Squares: float[]
    Inverse: InverseSystem
    Fitted: ImplicitQuadratic[]
    Updates: int
} with

    /// The points.
    member this.Points: float[][] = this.Sites
    /// The outputs at each point.
    member this.Outputs: float[][] = this.Rows
    /// The index of the centre.
    member this.Centre: int = this.Pivot
    /// The model of each output, as a function of the step from the centre.
    member this.Models: ImplicitQuadratic[] = this.Fitted

/// What a point would do to the set that it was assessed for.
[<NoEquality; NoComparison>]
type Assessment = private {
    Site: float[]
    FromCentre: float[]
    /// Each offset times that step.
    Across: float[]
    Gaps: float[]
    Border: Border
    Sigmas: float[]
} with

    /// The value of each Lagrange polynomial at the point.
    member this.Lagrange: float[] = this.Border.Lagrange
    /// Its distance from each point of the set.
    member this.Distances: float[] = this.Gaps
    /// For each point of the set, the factor σ ≥ lₜ² by which its replacement multiplies the determinant of the
    /// system. Drop a point with a large one, after weighing by distance.
    member this.Denominators: float[] = this.Sigmas

    /// How much the point tells about curvature that the set does not: β/(½‖step‖⁴), about 1 for a new direction
    /// and 0 for a full set. Add a point only where this is well above rounding.
    member this.Novelty: float =
        let squared = Vec.dot this.FromCentre this.FromCentre
        if squared > 0.0 then 2.0 * this.Border.Beta / squared / squared else 0.0

/// Updates in O(m²) for m points (Powell, "The NEWUOA software for unconstrained optimization without derivatives").
/// Outputs must be finite: see `Moderation`. A change that would leave the set degenerate gives `None`.
[<RequireQualifiedAccess>]
module InterpolationSet =

    /// The base moves to the centre once it is this many steps away, as in Powell's NEWUOA...
    let private baseDistance: float = 30.0
    /// ...and this many times as far as the points are on average. In many variables they trail far behind the centre,
    /// and a base among them costs no more digits than they do.
    let private baseLag: float = 2.0
    /// An error of the Lagrange polynomials above this calls for a new factorization.
    let private driftLimit: float = 1e-6
    /// A denominator or novelty below this is rounding noise.
    let private degenerate: float = 1e-14
    /// Lets a nearly degenerate set be factored again, so that the method can go on to improve it.
    let private repairRidge: float = 1e-13

    let private stepTo (x: float[]) (set: InterpolationSet) : float[] = Vec.subtract x set.Sites[set.Pivot]

    /// The quadratic with these Hessian weights and this gradient at the base, and the value 0 at the centre.
    let private ofCoefficients (weights: float[], gradient: float[]) (set: InterpolationSet) : ImplicitQuadratic = {
        Value = 0.0
        Slope = Mat.addRows set.Offsets (Vec.multiply weights set.Along) gradient
        Explicit = None
        Weights = weights
        Directions = set.Offsets
    }

    /// The Lagrange polynomial of a point, as a function of the step from the centre.
    let lagrange (index: int) (set: InterpolationSet) : ImplicitQuadratic = {
        ofCoefficients (InverseSystem.column index set.Inverse) set with
            Value = if index = set.Pivot then 1.0 else 0.0
    }

    /// The quadratic of least Frobenius norm with these values at the points.
    let interpolate (values: float[]) (set: InterpolationSet) : ImplicitQuadratic =
        let rises = Vec.init values.Length (fun j -> values[j] - values[set.Pivot])
        { ofCoefficients (InverseSystem.apply rises set.Inverse) set with Value = values[set.Pivot] }

    /// The values of one output at the points.
    let valuesOf (output: int) (set: InterpolationSet) : float[] = Mat.column output set.Rows

    /// The distance of each point from the one at an offset, given its product with each offset and with itself.
    /// The base is near, so the cancellation leaves enough digits.
    let inline private distancesGiven
        ([<InlineIfLambda>] product: int -> float)
        (square: float)
        (set: InterpolationSet)
        : float[] =
        Vec.init set.Squares.Length (fun j -> sqrt (abs (set.Squares[j] - 2.0 * product j + square)))

    /// The distance of each point from the centre, in O(m).
    let distances (set: InterpolationSet) : float[] =
        let result = distancesGiven (fun j -> set.Along[j]) set.Along[set.Pivot] set
        result[set.Pivot] <- 0.0
        result

    /// The same set with, for each output, the interpolant whose Hessian is nearest to the given one, in O(m n²).
    let withHessians (hessians: float[][][]) (set: InterpolationSet) : InterpolationSet =
        let steps = Mat.init set.Sites.Length (fun j -> stepTo set.Sites[j] set)

        let refit (output: int) (hessian: float[][]) : ImplicitQuadratic =
            let bent = Mat.multiply steps hessian
            let rest = Vec.init steps.Length (fun j -> set.Rows[j][output] - 0.5 * Vec.dot steps[j] bent[j])
            { interpolate rest set with Explicit = Some(Amended.ofRows hessian) }

        { set with Fitted = Array.mapi refit hessians }

    /// The same set with other models, as functions of the step from the centre. They need not interpolate.
    let internal withModels (models: Quadratic[]) (set: InterpolationSet) : InterpolationSet =
        let implicit (model: Quadratic) : ImplicitQuadratic = {
            Value = model.Constant
            Slope = model.Gradient
            Explicit = Some(Amended.ofRows model.Hessian)
            Weights = Array.zeroCreate set.Offsets.Length
            Directions = set.Offsets
        }

        { set with Fitted = Array.map implicit models }

    /// The same set with one model begun afresh, by least Frobenius norm: for when old curvature misleads.
    let forget (output: int) (set: InterpolationSet) : InterpolationSet = {
        set with
            Fitted = Array.updateAt output (interpolate (valuesOf output set) set) set.Fitted
    }

    let private tryFactor (ridge: float) (centre: int) (points: float[][]) (rows: float[][]) : InterpolationSet option =
        let offsets = Mat.init points.Length (fun j -> Vec.subtract points[j] points[centre])

        InverseSystem.tryCreate ridge centre offsets
        |> Option.map (fun inverse -> {
            Sites = points
            Rows = rows
            Pivot = centre
            Base = points[centre]
            Offsets = offsets
            Along = Array.zeroCreate points.Length
            Squares = Vec.init offsets.Length (fun j -> Vec.dot offsets[j] offsets[j])
            Inverse = inverse
            Fitted = [||]
            Updates = 0
        })

    let private ifFinite (set: InterpolationSet) : InterpolationSet option =
        if set.Fitted |> Array.forall (fun model -> Vec.isFinite model.Slope) then Some set else None

    /// The set of these points, with a row of outputs for each and models of least Frobenius norm, in O(m³).
    let tryCreate (centre: int) (points: float[][]) (outputs: float[][]) : InterpolationSet option =
        if points.Length <> outputs.Length then
            invalidArg (nameof outputs) $"There are {points.Length} points but {outputs.Length} rows of outputs."

        let n = points[centre].Length

        if points.Length > n && points.Length <= Degree.size n Degree.Quadratic then
            tryFactor 0.0 centre points outputs
            |> Option.bind (fun set ->
                ifFinite { set with Fitted = Array.init outputs[0].Length (fun i -> interpolate (valuesOf i set) set) })
        else
            None

    /// The same set factored anew around its centre, with models that interpolate again, in O(m³).
    /// The updates do this by themselves when it is due.
    let tryRepair (set: InterpolationSet) : InterpolationSet option =
        let hessians = set.Fitted |> Array.map (fun model -> (ImplicitQuadratic.toQuadratic model).Hessian)

        [ 0.0; repairRidge ]
        |> List.tryPick (fun ridge -> tryFactor ridge set.Pivot set.Sites set.Rows)
        |> Option.bind (withHessians hessians >> ifFinite)

    /// Looks at a point before its outputs are known.
    let assess (x: float[]) (set: InterpolationSet) : Assessment =
        let step = stepTo x set
        let across = Mat.apply set.Offsets step
        let border = InverseSystem.border set.Pivot set.Along across step set.Inverse
        let sigmas = Vec.scale border.Beta set.Inverse.Alphas
        Vec.addSquaresInPlace border.Lagrange sigmas
        let square = set.Along[set.Pivot] + 2.0 * across[set.Pivot] + Vec.dot step step

        {
            Site = x
            FromCentre = step
            Across = across
            Gaps = distancesGiven (fun j -> set.Along[j] + across[j]) square set
            Border = border
            Sigmas = sigmas
        }

    /// How far rounding has taken the Lagrange polynomials from 1 and 0 at one point. Those of points nearer to the
    /// centre are large out there by nature, and count for less.
    let internal driftAt (index: int) (set: InterpolationSet) : float =
        let errors = Vec.subtract (assess set.Sites[index] set).Lagrange (Vec.unit set.Sites.Length index)
        let distances = distances set

        let share (distance: float) : float =
            if distance < distances[index] then pown (distance / distances[index]) 2 else 1.0

        Vec.normInfinity (Vec.multiply errors (Array.map share distances))

    /// Repairs the set if its base is far, or if a check of its points in turn shows drift.
    /// One check in n + 1 updates keeps even repeated repairs at O(n²) an update.
    let private maintain (step: float[]) (set: InterpolationSet) : InterpolationSet option =
        let period = step.Length + 1
        let lag = sqrt set.Along[set.Pivot]
        let isFar = lag > baseDistance * Vec.norm step && lag > baseLag * Array.average (distances set)

        let drift = if set.Updates % period = 0 then driftAt (set.Updates / period % set.Sites.Length) set else 0.0

        if isFar || drift > driftLimit || Double.IsNaN drift then
            tryRepair set |> Option.map (fun fresh -> { fresh with Updates = set.Updates })
        else
            ifFinite set

    let private moveCentre (index: int) (step: float[]) (set: InterpolationSet) : InterpolationSet = {
        set with
            Pivot = index
            Along = Mat.apply set.Offsets set.Offsets[index]
            Fitted =
                set.Fitted
                |> Array.mapi (fun i model -> { ImplicitQuadratic.shift step model with Value = set.Rows[index][i] })
    }

    /// The same set and models around another of its points.
    let recentre (index: int) (set: InterpolationSet) : InterpolationSet =
        if index = set.Pivot then set else moveCentre index (stepTo set.Sites[index] set) set

    /// Puts a point at an index, which may be the one after the last, with the inverse for the new points. Each model
    /// keeps the curvature of the point that leaves, and gains its error at the new one times its Lagrange polynomial.
    let private enter
        (index: int)
        (candidate: Assessment)
        (outputs: float[])
        (inverse: InverseSystem, column: float[] * float[])
        (set: InterpolationSet)
        : InterpolationSet option =
        let step, offset = candidate.FromCentre, Vec.subtract candidate.Site set.Base

        let placed = {
            set with
                Sites = Mat.withRow index candidate.Site set.Sites
                Rows = Mat.withRow index outputs set.Rows
                Offsets = Mat.withRow index offset set.Offsets
                Along = Vec.withEntry index (Vec.dot offset set.Offsets[set.Pivot]) set.Along
                Squares = Vec.withEntry index (Vec.dot offset offset) set.Squares
                Inverse = inverse
                Updates = set.Updates + 1
        }

        let polynomial = ofCoefficients column placed

        let correct (i: int) (model: ImplicitQuadratic) : ImplicitQuadratic =
            let change = Vec.dot model.Slope step + 0.5 * ImplicitQuadratic.bendGiven candidate.Across step model

            let error = outputs[i] - model.Value - change

            {
                Value = model.Value
                Slope = Vec.addScaled error polynomial.Slope model.Slope
                Explicit = ImplicitQuadratic.released index model
                Weights =
                    Vec.init polynomial.Weights.Length (fun j ->
                        error * polynomial.Weights[j] + (if j = index then 0.0 else model.Weights[j]))
                Directions = placed.Offsets
            }

        let updated = { placed with Fitted = Array.mapi correct set.Fitted }
        maintain step (if index = set.Pivot then moveCentre index step updated else updated)

    /// The set with the candidate in the place of a point. The index of the centre stays.
    let tryReplace
        (index: int)
        (candidate: Assessment)
        (outputs: float[])
        (set: InterpolationSet)
        : InterpolationSet option =
        if candidate.Sigmas[index] > degenerate * degenerate && Double.IsFinite candidate.Sigmas[index] then
            enter index candidate outputs (InverseSystem.replace index candidate.Border set.Inverse) set
        else
            None

    /// The set with the candidate as its last point. The centre stays.
    let tryAdd (candidate: Assessment) (outputs: float[]) (set: InterpolationSet) : InterpolationSet option =
        if candidate.Novelty > degenerate then
            enter set.Sites.Length candidate outputs (InverseSystem.add candidate.Border set.Inverse) set
        else
            None

    /// The set without a point other than the centre, if the rest still span the space. The models stay as they are,
    /// and later points move down by one.
    let tryRemove (index: int) (set: InterpolationSet) : InterpolationSet option =
        let squared = pown (Vec.norm (stepTo set.Sites[index] set)) 2

        if set.Inverse.Alphas[index] * squared * squared > sqrt degenerate then
            let offsets = Array.removeAt index set.Offsets

            let without (model: ImplicitQuadratic) : ImplicitQuadratic = {
                model with
                    Explicit = ImplicitQuadratic.released index model
                    Weights = Array.removeAt index model.Weights
                    Directions = offsets
            }

            Some {
                set with
                    Sites = Array.removeAt index set.Sites
                    Rows = Array.removeAt index set.Rows
                    Pivot = if index < set.Pivot then set.Pivot - 1 else set.Pivot
                    Offsets = offsets
                    Along = Array.removeAt index set.Along
                    Squares = Array.removeAt index set.Squares
                    Inverse = InverseSystem.remove index set.Inverse
                    Fitted = Array.map without set.Fitted
            }
        else
            None
