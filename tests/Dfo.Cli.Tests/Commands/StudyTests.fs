module Dfo.Cli.Tests.StudyTests

open System
open System.Diagnostics
open System.IO
open System.Text.Json.Nodes
open Expecto
open Dfo.Tests
open Dfo.Cli.Tests.Client

let private succeeds arguments =
    let ending = Tool.Run arguments
    Expect.equal ending.Status 0 ending.Errors
    ending.Output

let private json arguments =
    JsonNode.Parse(succeeds (arguments @ [ "--json" ]))

let private hasNgspice =
    Environment.GetEnvironmentVariable("PATH").Split Path.PathSeparator
    |> Array.exists (fun folder -> File.Exists(Path.Combine(folder, "ngspice")))

[<Tests>]
let tests =
    testList "studies with the tool" [
        test "run and report give the same explained answer" {
            use space = new Workspace()
            let study = Pen.write space [ "[run]", "[run]\nreport = 'page.html'" ]
            let result = json [ "run"; study ]
            Close.number 1e-3 (number result?outputs?fence) 4.0 "the square"
            Close.number 0.02 (number result?sensitivities?area) 0.5 "the slope of 2√A"
            Expect.isTrue (File.Exists(Path.Combine(string result?folder, "deck"))) "the folder"
            Expect.stringContains (File.ReadAllText(space.Path "page.html")) "0.1 more costs 0.05 m of fence" "the page"

            for source in [ study; space.Path "study.journal" ] do
                Expect.equal
                    (answer ((json [ "report"; source ]).ToJsonString()))
                    (answer (result.ToJsonString()))
                    source

            Expect.stringContains (succeeds [ "run"; study ]) "from journal 40" "a second run pays nothing"
        }

        test "the page is there while the run goes on" {
            use space = new Workspace()
            let study = Pen.write space [ "= 40", "= 100000\nsolver = 'cma-es'\nnoisy = true" ]
            use tool = new Tool([ "run"; study; "--report"; space.Path "page.html" ])

            Expect.isTrue
                (Threading.SpinWait.SpinUntil((fun () -> File.Exists(space.Path "page.html")), 120_000))
                "a page"

            Expect.stringContains (File.ReadAllText(space.Path "page.html")) "End: unfinished" "of the run so far"
            tool.Kill()
        }

        test "check shows each reading, and fails for a missing one" {
            use space = new Workspace()
            Expect.stringContains (succeeds [ "check"; Pen.write space [] ]) "area = 7.5" "the start"
            let ending = Tool.Run [ "check"; Pen.write space [ "'area ='", "'aera ='" ] ]
            Expect.equal ending.Status 1 "failed"
            Expect.stringContains ending.Output "'aera =' in standard output: it is not there" "which"
            Expect.isFalse (File.Exists(space.Path "study.journal")) "no run has begun"
        }

        test "init writes a sound study, and never over another" {
            use space = new Workspace()
            let study = space.Path "new.toml"
            succeeds [ "init"; study ] |> ignore
            succeeds [ "check"; study ] |> ignore
            Expect.equal (Tool.Run [ "init"; study ]).Status 2 "it exists"
        }

        test "bench takes a study" {
            use space = new Workspace()

            Expect.stringContains
                (succeeds [ "bench"; Pen.write space [ "= 40", "= 6" ]; "--solver"; "mads" ])
                "mads"
                "a row"

            Expect.isEmpty (Directory.GetDirectories(space.Path "study.work")) "no folder stays"
        }

        test "by hand, a slip or a repeated line stores nothing" {
            use space = new Workspace()
            let study = Pen.write space Pen.byHand
            let asked = json [ "ask"; study; "--count"; "2" ]
            Expect.equal (asked[0].ToJsonString()) """{"id":1,"variables":{"x":3,"y":2.5}}""" "the start"
            Expect.equal ((json [ "ask"; study ]).[0].ToJsonString()) (asked[0].ToJsonString()) "asked again"
            succeeds [ "tell"; study; "1"; "fence=5.5"; "area=7.5" ] |> ignore
            let stored = File.ReadAllBytes(space.Path "study.journal")

            for line in
                [
                    "1 fence=5.5 area=7.5"
                    "2 fence=-47,5 area=1"
                    "2 fense=1 area=1"
                    "2 fence=1"
                    "2 fence=nan area=1"
                    "3 fence=1 area=1"
                    "2 fence=1 area=1 x=99"
                ] do
                Expect.equal (Tool.Run([ "tell"; study ] @ List.ofArray (line.Split ' '))).Status 2 line
                Expect.equal (File.ReadAllBytes(space.Path "study.journal")) stored line
        }

        test "by hand, a point can move, fail, be given up, be corrected or be one's own" {
            use space = new Workspace()
            let study = Pen.write space Pen.byHand
            json [ "ask"; study; "--count"; "3" ] |> ignore

            for line in
                [
                    "1 fence=9 area=6.2 x=3.1 y=2"
                    "2 --failed"
                    "3 --give-up"
                    "new x=2 y=3 fence=5.2 area=6"
                    "1 --correct fence=5.1 area=6.2"
                ] do
                succeeds ([ "tell"; study ] @ List.ofArray (line.Split ' ')) |> ignore

            let result = json [ "report"; study ]
            Expect.equal (numbers result?x, number result?objective) ([| 3.1; 2 |], 5.1) "as it was corrected"
            Expect.equal (number result?evaluations, number result?failures) (3, 1) "a point given up is free"
        }

        test "serve takes named outputs, and explains" {
            use server = new Tool([ "serve" ])

            let _, result =
                solve
                    server
                    (fun x -> [| x[0] * x[1]; x[0] + x[1] |])
                    """ "x0":[3,1], "lower":[0,0], "maxEvaluations":60, "explain":true,
                    "outputs":[{"name":"area","goal":"maximize"},{"name":"fence","max":6}] """

            Close.number 1e-2 (number result?sensitivities?fence) 3.0 "the slope of L²/4"
            Expect.equal (string result?explanation?runLonger) "no" "it has the square"
        }

        test "the amplifier's deck, run again, gives the reported values" {
            if not hasNgspice then
                skiptest "there is no ngspice"

            use space = new Workspace()

            for file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "amplifier")) do
                File.Copy(file, space.Path(Path.GetFileName file))

            use tool = new Tool([ "run"; space.Path "study.toml"; "--json" ])
            let result = JsonNode.Parse(tool.Finish(TimeSpan.FromMinutes 10.0).Output)
            let outputs = result?outputs
            Expect.isTrue (number outputs?gain >= 35.9999 && number outputs?bandwidth >= 399.9999) "the limits"
            Expect.isLessThan (number outputs?current) 0.15 "a tenth of the start's"

            let again =
                ProcessStartInfo(
                    "ngspice",
                    "-b amp.cir",
                    WorkingDirectory = string result?folder,
                    RedirectStandardOutput = true
                )

            use spice = Process.Start again
            let line = spice.StandardOutput.ReadToEnd().Split '\n' |> Array.find _.StartsWith("supply")
            Expect.equal (float (line.Split('=')[1])) (number outputs?current) "the current"
        }
    ]
