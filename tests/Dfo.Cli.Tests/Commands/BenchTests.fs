module Dfo.Cli.Tests.BenchTests

open System.IO
open System.Text.Json.Nodes
open Expecto
open Dfo.Tests

let private succeeds arguments =
    let ending = Tool.Run arguments
    Expect.equal ending.Status 0 ending.Errors
    ending.Output

let private rows (csv: string) = [ for line in csv.TrimEnd().Split '\n' -> List.ofArray (line.Split ',') ]

[<Tests>]
let tests =
    testList "dfo bench" [
        test "it scores two solvers beside the peers, and dfo report shows the saved experiment again" {
            use space = new Workspace()
            let saved, page = space.Path "runs.jsonl", space.Path "page.html"

            let table =
                succeeds [ "bench"; "HS30"; "hs22"; "--solver"; "auto,orthomads"; "--seeds"; "2"; "--save"; saved ]

            for word in [ "2 problems, 2 seeds"; "auto"; "orthomads"; "cobyqa"; "best peer per problem" ] do
                Expect.stringContains table word "the table"

            Expect.hasLength (File.ReadAllLines saved) 9 "a line for the experiment and one for each run"
            Expect.equal (succeeds [ "report"; saved; "--report"; page ]) table "the same table"
            Expect.stringContains (File.ReadAllText page) "Data profiles" "the page"
        }

        test "a program takes part with its own budget, beside a NOMAD history, and is not run twice" {
            use space = new Workspace()
            let keys = [ "DIMENSION 2"; Built.blackbox "bowl"; "BB_OUTPUT_TYPE PB OBJ"; "X0 ( 0 0 )"; "MAX_BB_EVAL 4" ]
            let history = space.Write("history.txt", [ "0 0 -1 2"; "1 1 1 0"; "0.5 0.5 0 0.5" ])

            let arguments = [
                yield! [ "bench"; space.Write("bowl.txt", keys); "--save"; space.Path "runs.jsonl"; "--table"; "runs" ]
                yield! [ "--history"; $"nomad={history}"; "--history-outputs"; "PB,OBJ"; "--format"; "csv" ]
            ]

            let table = succeeds arguments
            Expect.equal (rows table).[2].[2..5] [ "nomad"; "0"; "0.5"; "3" ] "its best feasible value"
            Expect.equal (succeeds arguments, space.Calls) (table, 4) "calls"
        }

        test "variants of a problem have no peers" {
            let table =
                succeeds [
                    "bench"
                    "HS30"
                    "--vary"
                    "scale,start"
                    "--draws"
                    "2"
                    "--table"
                    "costs"
                    "--format"
                    "csv"
                ]

            Expect.equal
                [ for row in rows table -> row[1] ]
                [ "problem"; "HS30-start-scale-1"; "HS30-start-scale-2" ]
                "names"

            Expect.isFalse (table.Contains "peer") "peers"
        }

        test "bad input is named before anything runs, and no file is touched" {
            use space = new Workspace()
            let notes, saved = space.Write("notes.txt", [ "mine" ]), space.Path "runs.jsonl"

            for arguments, cause in
                [
                    [ "smoth" ], "no suite 'smoth'"
                    [ "HS30"; "--vary"; "size" ], "no variation 'size'"
                    [ "HS30"; "--tolerance"; "2" ], "below 1"
                    [ "HS30"; "--costs"; notes ], "no column 'problem'"
                    [ "HS30"; "--report"; notes ], "ends in .html"
                    [ "HS30"; "--report"; space.Path "absent/page.html" ], "cannot be written"
                ] do
                let ending = Tool.Run([ "bench"; "--save"; saved ] @ arguments)
                Expect.equal (ending.Status, ending.Output, File.Exists saved) (2, "", false) cause
                Expect.stringContains ending.Errors cause "cause"

            Expect.equal (Tool.Run [ "bench"; "HS30"; "--save"; notes ]).Status 2 "not an experiment"
            Expect.equal (File.ReadAllLines notes) [| "mine" |] "untouched"
        }

        test "dfo problems describes a problem" {
            let row = (rows (succeeds [ "problems"; "HS71"; "--format"; "csv" ]))[1]
            Expect.equal row[..4] [ "HS71"; "4"; "8"; "1"; "1" ] "variables, bounds, inequalities, equalities"
        }

        test "dfo run solves a built-in problem, and --report leaves the JSON alone" {
            use space = new Workspace()
            let page = space.Path "run.html"

            let result =
                JsonNode.Parse(
                    succeeds [ "run"; "--problem"; "HS30"; "--max-evaluations"; "300"; "--json"; "--report"; page ]
                )

            Close.number 1e-4 (number result?objective) 1.0 "the published optimum"
            Expect.stringContains (File.ReadAllText page) "lower bound of x1" "what is active"
        }
    ]
