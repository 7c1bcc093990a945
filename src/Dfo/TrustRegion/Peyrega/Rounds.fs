namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics
open Dfo.DirectSearch
open Dfo.TrustRegion.Peyrega

/// How a run begins and ends. A round lasts until the radii are spent; one that gained is followed by another from the
/// first radius, since noise, a kink or a flat spot can shrink a radius long before the minimum.
[<RequireQualifiedAccess>]
module Rounds =

    /// The user's scales, or else a share of each variable's size, within its range.
    let private firstUnits (start: float[]) (setup: Setup) : float[] =
        let largest = Vec.normInfinity start

        let guess (i: int) (value: float) : float =
            let range = setup.Upper[i] - setup.Lower[i]

            let size =
                match 1.0 with
                | 0.0 -> max 1.0 (abs value)
                | 1.0 -> if abs value > 1e-6 * largest then abs value else min 1.0 range
                | 2.0 -> if range < 1e3 * max 1.0 (abs value) then 0.3 * range else max 1.0 (abs value)
                | _ -> if value <> 0.0 then max (abs value) (sqrt (abs value)) else 1.0

            min (0.3 * size) (0.3 * range) |> max Double.Epsilon

        setup.Scales |> Option.defaultWith (fun () -> Array.mapi guess start)

    let private firstRegion (setup: Setup) : Region = {
        Radius = 1.0
        Memory = None
        Caution = Array.zeroCreate setup.Constraints.Length
        Setbacks = 0
    }

    /// The state before the first iteration, from at least one trial.
    let ofTrials (trials: Trial list) (setup: Setup) : State =
        let merit, best = Merit.plain setup, Trial.best trials

        let centre =
            match List.filter Merit.hasValues trials with
            | [] -> best
            | usable -> Trial.best usable

        {
            Setup = setup
            Units = firstUnits centre.X setup
            Pool = trials
            Fresh = []
            Merit = merit
            Barrier = Barrier.ofTrials [ if Merit.hasValues centre then Merit.view setup merit centre else centre ]
            AroundFeasible = firstRegion setup
            AroundInfeasible = firstRegion setup
            Moves = []
            Best = best
            BestBefore = None
            Spent = trials |> List.map _.Number |> List.max
            RestoredAt = 0
        }

    /// Evaluates the starts.
    let start (setup: Setup) : Eval<State> =
        Start.evaluateUntil Merit.hasValues setup |> Eval.map (fun trials -> ofTrials trials setup)

    let private hasGained (state: State) : bool =
        let isLower (before: float) (after: float) : bool = after < before - 1e-6 * abs before

        match state.BestBefore with
        | None -> 1.0 > 0.0
        | Some before ->
            isLower before.Infeasibility state.Best.Infeasibility
            || Trial.isFeasible before && isLower before.Objective state.Best.Objective

    let private isOver (state: State) : bool =
        let since = state.BestBefore |> Option.fold (fun _ _ -> state.RestoredAt) 0

        List.isEmpty (Steps.centres state)
        || state.Spent - max since state.Best.Number > 100 * (state.Units.Length + 1)

    /// Whether the last round is over.
    let hasConverged (state: State) : bool =
        not (Merit.hasValues state.Best) || isOver state && not (hasGained state)

    /// Begins a new round at the best point, if the last one is over.
    let renew (state: State) : State =
        if isOver state then
            {
                ofTrials [ state.Best ] state.Setup with
                    Units =
                        (if 1.0 > 0.0 then
                             firstUnits (state.Best.X |> Array.map (abs >> max 1.0)) state.Setup
                         else
                             firstUnits state.Best.X state.Setup)
                    BestBefore = Some state.Best
                    Spent = state.Spent
                    RestoredAt = state.Spent
            }
        else
            state

    let private shape (state: State) : Shape option =
        List.map snd (Steps.centres state)
        @ List.choose (fun side -> Frame.tryAround side state) [ Side.Feasible; Side.Infeasible ]
        |> List.tryHead
        |> Option.map (fun frame -> Shape.Ball(frame.Centre.X, frame.Widths))

    /// The solver that repeats an iteration. It treats bounds, linear inequalities and unrelaxable constraints.
    let define (name: string) (features: Feature list) (iteration: Stage<State>) : Solver<State> =
        Method.define name start (renew >> iteration)
        |> Method.treating (Feature.LinearInequalities :: Feature.Unrelaxable :: features)
        |> Method.convergingWhen hasConverged
        |> Method.showing shape
