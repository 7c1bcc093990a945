module Dfo.Cli.Tests.FrontTests

open System.IO
open System.Text.Json
open System.Text.Json.Nodes
open Expecto
open Dfo.Tests
open Dfo.Cli.Tests.Client

let private front (result: JsonNode) = [
    for design in result?front.AsArray() -> numbers design?x, numbers design?objectives
]

/// The front is 0 ≤ x ≤ 2.
let private parabolas (x: float[]) = [| x[0] ** 2.0; (x[0] - 2.0) ** 2.0 |]

[<Tests>]
let tests =
    testList "several objectives with the tool" [
        test "serve gives the front, and refines a design from its journal" {
            use space = new Workspace()
            use server = new Tool([ "serve" ])

            let start =
                $""" "x0":[5], "lower":[-6], "upper":[6], "objectives":2, "journal":{JsonSerializer.Serialize(space.Path "j")} """

            let batches, result = solve server parabolas $"""{start}, "maxEvaluations":40, "batch":2"""
            let asked = List.collect List.ofArray batches

            let isBeaten (x: float[]) =
                asked |> List.exists (fun other -> Array.forall2 (>) (parabolas x) (parabolas other))

            Expect.equal
                (front result)
                [
                    for x in List.sortBy parabolas asked do
                        if not (isBeaten x) then
                            x, parabolas x
                ]
                "the front"

            let later, refined = solve server parabolas $"""{start}, "maxEvaluations":20, "limits":{{"f1":2}}"""
            Close.vector 1e-5 (numbers refined?x) [| sqrt 2.0 |] "at the limit"
            Expect.isFalse (later |> List.exists (fun batch -> List.contains batch[0] asked)) "nothing is paid again"
        }

        test "serve takes senses, and names what it cannot do" {
            use server = new Tool([ "serve" ])

            let _, result =
                solve
                    server
                    (fun x -> [| x[0]; x[0] |])
                    """ "x0":[0], "lower":[0], "upper":[1], "objectives":["maximize","minimize"], "maxEvaluations":9"""

            Expect.equal (front result).Length 9 "each point is a compromise"

            for keys, cause in
                [
                    "\"objectives\":0", "a count from 1"
                    "\"objectives\":[\"up\"]", "minimize or maximize"
                    "\"objectives\":2,\"noisy\":true", "low by chance"
                    "\"objectives\":2,\"target\":1", "a target"
                    "\"objectives\":2,\"weights\":{\"f1\":2}", "name its journal"
                ] do
                Expect.stringContains (string (server.Send $"{{\"start\":{{\"x0\":[1],{keys}}}}}")?error) cause keys
        }

        test "run shows the front as it grows and writes it, and report picks from it" {
            use space = new Workspace()
            let journal = space.Path "beam.journal"

            let run =
                Tool.Run [
                    "run"
                    "--problem"
                    "binh-korn-a"
                    "--max-evaluations"
                    "40"
                    "--journal"
                    journal
                    "--json"
                ]

            let designs = front (JsonNode.Parse run.Output)
            Expect.stringContains run.Errors $"(front {designs.Length}, gain " "the progress"
            let rows = File.ReadAllLines(space.Path "beam.front.csv")

            Expect.equal
                (rows[0], rows.Length - 1)
                ("x1,x2,f1,f2,c1,c2,violation,status,cause", designs.Length)
                "the table"

            let picked = JsonNode.Parse (Tool.Run [ "report"; journal; "--limit"; "f1=50"; "--json" ]).Output

            Expect.equal
                (numbers picked?x)
                (designs |> List.findBack (fun (_, values) -> values[0] <= 50.0) |> fst)
                "the last within the limit"

            Expect.stringContains
                (Tool.Run [ "report"; journal ]).Output
                $"{designs.Length} designs, such as"
                "for people"

            for arguments, cause in
                [
                    [ "report"; journal; "--limit"; "f1=-1" ], "no design of the front has f1 no worse than -1"
                    [ "report"; journal; "--weight"; "f1=1,5" ], "a number"
                    [ "report"; journal; "--front"; space.Path "front.txt" ], "ends in .csv"
                    [ "run"; "--problem"; "HS71"; "--no-journal"; "--front"; space.Path "f.csv" ], "several objectives"
                    [ "run"; "--problem"; "binh-korn-a"; "--journal"; journal; "--import"; space.Path "beam.front.csv" ],
                    "which is an input"
                ] do
                let refused = Tool.Run arguments
                Expect.equal refused.Status 2 refused.Errors
                Expect.stringContains refused.Errors cause "the cause"
        }

        test "run refines from imported evaluations" {
            use space = new Workspace()

            let table, common =
                space.Path "front.csv", [ "run"; "--problem"; "binh-korn-a"; "--no-journal"; "--max-evaluations"; "30" ]

            Tool.Run(common @ [ "--front"; table ]) |> ignore
            let refined = JsonNode.Parse (Tool.Run(common @ [ "--import"; table; "--limit"; "f1=8"; "--json" ])).Output
            Close.vector 1e-3 (numbers refined?x) [| 1.0; 1.0 |] "the nearest point to (5, 5) on a circle"
        }

        test "a program's solution file has a line for each design" {
            use space = new Workspace()

            let lines = [
                "DIMENSION 2"
                Built.blackbox "line"
                "BB_OUTPUT_TYPE OBJ OBJ - - -"
                "X0 ( 0 1 )"
                "MAX_BB_EVAL 8"
                "DMULTIMADS_OPTIMIZATION yes"
                "SOLUTION_FILE best.txt"
                "ADD_SEED_TO_FILE_NAMES no"
            ]

            let run = Tool.Run [ "run"; space.Write("parameters.txt", lines); "--json" ]

            let written = [
                for line in File.ReadAllLines(space.Path "best.txt") -> line.Split(' ')[..3] |> Array.map float
            ]

            Expect.equal
                written
                [ for x, values in front (JsonNode.Parse run.Output) -> Array.append x values ]
                run.Errors
        }
    ]
