module Dfo.Blackbox.Tests.ExternalProgramTests

open System
open System.Threading
open Expecto
open Dfo
open Dfo.Blackbox
open Dfo.Tests

let private inequality = Column.Constraint ConstraintKind.Inequality

let private start (space: Workspace) columns arguments token (x: float[]) =
    {
        ExternalProgram.create "dotnet" (Built.testProgram :: arguments) with
            Folder = space.Folder
            TemporaryFolder = space.Temporary
    }
    |> ExternalProgram.simulation columns
    |> Problem.ofSimulation x.Length
    |> Evaluator.evaluateAsync token x

let private evaluate columns arguments x =
    use space = new Workspace()
    let outcome = (start space columns arguments CancellationToken.None x).Result
    space.ExpectNothingLeft()
    outcome

let private printing columns text =
    evaluate columns [ "print"; text ] [| 0.0 |]

let private failure outcome =
    match outcome with
    | Outcome.Failed cause -> cause
    | Outcome.Values values -> failtest $"expected a failure, got %A{values}"

let private refusal executable columns =
    try
        ExternalProgram.create executable [] |> ExternalProgram.simulation columns |> ignore
        failtest "expected a refusal"
    with :? InvalidProblemException as error ->
        error.Message

[<Tests>]
let tests =
    testList "external programs" [
        test "the point arrives bit for bit, and standard input is closed" {
            let x = [| 0.1 + 0.2; -1e-300; 5e-324; Double.MaxValue; 3.0 |]
            let outcome = evaluate (Column.Objective :: List.replicate 4 inequality) [ "echo" ] x
            Expect.equal outcome (Outcome.Values x) "the values"
        }

        test "the objective may stand anywhere, and an ignored column may hold anything" {
            let outcome = printing [ inequality; Column.Ignored; Column.Objective; inequality ] "1\r\n$(exit);*\t2\r3"
            Expect.equal outcome (Outcome.Values [| 2.0; 1.0; 3.0 |]) "the objective comes first"
        }

        test "numbers are read as C, Fortran and others print them" {
            let words, values =
                List.unzip [
                    "1.5D+03", 1500.0
                    "-.25d-1", -0.025
                    "0.1-101", 1e-102
                    "+2.", 2.0
                    "1E+020", 1e20
                    "inf", infinity
                    "-Inf", -infinity
                    "+Infinity", infinity
                    "-1.#INF00", -infinity
                ]

            let outcome = printing (Column.Objective :: List.replicate 8 inequality) (String.concat " " words)
            Expect.equal outcome (Outcome.Values(Array.ofList values)) "the values"
        }

        test "every spelling of NaN is one" {
            let outcome = printing (Column.Objective :: List.replicate 5 inequality) "1 nan -nan(ind) NaNQ -1.#IND NA"
            Expect.equal (failure outcome) (FailureCause.NotANumber 1) "the cause"
        }

        test "too many numbers, and words, are failures that say so" {
            Expect.equal (failure (printing [ Column.Objective ] "1 2")) (FailureCause.WrongCount(1, 2)) "the count"

            Expect.stringContains
                (string (failure (printing [ Column.Objective ] "no licence")))
                "'no licence'"
                "the text"
        }

        test "a crash keeps its status and only the end of standard error" {
            match failure (evaluate [ Column.Objective; inequality ] [ "crash" ] [| 0.0 |]) with
            | FailureCause.Crashed(3, text) ->
                Expect.stringEnds text "is degenerate" "the end"
                Expect.isLessThan text.Length 2000 "the length"
            | other -> failtest $"{other}"
        }

        test "endless output ends the program" {
            let cause = failure (evaluate [ Column.Objective ] [ "flood" ] [| 0.0 |])
            Expect.stringContains (string cause) "printed more than" "the cause"
        }

        test "cancelling ends the program and its child" {
            use space = new Workspace()
            use source = new CancellationTokenSource()
            let running = start space [ Column.Objective ] [ "hang" ] source.Token [| 0.0 |]
            space.AwaitDescendant()
            source.Cancel()
            Expect.isTrue running.Result.IsFailed "no values"
            space.ExpectNothingLeft()
        }

        test "an orphan that holds the pipes is ended, and the values are kept" {
            if not (OperatingSystem.IsLinux()) then
                skiptest "only on Linux are orphans found"

            Expect.equal (evaluate [ Column.Objective ] [ "abandon" ] [| 0.0 |]) (Outcome.Values [| 1.0 |]) "the values"
        }

        test "a program that cannot run is named at once" {
            use space = new Workspace()

            Expect.stringContains
                (refusal "no-such-program" [ Column.Objective ])
                "'no-such-program' on the PATH"
                "name"

            Expect.stringContains (refusal (space.Path "gone") [ Column.Objective ]) (space.Path "gone") "path"
            Expect.stringContains (refusal "dotnet" [ inequality ]) "objective" "columns"

            if not (OperatingSystem.IsWindows()) then
                Expect.stringContains (refusal (space.Write("text", [])) [ Column.Objective ]) "not executable" "mode"
        }
    ]
