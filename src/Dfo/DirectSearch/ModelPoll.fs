namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

/// Polls of n + 1 directions that models choose from the 2n of a basis.
[<RequireQualifiedAccess>]
module ModelPoll =

    /// The last direction is sought among this many times n mixtures.
    let private mixturesPerVariable: int = 4
    /// The least weight of a direction in the last one. With none, the set would not span positively.
    let private leastWeight: float = 0.25

    /// The direction whose point the models prefer; the first of equals.
    let private favourite (state: State) (model: LocalModel) (directions: float[][]) : float[] =
        let forecasts =
            Poll.around model.Origin directions state
            |> Array.map (fun candidate ->
                LocalModel.forecast state.Setup model (Setup.snap candidate.Point state.Setup))

        let best = Trial.best forecasts
        directions[forecasts |> Array.findIndex (LanguagePrimitives.PhysicalEquality best)]

    /// The negative of a weighted sum of a basis, as long as the frame.
    let private against (basis: float[][]) (weights: float[]) : float[] =
        Mat.addRows basis weights (Array.zeroCreate basis.Length) |> Vec.normalize |> Vec.scale -1.0

    /// Each vector of the basis with the sign that the models prefer, and then the last direction. Until there are
    /// models, and where variables are granular or one batch holds them, it is all 2n.
    let private completed
        (last: State -> LocalModel -> float[][] -> float[])
        (basis: Directions)
        (state: State)
        : float[][] =
        let vectors = basis state
        let takesAll = Feature.isIn state.Setup Feature.Granular || Batch.holds (2 * vectors.Length) state.Setup

        match (if takesAll then None else fst (LocalModel.around state.Barrier.Best state)) with
        | None -> Directions.withOpposites vectors
        | Some model ->
            let signed =
                vectors |> Array.map (fun vector -> favourite state model (Directions.withOpposites [| vector |]))

            Array.append signed [| last state model signed |]

    /// n + 1 directions, the last against the sum of the others.
    let negativeSum (basis: Directions) (state: State) : float[][] =
        completed (fun _ _ signed -> against signed (Array.create signed.Length 1.0)) basis state

    /// n + 1 directions, the last where the models are best among some that complete the others to a positive basis.
    let modelled (basis: Directions) (state: State) : float[][] =
        let last (state: State) model (signed: float[][]) =
            Rng.array (mixturesPerVariable * signed.Length) (Rng.array signed.Length Rng.uniform) state.Rng
            |> fst
            |> Array.map (Array.map (fun draw -> if draw < 0.5 then leastWeight else 1.0) >> against signed)
            |> favourite state model

        completed last basis state
