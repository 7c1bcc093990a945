namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// Nelder-Mead as a search. A simplex stretches along a ridge or a valley that is too sharp for a quadratic model.
[<RequireQualifiedAccess>]
module SimplexSearch =

    /// The best trials near the leader that span the space with it.
    let private trySimplex (state: State) : Trial[] option * State =
        let leader, frame = Barrier.leader state, Neighbours.frameSize state.Mesh
        let neighbours, state = Neighbours.around leader.X state

        let others =
            neighbours
            |> Seq.filter (fun neighbour ->
                Vec.normInfinity neighbour.Step <= Tuning.vertexReach * frame && Trial.hasValues neighbour.Trial)
            |> Seq.sortWith (fun first second -> Trial.order first.Trial second.Trial)
            |> Array.ofSeq

        let chosen, _ = GramSchmidt.independent leader.X.Length (Tuning.leastHeight * frame) (others |> Seq.map _.Step)
        let simplex = Array.append [| leader |] [| for k in chosen -> others[k].Trial |]
        (if chosen.Length = leader.X.Length then Some simplex else None), state

    /// Moves a simplex of earlier trials on the mesh, until it would have to shrink or has long found no better point.
    let nelderMead (state: State) : Eval<State> =
        match trySimplex state with
        | None, state -> Done state
        | Some first, state ->
            let n = first.Length - 1

            let place x =
                (Proposal.nearest first[0] state x).Point

            let rec move total idle (simplex: Trial[]) =
                if idle >= Tuning.idleMoves * (n + 1) || total >= Tuning.mostMoves * (n + 1) then
                    Done()
                else
                    Simplex.tryMove (Simplex.standard n) place state.Setup simplex
                    |> Spare.fillingFirst { state with Rng = Rng.fork total state.Rng }
                    |> Eval.bind (function
                        | None -> Done()
                        | Some next -> move (total + 1) (if Trial.isBetter next[0] simplex[0] then 0 else idle + 1) next)

            Proposal.absorb first[0].X (move 0 0 first) state |> Eval.map snd
