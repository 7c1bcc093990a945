namespace Dfo.TrustRegion.Peyrega

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Samples

/// Step 4, with what a batch has room for beside the steps.
[<RequireQualifiedAccess>]
module Batch =

    /// The same move with its step for so many radii, in its own frame, if that is worth an evaluation.
    let private tryWithin (solver: QcqpSolver) (move: Move) (state: State) (radii: float) : Move option =
        let region = State.region move.Side state
        let resized = { region with Radius = radii * region.Radius }
        let frame = Frame.create resized.Radius move.Frame.Centre state
        let growth = Vec.divide frame.Widths move.Frame.Widths

        let step, _ =
            Steps.solve solver (Steps.pose resized frame (Array.map (Quadratic.stretch growth) move.Models) state) state

        Some { move with Step = Vec.multiply growth step }
        |> Option.filter (fun rival -> (Steps.tryTarget state rival).IsSome)

    /// A rival takes the place of a move if it ends better than both the move and the centre.
    let private better (state: State) (move: Move) (rival: Move) : Move =
        let views = Option.filter (State.canModel state) >> Option.map (State.view state)
        let others = List.choose views [ Some move.Frame.Centre; move.Reached ]

        match views rival.Reached with
        | Some trial when rival.Side = move.Side && others |> List.forall (fun other -> Trial.isBetter trial other) ->
            rival
        | _ -> move

    /// Evaluates the steps as one batch. Further jobs take the first step for other radii, and probes around its end.
    let evaluate (solver: QcqpSolver) (state: State) : Eval<State> =
        let targets = state.Moves |> List.map (Steps.tryTarget state)
        let own = List.choose id targets

        let offers =
            Seq.delay (fun () ->
                let lead = state.Moves[List.findIndex Option.isSome targets]

                let rivals =
                    Batch.forOtherRadii (Vec.norm lead.Step) (tryWithin solver lead state)
                    |> Batch.steps state.Setup _.Step lead

                let steps = [ for rival in rivals.Tail -> Some rival, Frame.pointAt rival.Step rival.Frame ]

                let distance, taken = Batch.spread * Vec.norm lead.Step, own @ List.map snd steps
                let probes = Sampling.probes distance lead.Step taken lead.Frame state
                Seq.append steps (probes |> Seq.map (fun x -> None, x)))

        let spare = Batch.fill own.Length state.Setup own snd offers

        State.evaluate (Array.append (Array.ofList own) (Array.map snd spare)) state
        |> Eval.map (fun (_, next) ->
            let rivals =
                spare
                |> Array.choose (fun (rival, x) -> rival |> Option.map (fun move -> Steps.reach next move (Some x)))

            let settle move target =
                Array.fold (better next) (Steps.reach next move target) rivals

            { next with Moves = List.map2 settle state.Moves targets })
