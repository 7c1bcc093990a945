namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Geometry
open Dfo.Models
open Dfo.Samples

/// The mesh points that the model search tries, from the subproblem (2) of Amaioua.
[<RequireQualifiedAccess>]
module internal ModelStep =

    /// Bisections of a step that breaks a known constraint.
    let private bisections: int = 20

    /// The models within a box around their origin. Each inequality must hold by a share of its violation there.
    let private pose (state: State) (margin: float) (radius: float) (model: LocalModel) : QcqpProblem =
        let setup = state.Setup

        let kinds =
            Array.append setup.Constraints (setup.KnownConstraints |> Array.map (fun _ -> ConstraintKind.Inequality))

        let good, failures =
            model.Neighbours |> Array.map _.Trial |> Array.partition (LocalModel.canModel state model.Origin)

        // The corners of the box lie well beyond its radius, so the planes are placed by its whole width.
        let width, stepTo = 2.0 * radius, fun (trial: Trial) -> LocalModel.stepTo trial.X model

        let planes =
            (Array.append [| model.Origin |] good, failures)
            ||> HiddenConstraint.planes setup (Array.map (stepTo >> Vec.scale (1.0 / width)))

        let region =
            (Coordinates.forStep (Axes.Aligned model.Units) model.Origin.X setup).Region.Linear
            |> Polyhedron.withInequalities (Array.map _.Normal planes) (Array.map (_.Offset >> (*) width) planes)

        let tighten (output: int) (q: Quadratic) =
            if output > 0 && not kinds[output - 1].IsEquality then
                { q with Constant = q.Constant + margin * max 0.0 q.Constant }
            else
                q

        LocalProblem.create kinds region (Array.mapi tighten model.Outputs) |> ConstrainedStep.inBox radius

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

        if Setup.admits (at 1.0).Point state.Setup then at 1.0 else bisect 0.0 1.0 bisections

    /// The mesh point for a subproblem's solution. Granular variables are rounded, and the real ones then solved for again.
    let private solve (solver: QcqpSolver) (state: State) (model: LocalModel) (problem: QcqpProblem) : Candidate =
        let relaxed = (solver problem (Array.zeroCreate model.Units.Length)).Minimizer

        if Feature.isIn state.Setup Feature.Granular then
            let point = Setup.snap (Vec.add model.Origin.X (Vec.multiply relaxed model.Units)) state.Setup
            let rounded = LocalModel.stepTo point model
            let pin = Array.mapi (fun i bound -> if state.Setup.Granularity[i] > 0.0 then rounded[i] else bound)
            let pinned = { problem with BoxLower = pin problem.BoxLower; BoxUpper = pin problem.BoxUpper }
            admitted state model (solver pinned rounded).Minimizer
        else
            admitted state model relaxed

    /// The problem with each inequality tightened by about the error that its model may make along a step.
    let private cautious (step: float[]) (problem: QcqpProblem) : QcqpProblem =
        let tighten (q: Quadratic) =
            let curvature, slope =
                0.5 * abs (Vec.dot step (Mat.apply q.Hessian step)), Vec.norm step * Vec.norm q.Gradient

            { q with Constant = q.Constant + Tuning.curvatureMargin * curvature + Tuning.slopeMargin * slope }

        { problem with InequalityModels = Array.map tighten problem.InequalityModels }

    /// A first candidate and, for further jobs, the different ones among the others.
    let private withOthers (model: LocalModel) (state: State) (first: Candidate) (others: Candidate seq) : Candidate[] =
        let stepOf (candidate: Candidate) = LocalModel.stepTo candidate.Point model
        Batch.steps state.Setup stepOf first others |> Array.ofList

    /// The models' best step within a radius; for further jobs a cautious one, and those for other radii.
    let within (solver: QcqpSolver) (radius: float) (model: LocalModel) (state: State) : Candidate[] =
        let solve, problem = solve solver state model, pose state 0.0 radius model
        let first = solve problem
        let step = LocalModel.stepTo first.Point model

        seq {
            if Vec.norm step > 0.0 then
                if state.Setup.Constraints.Length > 0 then
                    solve (cautious step problem)

                yield!
                    Batch.forOtherRadii (Vec.normInfinity step) (fun other -> Some(solve (pose state 0.0 other model)))
        }
        |> withOthers model state first

    /// The step back to the constraints from the model's origin, which a step from a centre has reached and which
    /// breaks them. For further jobs, one that also lowers the objective, one half the way from the centre, and steps
    /// back by other margins.
    let back (solver: QcqpSolver) (centre: Trial) (model: LocalModel) (state: State) : Candidate * Lazy<Candidate[]> =
        let n, length = centre.X.Length, Vec.normInfinity (LocalModel.stepTo centre.X model)
        let nearest = { Constant = 0.0; Gradient = Array.zeroCreate n; Hessian = Mat.identity n }
        let solve problem = { solve solver state model problem with Centre = centre.X }

        let byMargin (share: float) =
            solve { pose state (share * Tuning.margin) length model with Cost = nearest }

        let first = byMargin 1.0

        let others =
            seq {
                solve (pose state Tuning.margin (Batch.spread * length) model)
                byMargin 4.0
                Proposal.nearest centre state (Vec.scale 0.5 (Vec.add first.Point centre.X))
                yield! Seq.map byMargin [ 0.25; 16.0 ]
            }

        first, lazy (withOthers model state first others)

    /// Without rounds: hands out the points until a better one arrives, which makes the rest stale. Failing that, one
    /// step is enough to go on with.
    let private handOut (steps: Candidate[]) (probes: Candidate[]) (state: State) : Eval<Trial list * State> =
        let points = Array.map _.Point steps

        let hasGained (after: State) =
            Trial.isBetter (Barrier.leader after) (Barrier.leader state)

        eval {
            let! after = Proposal.tryUntil hasGained state (Array.append steps probes)
            let! first = if hasGained after then Done(Barrier.leader after) else Eval.race points |> Eval.map snd
            let! after = Proposal.tryAll after [||]

            let isOther (trial: Trial) =
                trial.Number <> first.Number && Array.contains trial.X points

            return first :: List.filter isOther after.Fresh, after
        }

    /// Evaluates steps, with probes around the first for idle jobs, and gives the trials of the steps.
    let evaluate (model: LocalModel) (steps: Candidate[]) (state: State) : Eval<Trial list * State> =
        let frames =
            Vec.norm (Vec.divide (Vec.subtract steps[0].Point steps[0].Centre) model.Units)
            / Neighbours.frameSize state.Mesh

        let distance = max (1.5 * Tuning.tooNear) (Batch.spread * frames)
        let probes = Spare.around steps[0].Point distance (Batch.idle steps.Length state.Setup) state

        if Proposal.isAsynchronous state then
            handOut steps probes state
        else
            Proposal.tryAll state (Array.append steps probes)
            |> Eval.map (fun after ->
                after.Fresh |> List.skip probes.Length |> List.take steps.Length |> List.rev, after)
