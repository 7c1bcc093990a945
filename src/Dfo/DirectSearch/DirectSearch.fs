namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics

/// Makes a solver of an iteration. An iteration is searches and a poll, then a barrier's stage, then a mesh's.
[<RequireQualifiedAccess>]
module DirectSearch =

    /// A barred start will do if its violation can lead out. A violation of exactly 1 is a "no", which leads nowhere.
    let private canStartFrom (setup: Setup) (trial: Trial) : bool =
        let isMeasured kind value =
            kind = ConstraintKind.Unrelaxable && value > 0.0 && value <> 1.0

        Trial.hasValues trial
        || trial.Standing.IsBarred
           && trial.Infeasibility < infinity
           && Array.exists2 isMeasured setup.Constraints trial.Constraints

    /// The state before the first iteration, from at least one trial, newest first.
    let internal ofTrials (trials: Trial list) (setup: Setup) : State = {
        Setup = setup
        Iteration = 0
        Mesh = Mesh.create setup
        Barrier = ProgressiveBarrier.ofTrials trials
        Verdict = Verdict.Unsuccessful
        Fresh = []
        Trials = trials |> List.filter (fun trial -> not trial.Standing.IsRejected) |> Proposal.distinct
        Newest = trials |> List.fold (fun newest trial -> max newest trial.Number) 0
        LastSuccess = None
        FinestLevel = 0
        HaltonIndex = 0
        LargestHaltonIndex = 0
        Rng = Rng.ofSeed setup.Seed
        Memory = Map.empty
    }

    /// Evaluates the starts. After a warm start the mesh is as fine as the earlier trials call for.
    let start (setup: Setup) : Eval<State> =
        eval {
            let! trials = Start.evaluateUntil (canStartFrom setup) setup
            // Inside another solver a start may be cached, and its own number is then chance.
            let! spent = Eval.spent
            let state = { ofTrials trials setup with Newest = spent }
            return { state with Mesh = Mesh.refine (Mesh.warmLevel state.Barrier.Best setup) state.Mesh }
        }

    /// Opens the next iteration. On the finest mesh so far the Halton index is the level, so that the failed
    /// polls there run through the whole sequence; elsewhere it is a new one (Le Digabel, table 5.3).
    let internal openIteration (state: State) : State =
        let level = Mesh.level state.Mesh
        let index = if level >= state.FinestLevel then level else state.LargestHaltonIndex + 1
        let seed, _ = Rng.below System.Int32.MaxValue state.Rng

        {
            state with
                Iteration = state.Iteration + 1
                Verdict = Verdict.Unsuccessful
                Fresh = []
                FinestLevel = max level state.FinestLevel
                HaltonIndex = index
                LargestHaltonIndex = max index state.LargestHaltonIndex
                Rng = Rng.ofSeed (seed ^^^ state.Iteration)
        }

    /// What a direct search treats. Linear equalities leave no point of a mesh to try.
    let features: Feature list = [
        Feature.Inequalities
        Feature.Equalities
        Feature.Unrelaxable
        Feature.Granular
        Feature.LinearInequalities
        Feature.KnownConstraints
    ]

    /// Like `define`, with another start.
    let internal defineFrom
        (first: Traits -> Setup -> Eval<State>)
        (name: string)
        (iteration: Stage<State>)
        : Solver<State> =
        Method.defineWith name first (openIteration >> iteration)
        |> Method.knownBy (fun state -> [ state.Trials ])
        |> Method.treating features
        |> Method.convergingWhen (fun state -> Mesh.isExhausted state.Mesh)
        |> Method.showing (fun state ->
            Some(Shape.Frame((fst (Barrier.centres state.Barrier)).X, Mesh.frameSizes state.Mesh)))

    /// The solver that repeats an iteration until the mesh is exhausted.
    let define (name: string) (iteration: Stage<State>) : Solver<State> =
        defineFrom (fun traits -> start >> Eval.map (Slot.write Slot.traits traits)) name iteration
