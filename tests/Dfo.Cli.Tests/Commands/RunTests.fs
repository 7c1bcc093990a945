module Dfo.Cli.Tests.RunTests

open System
open System.Text.Json.Nodes
open Expecto
open Dfo.Tests

let private arguments (space: Workspace) behaviour lines options =
    let head = [ "DIMENSION 2"; Built.blackbox behaviour; "BB_OUTPUT_TYPE PB OBJ"; "X0 ( 0 0 )"; "TMP_DIR tmp" ]
    "run" :: space.Write("parameters.txt", head @ lines) :: options

let private run behaviour lines options =
    use space = new Workspace()
    let ending = Tool.Run(arguments space behaviour lines options)
    space.ExpectNothingLeft()
    ending, space.Calls

let private finishing = [
    test "a line of progress has the point by name, unless the file says what it holds" {
        let progress lines =
            (fst (run "bowl" ("MAX_BB_EVAL 1" :: lines) [])).Errors

        Expect.stringContains (progress [ "VARIABLE_NAMES span depth" ]) "at (span = 0, depth = 0)" "named"
        Expect.isFalse ((progress [ "VARIABLE_NAMES span depth"; "DISPLAY_STATS OBJ" ]).Contains "span") "as asked"
        Expect.isFalse ((progress []).Contains " at (") "without names, the line has no point"
    }

    test "a run improves on its start, and --json prints only the result" {
        let ending, calls = run "bowl" [ "MAX_BB_EVAL 999" ] [ "--max-evaluations"; "12"; "--jobs"; "2"; "--json" ]
        let result = JsonNode.Parse ending.Output
        let x = numbers result?x
        Expect.equal ending.Status 0 ending.Errors

        Expect.sequenceEqual
            (result.AsObject() |> Seq.map _.Key)
            [
                "x"
                "objective"
                "feasible"
                "violation"
                "evaluations"
                "stop"
                "failures"
                "fromJournal"
                "checks"
                "variables"
                "outputs"
                "sensitivities"
                "explanation"
            ]
            "keys"

        Expect.equal (number result?evaluations, calls) (12.0, 12) "the option overrides the file's budget"

        Expect.equal
            (number result?objective)
            (x |> Array.sumBy (fun value -> (value - 1.0) * (value - 1.0)))
            "its value"

        Expect.isLessThan (number result?objective) 2.0 "better than the start"
        Expect.isLessThanOrEqual (Array.sum x) (1.0 + 1e-7) "feasible"
    }

    test "a pipe gets plain lines: warnings, notes and statistics" {
        let keys = [
            "X0 ( 0.4 0 )"
            "BB_INPUT_TYPE * I"
            "F_TARGET 2"
            "RHO 1"
            "DISPLAY_STATS BBE ( SOL ) OBJ \u001b[2J"
        ]

        let ending, _ = run "bowl" keys []
        Expect.equal ending.Status 0 ending.Errors

        for expected in [ "parameters.txt:9: RHO is ignored"; "note: x0 was moved"; @"1 ( 0 0 ) 2 \u001b" ] do
            Expect.stringContains ending.Errors expected "progress"

        for expected in [ "( 0 0 )"; "target reached" ] do
            Expect.stringContains ending.Output expected "the result"
    }

    test "--no-penalty-guess reaches the problem" {
        use space = new Workspace()
        let journal = space.Write("run.journal", [])
        let options = [ "--max-evaluations"; "2"; "--no-penalty-guess"; "--journal"; journal ]
        let ending = Tool.Run(arguments space "bowl" [] options)
        Expect.equal ending.Status 0 ending.Errors
        Expect.isFalse (Dfo.Traits.guessesPenalties (Dfo.Problem.traits (Dfo.Journal.read journal).Problem)) "off"
    }

    test "solvers lists the catalogue" {
        let names = [ for line in Tool.Run([ "solvers" ]).Output.Trim().Split '\n' -> line.Split(' ')[0] ]
        Expect.equal names (Dfo.Solver.all |> List.map _.Name) "names"
    }
]

let private failing = [
    for behaviour, cause in
        [ "crash", "exit status 3"; "print 1", "expected 2, got 1"; "print '0 nan'", "objective is NaN" ] do
        test $"{behaviour}: the cause is told at once, the run goes on, and the status is 1" {
            let ending, _ = run behaviour [] [ "--max-evaluations"; "2"; "--json" ]
            let result = JsonNode.Parse ending.Output
            let warning = ending.Errors.Split '\n' |> Array.find _.StartsWith("warning: the first evaluation failed")

            Expect.equal
                (ending.Status, result?x, result?objective, number result?evaluations)
                (1, null, null, 2.0)
                "the end"

            Expect.stringContains warning cause "the cause"
            Expect.stringContains ending.Errors Built.testProgram "the command"
            Expect.isFalse (ending.Errors.Contains '\u001b') "no escape sequence gets through"
        }

    test "a time-out ends the program and its child" {
        let hadChild (seconds: int) =
            use space = new Workspace()
            let ending = Tool.Run(arguments space "hang" [ "MAX_BB_EVAL 1" ] [ "--timeout"; string seconds ])
            Expect.equal ending.Status 1 "the status"
            Expect.stringContains ending.Errors $"no result within {seconds} s" "the cause"
            let hasStarted = IO.File.Exists(space.Path "lingering")
            space.ExpectNothingLeft()
            hasStarted

        // On a busy machine the time may be up before the child has started.
        Expect.exists [ 2; 10; 40 ] hadChild "the program has started a process"
    }

    for lines, options, cause in
        [
            [ "LOWER_BOUND * 1" ], [], "parameters.txt:4: X0: x[0] is 0, outside its bounds"
            [], [ "--solver"; "best" ], "auto"
            [], [ "--timeout"; "1,5" ], "--timeout takes a number"
            [], [ "--budget"; "5" ], "--budget"
        ] do
        test $"bad input gets status 2 and no evaluation: {cause}" {
            let ending, calls = run "bowl" lines ("--json" :: options)
            Expect.equal (ending.Status, ending.Output, calls) (2, "", 0) ending.Errors
            Expect.stringContains ending.Errors cause "the cause"
        }
]

/// A shell makes its background jobs ignore SIGINT, and what they start inherits that.
let private ignoresInterrupts () =
    use probe = Diagnostics.Process.Start("sh", [ "-c"; "kill -INT $$" ])
    probe.WaitForExit()
    probe.ExitCode = 0

let private interrupted = [
    for signal in [ "INT"; "TERM" ] do
        test $"SIG{signal} ends the children and prints the best point" {
            if OperatingSystem.IsWindows() || (signal = "INT" && ignoresInterrupts ()) then
                skiptest "the signal cannot be sent here"

            use space = new Workspace()
            use tool = new Tool(arguments space "bowl-once" [] [ "--json" ])
            space.AwaitDescendant()
            tool.Signal signal
            let ending = tool.Finish()
            let result = JsonNode.Parse ending.Output

            Expect.equal
                (ending.Status, numbers result?x, number result?evaluations)
                (130, [| 0.0; 0.0 |], 1.0)
                "the end"

            space.ExpectNothingLeft()
        }
]

[<Tests>]
let tests = testList "dfo run" (finishing @ failing @ interrupted)
