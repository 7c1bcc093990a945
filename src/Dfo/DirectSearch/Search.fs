namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// Searches: any points of the mesh that are worth a try before the poll.
[<RequireQualifiedAccess>]
module Search =

    /// After a success, one more step the same way and twice as long (Peyrega, 5.2.4).
    let speculative (state: State) : Eval<State> =
        let further (state: State) =
            match state.LastSuccess with
            | Some(success, iteration) when iteration = state.Iteration - 1 ->
                let centre = success.To.X
                let step = Vec.scale 2.0 (Vec.subtract centre success.From)
                Done [| { Centre = centre; Point = Mesh.project centre step state.Mesh } |]
            | _ -> Done [||]

        Proposal.complete further state
