module Dfo.Tests.TrustRegion.DftrTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.TrustRegion
open Dfo.TrustRegion.Peyrega
open Dfo.Tests
open Dfo.Tests.Problems

let private dftr = Dftr.create Dftr.defaults

let private run budget problem =
    Solve.run dftr (Stop.evaluations budget) problem

let private from (target: float[]) x = sphere (Vec.subtract x target)

let private trialOf f x = Trial.ofValues [||] 1e-7 x (f x) [||]

let private stateOf (trials: Trial list) =
    let n = trials.Head.X.Length
    let setup = Setup.ofBox (Array.create n -infinity) (Array.create n infinity) trials.Head.X
    Descents.ofTrials Parts.own Traits.usual trials { setup with Scales = Some(Array.create n 1.0) }

let private parts = [
    test "enough points give back a quadratic, whatever failed among them" {
        let f (x: float[]) =
            3.0 * x[0] * x[0] + x[0] * x[1] + 2.0 * x[1] * x[1] + x[1]

        let points, _ = Rng.array 9 (Rng.array 2 Rng.normal) (Rng.ofSeed 1)
        let state = stateOf (Trial.withoutValues Standing.Failed 0 [| 0.1; 0.1 |] :: [ for x in points -> trialOf f x ])
        let frame = Option.get (Frame.tryAround Side.Feasible state)
        let model = (Surrogates.build Degree.Quadratic state.AroundFeasible frame state)[0]
        Close.vector 1e-4 (Array.concat model.Hessian) [| 6.0; 1.0; 1.0; 4.0 |] "the Hessian"
        Close.number 1e-4 (Quadratic.valueAt (Frame.stepTo [| 1.0; 2.0 |] frame) model) 15.0 "a value"
    }

    test "points on a line leave a gap across it" {
        let state = stateOf [ for t in [ 0.0; 0.5; 1.0 ] -> trialOf sphere [| t; 0.0 |] ]
        let gaps = Sampling.gaps (Option.get (Frame.tryAround Side.Feasible state)) state
        Close.vector 1e-12 (gaps |> Array.collect (Array.map abs)) [| 0.0; 1.0 |] "one step, along the second axis"
    }
]

let private runs = [
    test "solves Rosenbrock's function and stops by itself" {
        let result = Problem.minimize rosenbrock [| -1.2; 1.0 |] |> run 600
        Close.vector 1e-4 result.X [| 1.0; 1.0 |] "the minimizer"
        Expect.equal result.Stop StopReason.Converged "the reason"
    }

    test "reused points cost fewer evaluations than a complete set at every iteration" {
        let cost sampling =
            let stop = Stop.any [ Stop.target 1e-6; Stop.evaluations 3000 ]

            let result =
                Problem.minimize rosenbrock [| -1.2; 1.0 |]
                |> Solve.run (Dftr.create { Dftr.defaults with Sampling = sampling }) stop

            Expect.isLessThanOrEqual result.Objective 1e-6 "solved"
            result.Evaluations

        Expect.isLessThan (cost SampleRule.Frugal) (cost SampleRule.Complete) "the cost"
    }

    test "ends on a bound and a linear inequality" {
        let result =
            Problem.minimize (from [| 2.0; 2.0; -1.0 |]) [| 0.0; 0.0; 1.0 |]
            |> Problem.within [| -5.0; -5.0; 0.0 |] [| 5.0; 5.0; 5.0 |]
            |> Problem.linearInequalities [| [| 1.0; 1.0; 0.0 |] |] [| 2.0 |]
            |> run 100

        Close.vector 1e-5 result.X [| 1.0; 1.0; 0.0 |] "the projection of the target"
    }

    test "the first sample is one batch at the user's scales" {
        let session =
            Problem.minimize sphere [| 1.0; 1.0 |]
            |> Problem.scaledBy [| 0.5; 8.0 |]
            |> Solve.run dftr (Stop.evaluations 3)

        let steps = session.History.Tail |> List.map (fun evaluation -> Vec.distance evaluation.X [| 1.0; 1.0 |])
        Close.vector 1e-12 (Array.ofList steps) [| 0.5; 8.0 |] "the steps"

        match Method.step dftr (stateOf [ trialOf sphere [| 1.0; 1.0; 1.0 |] ]) with
        | Ask(Request.Evaluate points, _) -> Expect.equal points.Length 3 "n points at once"
        | _ -> failtest "it must ask for points"
    }

    test "finds the units of badly scaled variables" {
        let f (x: float[]) =
            rosenbrock [| x[0] / 1e3; x[1] * 10.0 |]

        Expect.isLessThan (Problem.minimize f [| 0.0; 0.0 |] |> run 400).Objective 1e-6 "the minimum"
    }

    let beyond (x: float[]) = x[0] + 2.0 * x[1] > 2.0
    let pulled = from [| 2.0; 2.0 |]

    for name, problem in
        [
            "failures", Problem.minimize (fun x -> if beyond x then nan else pulled x) [| -2.0; 1.0 |]
            "a yes/no constraint", Problem.minimize pulled [| -2.0; 1.0 |] |> Problem.requiring (beyond >> not)
        ] do
        test $"slides along a wall of {name}" {
            Close.number 1e-2 (run 300 problem).Objective 3.2 "the distance to the wall, squared"
        }

    test "gets past huge values" {
        let f (x: float[]) =
            if x[0] > 1.2 || x[1] > 1.2 then 1e30 else from [| 0.5; -1.0 |] x

        Expect.isLessThan (Problem.minimize f [| 1.0; 1.0 |] |> run 100).Objective 1e-8 "the minimum"
    }

    test "refuses a radius rule that cannot shrink" {
        let solver = Dftr.create { Dftr.defaults with Radii = { Radii.defaults with Shrink = 2.0 } }
        let refusal = Method.refusal (Setup.ofBox [| 0.0 |] [| 1.0 |] [| 0.5 |]) solver
        Expect.equal refusal (Some "the radius rule needs 0 < Shrink < 1 < Grow") "the cause"
    }
]

[<Tests>]
let tests = testList "Dftr" (parts @ runs)
