/// Table 5.8 of Le Digabel, "Extensions à l'algorithme de recherche directe MADS".
module Dfo.Benchmarks.Tests.Papers.TunedMadsTests

open Expecto
open Dfo
open Dfo.Benchmarks

[<Tests>]
let tests =
    // The constraint is smooth, so cutting planes would spend the budget on small gains.
    test "on B250, mads comes near OrthoMADS's value with a twentieth of its evaluations" {
        let usual = Suites.find "B250" |> TestProblem.toProblem 0
        let steps = Array.map2 (fun low high -> 0.01 * (high - low)) (Problem.lower usual) (Problem.upper usual)
        let stop = Stop.any [ Stop.evaluations 3000; Stop.target (1.5 * 16.92) ]

        let reaches seed =
            let options = { RunOptions.defaults with Seed = seed }
            (Solve.runWith options Solver.mads stop (Problem.scaledBy steps usual)).Stop.IsTargetReached

        Expect.isGreaterThanOrEqual (List.filter reaches [ 0..3 ]).Length 3 "of four seeds"
    }
