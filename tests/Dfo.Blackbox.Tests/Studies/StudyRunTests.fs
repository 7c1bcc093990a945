module Dfo.Blackbox.Tests.StudyRunTests

open System.IO
open System.Threading
open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Tests

let private study space changes = Study.read (Pen.write space changes)

let private triedOut space changes =
    (Study.tryOut CancellationToken.None (study space changes)).Value

let private folders (space: Workspace) =
    Directory.GetDirectories(space.Path "study.work")

[<Tests>]
let tests =
    testList "running a study" [
        test "jobs have their own folders, the best one stays, and other limits reuse every evaluation" {
            use space = new Workspace()
            let first = Study.run (study space [ "[run]", "[run]\njobs = 4"; "= 40", "= 60" ])
            Close.number 0.01 first["fence"] 4.0 "the square"
            Expect.equal (first.Failures, first["area"]) (0, first["x"] * first["y"]) "the values are the point's own"
            Expect.equal (folders space) [| (WorkFolder.tryBest first).Value |] "one folder"
            let deck = File.ReadAllText(Path.Combine((folders space)[0], "deck")).Split ' '
            Expect.equal (Array.map float deck) first.X "it has the best point's deck"

            let changed =
                study space [
                    "min = 4", "min = 5"
                    "column = 'diagonal'", "column = 'diagonal', max = 4"
                    "= 40", "= 3"
                ]

            let judged = Study.result changed
            Expect.isTrue (judged["area"] >= 5.0 && judged["diagonal"] <= 4.0) "judged anew, with no evaluation"
            let second = Study.run changed
            Expect.equal (second.EarlierEvaluations, second.Evaluations, second.Checks) (60, 3, 0) "all are reused"
        }

        test "a missing output fails with its label and the end of the log, and five such folders stay" {
            use space = new Workspace()

            let result =
                Study.run (study space [ "min = 0.5, max = 8, start = 3", "min = 10, max = 20"; "= 40", "= 7" ])

            Expect.equal
                (result.Failures, (WorkFolder.ofFailures result).Length, (folders space).Length)
                (7, 5, 5)
                "kept"

            for part in [ "'fence ='"; "the mesh is too coarse" ] do
                Expect.stringContains (string result.History.Head.Failure.Value) part "the cause"
        }

        test "a value stays one word, whatever a shell would make of it" {
            use space = new Workspace()
            let label = "a b; $(touch gone) {{y}} *"

            let trial =
                triedOut space [
                    "'pen', 'deck'", "'words', '{{x}}', '--y={{y:.1e}}'"
                    "min = 0.5, max = 8, start = 3", $"choices = ['{label}', 'other']"
                ]

            Expect.equal
                (File.ReadAllLines(Path.Combine(trial.Folder.Value, "words")))
                [| label; "--y=2.5e+00" |]
                "the words"
        }

        test "commands run in turn, with their files and standard input" {
            use space = new Workspace()
            space.Write("extra.dat", [ "1" ]) |> ignore
            let program = $"['dotnet', '{Built.testProgram}'"

            let commands =
                $"command = [{program}, 'pen', '-'], {program}, 'words']]\ninput = 'deck'\nfiles = ['extra.dat']"

            let trial = triedOut space [ Pen.lines.Head, commands ]
            Expect.equal (trial.Readings |> List.truncate 2 |> List.map _.Values) [ [| 5.5 |]; [| 7.5 |] ] "the start"

            for name in [ "extra.dat"; "words" ] do
                Expect.isTrue (File.Exists(Path.Combine(trial.Folder.Value, name))) name
        }

        test "with fixed decimals, the result is the point that the program saw" {
            use space = new Workspace()
            space.Write("deck.tpl", [ "{{x:.1f}} {{y}}" ]) |> ignore

            for one in (Study.run (study space [ "= 40", "= 8" ])).History do
                Expect.equal one["fence"] (one["x"] + one["y"]) $"{one}"
        }

        test "the version follows the deck and the files, and a change during a run stops that" {
            use space = new Workspace()
            let withFile = [ "[variables]", "files = ['extra.dat']\n[variables]" ]

            let version changes =
                (study space (withFile @ changes)).Journal.Program

            space.Write("extra.dat", [ "1" ]) |> ignore
            let first = version []
            Expect.equal (version [ "min = 4", "min = 9" ]) first "a limit is no part of it"
            Expect.notEqual (version [ "'area ='", "'volume ='" ]) first "a label is"

            let running = study space withFile

            let edit _ =
                space.Write("extra.dat", [ "22" ]) |> ignore

            let result =
                Solve.runWith
                    { Study.options running with Observer = Some edit }
                    Solver.auto
                    (Study.stop running)
                    running.Problem

            Expect.stringContains (string result.Stop) "has changed during the run" "the end"
            Expect.equal (result.Evaluations, result.Failures) (1, 0) "no point is blamed"
            Expect.notEqual (version []) first "a file is"
        }
    ]
