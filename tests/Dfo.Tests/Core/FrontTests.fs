module Dfo.Tests.Core.FrontTests

open Expecto
open Dfo
open Dfo.Tests
open Dfo.Tests.TradeOffs

/// A run that evaluates x = 1, 2, … and gets these rows: a cost, a strength to maximize, and a constraint.
let private through stop (rows: (float * float * float) list) =
    let outputs (x: float[]) =
        let cost, strength, excess = rows[int x[0] - 1]
        [| cost; strength; excess |]

    let solver =
        Method.define "list" (fun _ -> Done 0) (fun last ->
            Eval.evaluate [| float (last + 1) |] |> Eval.map (fun _ -> last + 1))
        |> Method.treating [ Feature.Objectives; Feature.Inequalities ]
        |> Method.convergingWhen ((=) rows.Length)

    Problem.simulate [ ConstraintKind.Inequality ] outputs [| 1.0 |]
    |> Problem.withObjectives [ Sense.Minimize; Sense.Maximize ]
    |> Problem.namingOutputs [ "cost"; "strength"; "excess" ]
    |> Solve.run solver stop

let private catalogue () =
    through Stop.convergence [
        10.0, 1.0, 0.0
        20.0, 3.0, 0.0
        5.0, 9.0, 1.0
        10.0, 2.0, 0.0
        30.0, nan, 0.0
        50.0, 10.0, 0.0
        20.0, 3.0, 0.0
        35.0, 5.0, 0.0
        40.0, 4.0, 0.0
    ]

let private refused cause attempt =
    Expect.throwsC (attempt >> ignore) (fun error ->
        Expect.isTrue (error :? InvalidProblemException) $"{error}"
        Expect.stringContains error.Message cause "the cause")

let private reporting =
    testList "the result" [
        test "has each feasible design that none dominates, equal ones too, in the user's signs" {
            let result = catalogue ()
            Expect.equal (result.Front |> List.map _.Number) [ 4; 2; 7; 8; 6 ] "by cost"

            Expect.equal
                (result.Objectives, result["strength"], result["excess"])
                ([| 10.0; 2.0 |], 2.0, 0.0)
                "the cheapest"

            Expect.equal $"{result.History[4].Failure.Value}" "output 2 is NaN" "a failure"

            Expect.stringStarts
                $"{result}"
                "a front of 5 designs, with cost from 10 to 50, strength from 2 to 10"
                "in words"
        }

        test "says what each evaluation did to the front" {
            let history = (catalogue ()).History
            Expect.equal (history |> List.map _.FrontSize) [ 1; 2; 2; 2; 2; 3; 4; 5; 5 ] "sizes"

            Expect.equal
                [
                    for one in history do
                        if one.FrontGain > 0.0 then
                            one.Number
                ]
                [ 1; 2; 4; 6; 8 ]
                "gains"
            // Between the costs 35 and 50 of a range of 40, and the strengths 3 and 5 of a range of 8.
            Close.number 1e-12 history[7].FrontGain (15.0 / 40.0 * 2.0 / 8.0 / 1.21) "a rectangle's share of the box"
        }

        test "ends for want of progress on the front, and not in the first objective" {
            let rows = [ for k in 1..6 -> float k, float k, 0.0 ] @ List.init 9 (fun k -> 10.0 + float k, 0.0, 0.0)

            for stop in [ Stop.noProgress 3; Stop.stall 3 ] do
                let result = through stop rows
                Expect.equal (result.Evaluations, result.Stop) (9, StopReason.NoProgress) $"{stop}"
        }

        test "ends where any objective is unbounded" {
            let result = through Stop.convergence [ 1.0, 1.0, 0.0; 2.0, infinity, 0.0; 3.0, 3.0, 0.0 ]
            Expect.equal (result.Evaluations, result.Stop) (2, StopReason.Unbounded) "at once"
        }

        test "is refused for what cannot have a front" {
            refused "low by chance" (fun () -> solve Solver.auto 9 (Problem.noisy twoBowls))
            refused "calibration cannot have several" (fun () -> solve Solver.auto 9 (Problem.withResiduals 2 twoBowls))

            refused "a target is a value of one" (fun () ->
                Solve.run Solver.auto (Stop.any [ Stop.target 1.0 ]) twoBowls)

            refused "mads cannot treat several objectives; auto can" (fun () -> solve Solver.mads 9 twoBowls)
            refused "at least one objective" (fun () -> Problem.withObjectives [] twoBowls)
            refused "before the names" (fun () -> Problem.withObjectives [ Sense.Minimize ] twoBowls)
        }
    ]

let private limiting name limit =
    Preference.limiting name limit Preference.balanced

let private picking =
    testList "a preference" [
        test "picks by limits and by weights, also where a weighted sum never would" {
            let pick preference =
                (Front.pick preference (catalogue ())).Number

            Expect.equal (pick (limiting "cost" 36.0)) 8 "the strongest for the money"
            Expect.equal (pick (limiting "strength" 2.5)) 2 "the cheapest that is strong enough"
            Expect.equal (pick Preference.balanced) 8 "the middle, which lies below the line between the ends"
            Expect.equal (pick (Preference.weighting "cost" 9.0 Preference.balanced)) 4 "mostly cost"
            Expect.equal (pick (Preference.weighting "cost" 0.0 Preference.balanced)) 6 "only strength"
        }

        test "that cannot be met says what there is" {
            Expect.isNone (Front.tryPick (limiting "cost" 9.0) (catalogue ())) "too cheap"
            refused "cost from 10 to 50" (fun () -> Front.pick (limiting "cost" 9.0) (catalogue ()))
            refused "the objectives are (cost, strength)" (fun () -> Front.pick (limiting "excess" 0.0) (catalogue ()))
            refused "zero or above" (fun () -> Preference.weighting "cost" -1.0 Preference.balanced)
        }

        for solver in [ Solver.auto :> Solver; Solver.mads; Solver.pbtr ] do
            test $"is refined by {solver} to the optimum under its limit, from all that is known" {
                let rough = solve Solver.dmultiMads 80 twoBowls
                let result = Solve.refine solver (Stop.evaluations 120) (limiting "near" 0.36) rough
                Expect.equal result.EarlierEvaluations 80 "reused"
                Expect.isLessThanOrEqual result["near"] 0.36 "the limit has no tolerance"
                Close.vector 1e-3 result.X [| 0.6; 0.0; 0.0 |] "on the segment"

                Expect.equal
                    (Set [ for design in result.Front -> design.Number ])
                    (Problems.nondominated result)
                    "the whole front"

                Expect.exists
                    result.Front
                    (fun design -> design.Number = result.Best.Value.Number)
                    "the design is on it"
            }

        test "by weights is refined onto the true front, and gets worse in nothing" {
            let rough = solve Solver.dmultiMads 40 twoBowls
            let before = Front.pick Preference.balanced rough
            let result = Solve.refine Solver.auto (Stop.evaluations 80) Preference.balanced rough
            Expect.isTrue (Array.forall2 (<=) result.Objectives before.Objectives) "it dominates the pick"
            Close.number 1e-5 (Array.sumBy sqrt result.Objectives) 1.0 "on the front"
        }
    ]

[<Tests>]
let tests = testList "Several objectives" [ reporting; picking ]
