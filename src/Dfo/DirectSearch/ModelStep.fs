namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems

/// Poses and solves the subproblem of the model search: (2) of Amaioua.
[<RequireQualifiedAccess>]
module internal ModelStep =

    /// A known linear constraint as a function of the model's step.
    let private ofRow (model: LocalModel) (row: LinearRow) : Quadratic =
        Quadratic.linear
            (Vec.dot row.Coefficients model.Origin.X - row.Bound)
            (Vec.multiply row.Coefficients model.Units)

    /// The models within a box around their origin. Each inequality must hold by a share of its violation there.
    let pose (state: State) (margin: float) (radius: float) (model: LocalModel) : QcqpProblem =
        let setup = state.Setup
        let count, box = setup.Constraints.Length, Array.create model.Units.Length radius

        let corner bounds =
            LocalModel.stepTo bounds model |> Vec.clamp (Vec.scale -1.0 box) box

        let equalities, inequalities =
            [| 0 .. count - 1 |] |> Array.partition (fun j -> setup.Constraints[j].IsEquality)

        let tightened j = {
            model.Outputs[j + 1] with
                Constant = model.Outputs[j + 1].Constant + margin * max 0.0 model.Origin.Constraints[j]
        }

        // Most constraints are far from active, and the solvers' time grows with their number.
        let canBind (q: Quadratic) =
            let sum = Array.sumBy abs
            q.Constant + radius * sum q.Gradient + 0.5 * radius * radius * Array.sumBy sum q.Hessian > 0.0

        {
            Cost = model.Outputs[0]
            EqualityModels = equalities |> Array.map (fun j -> model.Outputs[j + 1])
            InequalityModels =
                Array.concat [
                    Array.map tightened inequalities
                    model.Outputs[count + 1 ..]
                    Array.map (ofRow model) setup.LinearInequalities
                    Fence.around state radius model
                ]
                |> Array.filter canBind
            BoxLower = corner setup.Lower
            BoxUpper = corner setup.Upper
        }

    /// Bisections of a step that breaks a known constraint.
    [<Literal>]
    let private Bisections: int = 20

    /// The farthest mesh point along a step that the known constraints admit. Trying one costs nothing.
    let private admitted (state: State) (model: LocalModel) (step: float[]) : Candidate =
        let at share =
            Vec.addScaled share (Vec.multiply step model.Units) model.Origin.X
            |> Proposal.nearest model.Origin state

        let rec bisect inside outside remaining =
            let middle = 0.5 * (inside + outside)

            if remaining = 0 then at inside
            elif Setup.admits (at middle).Point state.Setup then bisect middle outside (remaining - 1)
            else bisect inside middle (remaining - 1)

        if Setup.admits (at 1.0).Point state.Setup then at 1.0 else bisect 0.0 1.0 Bisections

    /// The mesh point for a subproblem's solution. Granular variables are rounded, and the real ones then solved for again.
    let solve (solver: QcqpSolver) (state: State) (model: LocalModel) (problem: QcqpProblem) : Candidate =
        let relaxed = (solver problem (Array.zeroCreate model.Units.Length)).Minimizer

        if Feature.isIn state.Setup Feature.Granular then
            let point = Setup.snap (Vec.add model.Origin.X (Vec.multiply relaxed model.Units)) state.Setup
            let rounded = LocalModel.stepTo point model
            let pin = Array.mapi (fun i bound -> if state.Setup.Granularity[i] > 0.0 then rounded[i] else bound)
            let pinned = { problem with BoxLower = pin problem.BoxLower; BoxUpper = pin problem.BoxUpper }
            admitted state model (solver pinned rounded).Minimizer
        else
            admitted state model relaxed
