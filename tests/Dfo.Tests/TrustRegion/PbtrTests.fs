module Dfo.Tests.TrustRegion.PbtrTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.TrustRegion
open Dfo.TrustRegion.Peyrega
open Dfo.Tests
open Dfo.Tests.Problems

let private pbtr = Pbtr.create Pbtr.defaults

let private run budget problem =
    Solve.run pbtr (Stop.evaluations budget) problem

/// The minimum is −√2.
let private onDisc start =
    Problem.minimize Array.sum start |> Problem.subjectTo (fun x -> sphere x - 1.0)

/// Hock and Schittkowski's problem 43, with the minimum −44 at (0, 1, 2, −1).
let private rosenSuzuki (x: float[]) =
    let form squares linear constant =
        Vec.dot squares (Vec.multiply x x) + Vec.dot linear x + constant

    [|
        form [| 1.0; 1.0; 2.0; 1.0 |] [| -5.0; -5.0; -21.0; 7.0 |] 0.0
        form [| 1.0; 1.0; 1.0; 1.0 |] [| 1.0; -1.0; 1.0; -1.0 |] -8.0
        form [| 1.0; 2.0; 1.0; 2.0 |] [| -1.0; 0.0; 0.0; -1.0 |] -10.0
        form [| 2.0; 1.0; 1.0; 0.0 |] [| 2.0; -1.0; 0.0; -1.0 |] -5.0
    |]

let private ofOutputs outputs start =
    Problem.simulate (List.replicate 3 ConstraintKind.Inequality) outputs start

let private variants = [
    for models in [ ModelChoice.QuadQuad; ModelChoice.QuadLin; ModelChoice.LinLin ] do
        for rule in [ ThresholdRule.Original; ThresholdRule.Revised; ThresholdRule.ToStep ] do
            $"{models} and {rule}", { Pbtr.defaults with Models = models; Threshold = rule }
    "the line search", { Pbtr.defaults with LineSearch = Steps.speculate }
    "complete sample sets", { Pbtr.defaults with Sampling = SampleRule.Complete }
    "the exact penalty", { Pbtr.defaults with Subproblem = Qcqp.exactPenalty }
]

/// An infeasible incumbent at h = 10, and then an improving iteration that found h = 8, 5 and 1.
let private thresholdAfter rule =
    let setup = { Setup.ofBox [| 0.0 |] [| 10.0 |] [| 10.0 |] with Constraints = [| ConstraintKind.Inequality |] }

    let trialAt h =
        Trial.ofValues setup.Constraints 1e-7 [| h |] -h [| h |]

    let state =
        List.fold
            State.record
            (Descents.ofTrials Parts.own Traits.usual [ trialAt 10.0 ] setup)
            (List.map trialAt [ 8.0; 5.0; 1.0 ])

    let next = Incumbents.update rule state
    [| next.Barrier.Threshold; (Option.get (State.incumbent Side.Infeasible next)).X[0] |]

let private parts = [
    test "the threshold rules are those of section 5.4.2" {
        Close.vector 1e-12 (thresholdAfter ThresholdRule.Original) [| 8.0; 8.0 |] "the largest h below the incumbent's"
        Close.vector 1e-12 (thresholdAfter ThresholdRule.Revised) [| 7.3; 5.0 |] "0.9 · 8 + 0.1 · 1"
    }

    test "a step that cannot meet a constraint goes toward it, and keeps to the linear rows" {
        let region = Polyhedron.whole 2 |> Polyhedron.withInequalities [| [| 1.0; 0.0 |] |] [| 0.6 |]

        let step =
            [| Quadratic.linear 0.0 [| 1.0; -1.0 |]; Quadratic.linear 5.0 [| -1.0; 0.0 |] |]
            |> LocalProblem.create [| ConstraintKind.Inequality |] region
            |> ConstrainedStep.byQcqp Qcqp.augmentedLagrangian

        Close.vector 1e-6 step [| 0.6; 0.8 |] "up to the row, then along it to the ball"
    }

    test "the line search doubles its step while the points dominate" {
        let solver = Pbtr.create { Pbtr.defaults with LineSearch = Steps.speculate }
        let problem = Problem.minimize (fun x -> abs (x[0] + 9.0)) [| 0.0 |] |> Problem.scaledBy [| 1.0 |]

        let points =
            (Solve.run solver (Stop.evaluations 7) problem).History
            |> List.map (fun evaluation -> evaluation.X[0])

        Close.vector
            1e-12
            (Array.ofList points)
            [| 0.0; 1.0; -1.0; -2.0; -4.0; -8.0; -16.0 |]
            "start, sample, step, search"
    }
]

let private runs = [
    for name, options in variants do
        test $"solves a problem from outside with {name}" {
            let stop = Stop.any [ Stop.target (1e-4 - sqrt 2.0); Stop.evaluations 300 ]
            let result = Solve.run (Pbtr.create options) stop (onDisc [| 3.0; -2.0 |])
            Expect.isTrue result.Feasible "feasible"
            Close.number 1e-4 result.Objective -(sqrt 2.0) "the minimum"
        }

    for name, outputs in
        [
            "as it is", rosenSuzuki
            "with constraints in other units", rosenSuzuki >> Vec.multiply [| 1.0; 1e4; 1e-2; 1.0 |]
            "from six digits", rosenSuzuki >> Array.map (fun value -> float $"%.5e{value}")
        ] do
        test $"solves Rosen and Suzuki's problem {name}" {
            let result = ofOutputs outputs (Array.create 4 3.0) |> run 100
            Expect.isTrue result.Feasible "feasible"
            Close.number 1e-5 result.Objective -44.0 "the minimum"
        }

    test "ends at the least violation where no point is feasible" {
        let result =
            Problem.minimize Array.sum [| 2.0; 1.0 |] |> Problem.subjectTo (fun x -> sphere x + 1.0) |> run 1000

        Close.number 1e-6 result.Violation 1.0 "the violation"
        Expect.equal result.Stop StopReason.Converged "the reason"
    }

    test "models an unrelaxable constraint from the inside" {
        let result =
            Problem.minimize (fun x -> if sphere x > 1.0 then -1e9 else Array.sum x) [| 0.3; 0.1 |]
            |> Problem.constrain ConstraintKind.Unrelaxable (fun x -> sphere x - 1.0 + 1e-6)
            |> run 100

        Close.number 1e-4 result.Objective -(sqrt 2.0) "the minimum"
    }

    test "the trust region closes in on the solution" {
        for start in [ [| 3.0; -2.0 |]; [| 2.0; 2.0 |]; [| -4.0; 1.0 |]; [| 0.5; 3.0 |]; [| -2.0; -3.0 |] ] do
            let last = Solve.states pbtr (Stop.evaluations 500) (onDisc start) |> Seq.last

            match Method.shape pbtr last with
            | Some(Shape.Ball(centre, radii)) ->
                Close.vector 1e-4 centre [| -sqrt 0.5; -sqrt 0.5 |] "the centre"
                Expect.isLessThan (Vec.normInfinity radii) 1e-4 "the radii"
            | other -> failtest $"not a ball: {other}"
    }
]

[<Tests>]
let tests = testList "Pbtr" (parts @ runs)
