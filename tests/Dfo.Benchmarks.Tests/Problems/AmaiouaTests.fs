/// amaioua.jsonl holds starts and outputs from S2MPJ (Gratton and Toint) and from Lukšan and Vlček's own routines.
/// Their orders of constraints differ, so the constraint values are sorted.
module Dfo.Benchmarks.Tests.AmaiouaTests

open System.Text.Json.Nodes
open Expecto
open Dfo.Tests
open Dfo.Benchmarks

let private agrees (line: JsonNode) =
    test $"{Recorded.name line} agrees with its recorded values" {
        let problem = Suites.find (Recorded.name line)
        Close.vector 1e-15 problem.Start (Recorded.vector line["start"]) "start"

        for x, expected in
            List.zip (problem.Start :: Recorded.vectors line["points"]) (Recorded.vectors line["outputs"]) do
            let values = Recorded.values x problem
            Close.vector 1e-9 (Array.append values[..0] (Array.sort values[1..])) expected "outputs"
    }

let private atStart name =
    let problem = Suites.find name
    Recorded.values problem.Start problem

[<Tests>]
let tests =
    testList "Problems.Amaioua" [
        yield! Recorded.lines "amaioua.jsonl" |> List.map agrees

        test "the constrained problems have the sizes of table 1" {
            let expected =
                "CRESCENT10 10 2, DISK10 10 1, G1 13 9, G2-10 10 2, G2-20 20 2, G4 5 6, G6 2 2, G7 10 8, G8 2 2, \
                 G9 7 4, G10 8 6, HS44 4 6, HS64 3 1, HS93 6 2, HS108 9 13, HS114-LV 9 6, MAD6 5 7, PENTAGON 6 15, \
                 SNAKE-AD 2 2, WELDED 4 6"

            let free, constrained = Suites.amaioua |> List.partition (fun problem -> problem.Constraints.Length = 0)
            let sizes = [ for p in constrained -> $"{p.Name} {p.Dimension} {p.Constraints.Length}" ]
            Expect.equal (String.concat ", " sizes) expected "names, variables and constraints"
            Expect.equal free.Length 42 "unconstrained problems"
        }

        test "Trefethen's function starts at the 4.721 of Le Digabel" {
            Close.vector 1e-4 (atStart "TREFETHEN") [| 4.721 |] "start"
        }

        test "the chained Rosenbrock function couples every pair of neighbours" {
            Close.vector 1e-12 (atStart "ROSENBROCK4") [| 24.2 + 484.0 + 24.2 |] "chained"
            Close.vector 1e-12 (atStart "SROSENBR4") [| 24.2 + 24.2 |] "separable"
        }

        test "the rugged families have their textbook values off the optimum" {
            let at name x = Recorded.values x (Suites.find name)
            Close.vector 1e-12 (at "RASTRIGIN2" [| 0.5; 1 |]) [| 21.25 |] "Rastrigin"
            Close.vector 1e-12 (at "ACKLEY2" [| 1; 1 |]) [| 20.0 - 20.0 * exp -0.2 |] "Ackley"
            let x2 = System.Math.PI * sqrt 2.0
            Close.vector 1e-12 (at "GRIEWANK2" [| 0; x2 |]) [| 2.0 + x2 * x2 / 4000.0 |] "Griewank"
        }

        test "CRESCENT, DISK and G2 start feasible, also where the product in G2 overflows" {
            for name in [ "CRESCENT10"; "DISK10"; "G2-20"; "G2-500" ] do
                Expect.all (Array.tail (atStart name)) (fun value -> value <= 0.0) name
        }
    ]
