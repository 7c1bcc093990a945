namespace Dfo.TrustRegion.Peyrega

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems
open Dfo.Samples

/// How many evaluations go to the models of an incumbent.
[<RequireQualifiedAccess>]
type SampleRule =
    /// Only what a gradient needs.
    | Frugal
    /// The thesis's rule (5.2.2): at every iteration, a poised set that determines the models.
    | Complete

/// Evaluations for the sake of the models alone.
[<RequireQualifiedAccess>]
module internal Sampling =

    /// Where a polynomial is large in the frame, away from the points that failed.
    let private peak (frame: Frame) (state: State) : Peak =
        let failed = Frame.neighbours Tuning.linearReach (List.filter (State.canModel state >> not) state.Pool) frame

        let isClear (step: float[]) : bool =
            failed |> Array.forall (fun (other, _) -> Vec.distance step other > Tuning.clearance)

        fun polynomial ->
            let ends = [
                for sign in [ -1.0; 1.0 ] ->
                    (TruncatedCg.minimize frame.Domain 1.0 (Quadratic.scale sign polynomial)).Step
            ]

            let steps = ends @ List.map (Vec.scale 0.5) ends |> List.filter isClear
            Peak.among (steps @ [ Array.zeroCreate frame.Widths.Length ]) polynomial

    let private stepsWithin (radii: float) (frame: Frame) (state: State) : float[][] =
        Surrogates.candidates frame state
        |> Array.map fst
        |> Array.filter (fun step -> Vec.norm step <= radii)

    /// Points for idle jobs beside those of a batch, so many radii around a step of the frame.
    let probes (distance: float) (middle: float[]) (batch: float[] list) (frame: Frame) (state: State) : float[] seq =
        Seq.delay (fun () ->
            let known = [| for x in batch @ List.map _.X state.Pool -> Frame.stepTo x frame |]

            Batch.probesAmong known frame.Domain middle distance
            |> Seq.map (fun step -> Frame.pointAt step frame))

    /// Evaluates steps of a frame as one batch, which is filled.
    let evaluate (steps: float[][]) (frame: Frame) (state: State) : Eval<State> =
        let batch = [ for step in steps -> Frame.pointAt step frame ]

        let spare =
            probes 1.0 (Array.zeroCreate frame.Widths.Length) batch frame state
            |> Batch.fill steps.Length state.Setup batch id

        State.evaluate (Array.append (Array.ofList batch) spare) state |> Eval.map snd

    /// The steps that the sample set lacks for its models to be fully linear (Peyrega, definition 5.2.1).
    let gaps (frame: Frame) (state: State) : float[][] =
        (Poisedness.complete
            Degree.Linear
            Tuning.soundPivot
            1.0
            (peak frame state)
            (stepsWithin Tuning.linearReach frame state))
            .Added

    /// Evaluates only what a gradient needs, and tries once more on the other side where that fails.
    let private frugal (frame: Frame) (state: State) : Eval<State> =
        let span (state: State) : Eval<State> =
            evaluate (Selection.spanning (peak frame state) (stepsWithin infinity frame state)).Added frame state

        span state |> Eval.bind (Stage.onlyIf (fun next -> next.Spent > state.Spent) span)

    /// Spends evaluations around one incumbent so that its models can be built.
    let take (rule: SampleRule) (degree: Degree) (frame: Frame) (state: State) : Eval<State> =
        match rule with
        | SampleRule.Frugal -> frugal frame state
        | SampleRule.Complete ->
            let sample =
                Poisedness.complete
                    degree
                    (Tuning.soundPivot ** 2.0)
                    1.0
                    (peak frame state)
                    (stepsWithin Tuning.linearReach frame state)

            evaluate sample.Added frame state
