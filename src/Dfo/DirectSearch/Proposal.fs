namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

/// A point to try, and the centre that it was made from.
type Candidate = {
    /// The point that the step was taken from.
    Centre: float[]
    /// Where the step ends, in the solver's variables.
    Point: float[]
}

/// The points that a poll or a search would like to try, most promising first.
type Proposal = State -> Eval<Candidate[]>

/// Reorders proposals, and turns them into stages.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Proposal =

    /// Changes the candidates of a proposal.
    let map (change: State -> Candidate[] -> Candidate[]) (proposal: Proposal) (state: State) : Eval<Candidate[]> =
        proposal state |> Eval.map (change { state with Rng = Rng.fork -1 state.Rng })

    /// The points of a first proposal, and then those of this one: with several jobs they share a batch.
    let after (first: Proposal) (proposal: Proposal) (state: State) : Eval<Candidate[]> =
        first { state with Rng = Rng.fork -2 state.Rng }
        |> Eval.bind (fun head -> proposal state |> Eval.map (Array.append head))

    /// Moves each point that is outside the bounds onto them. Without this it is rejected, at no cost.
    let snappedToBounds (proposal: Proposal) : Proposal =
        proposal
        |> map (fun state ->
            Array.map (fun candidate -> { candidate with Point = Setup.snap candidate.Point state.Setup }))

    /// Puts first the points whose directions are nearest to that of the last success.
    let byLastSuccess (proposal: Proposal) : Proposal =
        let order state candidates =
            let frame = Mesh.frameSizes state.Mesh

            let heading origin x =
                Vec.divide (Vec.subtract x origin) frame |> Vec.normalize

            match state.LastSuccess with
            | None -> candidates
            | Some(success, _) ->
                let last = heading success.From success.To.X

                let awayFromLast candidate =
                    -(Vec.dot last (heading candidate.Centre candidate.Point))

                candidates |> Seq.sortBy awayFromLast |> Array.ofSeq

        map order proposal

    /// Orders points by a forecast of their trials. Those forecast to dominate come first.
    let internal byForecast (forecasts: Trial[]) (state: State) (candidates: Candidate[]) : Candidate[] =
        let rank (forecast: Trial, _) =
            not (ProgressiveBarrier.judge forecast state.Barrier).IsDominating,
            forecast.Standing,
            forecast.Infeasibility,
            forecast.Objective

        Array.zip forecasts candidates |> Seq.sortBy rank |> Seq.map snd |> Array.ofSeq

    /// Puts first the points that the static surrogate prefers. Without a surrogate the order stays.
    let bySurrogate (proposal: Proposal) (state: State) : Eval<Candidate[]> =
        eval {
            let! candidates = proposal state

            if state.Setup.HasSurrogate then
                let! estimates = Eval.estimateAll (Array.map _.Point candidates)
                return byForecast estimates state candidates
            else
                return candidates
        }

    /// The point of the mesh around a centre that is nearest to any point, moved onto the bounds if it is outside.
    let internal nearest (centre: Trial) (state: State) (point: float[]) : Candidate = {
        Centre = centre.X
        Point = Setup.snap (Mesh.project centre.X (Vec.subtract point centre.X) state.Mesh) state.Setup
    }

    /// The trials without repeats. Estimates have no number, and all stay.
    let internal distinct (trials: Trial list) : Trial list =
        match trials with
        | []
        | [ _ ] -> trials
        | _ ->
            let seen = System.Collections.Generic.HashSet()
            trials |> List.filter (fun trial -> trial.Number = 0 || seen.Add trial.Number)

    let private judge (state: State) (centre: float[], trial: Trial) : State =
        let verdict = ProgressiveBarrier.judge trial state.Barrier

        let isBestSuccess =
            match state.LastSuccess with
            | Some(rival, iteration) when iteration = state.Iteration ->
                verdict.IsDominating && Trial.isBetter trial rival.To
            | _ -> verdict.IsDominating

        {
            state with
                Verdict = max state.Verdict verdict
                Fresh = trial :: state.Fresh
                Newest = max state.Newest trial.Number
                LastSuccess =
                    if isBestSuccess then Some({ From = centre; To = trial }, state.Iteration) else state.LastSuccess
        }

    /// Enters trials, each with its centre, in the order of asking. Within a batch, that of their numbers is chance.
    let internal recordAll (trials: (float[] * Trial) list) (state: State) : State =
        let isNew (trial: Trial) =
            not trial.Standing.IsRejected && (trial.Number = 0 || trial.Number > state.Newest)

        let fresh = trials |> List.map snd |> List.filter isNew |> distinct
        List.fold judge { state with Trials = List.rev fresh @ state.Trials } trials

    /// Runs any computation that evaluates mesh points near a centre, and enters its trials into the iteration.
    let absorb (centre: float[]) (computation: Eval<'T>) (state: State) : Eval<'T * State> =
        Eval.recording computation
        |> Eval.map (fun (value, trials) -> value, recordAll [ for trial in List.rev trials -> centre, trial ] state)

    /// In an asynchronous run, the points that have no result yet, each with its centre unless it is a spare one.
    let private underWay: Slot<(float[] * float[] option) list> = Slot.create "points under way" []

    let internal isAsynchronous (state: State) : bool =
        (Slot.read Slot.traits state).IsAsynchronous

    /// Evaluates the points. An asynchronous run only begins them, and enters whatever has arrived by then: a late
    /// success counts for the iteration that hears of it.
    let internal tryAll (state: State) (candidates: Candidate[]) : Eval<State> =
        if isAsynchronous state then
            let begun = Slot.read underWay state

            let isNew (candidate: Candidate) =
                begun |> List.forall (fun (x, _) -> not (Point.equal x candidate.Point))

            begun @ [ for candidate in Array.filter isNew candidates -> candidate.Point, Some candidate.Centre ]
            |> Batch.exchange None
            |> Eval.map (fun (arrived, rest) ->
                Slot.write underWay rest state
                |> recordAll [ for trial, centre in arrived -> defaultArg centre state.Barrier.Best.X, trial ])
        else
            Eval.evaluateAll (Array.map _.Point candidates)
            |> Eval.map (fun trials ->
                recordAll (List.init trials.Length (fun k -> candidates[k].Centre, trials[k])) state)

    /// The latest iteration that had a proposal, and how many it has had.
    let private proposed: Slot<struct (int * int)> = Slot.create "proposals" (struct (0, 0))

    /// A proposal cannot hand its generator on, so each after the first of an iteration gets a new one.
    let private propose (proposal: Proposal) (next: State -> Candidate[] -> Eval<State>) (state: State) : Eval<State> =
        let struct (iteration, count) = Slot.read proposed state
        let before = if iteration = state.Iteration then count else 0

        proposal (if before = 0 then state else { state with Rng = Rng.fork (-2 - before) state.Rng })
        |> Eval.bind (next (Slot.write proposed (struct (state.Iteration, before + 1)) state))

    /// Evaluates every point.
    let complete (proposal: Proposal) (state: State) : Eval<State> = propose proposal tryAll state

    /// The items without those that would leave a job idle: rejected points, repeats, and the best point itself.
    let internal costly (pointOf: 'T -> float[]) (state: State) (items: 'T[]) : 'T[] =
        items
        |> Array.filter (fun item -> pointOf item <> state.Barrier.Best.X && Setup.admits (pointOf item) state.Setup)
        |> Array.distinctBy pointOf

    let internal tryUntil (isFinal: State -> bool) (state: State) (candidates: Candidate[]) : Eval<State> =
        let setup = if isAsynchronous state then { state.Setup with Width = 1 } else state.Setup
        Batch.split setup (costly _.Point state) candidates |> Eval.foldUntil isFinal tryAll state

    /// Evaluates the points in order, a batch at a time, until the state is final.
    let until (isFinal: State -> bool) (proposal: Proposal) (state: State) : Eval<State> =
        propose proposal (tryUntil isFinal) state

    /// Evaluates the points `until` one dominates.
    let opportunistic (proposal: Proposal) (state: State) : Eval<State> =
        until _.Verdict.IsDominating proposal state
