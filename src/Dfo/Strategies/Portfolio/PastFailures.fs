namespace Dfo.Portfolios

open Dfo
open Dfo.DirectSearch
// Last, so that `Tuning` is this folder's.
open Dfo.Portfolios

/// A search for `mads` where many evaluations fail. Its frame then shrinks against the nearest edge, and most shakes
/// fail too, while a model of a wide sample sees past them.
[<RequireQualifiedAccess>]
module internal PastFailures =

    /// The evaluations and the best objective when it last looked, and the best trial after its last turn.
    let private lastLook: Slot<int * float> = Slot.create "last look for a stall" (0, infinity)
    let private lastTurn: Slot<Trial option> = Slot.create "last turn past failures" None

    let private isStalled (since: int, before: float) (spent: int) (state: State) : bool =
        let best, recent = state.Barrier.Best, List.truncate (spent - since) state.Trials
        let failures = recent |> List.filter (Classification.isFailure (Slot.read Slot.traits state) best.Objective)

        let isLittle (earlier: float) =
            earlier - best.Objective < Tuning.stallingGain * abs best.Objective

        Trial.isFeasible best
        && isLittle before
        && not (Slot.read lastTurn state |> Option.exists (_.Objective >> isLittle))
        && float failures.Length > Tuning.manyFailures * float recent.Length

    let private turn (state: State) : Eval<State> =
        let setup = {
            state.Setup with
                Starts = [ state.Setup.Starts.Head; state.Barrier.Best.X ]
                Earlier = List.truncate Tuning.warmTrials state.Trials
                Seed = state.Setup.Seed + state.Iteration
        }

        Method.startWith Auto.pastFailures (Slot.read Slot.traits state) setup
        |> Eval.bind (Eval.repeatUntil (Method.hasConverged Auto.pastFailures) (Method.step Auto.pastFailures))
        |> fun run -> SearchStep.running run state
        |> Eval.map (fun (_, after) -> Slot.write lastTurn (Some(Barrier.leader after)) after)

    /// With a budget, once the run has stalled among failures: `auto`'s phases for those, for as long as they gain.
    let search (state: State) : Eval<State> =
        Eval.spent
        |> Eval.bind (fun spent ->
            let last = Slot.read lastLook state
            let looked = Slot.write lastLook (spent, state.Barrier.Best.Objective) state

            if state.Setup.Budget.IsNone || spent - fst last < Phase.gradients Tuning.stallingPatience state.Setup then
                Done state
            elif isStalled last spent state then
                turn looked
            else
                Done looked)
