namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// A walk along one variable: its next step, and the best trial that it has found.
[<NoEquality; NoComparison>]
type private Walk = { Variable: int; Step: float; Last: Trial }

/// For outputs that change in steps. On a plateau a finer mesh shows nothing more, so this looks further instead.
[<RequireQualifiedAccess>]
module internal PlateauSearch =

    /// A walk doubles its step at most so often.
    let private mostDoublings: int = 16

    /// The best trial when it last ran. It would find the same again.
    let private searched: Slot<int> = Slot.create "centre of the plateau search" -1

    let private isLevel (centre: Trial) (trial: Trial) : bool =
        trial.X <> centre.X && Trial.outputs trial = Trial.outputs centre

    /// Whether at least half of an iteration's trials have exactly the best one's values.
    let private isDue (state: State) : bool =
        let best = state.Barrier.Best

        let level =
            state.Fresh
            |> List.sumBy (fun trial -> if trial.Objective = best.Objective && isLevel best trial then 1 else 0)

        level > 0
        && 2 * level >= state.Fresh.Length
        && Trial.hasValues best
        && Slot.read searched state <> best.Number

    /// After a poll on a plateau: walks both ways along each variable, with doubling steps, for as long as it gets no
    /// worse. Then it tries the best of each variable together.
    let alongAxes (state: State) : Eval<State> =
        let centre = state.Barrier.Best

        let place (x: float[]) =
            Vec.clamp state.Setup.Lower state.Setup.Upper x

        let advance (walks: Walk[], ended: Walk list) _ =
            walks
            |> Array.map (fun walk ->
                place (Vec.withEntry walk.Variable (centre.X[walk.Variable] + walk.Step) centre.X))
            |> Eval.evaluateAll
            |> Eval.map (fun trials ->
                let going, stopped =
                    Array.zip walks trials
                    |> Array.partition (fun (walk, trial) ->
                        trial.X <> walk.Last.X && not (Trial.isBetter walk.Last trial))

                going |> Array.map (fun (walk, trial) -> { walk with Step = 2.0 * walk.Step; Last = trial }),
                List.ofArray (Array.map fst stopped) @ ended)

        let combine (walks: Walk[], ended: Walk list) =
            let gains = List.ofArray walks @ ended |> List.filter (fun walk -> Trial.isBetter walk.Last centre)
            let x = gains |> List.fold (fun x walk -> Vec.withEntry walk.Variable walk.Last.X[walk.Variable] x) centre.X
            Eval.evaluate (place x)

        if isDue state then
            let walks = [|
                for i, frame in Array.indexed (Mesh.frameSizes state.Mesh) do
                    for sign in [ 1.0; -1.0 ] -> { Variable = i; Step = 2.0 * sign * frame; Last = centre }
            |]

            let work =
                Eval.foldUntil (fst >> Array.isEmpty) advance (walks, []) [ 1..mostDoublings ] |> Eval.bind combine

            SearchStep.running work (Slot.write searched centre.Number state) |> Eval.map snd
        else
            Done state
