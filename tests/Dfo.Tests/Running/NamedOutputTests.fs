module Dfo.Tests.Running.NamedOutputTests

open Expecto
open Dfo
open Dfo.Tests

let private pen (outputs: NamedOutput list) =
    Problem.simulate [] (fun x -> [| x[0] + x[1]; x[0] * x[1]; x[0] - x[1] |]) [| 3.0; 2.0 |]
    |> Problem.within [| 0.0; 0.0 |] [| 4.0; 4.0 |]
    |> Problem.withOutputs outputs

let private fence, area, skew = NamedOutput.named "fence", NamedOutput.named "area", NamedOutput.named "skew"
let private shortest = NamedOutput.minimize "fence"

[<Tests>]
let tests =
    testList "named outputs" [
        test "goals and limits keep the user's signs" {
            for outputs, expected in
                [
                    [ shortest; NamedOutput.atLeast 4.0 area; skew ], [| 2.0; 2.0 |]
                    [ NamedOutput.atMost 6.0 fence; NamedOutput.maximize "area"; skew ], [| 3; 3 |]
                    [ shortest; NamedOutput.atLeast 3.0 area; NamedOutput.equalTo 2.0 skew ], [| 3; 1 |]
                    [ NamedOutput.fitting [ 5.0 ] fence; area; NamedOutput.fitting [ -1.0 ] skew ], [| 2; 3 |]
                ] do
                let result = Solve.run Solver.auto (Stop.evaluations 100) (pen outputs)
                Close.vector 1e-3 result.X expected $"%A{outputs}"
                Expect.equal result["area"] (result.X[0] * result.X[1]) "as it was returned"
        }

        test "a limit of nanoamperes is not lost in the tolerance" {
            let result =
                Problem.simulate [] (fun x -> [| -x[0]; 1e-9 * x[0] |]) [| 1.0 |]
                |> Problem.withOutputs [ NamedOutput.minimize "f"; NamedOutput.named "leak" |> NamedOutput.atMost 2e-9 ]
                |> Solve.run Solver.auto (Stop.evaluations 60)

            Close.number 1e-4 result.X[0] 2.0 "at the limit"
        }

        test "another goal reuses every evaluation of a journal" {
            use log = new RunLog()

            let run =
                Solve.runWith
                    { RunOptions.defaults with Journal = Some(Journal.at log.Path) }
                    Solver.auto
                    (Stop.evaluations 20)

            let first = run (pen [ shortest; NamedOutput.atLeast 4.0 area; skew ])

            let second =
                run (pen [ NamedOutput.atMost 6.0 fence; NamedOutput.maximize "area"; NamedOutput.atLeast 0.0 skew ])

            Expect.equal
                (List.take 20 second.History |> List.map _.Outcome)
                (first.History |> List.map _.Outcome)
                "the old ones"

            Expect.equal (second.History |> List.distinctBy _.X).Length second.History.Length "none is paid twice"
        }

        test "a journal of format 8 opens, also under other limits" {
            use log = new RunLog()
            use stored = typeof<RunLog>.Assembly.GetManifestResourceStream "format-8.journal"
            using (System.IO.File.Create log.Path) stored.CopyTo
            let result = Journal.read log.Path

            Expect.equal
                [ for one in result.History -> one.X, one["fence"], one["area"] ]
                [ [| 3; 2 |], 5, 6; [| 2; 2 |], 4, 4; [| 1; 1 |], 2, 1 ]
                "all"

            Expect.equal
                (result.X, result.Explanation.Limits |> List.map _.Name)
                ([| 2; 2 |], [ "area"; "sum" ])
                "its own limits"

            let looser = result.Problem |> Problem.withOutputs [ NamedOutput.atLeast 1.0 area; shortest ]
            Expect.equal (Journal.readRunFor looser log.Path).X [| 1; 1 |] "matched by name"
        }
    ]
