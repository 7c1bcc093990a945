namespace Dfo.TrustRegion.Composite

open System
open Dfo
open Dfo.Numerics
open Dfo.Models

/// Keeps the points that the models are fitted to.
[<RequireQualifiedAccess>]
module internal Sample =

    /// A value is huge when it is this many times what its model can reach in the ball. It would swamp the others.
    [<Literal>]
    let private Huge: float = 1e3

    /// Half again as many points as determine a quadratic, while a factorization stays cheap; never under 3n.
    let capacity (dimension: int) : int =
        let quadratic = float (dimension + 1) * float (dimension + 2) / 2.0
        max (3 * dimension) (int (min 100.0 (1.5 * quadratic + 2.0)))

    let private isHuge (trial: Trial) (state: State) : bool =
        let exceeds (size: float) (value: float) = size > 0.0 && value > Huge * size

        exceeds (LocalProblem.variation state.Models[0]) (trial.Objective - state.Centre.Objective)
        || Array.exists2
            (fun model value -> exceeds (LocalProblem.variation model + abs model.Constant) (abs value))
            state.Models[1..]
            trial.Constraints

    /// Whether a trial's values mean something.
    let hasValues (trial: Trial) (state: State) : bool =
        Classification.canModel Traits.usual state.Centre.Objective trial

    /// The state with a trial in its sample, unless the trial has nothing to teach the models.
    let tryAdd (trial: Trial) (state: State) : State option =
        let isSame (other: Trial) =
            MemoryExtensions.SequenceEqual<float>(ReadOnlySpan other.X, ReadOnlySpan trial.X)

        if
            hasValues trial state
            && not (isHuge trial state || isSame state.Centre || Array.exists isSame state.Sample)
        then
            let step = State.stepTo trial.X state

            let error i last =
                let miss =
                    abs (trial.Constraints[i] - Quadratic.valueAt step state.Models[i + 1]) / Vec.norm step ** 3.0

                if miss < infinity then max (0.5 * last) miss else last

            Some {
                state with
                    Sample = Array.append state.Sample [| trial |]
                    Errors = Array.mapi error state.Errors
            }
        else
            None

    /// Remembers a trial if it is a dead end.
    let noteFailure (trial: Trial) (state: State) : State =
        if Classification.isFailure Traits.usual state.Centre.Objective trial then
            { state with Failures = trial :: List.truncate (capacity trial.X.Length) state.Failures }
        else
            state

    /// The trials without those that repeat a point.
    let distinct (trials: Trial[]) : Trial[] =
        let seen = Collections.Generic.HashSet Point.comparer
        trials |> Array.filter (fun trial -> seen.Add trial.X)

    /// So many of the trials that are nearest to the centre, the nearest first, with their steps.
    let nearest (count: int) (trials: Trial[]) (state: State) : Trial[] * float[][] =
        let steps = State.stepsTo trials state
        let order = Array.init trials.Length id
        Array.Sort(Vec.init steps.Length (fun j -> Vec.dot steps[j] steps[j]), order)
        let kept = Array.truncate count order
        Array.map (Array.get trials) kept, Mat.init kept.Length (fun j -> steps[kept[j]])

    /// Drops the farthest points beyond the capacity, and updates the models from the rest.
    let refit (state: State) : State * Kriging =
        let n = state.Centre.X.Length

        let rec factor (trials: Trial[], steps: float[][]) =
            match Kriging.tryCreate n steps with
            | Some kriging -> trials, kriging
            | None -> factor (trials[.. trials.Length - 2], steps[.. steps.Length - 2])

        let sample, kriging = factor (nearest (capacity n) state.Sample state)

        let update output (model: Quadratic) =
            let values =
                Vec.init sample.Length (fun j ->
                    if output = 0 then sample[j].Objective else sample[j].Constraints[output - 1])

            let updated = Kriging.update values model kriging

            if Quadratic.isFinite updated then
                updated
            else
                Quadratic.linear (State.outputs state.Centre).[output] (Array.zeroCreate model.Gradient.Length)

        { state with Sample = sample; Models = Array.mapi update state.Models }, kriging
