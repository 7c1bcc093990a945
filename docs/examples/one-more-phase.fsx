// `auto` with one more phase: once the first descent is over, it samples the whole box and descends from the best draw.
#load "references.fsx"

open Dfo
open Dfo.Numerics
open Dfo.Portfolios

let fromBestDraw (situation: Situation) =
    eval {
        let setup = Situation.startingAt (Situation.best situation).X situation
        let shares, _ = Rng.array 40 (Rng.array setup.Lower.Length Rng.uniform) (Rng.ofSeed setup.Seed)

        let inBox share =
            Vec.add setup.Lower (Vec.multiply share (Vec.subtract setup.Upper setup.Lower))

        let! trials = Eval.evaluateAll (Array.map inBox shares)
        return { setup with Starts = [ (Trial.best trials).X ] }
    }

let explore =
    Phase.create "explore" Solver.trsqp
    |> Phase.because "from the best of 40 random points"
    |> Phase.preparing fromBestDraw
    |> Phase.onlyIf (fun situation ->
        Situation.reports situation |> List.forall (fun report -> report.Name <> "explore"))

// The first phase that is due runs, and the head of the list is the descent from the start.
let solver = Auto.create (List.insertAt 1 explore Auto.phases)

/// A shallow valley at the start, and one of depth -5 far from it.
let valleys (x: float[]) =
    min (Vec.dot x x) (0.05 * Vec.distance x [| 40.0; -30.0 |] ** 2.0 - 5.0)

let result =
    Problem.minimize valleys [| 1.0; 1.0 |]
    |> Problem.within [| -50.0; -50.0 |] [| 50.0; 50.0 |]
    |> Solve.run solver (Stop.evaluations 200)

printfn $"least value %.3f{result.Objective}"

// Prints: least value -5.000
