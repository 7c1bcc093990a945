namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// The poll: the points around the incumbents, on which convergence rests.
[<RequireQualifiedAccess>]
module Poll =

    /// The points in some directions around a centre.
    let around (centre: Trial) (directions: float[][]) (state: State) : Candidate[] =
        directions
        |> Array.map (fun direction -> { Centre = centre.X; Point = Mesh.pointAlong centre.X direction state.Mesh })

    /// All directions around the primary centre; around the secondary one, one of them and its opposite.
    let from (centres: Barrier -> Trial * Trial option) (directions: Directions) (state: State) : Eval<Candidate[]> =
        let primary, secondary = centres state.Barrier
        let all = directions state
        let one = all[state.Iteration % all.Length]
        let few = secondary |> Option.fold (fun _ centre -> around centre [| one; Vec.scale -1.0 one |] state) [||]
        Done(Array.append (around primary all state) few)

    /// `from` the centres of the progressive barrier.
    let along (directions: Directions) (state: State) : Eval<Candidate[]> = from Barrier.centres directions state

    /// The opportunistic poll of OrthoMADS.
    let orthogonal (state: State) : Eval<State> =
        Proposal.opportunistic (along Directions.orthogonal |> Proposal.byLastSuccess) state
