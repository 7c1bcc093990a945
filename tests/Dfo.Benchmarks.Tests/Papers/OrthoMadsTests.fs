/// Table 5.8 of Le Digabel, "Extensions à l'algorithme de recherche directe MADS", has −8.97 and −17.2.
module Dfo.Benchmarks.Tests.Papers.OrthoMadsTests

open Expecto
open Dfo
open Dfo.Benchmarks
open Dfo.DirectSearch

[<Tests>]
let tests =
    testList "Published OrthoMADS" [
        for name, target in [ "CRESCENT10", -8.9; "DISK10", -17.1 ] do
            test $"reaches {target} on {name} within 10,000 evaluations" {
                let stop = Stop.any [ Stop.evaluations 10_000; Stop.target target ]
                let result = Suites.find name |> TestProblem.toProblem 0 |> Solve.run Solver.orthomads stop
                Expect.equal result.Stop StopReason.TargetReached $"{result}"
            }

        test "the GPS of chapter 5 ends at the values of tables 5.7 and 5.8" {
            let poll = Proposal.opportunistic (Poll.along Directions.coordinate)
            let gps = Stage.firstSuccess [ SearchStep.speculative; poll ] >=> Barrier.extreme >=> Mesh.isotropic

            for name, value in [ "CRESCENT10", -2.32; "DISK10", -10.0; "OSBORNE2", 0.2799; "SHOR", 23.5; "WONG2", 47.4 ] do
                let problem = Suites.find name

                let result =
                    TestProblem.toProblem 0 problem
                    |> Problem.scaledBy (Array.create problem.Dimension 1.0)
                    |> Solve.run (DirectSearch.define "gps" gps) (Stop.evaluations (1000 * problem.Dimension))

                Expect.floatClose { absolute = 0.0; relative = 2e-3 } result.Objective value name
        }
    ]
