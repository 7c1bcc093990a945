namespace Dfo.TrustRegion.Composite

open Dfo
open Dfo.Numerics
open Dfo.Subproblems

/// The models' problem in the unit ball.
[<NoEquality; NoComparison>]
type LocalProblem = {
    /// The change of the objective: its constant is zero.
    Objective: Quadratic
    Constraints: Quadratic[]
    Kinds: ConstraintKind[]
    /// What turns each constraint's value into a distance in radii; zero for a constraint that the step cannot change.
    Weights: float[]
    /// The rows that no step may cross. They hold at 0.
    Walls: Polyhedron
}

/// The weighted constraints to first order, with the index of the constraint behind each row.
[<NoEquality; NoComparison>]
type Linearization = {
    Equalities: Hyperplane[]
    Inequalities: Hyperplane[]
    EqualitySources: int[]
    InequalitySources: int[]
}

/// Measures and linearizes a local problem.
[<RequireQualifiedAccess>]
module LocalProblem =

    /// About how much a model changes over the unit ball.
    let variation (model: Quadratic) : float =
        Vec.norm model.Gradient + 0.5 * Mat.largestEntry model.Hessian

    /// The problem of the models of the objective and then the constraints.
    let create (kinds: ConstraintKind[]) (walls: Polyhedron) (models: Quadratic[]) : LocalProblem =
        // The constant's share keeps a constraint that is flat but for rounding from weighing without limit.
        let weight model =
            let weight = 1.0 / (variation model + 1e-3 * abs model.Constant)
            if weight < infinity then weight else 0.0

        {
            Objective = { models[0] with Constant = 0.0 }
            Constraints = models[1..]
            Kinds = kinds
            Weights = Array.map weight models[1..]
            Walls = walls
        }

    /// The step that goes nowhere.
    let origin (problem: LocalProblem) : float[] =
        Array.zeroCreate problem.Objective.Gradient.Length

    /// The weighted norm of the violations of these constraint values.
    let violationOf (values: float[]) (problem: LocalProblem) : float =
        Trial.violations problem.Kinds values |> Vec.multiply problem.Weights |> Vec.norm

    /// The violation that the models predict after a step.
    let violationAt (step: float[]) (problem: LocalProblem) : float =
        violationOf (problem.Constraints |> Array.map (Quadratic.valueAt step)) problem

    /// The constraints c + margin, linearized after a step. Inequalities that hold in the whole ball are left out.
    let linearize (margins: float[]) (step: float[]) (problem: LocalProblem) : Linearization =
        let row i =
            let model, weight = problem.Constraints[i], problem.Weights[i]
            let gradient = Quadratic.gradientAt step model
            let value = model.Constant + 0.5 * (Vec.dot model.Gradient step + Vec.dot gradient step) + margins[i]
            i, { Normal = Vec.scale weight gradient; Offset = weight * (Vec.dot gradient step - value) }

        let equalities, inequalities =
            Array.init problem.Kinds.Length row
            |> Array.filter (fun (i, row) ->
                problem.Weights[i] > 0.0 && (problem.Kinds[i].IsEquality || row.Offset < Vec.norm row.Normal))
            |> Array.partition (fun (i, _) -> problem.Kinds[i].IsEquality)

        {
            Equalities = Array.map snd equalities
            Inequalities = Array.map snd inequalities
            EqualitySources = Array.map fst equalities
            InequalitySources = Array.map fst inequalities
        }

    /// The steps that satisfy the rows and the walls. The rows come first.
    let region (rows: Linearization) (problem: LocalProblem) : Polyhedron = {
        problem.Walls with
            EqualityRows = rows.Equalities
            InequalityRows = Array.append rows.Inequalities problem.Walls.InequalityRows
    }

    /// The Hessian of the Lagrangian.
    let curvature (multipliers: float[]) (models: Quadratic[]) (objective: Quadratic) : float[][] =
        let hessian = Mat.copy objective.Hessian

        for i in 0 .. multipliers.Length - 1 do
            if multipliers[i] <> 0.0 then
                Mat.addScaledInPlace multipliers[i] models[i].Hessian hessian

        hessian

    /// Minimizes a quadratic in the unit ball and a region, from a point of both: exactly, if no row is in the way.
    let minimizeInBall (region: Polyhedron) (start: float[]) (model: Quadratic) : float[] =
        let exact = lazy (MoreSorensen.minimize 1.0 model).Step

        if region.EqualityRows.Length = 0 && Polyhedron.violation exact.Value region <= 0.0 then
            exact.Value
        else
            (TruncatedCg.minimizeImplicit
                { RelativeGain = 1e-7 }
                region
                1.0
                (Mat.apply model.Hessian)
                model.Gradient
                start)
                .Step
