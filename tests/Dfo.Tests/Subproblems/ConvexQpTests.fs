module Dfo.Tests.ConvexQpTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

/// Either outcome carries its own proof.
let private expectSolved (region: Polyhedron) (objective: Quadratic) outcome =
    match outcome with
    | QpOutcome.Unbounded(from, direction) ->
        expectInside 1e-10 region from
        let far = Vec.addScaled (1e6 * (1.0 + Vec.norm from)) direction from
        Expect.isLessThan (Vec.distance far (Polyhedron.clamp far region)) (1e-9 * Vec.norm far) "within the bounds"
        expectInside 1e-9 region (Polyhedron.clamp far region)
        Expect.isLessThan (Vec.dot (Quadratic.gradientAt from objective) direction) 0.0 "descent"
        Expect.isLessThan (Vec.dot direction (Mat.apply objective.Hessian direction)) 1e-10 "no upward curvature"
    | _ -> expectOptimal region objective outcome

[<Tests>]
let tests =
    testList "Subproblems.ConvexQp" [
        Seeded.property "a linear program is solved or shown unbounded" 2000 (program entries)
        <| fun (region, cost) -> LinearProgram.minimize region cost |> expectSolved region (Quadratic.linear 0.0 cost)

        Seeded.property "so is a semidefinite one" 2000 (program semidefinite)
        <| fun (region, objective) -> ConvexQp.minimize region objective |> expectSolved region objective

        Seeded.property "an indefinite one reaches a first-order point" 500 (program indefinite)
        <| fun (region, objective) -> ConvexQp.minimize region objective |> expectSolved region objective

        Seeded.property "ranges agree with programs solved one by one" 300 (program entries)
        <| fun (region, cost) ->
            let extreme sign i =
                match LinearProgram.minimize region (Vec.scale sign (Vec.unit cost.Length i)) with
                | QpOutcome.Optimal(x, _) -> x[i]
                | _ -> -sign * infinity

            let least, greatest = LinearProgram.ranges region |> Result.defaultWith (failtestf "%A")
            Close.vector 1e-8 least (Array.init cost.Length (extreme 1.0)) "least"
            Close.vector 1e-8 greatest (Array.init cost.Length (extreme -1.0)) "greatest"

        Seeded.property "extreme scales give no NaN" 500 (program extreme)
        <| fun (region, (objective, _)) ->
            match ConvexQp.minimize region objective with
            | QpOutcome.Optimal(x, _)
            | QpOutcome.Unbounded(x, _)
            | QpOutcome.Unfinished x -> Expect.isTrue (Vec.isFinite x) "finite"
            | QpOutcome.Infeasible rows -> failtest $"%A{rows}"

        Seeded.property
            "a vertex on 300 walls in 100 variables is no obstacle"
            2
            (Gen.zip
                (Gen.arrayOfLength 200 (Gen.arrayOfLength 100 (Gen.elements [ -1.0; 0.0; 1.0 ])))
                (Seeded.vector 100 -1.0 1.0))
        <| fun (rows, cost) ->
            let cone =
                Polyhedron.box (Array.zeroCreate 100) (Array.create 100 1.0)
                |> Polyhedron.withInequalities rows (Array.zeroCreate 200)

            LinearProgram.minimize cone cost |> expectOptimal cone (Quadratic.linear 0.0 cost)

        test "Beale's example does not cycle" {
            let rows = [| [| 0.25; -8.0; -1.0; 9.0 |]; [| 0.5; -12.0; -0.5; 3.0 |]; [| 0.0; 0.0; 1.0; 0.0 |] |]

            let region =
                Polyhedron.box (Array.zeroCreate 4) (Array.create 4 infinity)
                |> Polyhedron.withInequalities rows [| 0.0; 0.0; 1.0 |]

            let x = LinearProgram.minimize region [| -0.75; 20.0; -0.5; 6.0 |] |> QpOutcome.tryPoint
            Close.vector 1e-12 x.Value [| 1.0; 0.0; 1.0; 0.0 |] "optimum"
        }

        test "an empty polyhedron has no ranges" {
            let region = Polyhedron.box [| 0.0 |] [| 1.0 |] |> Polyhedron.withEqualities [| [| 1.0 |] |] [| 2.0 |]
            Expect.equal (LinearProgram.ranges region) (Error [ RowName.UpperBound 0; RowName.Equality 0 ]) "conflict"
        }
    ]
