/// What a mistake in a user's stage or function can do, and what the user is told.
module Dfo.Tests.Core.MistakeTests

open System
open Expecto
open Dfo
open Dfo.DirectSearch
open Dfo.Tests.Problems

let private problem = Problem.minimize rosenbrock [| -1.2; 1.0 |] |> Problem.subjectTo (fun x -> x[0] - 5.0)

let private after (stage: Stage<State>) =
    Mads.iteration Mads.defaults >=> stage |> DirectSearch.define "mistaken"

[<Runtime.CompilerServices.MethodImpl(Runtime.CompilerServices.MethodImplOptions.NoInlining)>]
let private brokenStage (state: State) : Eval<State> =
    if state.Iteration = 3 then raise (ArithmeticException "my mistake") else Done state

[<Tests>]
let tests =
    testList "Mistakes" [
        test "an exception in a stage ends the run with its stack trace" {
            let result = Solve.run (after brokenStage) (Stop.evaluations 200) problem
            Expect.isTrue result.Stop.IsFaulted "faulted"
            Expect.stringContains result.Fault.Value.StackTrace "brokenStage" "where it was thrown"
        }

        test "a sequence of states raises it after the last sound state" {
            let states = Solve.states (after brokenStage) (Stop.evaluations 200) problem
            Expect.equal [ for state in Seq.take 3 states -> state.Iteration ] [ 0; 1; 2 ] "those before"
            Expect.throwsT<ArithmeticException> (fun () -> Seq.length states |> ignore) "and then the cause"
        }

        for solver in Solver.all do
            test $"{solver.Name} does not call it convergence when every evaluation throws" {
                let result = Problem.minimize (fun x -> x[2]) [| 1.0; 1.0 |] |> Solve.run solver (Stop.evaluations 3000)
                Expect.isFalse result.Stop.IsConverged "not converged"
                Expect.stringContains $"{result}" "IndexOutOfRangeException" "the summary names the cause"
            }

        test "a stage that writes to its trials changes neither the history nor the result" {
            let scribble (state: State) =
                for trial in state.Barrier.Best :: state.Fresh do
                    trial.X[0] <- 0.5 * trial.X[0]
                    trial.Constraints[0] <- -99.0

                state

            let result = Solve.run (after (Stage.update scribble)) (Stop.evaluations 100) problem
            Expect.isGreaterThan result.Evaluations 10 "it ran"

            for evaluation in result.Best.Value :: result.History do
                let x = evaluation.X

                Expect.equal
                    (evaluation.Objective, evaluation.Constraints)
                    (rosenbrock x, [| x[0] - 5.0 |])
                    "as evaluated"
        }
    ]
