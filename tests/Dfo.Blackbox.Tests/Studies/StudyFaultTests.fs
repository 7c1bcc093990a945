module Dfo.Blackbox.Tests.StudyFaultTests

open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Tests

let private faultOf (space: Workspace) changes =
    try
        Study.read (Pen.write space changes) |> ignore
        failtest $"%A{changes} was accepted"
    with :? InputException as error ->
        System.IO.Path.GetFileName error.Place.File, error.Place.Line, error.Message

[<Tests>]
let tests =
    testList "faults of a study" [
        test "each has its line and its cause" {
            for old, fresh, line, cause in
                [
                    "[outputs]", "[ouputs]", 6, "the nearest one is 'outputs'"
                    "start = 3", "strat = 3", 4, "the nearest one is 'start'"
                    "'minimize'", "'minimise'", 7, "the nearest one is 'minimize'"
                    "start = 3", "start = 9", 4, "9 is not between 0.5 and 8"
                    "start = 3", "start = '3'", 4, "expected a number"
                    "min = 4", "min = 4,5", 8, "is not TOML"
                    "min = 4", "min = nan", 8, "expected a number"
                    "min = 4", "min = 4, max = 3", 8, "at least 4 and at most 3"
                    "min = 0.5, max = 8, start = 2.5", "min = 0, max = 8", 5, "positive"
                    "min = 0.5, max = 8, start = 3", "values = [1, 2], start = 3", 4, "the nearest one is 2"
                    "min = 0.5, max = 8, start = 3",
                    "choices = ['oak', 'ash'], start = 'oac'",
                    4,
                    "the nearest one is 'oak'"
                    "min = 0.5, max = 8, start = 3", "min = 0", 4, "give it a start"
                    "[outputs]",
                    "[linear]\nsum = { terms = { x = 1, yy = 1 }, max = 3 }\n[outputs]",
                    7,
                    "the nearest one is 'y'"
                    ", goal = 'minimize'", "", 6, "no output has a goal"
                    "after = 'area ='", "pattern = '(area'", 8, "(area"
                    "after = 'area ='", "after = 'a', json = 'b'", 8, "not both"
                    "'out.csv'", "'../out.csv'", 9, "inside the evaluation's own folder"
                    "deck = 'deck.tpl'", "'/etc/deck' = 'deck.tpl'", 2, "inside the evaluation's own folder"
                    "'deck.tpl'", "'none.tpl'", 2, "no such file"
                    "['dotnet',", "['no-such-program',", 1, "on the PATH"
                    "evaluations = 40", "evaluations = 0", 11, "whole number"
                    "evaluations = 40", "files = ['deck.tpl']", 11, "at the top"
                    "evaluations = 40", "loss = 'huber'", 11, "needs an output with data"
                ] do
                use space = new Workspace()
                let file, at, message = faultOf space [ old, fresh ]
                Expect.equal (file, at) ("study.toml", Some line) message
                Expect.stringContains message cause fresh
        }

        test "a variable that the program never gets, and a file that it will lack, are warned of" {
            use space = new Workspace()

            let path =
                Pen.write space [ "[outputs]", "z = { min = 0, max = 1 }\n[outputs]"; "'deck']", "'deck', 'deck.tpl']" ]

            for warning, part in
                List.zip (Study.read path).Warnings [ ":1: the command runs in a folder"; ":6: no template" ] do
                Expect.stringContains warning part "its line and cause"
        }

        test "a template's fault has the template's line" {
            for text, cause in
                [
                    "{{x}} {{Y}}", "the nearest one is 'y'"
                    "{{x}} {{y} }", "not closed"
                    "{{x}} {{y:wide}}", "not a format"
                    "{{y}} {{x:3.3f}}", "does not fit in 3 columns"
                ] do
                use space = new Workspace()
                space.Write("deck.tpl", [ "title"; text ]) |> ignore
                let file, at, message = faultOf space []
                Expect.equal (file, at) ("deck.tpl", Some 2) message
                Expect.stringContains message cause text
        }

        test "every kind of variable, limit and data can be stated" {
            use space = new Workspace()
            space.Write("data.csv", [ "t,y,sigma"; "0,1.5,0.1"; "1,2.5,0.2" ]) |> ignore

            let problem =
                space.Write(
                    "study.toml",
                    [
                        "[variables]"
                        "count = { min = 1, max = 4, step = 1 }"
                        "odd = { min = 1, max = 7, step = 2 }"
                        "R = { min = 900, max = 2.2e3, series = 'E6' }"
                        "wood = { choices = ['oak', 'ash'], start = 'ash' }"
                        "angle = { min = 0, max = 360, periodic = true }"
                        "g = 9.81"
                        "[linear]"
                        "sum = { terms = { count = 1, angle = 2 }, min = 1, max = 500 }"
                        "[outputs.curve]"
                        "data = { file = 'data.csv', column = 'y' }"
                        "deviations = { file = 'data.csv', column = 'sigma' }"
                        "[outputs.mass]"
                        "equals = 3"
                    ]
                )
                |> Study.read
                |> _.Problem

            Expect.equal
                (Problem.variableKinds problem)
                [|
                    Variable.Integer
                    Variable.Ordered [ 1; 3; 5; 7 ]
                    Variable.Ordered [ 1000; 1500; 2200 ]
                    Variable.Categorical [ "oak"; "ash" ]
                    Variable.Periodic
                    Variable.Fixed 9.81
                |]
                "the kinds"

            Expect.equal (Problem.inequalityRows problem |> Array.map _.Bound) [| -1; 500 |] "both sides"
            Expect.equal (Problem.constraints problem) [| ConstraintKind.Equality |] "the equality"
            Close.number 1e-9 (Problem.objectiveOf [| 1.6; 2.9; 3.0 |] problem) 5.0 "1² + 2²"
        }
    ]
