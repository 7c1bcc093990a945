module Dfo.Tests.Core.EvalTests

open Expecto
open Dfo
open Dfo.Tests

let private onSphere computation =
    Eval.answer (fun x -> Trial.ofValues [||] 0.0 x (Problems.sphere x) [||]) computation

[<Tests>]
let tests =
    testList "Eval" [
        test "a million steps take constant stack, whether they ask or not" {
            let rec asking count total =
                eval {
                    let! trial = Eval.evaluate [| 1.0 |]

                    if count = 1 then
                        return total + trial.Objective
                    else
                        return! asking (count - 1) (total + trial.Objective)
                }

            let looping =
                eval {
                    for i in 1..1_000_000 do
                        if i > 999_997 then
                            do! Eval.evaluate [| 0.0 |] |> Eval.map ignore

                    return! Eval.spent
                }

            Expect.equal (onSphere (asking 1_000_000 0.0)) 1e6 "recursion"
            Expect.equal (onSphere looping) 3 "for"

            Expect.equal
                (onSphere (Stage.sequence (List.replicate 1_000_000 (Stage.update ((+) 1))) 0))
                1_000_000
                "stages"
        }

        test "stages run in order until the state is final" {
            let append letter =
                Stage.update (fun text -> text + letter)

            let stage =
                Stage.until (String.exists ((=) 'b')) [ append "a"; append "b"; append "c" ]
                >=> Stage.onlyIf ((=) "ab") (append "!")

            Expect.equal (onSphere (stage "")) "ab!" "the order"
        }

        test "a computation in other variables sees its own points with the outer values" {
            let inner = Eval.evaluate [| 2.0 |] |> Eval.through (fun y -> [| y[0]; 3.0 |])
            let trial, outer = onSphere (Eval.recording inner)
            Expect.equal (trial.X, trial.Objective) ([| 2.0 |], 13.0) "inside"
            Expect.equal (List.map _.X outer) [ [| 2.0; 3.0 |] ] "outside"
        }

        test "a solver runs inside another" {
            let restarted =
                Method.define "twice" Done (fun setup ->
                    Method.runUntil (fun _ -> false) 10 DirectSearch.Classic.orthomads setup
                    |> Eval.map (fun inner -> { setup with Starts = [ inner.Barrier.Best.X ] }))

            let result = Problem.minimize Problems.sphere [| 3.0; 4.0 |] |> Solve.run restarted (Stop.evaluations 300)
            Expect.isLessThan result.Objective 1e-3 "the inner runs do the work"
        }
    ]
