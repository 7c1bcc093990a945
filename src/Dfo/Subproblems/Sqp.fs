namespace Dfo.Subproblems

open Dfo.Numerics

/// A model in a ball under known constraints: the subproblem of SQA. This SQP keeps every
/// iterate feasible: it steps on the linearized constraints, pulls the point back into the set, and keeps it if the
/// model fell.
[<RequireQualifiedAccess>]
module Sqp =

    let private iterationLimit: int = 60
    /// The search ends when a step predicts less than this share of the decrease so far.
    let private relativeGain: float = 1e-6
    /// A row within this share of the radius counts as active, and the ball may be left by as much.
    let private activeWithin: float = 1e-7
    /// The usual safeguard of the symmetric rank-one update.
    let private skipUpdate: float = 1e-4

    type private Task = { Set: KnownSet; Center: float[]; Radius: float; Model: Quadratic }

    /// A feasible point, the rows of the steps from it, and the model seen from it.
    type private Iterate = { X: float[]; Rows: Polyhedron; Local: Quadratic }

    /// The set's rows at x, and the ball's tangent plane as the last inequality.
    let private rowsAt (task: Task) (x: float[]) : Polyhedron =
        let step = Vec.subtract x task.Center
        let room = task.Radius - Vec.norm step
        let offset = if room > -activeWithin * task.Radius then max 0.0 room else room

        KnownSet.linearize task.Radius x task.Set
        |> Polyhedron.withInequalities [| Vec.normalize step |] [| offset |]

    let private tryIterate (task: Task) (x: float[]) : Iterate option =
        KnownSet.tryRestoreWith (rowsAt task) task.Set.AtMostZero.Length task.Radius task.Set.Linear x
        |> Option.map (fun (x, rows) -> {
            X = x
            Rows = rows
            Local = Quadratic.shift (Vec.subtract x task.Center) task.Model
        })

    /// Learns Σ λⱼ ∇²cⱼ from the change in the constraints' gradients, by a symmetric rank-one update.
    let private learnCurvatureInPlace (task: Task) (before: Iterate) (after: Iterate) (curvature: float[][]) : unit =
        let near = activeWithin * task.Radius
        let active = (fun _ bound -> abs bound <= near), (fun row -> row.Offset <= near * Vec.norm row.Normal)

        for multipliers in Option.toList (Cone.tryMultipliers active after.Local.Gradient after.Rows) do
            let pull (at: Iterate) : float[] =
                Array.zeroCreate at.X.Length
                |> Mat.addRows
                    (Array.init task.Set.EqualToZero.Length (fun j -> at.Rows.EqualityRows[j].Normal))
                    multipliers.OfEqualities
                |> Mat.addRows
                    (Array.init task.Set.AtMostZero.Length (fun j -> at.Rows.InequalityRows[j].Normal))
                    multipliers.OfInequalities

            let step = Vec.subtract after.X before.X
            let miss = Vec.subtract (Vec.subtract (pull after) (pull before)) (Mat.apply curvature step)
            let alignment = Vec.dot (Vec.normalize miss) step

            if abs alignment > skipUpdate * Vec.norm step then
                Mat.addOuterInPlace (Vec.norm miss / alignment) (Vec.normalize miss) curvature

    /// The step of the quadratic program, from the centre, with each variable moving by at most `reach`.
    let private trialStep (task: Task) (curvature: float[][]) (reach: float) (at: Iterate) : TruncatedStep =
        let here = Vec.subtract at.X task.Center
        let limit = Array.create here.Length reach

        let region =
            {
                at.Rows with
                    InequalityRows = Array.take (at.Rows.InequalityRows.Length - 1) at.Rows.InequalityRows
            }
            |> Polyhedron.within (Vec.scale -1.0 limit) limit
            |> Polyhedron.shift (Vec.scale -1.0 here)

        let gradient = Vec.subtract task.Model.Gradient (Mat.apply curvature here)
        let hessian = Array.map2 Vec.add task.Model.Hessian curvature

        TruncatedCg.minimizeImplicit TruncatedCg.defaults region task.Radius (Mat.apply hessian) gradient here

    let private descend (task: Task) (first: Iterate) : float[] =
        let curvature = Mat.zeros first.X.Length first.X.Length

        let rec iterate (remaining: int) (reach: float) (at: Iterate) : float[] =
            let trial = trialStep task curvature reach at
            let target = Vec.add task.Center trial.Step
            let length = Vec.normInfinity (Vec.subtract target at.X)

            if
                remaining > 0
                && length > 0.0
                && trial.Decrease > relativeGain * (first.Local.Constant - at.Local.Constant)
            then
                match tryIterate task target with
                | Some next when next.Local.Constant < at.Local.Constant ->
                    learnCurvatureInPlace task at next curvature
                    let ratio = (at.Local.Constant - next.Local.Constant) / trial.Decrease
                    iterate (remaining - 1) (if ratio > 0.25 then max reach (2.0 * length) else 0.5 * length) next
                | _ -> iterate (remaining - 1) (0.25 * length) at
            else
                at.X

        iterate iterationLimit (2.0 * task.Radius) first

    /// Minimizes model(x − centre) over the x of the set with ‖x − centre‖₂ ≤ radius, and returns x, not the step:
    /// the constraints were checked at exactly that point. A feasible start always gives a point, and no worse a one.
    /// None if the start is infeasible and could not be made feasible.
    let minimizeFrom
        (start: float[])
        (set: KnownSet)
        (centre: float[])
        (radius: float)
        (model: Quadratic)
        : float[] option =
        let finite = Vec.isFinite start && Vec.isFinite centre && Quadratic.isFinite model

        if finite && radius > 0.0 && radius < infinity && Polyhedron.isWellFormed set.Linear then
            let task = { Set = set; Center = centre; Radius = radius; Model = { model with Constant = 0.0 } }
            tryIterate task start |> Option.map (descend task)
        else
            Some(Array.copy start)

    /// `minimizeFrom` the centre.
    let minimize (set: KnownSet) (centre: float[]) (radius: float) (model: Quadratic) : float[] option =
        minimizeFrom centre set centre radius model
