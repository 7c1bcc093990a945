module Dfo.Tests.DualActiveSetTests

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.Tests.SubproblemCases

/// Only the named constraints.
let private restrict names (region: Polyhedron) = {
    LowerBounds =
        region.LowerBounds
        |> Array.mapi (fun i x -> if List.contains (RowName.LowerBound i) names then x else -infinity)
    UpperBounds =
        region.UpperBounds
        |> Array.mapi (fun i x -> if List.contains (RowName.UpperBound i) names then x else infinity)
    EqualityRows = [|
        for i, row in Array.indexed region.EqualityRows do
            if List.contains (RowName.Equality i) names then
                row
    |]
    InequalityRows = [|
        for i, row in Array.indexed region.InequalityRows do
            if List.contains (RowName.Inequality i) names then
                row
    |]
}

/// Three more rows that add up to 0 ≤ −0.01.
let private contradictory =
    gen {
        let! region, objective = program definite
        let! rows = Gen.arrayOfLength 2 (entries objective.Gradient.Length)
        let normals = [| rows[0]; rows[1]; Vec.scale -1.0 (Vec.add rows[0] rows[1]) |]
        return Polyhedron.withInequalities normals [| 1.0; 0.5; -1.51 |] region, objective
    }

[<Tests>]
let tests =
    testList "Subproblems.DualActiveSet" [
        Seeded.property
            "meets the optimality conditions on redundant, degenerate, badly scaled rows"
            2000
            (program definite)
        <| fun (region, objective) -> DualActiveSet.minimize region objective |> expectOptimal region objective

        Seeded.property "the nearest point minimizes the distance" 1000 (program entries)
        <| fun (region, target) ->
            let distance = { Constant = 0.0; Gradient = Vec.scale -1.0 target; Hessian = Mat.identity target.Length }
            DualActiveSet.nearestPoint region target |> expectOptimal region distance

        Seeded.property "names a conflict from which no row can be left out" 500 contradictory
        <| fun (region, objective) ->
            match DualActiveSet.minimize region objective with
            | QpOutcome.Infeasible names ->
                Expect.isTrue (DualActiveSet.minimize (restrict names region) objective).IsInfeasible "a conflict"

                for name in names do
                    let relaxed = restrict (List.except [ name ] names) region
                    DualActiveSet.minimize relaxed objective |> expectOptimal relaxed objective
            | other -> failtest $"%A{other}"

        Seeded.property "elastic rows: the multipliers are a subgradient of the penalty" 1000 contradictory
        <| fun (region, objective) ->
            let prices = region.InequalityRows |> Array.map (fun row -> 2.0 / max 1e-9 (Vec.norm row.Normal))

            match DualActiveSet.minimizeElastic prices region objective with
            | QpOutcome.Optimal(x, multipliers) as outcome ->
                let moveIfPaid j (row: Hyperplane) =
                    Expect.isLessThanOrEqual multipliers.OfInequalities[j] (prices[j] * (1.0 + 1e-9)) "price"
                    let paid = multipliers.OfInequalities[j] >= prices[j] * (1.0 - 1e-9)
                    if paid then { row with Offset = max row.Offset (Vec.dot row.Normal x) } else row

                expectOptimal
                    { region with InequalityRows = Array.mapi moveIfPaid region.InequalityRows }
                    objective
                    outcome
            | other -> failtest $"%A{other}"

        test "a very distant target leaves no error at a vertex" {
            let triangle =
                Polyhedron.box [| 0.0; 0.0 |] [| 9.0; 9.0 |]
                |> Polyhedron.withInequalities [| [| 1.0; 2.0 |] |] [| 1.0 |]

            let nearest = DualActiveSet.nearestPoint triangle [| 1e150; 1e149 |] |> QpOutcome.tryPoint
            Close.vector 1e-14 nearest.Value [| 1.0; 0.0 |] "vertex"
        }

        test "crossed bounds conflict, and NaN is not solved" {
            let crossed = DualActiveSet.nearestPoint (Polyhedron.box [| 1.0 |] [| 0.0 |]) [| 0.5 |]
            Expect.equal crossed (QpOutcome.Infeasible [ RowName.LowerBound 0; RowName.UpperBound 0 ]) "crossed"

            Expect.equal
                (DualActiveSet.nearestPoint (Polyhedron.box [| nan |] [| 0.0 |]) [| 0.5 |])
                (QpOutcome.Unfinished [| 0.5 |])
                "NaN"
        }
    ]
