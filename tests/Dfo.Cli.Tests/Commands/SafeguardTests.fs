/// Machines that fail and models that change, with programs that are shell scripts.
module Dfo.Cli.Tests.SafeguardTests

open System
open System.IO
open System.Text.Json.Nodes
open System.Threading
open Expecto
open Dfo
open Dfo.Tests

/// The last two numbers of the point's file are x; the model adds the number in the file `offset`.
let private bowl =
    """awk -v c="$(cat offset)" '{ printf "%.17g -1\n", c + ($(NF-1) - 1)^2 + ($NF - 2)^4 }' "$1" """

let private study (space: Workspace) before keys =
    if OperatingSystem.IsWindows() then
        skiptest "no shell here"

    space.Write("offset", [ "5" ]) |> ignore

    space.Script("model", [ "#!/bin/sh"; "export LC_ALL=C"; "cat \"$1\" >> calls"; yield! before; bowl ])
    |> ignore

    space.Write("p.txt", [ "DIMENSION 2"; "BB_EXE model"; "BB_OUTPUT_TYPE OBJ PB"; "X0 ( 4 4 )"; "TMP_DIR tmp" ] @ keys)

let private arguments (space: Workspace) budget options =
    [
        "run"
        space.Path "p.txt"
        "--json"
        "--journal"
        space.Path "j"
        "--max-evaluations"
        string budget
    ]
    @ options

let private run space budget options =
    let ending = Tool.Run(arguments space budget options)
    ending, JsonNode.Parse ending.Output

let private counts (result: JsonNode) = [
    for key in [ "evaluations"; "failures"; "fromJournal" ] -> int (number result[key])
]

let private licence first last = [
    $"n=$(wc -l < calls); if [ $n -ge {first} ] && [ $n -le {last} ]; then echo 'no licence'; exit 1; fi"
]

let private await (path: string) =
    Expect.isTrue
        (SpinWait.SpinUntil(
            (fun () ->
                Thread.Sleep 5
                File.Exists path),
            TimeSpan.FromMinutes 1.0
        ))
        path

let private machine = [
    test "an outage stops the run with its cause, and leaves no failure in any file" {
        use space = new Workspace()

        study space (licence 11 17) [ "CACHE_FILE cache"; "HISTORY_FILE history"; "ADD_SEED_TO_FILE_NAMES no" ]
        |> ignore

        let stopped, result = run space 30 [ "--report"; space.Path "page.html" ]
        Expect.equal (stopped.Status, counts result) (1, [ 10; 0; 0 ]) stopped.Errors
        Expect.stringContains stopped.Errors "exit status 1: no licence" "what it printed on standard output"
        Expect.equal (space.Read "history").Length 10 "the history file"
        let resumed, result = run space 30 []
        Expect.equal (resumed.Status, counts result) (0, [ 30; 0; 10 ]) resumed.Errors
        Expect.stringContains (File.ReadAllText(space.Path "j")) $"\"where\":\"{Environment.MachineName}\"" "the place"
    }

    test "on request the run waits an outage out" {
        use space = new Workspace()
        study space (licence 11 24) [] |> ignore
        let ending, result = run space 20 [ "--retry-every"; "0.01"; "--jobs"; "2" ]
        Expect.equal (ending.Status, counts result) (0, [ 20; 0; 0 ]) ending.Errors
        Expect.stringContains ending.Errors "no licence; trying again every 0.01 s" "it says so"
    }

    test "failures that were stored without a check are named, and tried again on request" {
        use space = new Workspace()
        study space (licence 11 20) [] |> ignore
        let first, result = run space 20 [ "--check-after"; "0" ]
        Expect.equal (counts result) [ 20; 10; 0 ] first.Errors
        Expect.stringContains first.Errors "the last with: exit status 1: no licence" "the cause"
        Expect.stringContains (fst (run space 20 [])).Errors "--retry-failed" "the remedy"
        Expect.equal (counts (snd (run space 20 [ "--retry-failed" ]))) [ 20; 0; 10 ] "retried"
    }

    test "programs die with a tool that is killed, in other process groups too" {
        use space = new Workspace()
        let lingering = $"dotnet \"{Built.testProgram}\" linger"

        study space [ (if File.Exists "/usr/bin/timeout" then "timeout 120 " else "") + lingering ] []
        |> ignore

        use tool = new Tool(arguments space 5 [])
        space.AwaitDescendant()
        tool.Signal "KILL"
        Array.iter File.Delete (Directory.GetFiles space.Temporary)
        space.ExpectNothingLeft()
    }

    test "without the system's locks, a second run is refused all the same, and a killed one blocks nothing" {
        use space = new Workspace()
        study space [ "if [ ! -e held ]; then touch held; sleep 120; fi" ] [] |> ignore

        let start () =
            new Tool(arguments space 3 [], behind = [ "env"; "DOTNET_SYSTEM_IO_DISABLEFILELOCKING=1" ])

        use first = start ()
        await (space.Path "held")
        let second = using (start ()) _.Finish()
        Expect.equal second.Status 2 second.Errors
        Expect.stringContains second.Errors "in use by another run, process" "why"
        first.Kill()
        let third = using (start ()) _.Finish()
        Expect.equal (third.Status, (Journal.read (space.Path "j")).Evaluations) (0, 3) third.Errors
    }

    for call, what in [ "1", "file"; "2", "folder"; "5+", "later result" ] do
        test $"a sync that fails for the journal's {what} stops the run" {
            use space = new Workspace()
            study space [] [] |> ignore
            let fault = [ "-o"; "/dev/null"; "-e"; "trace=fsync"; "-e"; $"inject=fsync:error=ENOSPC:when={call}" ]
            let ending = Tool.Traced(fault, arguments space 20 [])
            Expect.equal ending.Status 1 ending.Errors
            Expect.stringContains ending.Errors "cannot be written: No space left" "why"
        }
]

let private stale = [
    for name, keys, options in [ "a watched file", [ "BB_WATCH offset" ], []; "--verify", [], [ "--verify" ] ] do
        test $"with {name}, a changed model is found, and its old values stay out of the result" {
            use space = new Workspace()
            study space [] ("CACHE_FILE cache" :: keys) |> ignore
            run space 10 [] |> ignore
            space.Write("offset", [ "500" ]) |> ignore

            for options in [ options; [] ] do
                let ending, result = run space 10 options
                Expect.isGreaterThanOrEqual (number result?objective) 500.0 ending.Errors
        }

    test "outputs that are declared in another order are not taken for the old ones" {
        use space = new Workspace()
        let file = study space [] []
        run space 10 [] |> ignore
        File.WriteAllText(file, File.ReadAllText(file).Replace("OBJ PB", "PB OBJ"))
        let ending, result = run space 3 []
        Expect.equal (number result?objective, result?feasible.GetValue<bool>()) (-1.0, false) ending.Errors
    }

    test "a watched file that is missing is refused" {
        use space = new Workspace()
        let ending = Tool.Run [ "run"; study space [] [ "BB_WATCH offset mesh" ] ]
        Expect.equal ending.Status 2 "the status"
        Expect.stringContains ending.Errors "p.txt:6: BB_WATCH: there is no file" "why"
    }

    test "tags go on after a break" {
        use space = new Workspace()
        study space [] [ "BB_INPUT_INCLUDE_TAG yes" ] |> ignore

        for budget in [ 3; 7 ] do
            run space budget [] |> ignore

        Expect.equal [ for line in space.Read "calls" -> int (line.Split(' ')[0]) ] [ 0..6 ] "the tags"
    }

    test "after a bound is tightened, the report agrees with the run" {
        use space = new Workspace()
        let file = study space [] []
        run space 20 [] |> ignore
        File.AppendAllLines(file, [ "LOWER_BOUND ( 3 3 )" ])
        let ending, result = run space 5 []
        Expect.all (numbers result?x) (fun value -> value >= 3.0) "within the bound"
        Expect.equal (answer (Tool.Run [ "report"; space.Path "j"; "--json" ]).Output) (answer ending.Output) "the same"
    }
]

let private stopping = [
    for options, keys, reason in
        [
            [ "--stall"; "10"; "--stall-tolerance"; "1e-3" ], [], "no progress"
            [ "--target"; "5.5" ], [ "F_TARGET 1000" ], "target reached"
            [ "--time-limit"; "0.001" ], [], "time spent"
        ] do
        test $"{options.Head} ends a run" {
            use space = new Workspace()
            study space [] keys |> ignore
            let ending, result = run space 600 options
            Expect.equal (ending.Status, string result?stop) (0, reason) ending.Errors
            Expect.isTrue (keys.IsEmpty || number result?objective <= 5.5) "the option replaces the file's key"
        }

    test "a server stops at a stall, and checks its client's machine on request" {
        use tool = new Tool([ "serve" ])

        let converse (keys: string) (value: int -> string) =
            let mutable reply, asks = tool.Send $$$"""{"start":{"x0":[3,4],"maxEvaluations":99,{{{keys}}}}}""", 0

            while not (isNull reply?ask) do
                asks <- asks + 1
                reply <- tool.Send $$"""{"tell":[{{value asks}}]}"""

            asks, int (number reply?``done``?evaluations)

        Expect.equal (converse "\"stall\":7" (fun ask -> $"[{1.0 - 1e-9 * float (min ask 1)}]")) (8, 8) "a stall"

        Expect.equal
            (converse "\"checkAfter\":3" (fun ask -> if ask > 6 then "null" else $"[{-ask}]"))
            (11, 6)
            "an outage"
    }
]

[<Tests>]
let tests = testList "safeguards of the tool" (machine @ stale @ stopping)
