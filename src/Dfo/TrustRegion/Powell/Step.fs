namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Models
open Dfo.Samples

/// The trust-region step.
[<RequireQualifiedAccess>]
module Step =

    /// The state whose model is fitted to its points anew, by a replacement for the set's own update.
    let private refit (state: State) (model: Model) : State =
        let set, radii = state.Set, Array.create state.Chart.Dimension state.Radius

        let order =
            Array.init set.Points.Length id
            |> Array.sortBy (fun j -> j <> set.Centre, Vec.distance set.Points[j] (State.centre state))

        let steps = [| for j in order -> Vec.divide (Vec.subtract set.Points[j] (State.centre state)) radii |]
        let earlier = ImplicitQuadratic.toQuadratic (State.model state) |> Quadratic.stretch radii
        let fitted = Model.apply model (SampleSet(steps, Array.map (Array.get set.Outputs) order, [| earlier |]))

        {
            state with
                Set = InterpolationSet.withModels (Array.map (Quadratic.stretch (Array.map ((/) 1.0) radii)) fitted) set
        }

    /// A replacement for the subproblem solver as a search. It sees the known constraints to first order.
    let private searchBy (solver: StepSolver) (area: Neighbourhood) (model: ImplicitQuadratic) : float[] =
        let region = KnownSet.linearize area.Reach area.Middle area.Known |> Ball.within area.Reach

        let objective =
            ImplicitQuadratic.toQuadratic model
            |> Quadratic.stretch (Array.create area.Middle.Length area.Reach)

        let step = ConstrainedStep.solveBy solver (LocalProblem.create [||] region [| objective |])
        let z = Vec.addScaled area.Reach step area.Middle
        KnownSet.tryRestore area.Reach z area.Known |> Option.defaultValue area.Middle

    let private take (search: BallSearch) (state: State) : Eval<State> =
        let centre, model = State.centre state, State.model state
        let z = search (State.neighbourhood state.Radius state) model
        let step = Vec.subtract z centre
        let length, bend = Vec.norm step, ImplicitQuadratic.bendAlong step model
        let predicted = Vec.dot model.Slope step + 0.5 * bend

        let withOthers () =
            Batch.forOtherRadii length (fun radius ->
                Some(search (State.neighbourhood radius state) model)
                |> Option.filter (fun other ->
                    Vec.distance other centre >= 0.5 * state.Resolution && State.predict other state < 0.0))
            |> Batch.steps state.Chart.Setup (fun z -> Vec.subtract z centre) z

        if length >= 0.5 * state.Resolution && predicted < 0.0 then
            let targets = if Batch.holds 2 state.Chart.Setup then withOthers () else [ z ]

            Moves.evaluate targets predicted (z, max state.Resolution (Batch.spread * length)) state
            |> Eval.map (fun (move, state) -> { state with Phase = Phase.Moved move })
        else
            Done { state with Phase = Phase.Short(if length > 0.0 then max 0.0 (bend / length / length) else 0.0) }

    /// Step 2(a): minimizes the model in the trust region and evaluates the point, unless it is within ρ/2 of the centre.
    let trustRegion (search: BallSearch) (state: State) : Eval<State> =
        match state.Phase, state.Chart.Parts.StepSolver with
        | Phase.Ready, solver ->
            take (Option.fold (fun _ -> searchBy) search solver) (Option.fold refit state state.Chart.Parts.Model)
        | _ -> Done state
