/// Table 5.8 of Le Digabel, "Extensions à l'algorithme de recherche directe MADS", has −8.97 and −17.2.
module Dfo.Benchmarks.Tests.Papers.OrthoMadsTests

open Expecto
open Dfo
open Dfo.Benchmarks

[<Tests>]
let tests =
    testList "Published OrthoMADS" [
        for name, target in [ "CRESCENT10", -8.9; "DISK10", -17.1 ] do
            test $"reaches {target} on {name} within 10,000 evaluations" {
                let stop = Stop.any [ Stop.evaluations 10_000; Stop.target target ]
                let result = Suites.find name |> TestProblem.toProblem 0 |> Solve.run Solver.orthomads stop
                Expect.equal result.Stop StopReason.TargetReached $"{result}"
            }
    ]
