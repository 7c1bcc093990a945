// A (1+1) evolution strategy that treats constraints with the library's progressive barrier, and has no mesh.
#load "references.fsx"

open Dfo
open Dfo.Numerics

type Strategy = { Barrier: ProgressiveBarrier; Scales: float[]; Sigma: float; Rng: Rng }

let start (setup: Setup) =
    eval {
        let! trials = Start.evaluate setup

        return {
            Barrier = ProgressiveBarrier.ofTrials trials
            Scales = Setup.scales setup
            Sigma = 1.0
            Rng = Rng.ofSeed setup.Seed
        }
    }

/// One child of the primary centre. Few succeed along a constraint, so the step size falls slowly.
let generation (state: Strategy) =
    eval {
        let parent, _ = ProgressiveBarrier.centres state.Barrier
        let noise, rng = Rng.array parent.X.Length Rng.normal state.Rng
        let! child = Eval.evaluate (Vec.addScaled state.Sigma (Vec.multiply noise state.Scales) parent.X)
        let barrier, verdict = ProgressiveBarrier.update [ child ] state.Barrier
        let factor = if verdict.IsUnsuccessful then 0.99 else 1.3
        return { state with Barrier = barrier; Sigma = factor * state.Sigma; Rng = rng }
    }

let strategy = Method.define "1+1" start generation |> Method.treating [ Feature.Inequalities ]

// The lowest point of a disc, from outside it: the least sum is -2.
let result =
    Problem.minimize Array.sum [| 3.0; 1.0 |]
    |> Problem.subjectTo (fun x -> Vec.dot x x - 2.0)
    |> Solve.run strategy (Stop.evaluations 2000)

printfn $"sum %.1f{result.Objective}, feasible: {result.Feasible}"

// Prints: sum -2.0, feasible: True
