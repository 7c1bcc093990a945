namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Samples

/// Evaluates a step with what a batch has room for. One move leads the iteration, and the others only feed the model.
[<RequireQualifiedAccess>]
module internal Moves =

    /// The lowest of the moves if it is lower than the centre, and else the shortest: the radius follows it.
    let private leader (moves: Move list) (state: State) : Move =
        let lowest = moves |> List.minBy (fun move -> defaultArg move.Observed infinity)
        let gains = lowest.Observed |> Option.exists (fun value -> value < (State.model state).Value)
        if gains then lowest else List.minBy _.Length moves

    /// Evaluates the ends of some steps, the first with this predicted change, and probes at a distance from a middle.
    let evaluate
        (targets: float[] list)
        (predicted: float)
        (middle: float[], distance: float)
        (state: State)
        : Eval<Move * State> =
        match targets with
        | [ z ] when Batch.idle 1 state.Chart.Setup = 0 ->
            State.evaluate z predicted state |> Eval.map (fun move -> move, state)
        | _ ->
            eval {
                let pointOf (z: float[]) = Chart.toProblem z state.Chart
                let region = KnownSet.linearize distance middle state.Chart.Coordinates.Region
                let known = [| for z in Seq.append state.Set.Points targets -> Vec.subtract z middle |]

                let probes =
                    Batch.probesAmong known region (Array.zeroCreate middle.Length) distance
                    |> Seq.map (Vec.add middle)
                    |> Batch.fill targets.Length state.Chart.Setup (Seq.map pointOf targets) pointOf

                let points = Array.append (Array.ofList targets) probes
                let! trials = Eval.evaluateAll (Array.map pointOf points)
                let values = trials |> Array.map (State.observe state)
                let moves = targets |> List.mapi (fun k z -> State.moveTo z (State.predict z state) values[k] state)
                let! lead = State.orRetreat state (leader moves state)

                let others = [
                    for z, value in Array.zip points values do
                        if value.IsSome && z <> lead.Target then
                            z, value.Value
                ]

                return lead, { state with Others = others }
            }
