module Dfo.Blackbox.Tests.ParameterFileTests

open System
open System.IO
open System.Text
open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Blackbox.Tests.Parameters
open Dfo.Tests

let private problem lines = (read lines).Problem

/// What a solver is told of a problem.
let private setupOf (problem: Problem) =
    let told = ResizeArray()

    let start setup =
        told.Add setup
        Done()

    Session.start
        (Method.define "spy" start Stage.skip
         |> Method.treating Feature.all
         |> Method.convergingWhen (fun () -> true))
        Stop.convergence
        problem
    |> ignore

    told[0]

let private vectors =
    testList "vectors" [
        test "ranges and whole vectors say the same" {
            let start = [ "DIMENSION 5"; origin ]

            let ranges =
                problem (start @ [ "LOWER_BOUND 0-1 -5"; "lower_bound 3 -1"; "UPPER_BOUND * 8"; "UPPER_BOUND 4 -" ])

            let whole = problem (start @ [ "LOWER_BOUND (-5 -5 - -1 -inf)"; "UPPER_BOUND [ 8 8 8 8 +INF ] # no bound" ])

            for stated in [ ranges; whole ] do
                Expect.equal (Problem.lower stated) [| -5.0; -5.0; -infinity; -1.0; -infinity |] "lower"
                Expect.equal (Problem.upper stated) [| 8.0; 8.0; 8.0; 8.0; infinity |] "upper"
        }

        test "numbered starts, as in NOMAD's user guide" {
            let stated = problem [ "X0 * 0.0"; "X0 0 5.0"; "X0 1 * 1.0"; "X0 1 0 -5.0" ]
            Expect.equal (Problem.starts stated) [ [| 5.0; 0.0; 0.0 |]; [| -5.0; 1.0; 1.0 |] ] "starts"
        }

        test "starts and bounds come from files too" {
            use space = new Workspace()
            space.Write("my points.txt", [ "1 2"; "3"; ""; "4 5 6D0" ]) |> ignore
            space.Write("upper.txt", [ "9 - 9" ]) |> ignore
            let stated = (readIn space [ "X0 ( 7 8 9 )"; "x0 'my points.txt'"; @"UPPER_BOUND .\upper.txt" ]).Problem

            Expect.equal
                (Problem.starts stated)
                [ [| 7.0; 8.0; 9.0 |]; [| 1.0; 2.0; 3.0 |]; [| 4.0; 5.0; 6.0 |] ]
                "starts"

            Expect.equal (Problem.upper stated) [| 9.0; infinity; 9.0 |] "upper"
        }

        test "within bounds, X0 may be left out" {
            Expect.isEmpty (Problem.starts (problem [ "LOWER_BOUND * 0"; "UPPER_BOUND * 1" ])) "starts"
        }

        test "types, granularity and fixed variables" {
            let stated =
                problem [
                    "DIMENSION 6"
                    "X0 ( 0 0 0 4 - 0 )"
                    "BB_INPUT_TYPE ( I b R R R R )"
                    "GRANULARITY 2 0.25"
                    "FIXED_VARIABLE 3"
                    "FIXED_VARIABLE 4 7.5"
                ]

            let kinds = [|
                Variable.Integer
                Variable.Binary
                Variable.Granular 0.25
                Variable.Fixed 4.0
                Variable.Fixed 7.5
                Variable.Real
            |]

            Expect.equal (Problem.variableKinds stated) kinds "kinds"
        }

        test "frame sizes: one for all, a share of the range, or the default" {
            let scales line =
                (setupOf (problem [ origin; "LOWER_BOUND * 0"; "UPPER_BOUND * 40"; line ])).Scales

            Expect.equal (scales "INITIAL_POLL_SIZE 2") (Some [| 2.0; 2.0; 2.0 |]) "one"
            Expect.equal (scales "INITIAL_FRAME_SIZE ( 3 r0.5 - )") (Some [| 3.0; 20.0; 4.0 |]) "each"
        }

        test "linear constraints, one row a line" {
            let setup =
                setupOf (
                    problem [
                        origin
                        "LINEAR_EQUALITY ( 1 1 0 ) = 0"
                        "LINEAR_INEQUALITY (1 2 3) 4"
                        "LINEAR_INEQUALITY ( 1 0 2 ) >= -5"
                    ]
                )

            let rows = Array.map (fun row -> row.Coefficients, row.Bound)
            Expect.equal (rows setup.LinearEqualities) [| [| 1.0; 1.0; 0.0 |], 0.0 |] "equalities"

            Expect.equal
                (rows setup.LinearInequalities)
                [| [| 1.0; 2.0; 3.0 |], 4.0; [| -1.0; 0.0; -2.0 |], 5.0 |]
                "inequalities"
        }
    ]

let private blackbox =
    testList "the blackbox" [
        test "output types" {
            let file = read [ origin; "BB_OUTPUT_TYPE eb PB - OBJ CSTR PEB F EXTRA_O NOTHING EQ EQPB CNT_EVAL" ]

            let expected = [|
                ConstraintKind.Unrelaxable
                yield! List.replicate 4 ConstraintKind.Inequality
                yield! List.replicate 2 ConstraintKind.Equality
            |]

            Expect.equal (Problem.constraints file.Problem) expected "kinds"
            Expect.stringContains (List.exactlyOne file.Warnings) "CNT_EVAL" "the warning"
        }

        test "quotes and $ in a command" {
            use space = new Workspace()
            let script = space.Write("my #1.py", [])

            for command in [ "\"$dotnet 'my #1.py' $a.b -v\""; "$dotnet \"my #1.py\" $a.b -v # why" ] do
                let program = (readIn space [ origin; $"BB_EXE {command}" ]).Program
                Expect.equal (program.Executable, program.Arguments) ("dotnet", [ script; "a.b"; "-v" ]) command
                Expect.equal program.Folder space.Folder "the folder"
        }

        test "a program's path may hold spaces" {
            use space = new Workspace()
            let path = space.Write("my model.exe", [])

            if not (OperatingSystem.IsWindows()) then
                File.SetUnixFileMode(path, UnixFileMode.UserExecute)

            Expect.equal (readIn space [ origin; "BB_EXE \"my model.exe\"" ]).Program.Executable path "the path"
        }

        test "a surrogate, under either name" {
            for key in [ "SURROGATE_EXE"; "SGTE_EXE" ] do
                Expect.isTrue (setupOf (problem [ origin; $"{key} $dotnet" ])).HasSurrogate key
        }
    ]

let private running =
    let stopAfter value time line =
        let file = read [ origin; line ]
        let session = Session.start Solver.auto (ParameterFile.stop file) file.Problem

        (session
         |> Session.elapse (TimeSpan.FromSeconds(time: float))
         |> Session.tell [ Outcome.Values [| value |] ]
         |> Session.result)
            .Stop

    let linesOf keys =
        let file = read (origin :: "BB_OUTPUT_TYPE PB OBJ" :: keys)
        let values = [| [| 1.5; 2.0 |]; [| 4.0; -1.0 |]; [| 5.0; -1.0 |]; [| nan; 0.0 |] |]
        let lines = ResizeArray()

        let observe progress =
            Display.line progress file.Display |> Option.iter lines.Add

        Problem.simulate [ ConstraintKind.Inequality ] (fun x -> values[int x[0]]) [| 0.0 |]
        |> Problem.startingFrom [ for i in 0..3 -> [| float i |] ]
        |> Solve.runWith
            { RunOptions.defaults with Observer = Some observe }
            (Method.define "starts" Start.evaluate Stage.skip |> Method.treating Feature.all)
            (Stop.evaluations 4)
        |> ignore

        List.ofSeq lines

    testList "the run" [
        test "stop rules" {
            Expect.equal (stopAfter 1.0 0.0 "MAX_BB_EVAL 1") StopReason.BudgetSpent "budget"
            Expect.equal (stopAfter 1.0 0.0 "MAX_BB_EVAL INF") StopReason.Unfinished "no budget"
            Expect.equal (stopAfter 1.0 61.0 "MAX_TIME 60") StopReason.TimeSpent "time"
            Expect.equal (stopAfter 1.0 59.0 "MAX_TIME 60") StopReason.Unfinished "time left"
            Expect.equal (stopAfter -1.0 0.0 "F_TARGET -1") StopReason.TargetReached "target"
            Expect.equal (stopAfter 0.0 0.0 "F_TARGET -1") StopReason.Unfinished "target missed"
            Expect.equal (stopAfter 9.0 0.0 "STOP_IF_FEASIBLE yes") StopReason.TargetReached "feasible"
        }

        test "a drawn seed is told" {
            Expect.equal (read [ origin; "SEED 7" ]).Seed 7 "stated"
            let file = read [ origin; "SEED DIFF" ]
            Expect.stringEnds (List.exactlyOne file.Warnings) (string file.Seed) "drawn"
        }

        test "the DISPLAY keys pick and shape the lines" {
            Expect.equal (linesOf []) [ "1 1.5 (violation 2)"; "2 4" ] "by default"

            Expect.equal
                (linesOf [ "DISPLAY_INFEASIBLE no"; "DISPLAY_STATS at ( sol ) BBO %5.2fOBJ %.1eOBJ MESH_SIZE" ])
                [ "at ( 1 ) -1 4  4.00 4.0e+00" ]
                "shaped"

            Expect.equal
                (linesOf [ "DISPLAY_ALL_EVAL yes"; "DISPLAY_STATS BBE" ])
                [ "1 (violation 2)"; "2"; "3"; "4 (failed: the objective is NaN)" ]
                "all"

            Expect.isEmpty (linesOf [ "DISPLAY_DEGREE 0" ]) "quiet"
        }

        test "a key that Dfo lacks gets one warning" {
            let file =
                read [
                    origin
                    "DIRECTION_TYPE ORTHO 2N"
                    "DIRECTION_TYPE SINGLE"
                    "nm_gamma 0.5"
                    "BB_REDIRECTION yes"
                ]

            Expect.hasLength file.Warnings 2 "warnings"
            Expect.stringContains file.Warnings[0] "parameters.txt:5: DIRECTION_TYPE is ignored" "the first"
        }
    ]

let private encodings =
    testList "saved as" [
        for name, encoding, newline in
            [
                "UTF-8 with a mark", (UTF8Encoding true :> Encoding), "\r\n"
                "UTF-16", Encoding.Unicode, "\r\n"
                "UTF-16 without a mark", UnicodeEncoding(false, false), "\n"
                "big-endian UTF-16", Encoding.BigEndianUnicode, "\n"
                "Latin-1", Encoding.Latin1, "\r"
            ] do
            test name {
                use space = new Workspace()

                let save file (lines: string list) =
                    File.WriteAllText(space.Path file, String.Join(newline, lines), encoding)

                save "départ.txt" [ "1\t2"; "3" ]
                save "parameters.txt" (complete [ "# réglé"; ""; "x0\u00A0\tdépart.txt" ])
                let stated = (ParameterFile.read (space.Path "parameters.txt")).Problem
                Expect.equal (Problem.starts stated) [ [| 1.0; 2.0; 3.0 |] ] "the start"
            }
    ]

[<Tests>]
let tests = testList "parameter files" [ vectors; blackbox; running; encodings ]
