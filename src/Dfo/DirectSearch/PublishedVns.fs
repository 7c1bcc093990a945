namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// The settings of the published variable neighbourhood search. Lengths are in first mesh sizes Δ₀.
type PublishedVnsOptions = {
    /// Δ_V. It is rounded to a power of 4.
    VnsMeshSize: float
    /// ξ₀ and δ: the first shake, and what each failure adds to it, in steps of Δ_V.
    Increment: int
    /// ξ_max: the longest shake, in steps of Δ_V.
    LastAmplitude: int
    /// ρ: a descent ends with a trial this near to one from before it. The test reads all earlier trials.
    StopDistance: float option
}

/// LTMADS with a variable neighbourhood search, as in Le Digabel, 3.4 and 3.5.1.
[<RequireQualifiedAccess>]
module PublishedVns =

    /// The most trial points of one search.
    let private mostTrials: int = 60
    /// The Δ₀ of 3.5.2 is a twentieth of each range, which is half the usual first step.
    let private firstSteps: float = 0.5
    /// Its Δ_min is 1e-12 of each range, and the mesh size is below that from this level on.
    let private lastLevel: int = 18

    /// Δ_V = Δ₀, so that the 20th amplitude leads from one bound to the other (3.4).
    let defaults: PublishedVnsOptions = { VnsMeshSize = 1.0; Increment = 1; LastAmplitude = 20; StopDistance = None }

    /// The amplitude of the latest shake, and its iteration.
    let private latest: Slot<(int * int) option> = Slot.create "latest shake" None

    /// ξ_k grows with each failed iteration. It starts again after a success, and past its limit.
    let private amplitude (options: PublishedVnsOptions) (state: State) : int =
        match Slot.read latest state with
        | Some(before, iteration) when
            before <= options.LastAmplitude - options.Increment
            && state.LastSuccess |> Option.forall (fun (_, at) -> at < iteration)
            ->
            before + options.Increment
        | _ -> options.Increment

    /// The level at which the mesh size is Δ_V; negative if Δ_V is above Δ₀.
    let private vnsLevel (options: PublishedVnsOptions) : int =
        int (round (-0.5 * Math.Log2 options.VnsMeshSize))

    /// A point of the mesh Δ_V at the distance ξ Δ_V from a centre.
    let private shake (options: PublishedVnsOptions) (amplitude: int) (centre: Trial) (state: State) : float[] * Rng =
        let sizes = Vec.scale (Math.ScaleB(1.0, -2 * vnsLevel options)) state.Mesh.Scales
        Vns.shake (float amplitude) centre { state with Mesh = { Mesh.create state.Setup with Scales = sizes } }

    /// The polls of LTMADS from a point, with a filter of their own, until one fails on the current mesh.
    let private descend (options: PublishedVnsOptions) (start: float[]) (outer: State) : Eval<State> =
        let isExplored (trial: Trial) =
            options.StopDistance |> Option.exists (Vns.isNear (Seq.map _.X outer.Trials) outer trial.X)

        let isCut (inner: State) =
            inner.Trials.Length >= mostTrials || List.exists isExplored inner.Fresh

        let poll (directions: Directions) =
            Poll.from Barrier.filterCentres directions
            |> Proposal.after SearchStep.further
            |> Proposal.map (fun inner -> Array.truncate (mostTrials - inner.Trials.Length))
            |> Proposal.until (fun inner -> inner.Verdict.IsDominating || isCut inner)

        let iteration = Poll.bothWays Directions.triangularVectors poll >=> Barrier.filter >=> Mesh.capped

        let isOver (inner: State) =
            Mesh.level inner.Mesh > Mesh.level outer.Mesh || isCut inner

        eval {
            let! first = Eval.evaluate start
            // The shaken point may be cached, and its own number is then chance.
            let! spent = Eval.spent

            return!
                { Vns.descentFrom first (Mesh.level outer.Mesh) outer with Fresh = [ first ]; Newest = spent }
                |> Eval.repeatUntil isOver (DirectSearch.openIteration >> iteration)
        }

    /// A shake and a descent, in each iteration whose mesh size is at most Δ_V. Bad settings raise
    /// `InvalidProblemException`.
    let search (options: PublishedVnsOptions) : Stage<State> =
        if not (options.VnsMeshSize > 0.0 && options.VnsMeshSize < infinity) then
            refuse "the mesh size of VNS must be positive and finite"
        elif options.Increment < 1 || options.LastAmplitude < options.Increment then
            refuse "the increment of VNS must be from 1 to its last amplitude"

        let turn (state: State) =
            let centre, steps = Barrier.leader state, amplitude options state
            let start, rng = shake options steps centre state
            let state = Slot.write latest (Some(steps, state.Iteration)) { state with Rng = rng }
            Proposal.absorb centre.X (Vns.explore (descend options start) state) state |> Eval.map snd

        Stage.onlyIf (fun state -> max 0 (Mesh.level state.Mesh) >= vnsLevel options) turn

    let private start (traits: Traits) (setup: Setup) : Eval<State> =
        DirectSearch.start setup
        |> Eval.map (fun state ->
            let scales = Vec.scale (if setup.Scales.IsSome then 1.0 else firstSteps) state.Mesh.Scales
            Slot.write Slot.traits traits { state with State.Mesh.Scales = scales })

    /// The LTMADS of 3.5.1 with some searches: the speculative search, these and a complete poll, until one succeeds.
    /// Table 3.1 combines `search` and `SearchStep.latinHypercubes 100 10`.
    let create (searches: Stage<State> list) : Solver<State> =
        let poll = Poll.bothWays Directions.triangularVectors (Poll.from Barrier.filterCentres >> Proposal.complete)

        Stage.firstSuccess [ SearchStep.speculative; yield! searches; poll ]
        >=> Barrier.filter
        >=> Mesh.capped
        |> DirectSearch.defineFrom start "mads-vns-published"
        |> Method.described "LTMADS with a variable neighbourhood search, as published"
        |> Method.convergingWhen (fun state -> Mesh.level state.Mesh >= lastLevel)
