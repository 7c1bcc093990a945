namespace Dfo.TrustRegion.Composite

open System
open Dfo
open Dfo.Numerics
open Dfo.Models

/// Keeps the points that the models are fitted to.
[<RequireQualifiedAccess>]
module Sample =

    /// A value is huge when it is this many times what its model can reach in the ball. It would swamp the others.
    [<Literal>]
    let private Huge: float = 1e3

    /// Half again as many points as determine a quadratic, while a factorization stays cheap; never under 3n.
    let capacity (dimension: int) : int =
        let quadratic = float (dimension + 1) * float (dimension + 2) / 2.0
        max (3 * dimension) (int (min (100.0) (1.5 * quadratic + 2.0)))

    let private isHuge (trial: Trial) (state: State) : bool =
        let exceeds (size: float) (value: float) = size > 0.0 && value > Huge * size

        exceeds (LocalProblem.variation state.Models[0]) (trial.Objective - state.Centre.Objective)
        || Array.exists2
            (fun model value -> exceeds (LocalProblem.variation model + abs model.Constant) (abs value))
            state.Models[1..]
            trial.Constraints

    /// The state with a trial in its sample, unless the trial has nothing to teach the models.
    let tryAdd (trial: Trial) (state: State) : State option =
        let isSame (other: Trial) =
            MemoryExtensions.SequenceEqual<float>(ReadOnlySpan other.X, ReadOnlySpan trial.X)

        if
            Trial.isUsable trial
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

    /// Remembers a trial that failed, or broke an unrelaxable constraint.
    let noteFailure (trial: Trial) (state: State) : State =
        if trial.Standing.IsFailed || trial.Standing.IsBarred then
            { state with Failures = trial :: List.truncate (capacity trial.X.Length) state.Failures }
        else
            state

    /// Drops the farthest points beyond the capacity, and updates the models from the rest.
    let refit (state: State) : State * Kriging =
        let rec factor (nearest: (Trial * float[])[]) =
            match Kriging.tryCreate (Array.map snd nearest) with
            | Some kriging -> Array.map fst nearest, kriging
            | None -> factor nearest[.. nearest.Length - 2]

        let sample, kriging =
            state.Sample
            |> Array.map (fun trial -> trial, State.stepTo trial.X state)
            |> Array.sortBy (fun (_, step) -> Vec.dot step step)
            |> Array.truncate (capacity state.Centre.X.Length)
            |> factor

        let update output (model: Quadratic) =
            let values =
                sample
                |> Array.map (fun trial -> if output = 0 then trial.Objective else trial.Constraints[output - 1])

            let updated = Kriging.update values model kriging

            if Quadratic.isFinite updated then
                updated
            else
                Quadratic.linear (State.outputs state.Centre).[output] (Array.zeroCreate model.Gradient.Length)

        { state with Sample = sample; Models = Array.mapi update state.Models }, kriging
