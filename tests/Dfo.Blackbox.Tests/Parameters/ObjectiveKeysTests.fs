module Dfo.Blackbox.Tests.ObjectiveKeysTests

open System.IO
open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Blackbox.Tests.Parameters
open Dfo.Tests

let private two lines =
    read ([ origin; "BB_OUTPUT_TYPE OBJ PB OBJ" ] @ lines)

let private solverOf (file: ParameterFile) = file.Solver |> Option.map _.Name

[<Tests>]
let tests =
    testList "several objectives in a parameter file" [
        test "each OBJ is one, wherever it stands" {
            let file = two [ "OUTPUT_NAMES cost stress mass" ]

            Expect.equal
                (Problem.outputNames file.Problem, solverOf file)
                ([| "cost"; "mass"; "stress" |], None)
                "for auto"
        }

        test "the keys of DMulti-MADS pick it, and those that it lacks get a warning" {
            let asked =
                two [
                    "DMULTIMADS_OPTIMIZATION yes"
                    "DIRECTION_TYPE ORTHO N+1 NEG"
                    "NM_SEARCH no"
                    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS"
                ]

            Expect.equal (solverOf asked, asked.Warnings) (Some "dmulti-mads", []) "all heeded"

            Expect.stringContains
                (two [ "QUAD_MODEL_SEARCH yes" ]).Warnings.Head
                "dmulti-mads has no such setting"
                "a search"
        }

        test "the budget of version 3 is that of all its runs together" {
            for lines, budget in
                [
                    [ "MULTI_OVERALL_BB_EVAL 500"; "MAX_BB_EVAL 40" ], 500
                    [ "MULTI_NB_MADS_RUNS 10"; "MAX_BB_EVAL 40" ], 400
                    [ "MULTI_OVERALL_BB_EVAL 300"; "MULTI_NB_MADS_RUNS 10"; "MAX_BB_EVAL 40" ], 300
                    [ "MAX_BB_EVAL 40"; "MULTI_F_BOUNDS 0 1 0 1"; "MULTI_FORMULATION PRODUCT" ], 40
                ] do
                Expect.equal (two lines).Budget (Some budget) $"{lines}"
        }

        test "what needs one objective, or several, is refused at its line" {
            for attempt, cause in
                [
                    (fun () -> two [ "F_TARGET 3" ]), "F_TARGET: a target is a value of one objective"
                    (fun () -> two [ "NOISY yes" ]), "low by chance"
                    (fun () -> two [ "NM_OPTIMIZATION yes" ]), "cannot treat several objectives"
                    (fun () -> read [ origin; "DMULTIMADS_OPTIMIZATION yes" ]), "OBJ twice"
                    (fun () -> read [ origin; "MULTI_OVERALL_BB_EVAL 9" ]), "OBJ twice"
                ] do
                Expect.stringContains (refusal attempt).Message cause "the cause"
        }

        test "the table of a front reads back, also with its columns in another order" {
            use space = new Workspace()

            let problem =
                Problem.tradeOff [ Sense.Minimize; Sense.Maximize ] (fun x -> [| x[0] * x[0]; x[0] |]) [| 0.5 |]
                |> Problem.subjectTo (fun x -> x[0] - 1.0)

            let result = Solve.run Solver.dmultiMads (Stop.evaluations 30) problem
            using (new StreamWriter(space.Path "front.csv")) (fun writer -> EvaluationFile.writeFront writer result)
            let designs = [ for design in result.Front -> design.X, design.Outcome ]
            Expect.equal (EvaluationFile.read problem (space.Path "front.csv")).Evaluations designs "as written"
            let turned = EvaluationFile.read problem (space.Write("turned.csv", [ "c1,f2,x1,f1"; "-0.5,0.5,0.5,0.25" ]))
            Expect.equal turned.Evaluations [ [| 0.5 |], Outcome.Values [| 0.25; 0.5; -0.5 |] ] "by headings"

            let surplus () =
                EvaluationFile.read problem (space.Write("three.csv", [ "x1,f1,f2,f3,c1"; "1,1,1,1,1" ]))

            Expect.stringContains (refusal surplus).Message "2 objectives" "another problem's"
        }
    ]
