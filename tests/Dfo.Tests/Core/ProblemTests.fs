module Dfo.Tests.Core.ProblemTests

open Expecto
open Dfo
open Dfo.Tests

let private plain = Problem.minimize Problems.sphere [| 1.0; 2.0 |]

let private solve problem =
    Solve.run Solver.auto (Stop.evaluations 500) problem

let private invalid: (string * (unit -> Problem)) list = [
    "at least one variable", fun () -> Problem.minimize Problems.sphere [||]
    "x0 cannot be NaN for x2", fun () -> Problem.minimize Problems.sphere [| 0.0; nan |]
    "2 variables but lower has 1", fun () -> plain |> Problem.within [| 0.0 |] [| 1.0; 1.0 |]
    "lower bound 2 of width is above",
    fun () ->
        plain
        |> Problem.namingVariables [ "width"; "height" ]
        |> Problem.within [| 2.0; 0.0 |] [| 1.0; 1.0 |]
    "granularity of x1 must be positive", fun () -> plain |> Problem.variable 0 (Variable.Granular 0.0)
    "no variable at index 2", fun () -> plain |> Problem.variable 2 Variable.Integer
    "no such value lies between 0.2 and 0.8",
    fun () -> plain |> Problem.variable 0 Variable.Integer |> Problem.within [| 0.2; 0.0 |] [| 0.8; 9.0 |]
    "x1 lacks a bound", fun () -> plain |> Problem.startingFrom []
    "1 rows but 2 right-hand sides", fun () -> plain |> Problem.linearInequalities [| [| 1.0; 1.0 |] |] [| 0.0; 0.0 |]
    "1 outputs but the list of names has 2", fun () -> plain |> Problem.namingOutputs [ "cost"; "stress" ]
    "no function to call",
    fun () -> Problem.ofSimulation 2 (Simulation.byHand []) |> Problem.startingFrom [ [| 0.0; 0.0 |] ]
]

[<Tests>]
let tests =
    testList "Problem" [
        for cause, build in invalid do
            test $"is refused: {cause}" {
                Expect.throwsC (fun () -> build () |> solve |> ignore) (fun error ->
                    Expect.isTrue (error :? InvalidProblemException) "the type"
                    Expect.stringContains error.Message cause "the cause")
            }

        test "a maximum keeps the user's sign" {
            let result = Problem.maximize (fun x -> 7.0 - Problems.sphere x) [| 1.0; 2.0 |] |> solve
            Close.number 1e-6 result.Objective 7.0 "the maximum"
        }

        test "constraints of their own follow those of the simulation" {
            let problem =
                Problem.simulate [ ConstraintKind.Equality ] (fun x -> [| x[0]; 2.0 |]) [| 1.0 |]
                |> Problem.subjectTo (fun _ -> 3.0)
                |> Problem.requiring (fun _ -> false)

            Expect.equal (Evaluator.evaluate [| 5.0 |] problem) (Outcome.Values [| 5.0; 2.0; 3.0; 1.0 |]) "the outputs"
            Expect.equal (Problem.outputNames problem) [| "f"; "c1"; "c2"; "c3" |] "their names"
        }

        test "every kind of variable finds its nearest value" {
            let kinds = [ Variable.Real; Variable.Integer; Variable.Binary; Variable.Granular 0.1; Variable.Fixed 9.0 ]
            let target = [| 0.77; -2.4; 3.0; 0.31; 0.0 |]

            let distance x =
                Numerics.Vec.subtract x target |> Problems.sphere

            let result = Problem.minimize distance (Array.zeroCreate 5) |> Problem.variables kinds |> solve
            Close.number 1e-3 result.X[0] 0.77 "the real one"
            Expect.equal result.X[1..] [| -2.0; 1.0; 0.3; 9.0 |] "the others, exactly"
        }

        test "several starts are all evaluated first" {
            let starts = [ [| 5.0; 5.0 |]; [| -1.0; 0.5 |]; [| 3.0; 0.0 |] ]
            let result = plain |> Problem.startingFrom starts |> solve
            Expect.equal (result.History |> List.take 3 |> List.map _.X) starts "the first points"
        }

        test "without a start, the first points cover every slice of each range" {
            let result = plain |> Problem.startingFrom [] |> Problem.within [| 0.0; 0.0 |] [| 6.0; 6.0 |] |> solve

            for column in result.History |> List.take 6 |> List.map _.X |> Array.transpose do
                Expect.equal (column |> Array.map int |> Array.sort) [| 0..5 |] "one point a slice"
        }

        test "a start outside the bounds is moved, and the user is told" {
            let result = plain |> Problem.within [| 0.0; 0.0 |] [| 1.0; 1.0 |] |> solve
            Expect.equal result.History.Head.X [| 1.0; 1.0 |] "the first point"
            Expect.stringContains result.Notes.Head.Text "x0 was moved" "the note"
        }
    ]
