module Dfo.Blackbox.Tests.ProcessTests

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Tests

let private variables = [|
    for name in [ "PATH"; "HOME"; "DOTNET_ROOT" ] do
        for value in Option.toList (Option.ofObj (Environment.GetEnvironmentVariable name)) -> $"{name}={value}"
|]

let private dotnet = Executable.locate (ExternalProgram.create "dotnet" []) |> Result.defaultWith failwith

let private onlyOnLinux () =
    if not (OperatingSystem.IsLinux()) then
        skiptest "the script needs Linux's commands and signals"

let private suite name (run: Capture -> CancellationToken -> Launch -> Task<int option>) =
    let start (space: Workspace) token command =
        task {
            let capture = Capture(Some 1)

            let! status =
                run capture token { Command = command; Folder = space.Folder; Variables = variables; Input = None }

            return capture.Conclude status |> Result.map _.Trim()
        }

    let finish behaviour =
        use space = new Workspace()
        let result = (start space CancellationToken.None [ dotnet; Built.testProgram; behaviour; "unused" ]).Result
        space.ExpectNothingLeft()
        result

    let script (space: Workspace) lines =
        onlyOnLinux ()
        (start space CancellationToken.None [ space.Script("script", lines) ]).Result

    testList name [
        test "a crash keeps its status and only the end of standard error" {
            match finish "crash" with
            | Error(FailureCause.Crashed(3, text)) ->
                Expect.stringEnds text "is degenerate" "the end"
                Expect.isLessThan text.Length 2000 "the length"
            | other -> failtest $"{other}"
        }

        test "endless output ends the program" {
            Expect.equal (finish "flood") (Error(FailureCause.Other "the program printed more than 1 MiB")) "the cause"
        }

        test "a flood on standard error does no harm" { Expect.equal (finish "chatter") (Ok "1") "the output" }

        test "cancelling ends the program and its child" {
            use space = new Workspace()
            use source = new CancellationTokenSource()
            let running = start space source.Token [ dotnet; Built.testProgram; "hang"; "unused" ]
            space.AwaitDescendant()
            source.Cancel()
            Expect.isError running.Result "no values"
            space.ExpectNothingLeft()
        }

        test "an orphan that holds the pipes is ended, and the values are kept" {
            Expect.equal (finish "abandon") (Ok "1") "the output"
        }

        test "so is one in a process group of its own" {
            use space = new Workspace()

            let lines = [
                $"timeout 99 '{dotnet}' '{Built.testProgram}' linger &"
                "until [ -e lingering ]; do sleep 0.05; done"
                "echo 2"
            ]

            Expect.equal (script space lines) (Ok "2") "the output of a script without a first line"
            space.ExpectNothingLeft()
        }

        test "a program that closes its outputs is waited for" {
            use space = new Workspace()
            let result = script space [ "#!/bin/sh"; "echo 3"; "exec >&- 2>&-"; "sleep 0.1"; "touch done" ]

            Expect.equal
                (result, File.Exists(space.Path "done"))
                (Ok "3", true)
                "the output, and the program's last step"
        }

        test "a signal shows in the status" {
            use space = new Workspace()

            Expect.equal
                (script space [ "#!/bin/sh"; "kill -USR1 $$" ])
                (Error(FailureCause.Crashed(138, "")))
                "the cause"
        }
    ]

[<Tests>]
let tests =
    testList "processes" [
        if OperatingSystem.IsWindows() then
            suite "in a job" (PortableProcess.run None)

        for starter in ProcessFamily.sessionStarters () |> List.distinctBy (List.head >> Path.GetFileName) do
            suite $"through {Path.GetFileName starter.Head}" (PortableProcess.run (Some starter))

        if Posix.canSpawn () then
            suite "on Linux" LinuxProcess.run
    ]
