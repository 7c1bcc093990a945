namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Subproblems
open Dfo.Geometry
open Dfo.Samples

/// The parts of `mads`. Copy `Mads.defaults` with `with`.
[<NoEquality; NoComparison>]
type MadsOptions = {
    /// Solves the subproblem of the model search.
    Subproblem: QcqpSolver
    /// The model search, given that solver: `ModelSearch.using`, or `fun _ -> Stage.skip` for none.
    ModelSearch: QcqpSolver -> Stage<State>
    /// The searches that follow the model search, in order, until one succeeds.
    Searches: Stage<State> list
    /// The poll's directions around `Barrier.Best`, which must span the space positively.
    Directions: Directions
    /// Orders the poll's points.
    Order: Proposal -> Proposal
    /// Evaluates them: until one is better, or `Proposal.complete`.
    Polling: Proposal -> Stage<State>
    /// Resizes the frame after a success: `Mesh.anisotropic` or `Mesh.isotropic`.
    AfterSuccess: Stage<State>
}

/// MADS with everything on.
[<RequireQualifiedAccess>]
module Mads =

    /// The share of the model search's recent batches that found a better point. `iteration` measures it from outside, so
    /// it holds for any model search, and for none.
    let private successRate: Slot<float option> = Slot.create "success rate of the model search" None

    let private measured (search: Stage<State>) (state: State) : Eval<State> =
        search state
        |> Eval.map (fun after ->
            let batches = max 1 (Batch.count (after.Fresh.Length - state.Fresh.Length) state.Setup)
            let kept = defaultArg (Slot.read successRate state) 1.0 * pown (1.0 - Tuning.forgetting) batches
            Slot.write successRate (Some(kept + if Barrier.hasAdvanced after then Tuning.forgetting else 0.0)) after)

    let private unlessModelsDo (share: float) (name: string) (search: Stage<State>) : Stage<State> =
        search
        |> SearchStep.resting name Tuning.longestRest
        |> Stage.onlyIf (Slot.read successRate >> Option.forall (fun rate -> rate < share))

    /// The searches on forward differences, for kinks, unless the model search of `iteration` is doing well: BFGS on the
    /// objective, and cutting planes on the constraints.
    let slopeSearch: Stage<State> =
        Stage.until Barrier.hasAdvanced [
            unlessModelsDo Tuning.poorSuccessRate "slope search" SlopeSearch.quasiNewton
            unlessModelsDo Tuning.veryPoorSuccessRate "cutting planes" CuttingPlanes.search
            |> Stage.onlyIf (_.Setup >> CuttingPlanes.suits)
        ]

    /// The simplex search, after failed iterations.
    let simplexSearch: Stage<State> =
        SimplexSearch.nelderMead
        |> SearchStep.resting "simplex search" Tuning.longestRest
        |> SearchStep.afterFailures Tuning.failuresBeforeSimplex

    /// The parts that did best on the test problems.
    let defaults: MadsOptions = {
        Subproblem = ModelSearch.recommended
        ModelSearch = ModelSearch.using
        Searches = [ slopeSearch; simplexSearch ]
        Directions = ModelPoll.negativeSum Directions.conformingBasis
        // A later order overrides an earlier one, where it can be had.
        Order = Proposal.byLastSuccess >> LocalModel.ordering >> Proposal.bySurrogate
        Polling = Proposal.until Barrier.hasAdvanced
        AfterSuccess = Mesh.anisotropic
    }

    let private poll (options: MadsOptions) : Stage<State> =
        Stage.update LocalModel.prepare
        >=> (Poll.from Barrier.bestFirst options.Directions
             |> Proposal.snappedToBounds
             |> Spare.filling
             |> options.Order
             |> options.Polling)

    /// Takes the trials in and resizes the frame. Only a better best trial keeps the mesh from refining: models
    /// propose slightly infeasible points without end.
    let private close (options: MadsOptions) (state: State) : Eval<State> =
        let fail (state: State) =
            Mesh.isotropic { state with Verdict = Verdict.Unsuccessful }

        state
        |> (Barrier.progressiveByFresh >=> if Barrier.hasAdvanced state then options.AfterSuccess else fail)

    /// One iteration: the model search, the other searches and the poll, until one finds a better point.
    let iteration (options: MadsOptions) : Stage<State> =
        let withoutModels =
            Stage.until Barrier.hasAdvanced (options.Searches @ [ poll options; PlateauSearch.alongAxes ])
            >=> close options

        measured (options.ModelSearch options.Subproblem)
        >=> fun state -> if Barrier.hasAdvanced state then close options state else withoutModels state

    /// The frames of the papers, except that a generous range counts as none.
    let private firstFrames (setup: Setup) : float[] =
        let isGenerous (i: int) =
            let size = abs setup.Starts.Head[i]
            FirstSteps.isGenerous setup.Lower[i] setup.Upper[i] (max size 1.0)

        Setup.scales {
            setup with
                Upper = setup.Upper |> Array.mapi (fun i bound -> if isGenerous i then infinity else bound)
        }

    /// Evaluates the starts and one step along each axis, so that the first iteration has models and the scales are
    /// checked. A warm start that brings enough trials saves those steps.
    let private start (traits: Traits) (setup: Setup) : Eval<State> =
        eval {
            let! early = InitialSample.withStart (fun _ -> firstFrames) setup
            let! plain = DirectSearch.start setup

            let state =
                Slot.write Slot.traits traits {
                    plain with
                        Mesh = { plain.Mesh with Scales = firstFrames setup; Fineness = Tuning.fineness }
                }

            let centre, frame = state.Barrier.Best, Mesh.frameSizes state.Mesh

            match LocalModel.around centre state with
            | Some _, warm when not setup.Earlier.IsEmpty -> return warm
            | _ ->
                let! steps = InitialSample.evaluate frame.Length early frame centre setup
                let isGuessed = setup.Scales.IsNone && Mesh.level state.Mesh = 0 && Trial.hasValues centre
                let scales = state.Mesh.Scales

                let revised () =
                    Scaling.correct traits centre steps setup scales
                    |> Eval.map (
                        Scaling.either scales (Scaling.widen traits centre steps[.. frame.Length - 1] setup scales)
                    )

                let! scales, probes = Eval.recording (if isGuessed then revised () else Done scales)

                let all =
                    DirectSearch.ofTrials
                        (probes @ List.rev [ yield! steps; yield! early ] @ state.Trials @ [ centre ])
                        setup

                return {
                    all with
                        Mesh = { state.Mesh with Scales = scales }
                        Newest = max all.Newest state.Newest
                        Memory = state.Memory
                }
        }

    /// The settings of `mads-vns`: shakes of a hundredth to a half of the range, and descents by `iteration`.
    let vnsDefaults: VnsOptions = {
        Step = 0.1
        Trigger = 0.1
        LargestAmplitude = 50
        Descent = iteration defaults
        DescentLength = 15
        DescentStop = Some 0.05
        Share = 0.5
        Patience = 150
    }

    /// The settings of `mads`: a few long shakes once the frame is small, against pits of noise and steps in a simulation.
    let restarts: VnsOptions = {
        vnsDefaults with
            Step = 1.5
            Trigger = 0.01
            LargestAmplitude = 3
            DescentLength = 12
            Share = 0.7
            Patience = 6
    }

    /// The solver of some parts with a variable neighbourhood search. On an exhausted mesh only that goes on.
    let createWithVns (vns: VnsOptions) (options: MadsOptions) : Solver<State> =
        let whole = iteration { options with Searches = options.Searches @ [ Vns.search vns ] }
        let onlyVns = Vns.search vns >=> Barrier.progressiveByFresh

        (fun (state: State) -> if Mesh.isExhausted state.Mesh then onlyVns state else whole state)
        |> DirectSearch.defineFrom start "mads-vns"
        |> Method.described "MADS with a variable neighbourhood search: for many local minima"
        |> Method.refusing (fun _ -> Vns.objection vns)
        |> Method.convergingWhen (fun state -> Mesh.isExhausted state.Mesh && Vns.isExhausted vns state)

    /// The solver of some parts that stays with the first minimum it finds.
    let createLocal (options: MadsOptions) : Solver<State> =
        DirectSearch.defineFrom start "mads" (iteration options)
        |> Method.described "MADS with models and no restarts"

    /// `create`, with other parts for the descents of the restarts.
    let internal createAround (descent: MadsOptions) (options: MadsOptions) : Solver<State> =
        createWithVns { restarts with Descent = iteration descent } options
        |> Method.named "mads"
        |> Method.described "MADS with model and simplex searches: for nonsmooth, noisy or failing simulations"

    /// The solver of some parts, with `restarts`.
    let create (options: MadsOptions) : Solver<State> = createAround options options
