namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Models

/// Quadratic models of all outputs, as functions of the step from a centre divided by the units.
[<NoEquality; NoComparison>]
type LocalModel = {
    /// The trial at the centre, where the step is zero.
    Origin: Trial
    /// For each variable, the distance that a step of 1 stands for.
    Units: float[]
    /// The objective, the constraints, and then the known nonlinear constraints.
    Outputs: Quadratic[]
    /// The trials around the origin, nearest first.
    Neighbours: Neighbour[]
}

/// Fits models to the trials near a centre, and orders points by them (Amaioua, section 2).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module LocalModel =

    let private latest: Slot<LocalModel option> = Slot.create "model" None

    /// Whether a trial can enter a model around this centre.
    let internal canModel (state: State) (centre: Trial) : Trial -> bool =
        Classification.canModel (Slot.read Slot.traits state) centre.Objective

    /// The models through a centre and some neighbours.
    let private fit (model: Model) (centre: Trial) (sample: Neighbour[]) (state: State) : Quadratic[] =
        let origin, units = Array.zeroCreate centre.X.Length, Neighbours.units state.Mesh

        let outputsOf (trial: Trial) =
            match state.Setup.KnownConstraints with
            | [||] -> Trial.outputs trial
            | known -> Array.append (Trial.outputs trial) (known |> Array.map (fun c -> c trial.X))

        let outputs = Array.append [| centre |] (Array.map _.Trial sample) |> Array.map outputsOf

        let earlier =
            match Slot.read latest state with
            | None -> Array.create outputs[0].Length (Quadratic.linear 0.0 origin)
            | Some last ->
                let step = Vec.divide (Vec.subtract centre.X last.Origin.X) last.Units
                last.Outputs |> Array.map (Quadratic.shift step >> Quadratic.stretch (Vec.divide units last.Units))

        let steps = Array.append [| origin |] (sample |> Array.map _.Step)
        Model.applyModerated model steps outputs earlier

    let private fitAround (centre: Trial) (state: State) : LocalModel option * State =
        let neighbours, state = Neighbours.around centre.X state
        let canModel = canModel state centre

        let sample =
            neighbours
            |> Array.filter (fun neighbour -> neighbour.Distance > 0.0 && canModel neighbour.Trial)
            |> Array.truncate (Neighbours.sampleSize centre.X.Length)

        if Trial.hasValues centre && sample.Length >= centre.X.Length then
            let units = Neighbours.units state.Mesh

            let model =
                Some {
                    Origin = centre
                    Units = units
                    Outputs = fit (Model.kernelAtOwnScale Kriging.usual) centre sample state
                    Neighbours = neighbours
                }

            model, Slot.write latest model state
        else
            None, state

    /// The models that `prepare` has fitted, and the trials and the mesh of that time.
    let private prepared: Slot<(LocalModel * Trial list * Mesh) option> = Slot.create "prepared model" None

    /// The models around a trial, once n others have values; and the state that remembers their curvature.
    let around (centre: Trial) (state: State) : LocalModel option * State =
        let same (first: obj) (second: obj) = obj.ReferenceEquals(first, second)

        match Slot.read prepared state with
        | Some(model, trials, mesh) when same model.Origin centre && same trials state.Trials && same mesh state.Mesh ->
            Some model, state
        | _ -> fitAround centre state

    /// The paper's models: of least Frobenius norm, or by regression, on the trials within two frames of a centre.
    /// They have no memory, and know of no failure.
    let internal published (centre: Trial) (state: State) : LocalModel option * State =
        let neighbours, state = Neighbours.around centre.X state
        let reach, canModel = 2.0 * Neighbours.frameSize state.Mesh, canModel state centre

        let sample =
            neighbours
            |> Array.filter (fun near ->
                near.Distance > 0.0 && Vec.normInfinity near.Step <= reach && canModel near.Trial)

        if Trial.hasValues centre && sample.Length >= centre.X.Length then
            let outputs = fit Model.quadratic centre sample state
            Some { Origin = centre; Units = Neighbours.units state.Mesh; Outputs = outputs; Neighbours = sample }, state
        else
            None, state

    /// Fits the models around the best trial ahead, for directions and orders, which cannot keep what they fit.
    let internal prepare (state: State) : State =
        let model = fst (around (Barrier.leader state) state)
        Slot.write prepared (model |> Option.map (fun model -> model, state.Trials, state.Mesh)) state

    /// The step to a point, in the model's units.
    let stepTo (x: float[]) (model: LocalModel) : float[] =
        Vec.divide (Vec.subtract x model.Origin.X) model.Units

    /// The trial that the models expect at a point.
    let forecast (setup: Setup) (model: LocalModel) (x: float[]) : Trial =
        let values = model.Outputs |> Array.map (Quadratic.valueAt (stepTo x model))
        Trial.ofValues setup.Constraints setup.Tolerance x values[0] values[1 .. setup.Constraints.Length]

    let private orderingBy (around: Trial -> State -> LocalModel option * State) (proposal: Proposal) : Proposal =
        let order (state: State) (candidates: Candidate[]) =
            match fst (around (Barrier.leader state) state) with
            | None -> candidates
            | Some model ->
                Proposal.byForecast (candidates |> Array.map (_.Point >> forecast state.Setup model)) state candidates

        Proposal.map order proposal

    /// Puts first the points that the models around the best trial prefer. Without models the order stays.
    let ordering (proposal: Proposal) : Proposal = orderingBy around proposal

    /// `ordering` by the paper's models, on the trials within two frames.
    let orderingPublished (proposal: Proposal) : Proposal = orderingBy published proposal
