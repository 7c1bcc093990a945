namespace Dfo.Subproblems

open Dfo.Numerics

/// Strictly convex quadratic programs, by Goldfarb and Idnani's dual method ("A numerically stable dual method for
/// solving strictly convex quadratic programs"). It starts at the unconstrained minimizer and takes in one violated
/// constraint at a time, so it needs no feasible point and proves it when there is none.
[<RequireQualifiedAccess>]
module DualActiveSet =

    /// A violation below this, relative to ‖x‖, is rounding.
    [<Literal>]
    let private Rounding = 2e-15

    /// A row that the active ones imply inherits their errors, so it may be violated by more.
    [<Literal>]
    let private ImpliedRounding = 1e-11

    /// A normal whose remainder or weight is relatively this small has none.
    [<Literal>]
    let private Dependence = 1e-12

    /// The minimizer on the held walls, their multipliers, and the walls that they were found to imply.
    type private State = {
        Set: WorkingSet
        Slope: float[]
        Duals: ResizeArray<float>
        Implied: bool[]
        mutable X: float[]
    }

    /// Recomputes x from the factors, so that it keeps no error from a distant earlier iterate.
    let private settle (state: State) : unit =
        let factors = state.Set.Factors
        state.X <- factors.Tangent(factors.Coordinates state.Slope)
        Vec.scaleInPlace -1.0 state.X
        state.Set.RestoreInPlace state.X
        state.Set.RestoreInPlace state.X

    /// Step 1: an equality not yet held, else the most violated inequality.
    let private nextWall (state: State) : int voption =
        let walls = state.Set.Walls
        let mutable worst = Rounding * Vec.norm state.X
        let mutable found = ValueNone

        for index in 0 .. walls.Length - 1 do
            if not (state.Set.Holds index || state.Implied[index]) then
                let violation = if Wall.isEquality walls[index] then infinity else -(Wall.slack state.X walls[index])

                if violation > worst then
                    worst <- violation
                    found <- ValueSome index

        found

    /// Step 2(b)(i): the held inequality whose multiplier reaches 0 first, and after how long a dual step.
    let private firstToLeave (weights: float[]) (state: State) : struct (int * float) =
        let noise = Dependence * Vec.normInfinity weights
        let mutable first = struct (0, infinity)

        for k in 0 .. weights.Length - 1 do
            let struct (_, shortest) = first

            if weights[k] > noise && not (Wall.isEquality (state.Set.WallAt k)) then
                let length = max 0.0 state.Duals[k] / weights[k]

                if length < shortest then
                    first <- struct (k, length)

        first

    let private conflict (wall: Wall) (weights: float[]) (state: State) : RowName list =
        let noise = Dependence * Vec.normInfinity weights

        let others = [
            for k in 0 .. weights.Length - 1 do
                if abs weights[k] > noise then
                    (state.Set.WallAt k).Name
        ]

        List.sort (wall.Name :: others)

    /// Step 2: makes a wall active, letting go of those in the way, or returns the rows that forbid it.
    /// Equalities enter before any inequality is held, so their step may be negative.
    let rec private enter (index: int) (dual: float) (state: State) : RowName list option =
        let wall, factors = state.Set.Walls[index], state.Set.Factors
        let coordinates = factors.Coordinates wall
        let weights = factors.Weights coordinates
        let remainder = factors.Remainder coordinates
        let violation = -(Wall.slack state.X wall)
        let dependent = not (remainder > Dependence * Vec.norm coordinates * (1.0 + Vec.normInfinity weights))
        let struct (leaving, partial) = firstToLeave weights state
        let full = if dependent then infinity else violation / remainder / remainder
        let length = min partial full

        if dependent && dual = 0.0 && abs violation <= ImpliedRounding * Vec.norm state.X then
            state.Implied[index] <- true
            None
        elif dependent && partial = infinity then
            Some(conflict wall weights state)
        else
            for k in 0 .. weights.Length - 1 do
                state.Duals[k] <- state.Duals[k] - length * weights[k]

            if partial < full then
                if not dependent then
                    Vec.addScaledInPlace -length (factors.Tangent coordinates) state.X

                state.Set.RemoveAt leaving
                state.Duals.RemoveAt leaving
                enter index (dual + length) state
            else
                state.Set.Add(index, coordinates)
                state.Duals.Add(dual + length)
                settle state
                None

    /// Walls that were implied may not be once the working set has changed. Equalities stay so.
    let private forgetImplied (state: State) : unit =
        for index in 0 .. state.Implied.Length - 1 do
            if state.Implied[index] && not (Wall.isEquality state.Set.Walls[index]) then
                state.Implied[index] <- false

    /// Minimizes slopeᵀx + ½ xᵀ(J Jᵀ)⁻¹x. The multipliers are those of `unit` times this objective.
    let private solve (region: Polyhedron) (columns: float[][]) (unit: float) (slope: float[]) : QpOutcome =
        let walls = Wall.allOf region

        let state = {
            Set = WorkingSet(walls, columns)
            Slope = slope
            Duals = ResizeArray()
            Implied = Array.zeroCreate walls.Length
            X = [||]
        }

        let rec iterate (remaining: int) : QpOutcome =
            match nextWall state with
            | _ when not (Vec.isFinite state.X && Seq.forall System.Double.IsFinite state.Duals) ->
                QpOutcome.Unfinished(Polyhedron.clamp (Array.zeroCreate slope.Length) region)
            | ValueNone -> QpOutcome.optimal region state.Set.Active (Vec.scale unit (state.Duals.ToArray())) state.X
            | ValueSome _ when remaining = 0 -> QpOutcome.Unfinished(Polyhedron.clamp state.X region)
            | ValueSome index ->
                match enter index 0.0 state with
                | Some rows -> QpOutcome.Infeasible rows
                | None when state.Implied[index] -> iterate remaining
                | None ->
                    forgetImplied state
                    iterate (remaining - 1)

        settle state
        iterate (20 + 10 * walls.Length)

    /// Minimizes a quadratic with a positive definite Hessian on a polyhedron. Any other Hessian gives `Unfinished`.
    let minimize (region: Polyhedron) (objective: Quadratic) : QpOutcome =
        let n = objective.Gradient.Length
        let size = Mat.largestEntry objective.Hessian

        match Cholesky.tryFactor (Array.map (Vec.scale (1.0 / size)) objective.Hessian) with
        | Some factor when Quadratic.isFinite objective && Polyhedron.isWellFormed region ->
            let columns = Array.init n (fun k -> Cholesky.solveUpper (Vec.unit n k) factor)
            solve region columns size (Vec.scale (1.0 / size) objective.Gradient)
        | _ -> QpOutcome.Unfinished(Array.zeroCreate n)

    /// The point of the polyhedron nearest to the target. The multipliers are those of ½‖x − target‖².
    let nearestPoint (region: Polyhedron) (target: float[]) : QpOutcome =
        if Vec.isFinite target && Polyhedron.isWellFormed region then
            solve region (Mat.identity target.Length) 1.0 (Vec.scale -1.0 target)
        else
            QpOutcome.Unfinished(Array.copy target)
