/// What UOBYQA and SQA share.
module Dfo.Tests.PowellTests

open Expecto
open FsCheck.FSharp
open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.TrustRegion
open Dfo.TrustRegion.Powell
open Dfo.Tests.Problems

let private run (solver: Solver) budget problem =
    Solve.run solver (Stop.evaluations budget) problem

let private statesOf solver budget objective (setup: Setup) =
    let keep states =
        Method.step solver (List.head states) |> Eval.map (fun next -> next :: states)

    let isOver (states: State list) =
        states.Length > budget || states.Head.Phase.IsFinished

    Method.start solver setup
    |> Eval.bind (List.singleton >> Eval.repeatUntil isOver keep)
    |> Eval.answer (fun x ->
        Expect.isTrue (Setup.admits x setup) $"asks only for admissible points: %A{x}"
        Trial.ofValues [||] 0.0 x (objective x) [||])
    |> List.rev

let private unbounded (start: float[]) =
    Setup.ofBox (Array.create start.Length -infinity) (Array.create start.Length infinity) start

/// A convex quadratic, and a polyhedron with a corner at the start, 0, and the direction (1, …, 1) inside it.
let private cornered =
    gen {
        let! n = Gen.choose (2, 6)
        let! root, gradient = Gen.zip (Seeded.matrix n n -1.0 1.0) (Seeded.vector n -3.0 3.0)
        let! rows = Gen.choose (0, n + 2) |> Gen.bind (fun count -> Seeded.matrix count n -1.0 1.0)
        let! lower = Gen.arrayOfLength n (Gen.elements [ 0.0; -1.0; -infinity ])
        let hessian = Array.init n (fun i -> Vec.addScaled 0.1 (Vec.unit n i) (Mat.apply root root[i]))
        let normals = rows |> Array.map (fun row -> row |> Array.map (fun a -> a - Array.average row - 0.1))
        return { Constant = 0.0; Gradient = gradient; Hessian = hessian }, normals, lower
    }

let private solvesFromCorner solver (objective: Quadratic, normals: float[][], lower: float[]) =
    let upper, zero = Array.create lower.Length 2.0, Array.zeroCreate lower.Length
    let region = Polyhedron.box lower upper |> Polyhedron.withInequalities normals (Array.zeroCreate normals.Length)
    let optimum = DualActiveSet.minimize region objective |> QpOutcome.tryPoint |> Option.get
    let rows = normals |> Array.map (fun normal -> { Coefficients = normal; Bound = 0.0 })
    let value x = Quadratic.valueAt x objective

    let last =
        statesOf solver 2000 value { Setup.ofBox lower upper zero with LinearInequalities = rows }
        |> List.last

    Close.number 1e-7 (value (Chart.toProblem (State.centre last) last.Chart)) (value optimum) "the minimum"

let private shared (solver: Solver<State>) (sampleSize: int) = [
    Seeded.property "solves a quadratic program from a corner" 25 cornered (solvesFromCorner solver)

    test "finds an optimum on a bound and a curved constraint, and is exactly on the bound" {
        let target = [| 2.0; -1.0; 1.0; 0.5 |]

        let objective (x: float[]) =
            exp (sphere (Vec.subtract x target) / 4.0)

        let boxed =
            Problem.minimize objective [| 0.1; 0.5; 0.2; 0.6 |]
            |> Problem.within (Array.zeroCreate 4) (Array.create 4 9.0)

        let nearest = [| 2.0; 0.0; 1.0; 0.5 |]

        for problem, optimum in
            [ boxed, nearest; Problem.subjectToKnown (fun x -> sphere x - 1.0) boxed, Vec.normalize nearest ] do
            let result = run solver 300 problem
            Close.vector 1e-5 result.X optimum "the projection"
            Expect.equal result.X[1] 0.0 "on the bound"
    }

    test "keeps its invariants" {
        let states = statesOf solver 1000 rosenbrock (unbounded [| -1.2; 1.0 |])

        for before, after in List.pairwise states do
            Expect.isLessThanOrEqual after.Resolution (min before.Resolution after.Radius) "ρ falls, and ρ ≤ Δ"
            Expect.equal (State.model after).Value (Array.min (Array.concat after.Set.Outputs)) "the centre is best"

        match State.shape (List.last states) with
        | Shape.Ball(centre, radii) -> Close.vector 1e-5 (Array.append centre radii) [| 1.0; 1.0; 0.0; 0.0 |] "the end"
        | other -> failtest $"{other} is no ball"
    }

    test "asks for the first sample as one batch, at the user's scales" {
        let batch =
            Problem.minimize sphere [| 1.0; 2.0; 3.0 |]
            |> Problem.scaledBy [| 0.5; 4.0; 0.125 |]
            |> Session.startWith { SessionOptions.defaults with Width = 99 } solver Stop.convergence
            |> Session.ask

        Expect.equal batch.Length sampleSize "size"
        Expect.equal batch[..2] [ [| 1.0; 2.0; 3.0 |]; [| 1.5; 2.0; 3.0 |]; [| 1.0; 6.0; 3.0 |] ] "steps"
    }

    test "does not depend on units" {
        let units = [| 2.0 ** -10.0; 2.0 ** 12.0 |]

        let values problem =
            (run solver 60 problem).History |> List.map _.Objective |> Array.ofList

        let scaled =
            Problem.minimize
                (fun y -> 2.0 ** 600.0 * rosenbrock (Vec.divide y units))
                (Vec.multiply units [| -1.2; 1.0 |])

        Close.vector
            1e-9
            (Vec.scale (2.0 ** -600.0) (values scaled))
            (values (Problem.minimize rosenbrock [| -1.2; 1.0 |]))
            "values"
    }

    test "follows a curved known constraint from a start outside it" {
        let result =
            Problem.minimize rosenbrock [| -1.2; 1.0 |]
            |> Problem.subjectToKnown (fun x -> sphere x - 1.0)
            |> run solver 200

        Close.number 1e-6 result.Objective 0.0456748 "the minimum in the unit disc"
    }

    test "works in a region without interior" {
        let result =
            Problem.minimize (fun x -> sphere (Vec.subtract x [| 3.0; 1.0; 5.0 |])) [| 1.0; 1.0; 1.0 |]
            |> Problem.linearInequalities [| [| 1.0; -1.0; 0.0 |]; [| -1.0; 1.0; 0.0 |] |] [| 0.0; 0.0 |]
            |> run solver 300

        Close.vector 1e-4 result.X [| 2.0; 2.0; 5.0 |] "the projection on the plane"
    }

    test "is not misled by scattered failures or huge values" {
        for bad in [ nan; 1e200 ] do
            let objective (x: float[]) =
                if sin (1e9 * (x[0] + 0.7 * x[1])) > 0.95 then bad else rosenbrock x

            Expect.isLessThan
                (Problem.minimize objective [| -1.2; 1.0 |] |> run solver 400).Objective
                1e-8
                $"with {bad}"
    }

    test "a variable without effect does not run away" {
        let result = Problem.minimize rosenbrock [| -1.2; 1.0; 1.0 |] |> run solver 1000
        Expect.isLessThan result.Objective 1e-10 "solved"
        Expect.all result.History (fun evaluation -> abs evaluation.X[2] < 1e3) "stays near"
    }
]

[<Tests>]
let tests =
    testList "TrustRegion.Powell" [
        testList "sqa" (shared (Sqa.create Sqa.defaults) 7)
        testList "uobyqa" (shared (Uobyqa.create Uobyqa.defaults) 10)
    ]
