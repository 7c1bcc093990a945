namespace Dfo.TrustRegion.Peyrega

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems

/// From the incumbents to evaluated steps, as published. The steps are numbered as in algorithm 2 of chapter 5.
[<RequireQualifiedAccess>]
module internal PublishedSteps =

    /// Steps 0 to 2. The primary sample set determines its models, and the secondary one has at least two points.
    let model (choice: ModelChoice) (state: State) : Eval<State> =
        let around (state: State) (rank: int, (side: Side, frame: Frame)) : Eval<State> =
            let degree = (State.degrees choice)[rank]

            Sampling.mostRecent (if rank = 0 then Degree.size frame.Widths.Length degree else 2) degree frame state
            |> Eval.map (fun (trials, next) -> {
                next with
                    Moves = next.Moves @ [ Steps.unsolved side frame (Surrogates.interpolate degree trials frame) ]
            })

        Eval.fold around { state with Moves = [] } (List.indexed (Steps.centres state))

    /// The subproblem (6.2). All constraints weigh the same, as they do in h.
    let private pose (move: Move) (state: State) : LocalProblem =
        let constraints = move.Models[1..]
        let steepest = constraints |> Array.filter (fun model -> model.Constant + Quadratic.variation model > 0.0)
        let weight = 1.0 / Vec.normInfinity (Array.map Quadratic.variation steepest)
        let weights = Array.create constraints.Length (if weight < infinity then weight else 1.0)
        let objective = { move.Models[0] with Constant = 0.0 }
        LocalProblem(objective, constraints, state.Setup.Constraints, weights, Ball.within 1.0 move.Frame.Domain)

    /// Step 3, and (5.3) where there are no constraints.
    let minimize (state: State) : State =
        let solve (move: Move) : Move = {
            move with
                Step = ConstrainedStep.byQcqp Qcqp.augmentedLagrangian (pose move state)
        }

        { state with Moves = List.map solve state.Moves }

    /// The subproblem of DFTR-L (6.3.1), which gives x̃, λ̃, μ̃ and ρ̃. Its tolerance is a tenth of the problem's (6.4.1).
    let minimizeLagrangian (state: State) : State =
        let solve (move: Move) : Move =
            let step, lagrangian = PhrLagrangian.minimize (0.1 * state.Setup.Tolerance) (pose move state)
            { move with Step = step; Duals = lagrangian.Estimates; PenaltyWeight = lagrangian.Weight }

        { state with Moves = List.map solve state.Moves }

    /// A step to a known point counts only if that beats the iterate or the feasible incumbent. Otherwise a run could go
    /// round known points for ever.
    let private tryTarget (state: State) (move: Move) : float[] option =
        let isGain (known: Trial) : bool =
            move.Side.IsFeasible && Trial.isBetter known move.Frame.Centre

        Some(Frame.pointAt move.Step move.Frame)
        |> Option.filter (fun x -> Vec.isFinite x && Option.forall isGain (State.tryFind x state))

    /// Step 4: evaluates the steps, whatever the models predict of them.
    let evaluate (state: State) : Eval<State> = Steps.evaluateAt tryTarget state

    /// Step 7 (5.2.4): after the step s to a point x, tries x + 2s, x + 4s and so on. The barrier takes them in.
    let speculate (state: State) : Eval<State> =
        Eval.fold
            (fun state (move: Move) -> Steps.searchFrom move.Step Tuning.minimalDecrease move state)
            state
            state.Moves
        |> Eval.map Incumbents.admitFresh
