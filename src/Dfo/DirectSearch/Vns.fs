namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics
open Dfo.Geometry
open Dfo.Samples

/// The settings of the variable neighbourhood search. Lengths are in first frames, a tenth of a variable's range.
[<NoEquality; NoComparison>]
type VnsOptions = {
    /// Δ_V: the length of the least shake.
    Step: float
    /// The search begins when the frame is this small. The paper has Δ_V.
    Trigger: float
    /// ξ_max: the longest shake, in steps.
    LargestAmplitude: int
    /// One iteration of the descent.
    Descent: Stage<State>
    /// A descent ends with the iteration that brings it to so many times n + 1 trials.
    DescentLength: int
    /// ρ: a descent also ends this near to where an earlier one ended, or to the best point.
    DescentStop: float option
    /// The search waits while it has had more than this share of all evaluations, unless the mesh is exhausted.
    Share: float
    /// It gives up after so many fruitless shakes in a row.
    Patience: int
}

/// What the search keeps between its turns.
type private VnsMemory = { Amplitude: int; Failures: int; Used: int; Ends: float[] list }

/// Variable neighbourhood search (Le Digabel, chapter 3): shake the best point, and descend from there.
[<RequireQualifiedAccess>]
module Vns =

    let private memory: Slot<VnsMemory> = Slot.create "vns" { Amplitude = 1; Failures = 0; Used = 0; Ends = [] }

    /// What is wrong with the settings, if anything.
    let internal objection (options: VnsOptions) : string option =
        if
            [ options.Step; options.Trigger ]
            |> List.exists (fun length -> not (length > 0.0 && length < infinity))
        then
            Some "the step and the trigger of VNS must be positive and finite"
        elif options.LargestAmplitude < 1 then
            Some "the largest amplitude of VNS must be at least 1"
        else
            None

    /// Whether the search has given up.
    let internal isExhausted (options: VnsOptions) (state: State) : bool =
        (Slot.read memory state).Failures >= options.Patience

    /// The first level whose frame is within a length.
    let private levelOf (length: float) : int = int (ceil -(Math.Log2 length))

    /// A random point at ξ Δ_V from a centre in the ∞-norm. A step past a bound is taken the other way.
    let internal shake (length: float) (centre: Trial) (state: State) : float[] * Rng =
        let setup = state.Setup
        let draws, rng = Rng.array centre.X.Length Rng.uniform state.Rng
        let direction = draws |> Array.map (fun draw -> 2.0 * draw - 1.0)
        let step = Vec.multiply direction state.Mesh.Scales |> Vec.scale (length / Vec.normInfinity direction)

        let move i (value: float) =
            if setup.Lower[i] <= value + step[i] && value + step[i] <= setup.Upper[i] then
                value + step[i]
            else
                value - step[i]

        (Proposal.nearest centre state (Array.mapi move centre.X)).Point, rng

    /// Shakes, once for each job, until a point has values other than the centre's; and gives the best of the last.
    let private shaken (length: float) (centre: Trial) (state: State) : Eval<Trial> =
        let isLevel (trial: Trial) =
            Trial.order trial centre = 0 && trial.X <> centre.X

        let growth (trials: Trial[]) =
            if Array.exists isLevel trials then Tuning.plateauGrowth else 1.0

        let batches = Batch.count (Tuning.shakesPerVariable * (centre.X.Length + 1)) state.Setup

        Batch.drawUntil
            (isLevel, growth, batches)
            state.Setup
            (fun length rng -> shake length centre { state with Rng = rng })
            length
            state.Rng
        |> Eval.map (fun (found, first) -> defaultArg found first)

    /// Whether a point is within a distance of one of the others, in first frames and the ∞-norm.
    let internal isNear (others: float[] seq) (state: State) (x: float[]) (distance: float) : bool =
        let scales = state.Mesh.Scales

        let rec isClose (i: int) (y: float[]) =
            i = x.Length || abs ((x[i] - y[i]) / scales[i]) <= distance && isClose (i + 1) y

        Seq.exists (isClose 0) others

    /// The first state of a descent from a trial, at a level and with a barrier of its own.
    let internal descentFrom (first: Trial) (level: int) (outer: State) : State =
        {
            DirectSearch.ofTrials [ first ] { outer.Setup with HasSurrogate = false } with
                Mesh = { outer.Mesh with Levels = Array.create first.X.Length level }
                Rng = outer.Rng
        }
        |> Slot.write Slot.traits (Slot.read Slot.traits outer)

    /// A shake, and from there a direct search with its own barrier, on meshes that are part of the current one.
    let private descend (options: VnsOptions) (length: float) (outer: State) : Eval<State> =
        // A first frame well within the shake keeps the descent from stepping straight back.
        let level = min (Mesh.level outer.Mesh) (levelOf (0.5 * length))
        let n = Setup.dimension outer.Setup
        let known = outer.Barrier.Best.X :: (Slot.read memory outer).Ends
        let lastLevel = min (Mesh.level outer.Mesh) (level + Tuning.descentLevels)

        let stretch = int (Batch.patience outer.Setup)

        let isOver (inner: State) =
            Mesh.level inner.Mesh > lastLevel
            || not (Trial.hasValues inner.Barrier.Best)
            || inner.Trials.Length >= options.DescentLength * (n + 1) * stretch
            || Option.exists (isNear known outer inner.Barrier.Best.X) options.DescentStop

        shaken length (Barrier.leader outer) outer
        |> Eval.bind (fun first ->
            descentFrom first level outer
            |> Eval.repeatUntil isOver (DirectSearch.openIteration >> options.Descent))

    /// With a surrogate the descent runs on that, and only its end is evaluated (3.3.2).
    let internal explore (descend: State -> Eval<State>) (state: State) : Eval<State> =
        if state.Setup.HasSurrogate then
            eval {
                let! descent = Eval.onSurrogate (descend state)

                if Trial.hasValues descent.Barrier.Best then
                    do! Eval.evaluate descent.Barrier.Best.X |> Eval.map ignore

                return descent
            }
        else
            descend state

    /// After a failure ξ grows by a quarter, and by at least 1; past its limit it starts again.
    let private widened (options: VnsOptions) (amplitude: int) : int =
        let next = amplitude + max 1 (amplitude / 4)
        if next > options.LargestAmplitude then 1 else next

    /// Without tight bounds the first frame is a mere guess, so each fruitless round of amplitudes makes shakes longer.
    let private lengthening (options: VnsOptions) (memory: VnsMemory) (state: State) : float =
        if
            Array.map3 FirstSteps.isGenerous state.Setup.Lower state.Setup.Upper (Vec.scale 10.0 state.Mesh.Scales)
            |> Array.forall not
        then
            1.0
        else
            pown Tuning.unboundedGrowth (memory.Failures / options.LargestAmplitude)

    let private turn (options: VnsOptions) (spent: int) (state: State) : Eval<State> =
        eval {
            let before, centre = Slot.read memory state, Barrier.leader state
            let length = float before.Amplitude * options.Step * lengthening options before state
            let! descent, after = Proposal.absorb centre.X (explore (descend options length) state) state
            let! now = Eval.spent
            let paid = Trial.isBetter (Barrier.leader after) centre

            let kept = {
                Amplitude = if paid then 1 else widened options before.Amplitude
                Failures = if paid then 0 else before.Failures + 1
                Used = before.Used + now - spent
                Ends = List.truncate Tuning.rememberedEnds (descent.Barrier.Best.X :: before.Ends)
            }

            // The frame that suited the old valley says nothing about the new one.
            return Slot.write memory kept (if paid then { after with Mesh = descent.Mesh } else after)
        }

    /// A shake and a descent, once the frame is small enough.
    let search (options: VnsOptions) (state: State) : Eval<State> =
        Eval.spent
        |> Eval.bind (fun spent ->
            let hasTurn =
                Mesh.level state.Mesh >= levelOf options.Trigger
                && float (Slot.read memory state).Used <= options.Share * float spent

            let isDue = (hasTurn || Mesh.isExhausted state.Mesh) && not (isExhausted options state)
            if isDue then turn options spent state else Done state)
