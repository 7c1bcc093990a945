/// The parts that every trust-region method lets a user replace.
module Dfo.Tests.TrustRegion.PartsTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Geometry
open Dfo.Models
open Dfo.TrustRegion
open Dfo.Tests

let private methods: (string * (Parts -> Solver)) list = [
    "trsqp", (fun parts -> Trsqp.createWith parts Trsqp.defaults)
    "sqa", (fun parts -> Sqa.createWith parts Sqa.defaults)
    "uobyqa", (fun parts -> Uobyqa.createWith parts Uobyqa.defaults)
    "dftr", (fun parts -> Dftr.createWith parts Dftr.defaults)
    "pbtr", (fun parts -> Pbtr.createWith parts Pbtr.defaults)
    "dftr-l", (fun parts -> DftrL.createWith parts DftrL.defaults)
]

/// Its minimum is 2, at the origin.
let private bowl = Problem.minimize (fun x -> cosh x[0] + cosh (2.0 * x[1] - x[0])) [| 3.0; -1.0 |]

let private run (solver: Solver) =
    Solve.run solver (Stop.evaluations 600) bowl

let private cauchyPoint (problem: LocalProblem) =
    let slope = problem.Objective.Gradient
    let down = Vec.normalize (Vec.scale -1.0 slope)
    let curvature = Vec.dot down (Mat.apply problem.Objective.Hessian down)
    Vec.scale (if curvature > Vec.norm slope then Vec.norm slope / curvature else 1.0) down

let private replacements = [
    "the model", Parts.withModel Model.quadratic
    "the subproblem", Parts.withSubproblem cauchyPoint
    "the acceptance", Parts.withAcceptance (fun step -> step.Ratio > 0.75)
    "the radius rule", Parts.withRadius (fun step -> if step.Ratio > 0.25 then 1.5 else 0.4)
]

[<Tests>]
let tests =
    testList "Parts" [
        for name, create in methods do
            for part, replace in replacements do
                test $"{name} finds a minimum by other points with {part} replaced" {
                    let own, changed = run (create Parts.own), run (create (replace Parts.own))
                    Expect.notEqual (changed.History |> List.map _.X) (own.History |> List.map _.X) "other points"
                    Close.number 1e-5 changed.Objective 2.0 "the minimum"
                }

            test $"{name} names a part that gives nonsense" {
                let faultOf replace =
                    (run (create (replace Parts.own))).Fault.Value.Message

                Expect.stringContains (faultOf (Parts.withModel (fun _ -> [||]))) "a model must give" "the model"
                Expect.stringContains (faultOf (Parts.withSubproblem (fun _ -> [||]))) "the subproblem has" "the step"
                Expect.stringContains (faultOf (Parts.withRadius (fun _ -> nan))) "the radius rule" "the radius"
            }

        for name, solver in
            [
                "composite", ConstrainedStep.composite
                "QCQP", ConstrainedStep.byQcqp Qcqp.l1AugmentedLagrangian
            ] do
            for method, create in methods |> List.filter (fun (name, _) -> name = "trsqp" || name = "dftr-l") do
                test $"{method} meets a constraint with the {name} step" {
                    let result =
                        Problem.minimize Array.sum [| 2.0; 1.0 |]
                        |> Problem.subjectTo (fun x -> Problems.sphere x - 2.0)
                        |> Solve.run (create (Parts.withSubproblem solver Parts.own)) (Stop.evaluations 200)

                    Close.vector 1e-3 result.X [| -1.0; -1.0 |] "the lowest point of the disc"
                }

        test "the standard radius rule follows the step" {
            let factors = [ for ratio in [ 0.9; 0.4; 0.0 ] -> RadiusUpdate.standard (StepResult(1.0, ratio, 0.8)) ]
            Expect.equal factors [ 1.6; 0.8; 0.4 ] "twice, once and half its length"
        }
    ]
