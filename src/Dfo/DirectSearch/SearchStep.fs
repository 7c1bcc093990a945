namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// Searches: any points of the mesh that are worth a try before the poll.
[<RequireQualifiedAccess>]
module SearchStep =

    /// After a success, one more step the same way and twice as long (Peyrega, 5.2.4).
    let internal further (state: State) : Eval<Candidate[]> =
        match state.LastSuccess with
        | Some(success, iteration) when iteration = state.Iteration - 1 ->
            let centre = success.To.X
            let step = Vec.scale 2.0 (Vec.subtract centre success.From)
            Done [| { Centre = centre; Point = Mesh.project centre step state.Mesh } |]
        | _ -> Done [||]

    /// The speculative search: evaluates `further`.
    let speculative (state: State) : Eval<State> = Proposal.complete further state

    /// A search of your own. Its points are moved onto the mesh and into the bounds, and tried until one dominates.
    /// Each search of an iteration finds other numbers in `state.Rng`.
    let ofPoints (points: State -> float[] seq) (state: State) : Eval<State> =
        let proposal (state: State) =
            Done [| for point in points state -> Proposal.nearest (Barrier.leader state) state point |]

        Proposal.opportunistic proposal state

    /// Where a variable has no bound, a sample reaches this many first frames from the best point.
    let private openReach: float = 10.0

    /// A Latin hypercube within the bounds, and the state after its draws.
    let private sample (count: int) (state: State) : float[][] * State =
        let centre = Barrier.leader state

        let closed sign =
            Array.mapi (fun i bound ->
                if Double.IsFinite bound then bound else centre.X[i] + sign * openReach * state.Mesh.Scales[i])

        let points, rng =
            LatinHypercube.sample count (closed -1.0 state.Setup.Lower) (closed 1.0 state.Setup.Upper) state.Rng

        points, { state with Rng = rng }

    let private trySample (evaluate: State -> Candidate[] -> Eval<State>) (count: int) (state: State) : Eval<State> =
        let points, state = sample count state
        evaluate state (Array.map (Proposal.nearest (Barrier.leader state) state) points)

    /// So many points of a Latin hypercube within the bounds, all of them evaluated.
    let latinHypercube (count: int) (state: State) : Eval<State> = trySample Proposal.tryAll count state

    /// The search of Le Digabel, 3.5.1: a whole Latin hypercube of n_init points in the first iteration, and in each
    /// later one the n_iter points of another until one dominates.
    let latinHypercubes (first: int) (later: int) (state: State) : Eval<State> =
        if state.Iteration <= 1 then
            latinHypercube first state
        else
            trySample (Proposal.tryUntil _.Verdict.IsDominating) later state

    /// Draws one variable after another anew from its whole range, until a point dominates.
    let redraw (state: State) : Eval<State> =
        let points, state = sample 1 state
        let centre = Barrier.leader state

        points[0]
        |> Array.mapi (fun i value -> Proposal.nearest centre state (Array.updateAt i value centre.X))
        |> Proposal.tryUntil _.Verdict.IsDominating state

    /// Any computation as a search: its points are moved onto the mesh, and its batches are filled.
    let internal running (computation: Eval<'T>) (state: State) : Eval<'T * State> =
        let centre = Barrier.leader state

        let onMesh (request: Request) =
            Ask(request |> Request.map (fun x -> (Proposal.nearest centre state x).Point), Done)

        Proposal.absorb centre.X (computation |> Eval.intercept onMesh |> Spare.fillingEach state) state

    /// Runs a search only when so many iterations in a row have had no success.
    let afterFailures (count: int) (search: Stage<State>) : Stage<State> =
        search
        |> Stage.onlyIf (fun state -> state.Iteration - Option.fold (fun _ (_, at) -> at) 0 state.LastSuccess > count)

    /// Lets a search rest when it does not pay: after k fruitless turns in a row it leaves out 2ᵏ − 1 turns, but
    /// never more than the longest rest. The name must be that of no other slot.
    let resting (name: string) (longestRest: int) (search: Stage<State>) : Stage<State> =
        let rest = Slot.create name (0, 0)

        fun state ->
            match Slot.read rest state with
            | length, left when left > 0 -> Done(Slot.write rest (length, left - 1) state)
            | length, _ ->
                search state
                |> Eval.map (fun after ->
                    let paid = Trial.isBetter (Barrier.leader after) (Barrier.leader state)
                    let next = if paid then 0 else min longestRest (2 * length + 1)
                    if after.Fresh.Length = state.Fresh.Length then after else Slot.write rest (next, next) after)
