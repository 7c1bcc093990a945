module Dfo.Tests.Strategies.LinearWallsTests

open Expecto
open FsCheck.FSharp
open Dfo
open Dfo.DirectSearch
open Dfo.Numerics
open Dfo.Strategies
open Dfo.Subproblems
open Dfo.Tests
open Dfo.Tests.Problems

/// The steps from the apex of the cone A x ≤ 0, with a frame of 1.
let private stepsAtApex (a: float[][]) =
    let n = a[0].Length
    let apex = Array.zeroCreate n

    let setup = {
        Setup.ofBox (Array.create n -infinity) (Array.create n infinity) apex with
            LinearInequalities = a |> Array.map (fun row -> { Coefficients = row; Bound = 0.0 })
    }

    Walls.steps apex (DirectSearch.ofTrials [ Trial.ofValues [||] 0.0 apex 0.0 [||] ] setup)

/// Up to twice as many walls as variables, from few entries, so that many are dependent, parallel or opposite.
let private cones =
    gen {
        let! n = Gen.choose (2, 4)
        let row = Gen.arrayOfLength n (Gen.elements [ -1.0; 0.0; 1.0; 0.3 ]) |> Gen.filter (Array.exists ((<>) 0.0))
        let! a = Gen.choose (1, 2 * n) |> Gen.bind (fun m -> Gen.arrayOfLength m row)
        let! target = Seeded.vector n -1.0 1.0
        return a, target
    }

let private pyramid = [| [| 1.0; 0.0; -1.0 |]; [| -1.0; 0.0; -1.0 |]; [| 0.0; 1.0; -1.0 |]; [| 0.0; -1.0; -1.0 |] |]

let private searches = [
    "cs", Walls.following Classic.cs
    "gps", Walls.following Classic.gps
    "ltmads", Walls.following Classic.ltmads
    "orthomads", Walls.following Classic.orthomads
    "mads", Mads.create { Mads.defaults with Directions = Walls.directions Mads.defaults.Directions }
]

/// From the pyramid's apex only a thin wedge around one edge leads down, to −0.015 at (0.1, 0.1, 0.1).
let private alongOneEdge =
    Problem.minimize (fun x -> 1.7 * x[2] - x[0] - x[1] + 0.5 * sphere x) (Array.zeroCreate 3)
    |> Problem.linearInequalities pyramid (Array.zeroCreate 4)

[<Tests>]
let tests =
    testList "Linear walls" [
        Seeded.property "the steps are feasible, and generate the whole cone" 300 cones (fun (a, target) ->
            let steps = stepsAtApex a
            Expect.all steps (fun step -> Array.max (Mat.apply a step) < 1e-9) "feasible"

            // The steps generate the cone if and only if both have the same polar cone, and so the same projections.
            let project rows =
                let cone =
                    Polyhedron.whole target.Length |> Polyhedron.withInequalities rows (Array.zeroCreate rows.Length)

                (DualActiveSet.nearestPoint cone target |> QpOutcome.tryPoint).Value

            let rounded = steps |> Array.map (Array.map (fun value -> if abs value < 1e-12 then 0.0 else value))

            Expect.isLessThan
                (Vec.distance (Vec.add (project a) (project rounded)) target)
                1e-7
                "Moreau's decomposition")

        test "the apex of a pyramid has its four edges" {
            let edges = stepsAtApex pyramid |> Array.map (Vec.scale (sqrt 3.0) >> Array.map round) |> Array.sort

            let expected = [|
                for x in [ -1.0; 1.0 ] do
                    for y in [ -1.0; 1.0 ] -> [| x; y; 1.0 |]
            |]

            Expect.equal edges expected "the edges"
        }

        test "a corner with a million edges gets some of them" {
            let a = [|
                for i in 0..19 do
                    for side in [ -1.0; 1.0 ] -> Vec.addScaled side (Vec.unit 21 i) (Vec.scale -1.0 (Vec.unit 21 20))
            |]

            let steps = stepsAtApex a
            Expect.isTrue (steps.Length > 20 && steps.Length < 100) $"{steps.Length} steps"
            Expect.all steps (fun step -> Array.max (Mat.apply a step) < 1e-9) "feasible"
        }

        test "coordinate search stalls at that apex without them" {
            Expect.equal (Solve.run Classic.cs Stop.convergence alongOneEdge).Objective 0.0 "no step down"
        }

        for name, search in searches do
            test $"{name} leaves a degenerate corner along its one downhill edge" {
                let result = Solve.run search (Stop.evaluations 200) alongOneEdge
                Expect.floatClose { absolute = 1e-7; relative = 0.0 } result.Objective -0.015 "the optimum"
            }

        test "integers are exchanged along a wall" {
            let result =
                Problem.minimize (fun x -> -x[0] - 1.1 * x[1]) [| 9.0; 0.0 |]
                |> Problem.within [| 0.0; 0.0 |] [| 9.0; 9.0 |]
                |> Problem.variables [ Variable.Integer; Variable.Integer ]
                |> Problem.linearInequalities [| [| 1.0; 1.0 |] |] [| 9.0 |]
                |> Solve.run (Walls.following Classic.cs) (Stop.evaluations 100)

            Expect.equal result.X [| 0.0; 9.0 |] "the other end"
        }

        test "without linear inequalities the run is unchanged" {
            let points solver =
                Problem.minimize rosenbrock [| -1.2; 1.0 |]
                |> Solve.run solver (Stop.evaluations 150)
                |> _.History
                |> List.map _.X

            Expect.equal (points (Walls.following Classic.orthomads)) (points Classic.orthomads) "the same points"
        }
    ]
