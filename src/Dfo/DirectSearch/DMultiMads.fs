namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

/// DMulti-MADS under the progressive barrier (Bigeon, Le Digabel and Salomon): a direct search for a whole front, in
/// which each nondominated trial has a frame of its own.
[<RequireQualifiedAccess>]
module DMultiMads =

    let private lists: Slot<IterateList> = Slot.create "iterate lists" IterateList.empty
    /// The frame centres of the running iteration, the primary one first.
    let private centres: Slot<Iterate list> = Slot.create "frame centres" []

    let private meshAt (level: int) (state: State) : Mesh = {
        state.Mesh with
            Levels = Array.create state.Mesh.Levels.Length level
    }

    /// The frames that grow are polled first, and most points of one wider than this share of the box are wasted.
    let private widestShare: float = 0.3

    let private widestLevel (state: State) : int =
        let ranges = Vec.divide (Vec.subtract state.Setup.Upper state.Setup.Lower) state.Mesh.Scales
        System.Int32.CreateSaturating(ceil -(System.Math.Log2(widestShare * Array.max ranges)))

    /// Without a trial that has values, the least barred one is the centre, as in any direct search.
    let private choose (state: State) : State =
        match IterateList.centres (Slot.read lists state) with
        | [] -> Slot.write centres [ { Trial = state.Barrier.Best; Costs = [||]; Level = Mesh.level state.Mesh } ] state
        | chosen -> Slot.write centres chosen { state with Mesh = meshAt chosen.Head.Level state }
        // Each centre is to get new directions.
        |> fun next -> { next with HaltonIndex = state.Iteration }

    /// What a trial does for the centre of its own kind.
    let private judge (state: State) (trial: Iterate) : Verdict =
        let isOwnKind (centre: Iterate) =
            centre.Trial.Standing = trial.Trial.Standing

        match List.tryFind isOwnKind (Slot.read centres state) with
        | _ when trial.Costs.Length = 0 || not (Vec.isFinite trial.Costs) ->
            if Trial.isBetter trial.Trial state.Barrier.Best && trial.Trial.Standing.IsBarred then
                Verdict.Dominating
            else
                Verdict.Unsuccessful
        | Some centre when centre.Costs.Length > 0 && not (IterateList.covers centre trial) ->
            if IterateList.covers trial centre then Verdict.Dominating
            elif trial.Trial.Infeasibility < centre.Trial.Infeasibility then Verdict.Improving
            else Verdict.Unsuccessful
        | None when Trial.isFeasible trial.Trial -> Verdict.Dominating
        | _ -> Verdict.Unsuccessful

    /// Evaluates some candidates of a centre, and enters the new ones in the lists.
    let private tryAll (centre: Iterate) (state: State) (candidates: Candidate[]) : Eval<State> =
        eval {
            let! after = Proposal.tryAll state candidates
            let trials = after.Fresh |> List.take (after.Fresh.Length - state.Fresh.Length) |> List.rev
            let fresh = trials |> List.filter (fun trial -> trial.Number > state.Newest) |> Array.ofList
            let! costs = Eval.objectives fresh

            let iterates =
                Array.map2 (fun trial costs -> { Trial = trial; Costs = costs; Level = centre.Level }) fresh costs

            let winner = iterates |> Array.tryFind (fun one -> (judge state one).IsDominating)

            return
                Slot.write lists (Array.fold (IterateList.admit (widestLevel state)) (Slot.read lists state) iterates) {
                    after with
                        Verdict = iterates |> Array.fold (fun best one -> max best (judge state one)) state.Verdict
                        LastSuccess =
                            winner
                            |> Option.map (fun one -> { From = centre.Trial.X; To = one.Trial }, state.Iteration)
                            |> Option.orElse state.LastSuccess
                }
        }

    /// Tries the points of a proposal on a centre's own mesh, until one dominates.
    let private opportunistic (proposal: Proposal) (state: State) (centre: Iterate) : Eval<State> =
        Proposal.snappedToBounds proposal { state with Mesh = meshAt centre.Level state }
        |> Eval.bind (fun candidates ->
            Batch.split state.Setup (Proposal.costly _.Point state) candidates
            |> Eval.foldUntil _.Verdict.IsDominating (tryAll centre) state)

    /// Points of the mesh beyond a centre that is an end, and halfway across the widest gap beside it. Along a
    /// constraint fewer than half of the polls extend the front, so by them alone the frames at its ends would vanish.
    let private alongFront (centre: Iterate) (state: State) : Eval<Candidate[]> =
        let list = Slot.read lists state

        Done [|
            for other in IterateList.behindEnd centre list do
                Proposal.nearest centre.Trial state (Vec.combine 2.0 centre.Trial.X -1.0 other.Trial.X)

            for other in Option.toList (IterateList.tryAcrossGap centre list) do
                Proposal.nearest centre.Trial state (Vec.combine 0.5 centre.Trial.X 0.5 other.Trial.X)
        |]

    /// After the searches, all directions around the primary centre, and two around the secondary one.
    let private poll (search: Proposal) (directions: Directions) (state: State) : Eval<State> =
        let chosen = Slot.read centres state

        let around (centre: Iterate) (state: State) =
            let all = directions state
            let one = all[state.Iteration % all.Length]

            if centre.Trial.Number = chosen.Head.Trial.Number then
                (Poll.around centre.Trial all
                 >> Done
                 |> Proposal.byLastSuccess
                 |> Proposal.after (alongFront centre)
                 |> Proposal.after search)
                    state
            else
                Done(Poll.around centre.Trial [| one; Vec.scale -1.0 one |] state)

        Eval.foldUntil
            _.Verdict.IsDominating
            (fun state centre -> opportunistic (around centre) state centre)
            state
            chosen

    /// Lowers the threshold and, after an unsuccessful iteration, halves the centres' frames.
    let private update (before: IterateList) (state: State) : State =
        let chosen, list = Slot.read centres state, Slot.read lists state
        let refined = if state.Verdict.IsUnsuccessful then List.fold IterateList.refine list chosen else list

        let lowered =
            match
                chosen |> List.tryFind (fun centre -> centre.Costs.Length > 0 && centre.Trial.Standing.IsInfeasible)
            with
            | Some centre -> IterateList.lowerThreshold state.Verdict.IsImproving centre before refined
            | None -> refined

        // The state's mesh is the widest, so the run has converged when every frame is exhausted.
        let widest =
            match (if lowered.Feasible.IsEmpty then lowered.Infeasible else lowered.Feasible) with
            | [] -> Mesh.level state.Mesh + (if state.Verdict.IsDominating then -1 else 1)
            | iterates -> (List.minBy _.Level iterates).Level

        Slot.write lists lowered { state with Barrier = Barrier.admitFresh state; Mesh = meshAt widest state }

    let private start (setup: Setup) : Eval<State> =
        eval {
            let! state = DirectSearch.start setup
            let trials = Array.ofList (List.rev state.Trials)
            let! costs = Eval.objectives trials

            return
                Array.map2
                    (fun trial costs -> { Trial = trial; Costs = costs; Level = Mesh.level state.Mesh })
                    trials
                    costs
                |> Array.fold (IterateList.admit System.Int32.MaxValue) IterateList.empty
                |> fun list -> Slot.write lists list state
        }

    let private define (poll: Stage<State>) : Solver<State> =
        let iteration (state: State) =
            choose state |> poll |> Eval.map (update (Slot.read lists state))

        DirectSearch.defineFrom (fun _ -> start) "dmulti-mads" iteration
        |> Method.treating (Feature.Objectives :: DirectSearch.features)
        |> Method.described
            "Direct search for a whole front under the progressive barrier: several objectives, no models"

    /// The solver with or without the speculative search, and with other poll directions, such as
    /// `Directions.orthogonalBasis` completed to n + 1.
    let createWith (speculates: bool) (directions: Directions) : Solver<State> =
        define (poll (if speculates then SearchStep.further else fun _ -> Done [||]) directions)

    /// The solver with the 2n directions of OrthoMADS.
    let solver: Solver<State> = define (Poll.bothWays Directions.orthogonalVectors (poll SearchStep.further))
