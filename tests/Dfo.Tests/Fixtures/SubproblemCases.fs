/// Generated quadratics and polyhedra, and the optimality conditions that the subproblem solvers must meet.
module Dfo.Tests.SubproblemCases

open Expecto
open FsCheck.FSharp
open Dfo.Numerics
open Dfo.Subproblems

/// Small integers make ties, zeros and dependent rows common.
let entries n =
    Gen.oneof [ Seeded.vector n -2.0 2.0; Gen.arrayOfLength n (Gen.elements [ -1.0; 0.0; 0.0; 1.0; 2.0 ]) ]

/// Σ weight · v vᵀ over as many random vectors as there are weights.
let private hessian n (weights: float[]) =
    gen {
        let! vectors = Gen.arrayOfLength weights.Length (entries n)

        return
            Array.init n (fun i ->
                Array.init n (fun j ->
                    Array.map2 (fun w (v: float[]) -> w * (v[i] * v[j])) weights vectors |> Array.sum))
    }

let private withWeights n weights =
    gen {
        let! rank = Gen.choose (0, n + 1)
        let! weights = Gen.arrayOfLength rank (Gen.elements weights)
        let! hessian = hessian n weights
        let! gradient = Gen.frequency [ 9, entries n; 1, Gen.constant (Array.zeroCreate n) ]
        return { Constant = 0.0; Gradient = gradient; Hessian = hessian }
    }

let indefinite n = withWeights n [ -1.0; 0.01; 1.0; 3.0 ]
let semidefinite n = withWeights n [ 0.01; 1.0; 3.0 ]

let definite n =
    gen {
        let! model = semidefinite n
        let! floor = Gen.elements [ 1e-4; 1.0 ]
        return { model with Hessian = Array.map2 (Vec.addScaled floor) (Mat.identity n) model.Hessian }
    }

let private boxWithGaps gaps (inside: float[]) =
    gen {
        let! below = Gen.arrayOfLength inside.Length (Gen.elements gaps)
        let! above = Gen.arrayOfLength inside.Length (Gen.elements gaps)
        return Polyhedron.box (Vec.subtract inside below) (Vec.add inside above)
    }

let finiteBoxAround inside =
    boxWithGaps [ 0.0; 0.3; 1.0; 2.0 ] inside

let boxAround inside =
    boxWithGaps [ 0.0; 0.3; 2.0; infinity; infinity ] inside

/// Rows of very different lengths, some of them sums of others.
let private normals n most =
    gen {
        let! count = Gen.choose (0, most)
        let! rows = Gen.arrayOfLength count (entries n)
        let rows = if count >= 2 then Array.append rows [| Vec.add rows[0] rows[1]; rows[0] |] else rows
        let! scales = Gen.arrayOfLength rows.Length (Gen.elements [ 1.0; 1.0; -1.0; 1e-8; 1e8 ])
        return Array.map2 Vec.scale scales rows
    }

/// A polyhedron with many of its walls through the given point.
let polyhedronAround (inside: float[]) =
    gen {
        let! box = boxAround inside
        let! equalities = normals inside.Length (inside.Length / 2)
        let! inequalities = normals inside.Length (2 * inside.Length)
        let! gaps = Gen.arrayOfLength inequalities.Length (Gen.elements [ 0.0; 0.1; 1.0 ])
        let offsets = Array.map2 (fun row gap -> Vec.dot row inside + gap * Vec.norm row) inequalities gaps

        return
            box
            |> Polyhedron.withEqualities equalities (Mat.apply equalities inside)
            |> Polyhedron.withInequalities inequalities offsets
    }

/// A feasible region and an objective of the given kind.
let program objective =
    gen {
        let! n = Gen.choose (1, 9)
        let! inside = entries n
        return! Gen.zip (polyhedronAround inside) (objective n)
    }

/// A model whose two terms, and a length, each have any size from 1e-150 to 1e150.
let extreme n =
    gen {
        let! model = indefinite n
        let! sizes = Gen.arrayOfLength 3 (Gen.elements [ 1e-150; 1e-20; 1.0; 1e20; 1e150 ])
        let hessian = Array.map (Vec.scale sizes[1]) model.Hessian
        return { model with Gradient = Vec.scale sizes[0] model.Gradient; Hessian = hessian }, sizes[2]
    }

let expectInside tolerance (region: Polyhedron) (x: float[]) =
    Expect.equal (Polyhedron.clamp x region) x "exactly within the bounds"

    let allowed (row: Hyperplane) =
        tolerance * Vec.norm row.Normal * (1.0 + Vec.norm x)

    for row in region.EqualityRows do
        Expect.isLessThanOrEqual (abs (Vec.dot row.Normal x - row.Offset)) (allowed row) "equality"

    for row in region.InequalityRows do
        Expect.isLessThanOrEqual (Vec.dot row.Normal x - row.Offset) (allowed row) "inequality"

/// The Karush-Kuhn-Tucker conditions, which prove a convex program solved.
let expectOptimal (region: Polyhedron) (objective: Quadratic) outcome =
    match outcome with
    | QpOutcome.Optimal(x, multipliers) ->
        expectInside 1e-10 region x
        let normalsOf = Array.map (fun (row: Hyperplane) -> row.Normal)
        let gradient = Quadratic.gradientAt x objective
        let tolerance = 1e-8 * (1.0 + Vec.norm gradient) * (1.0 + Vec.norm x)

        let residual =
            Vec.add gradient multipliers.OfBounds
            |> Mat.addRows (normalsOf region.EqualityRows) multipliers.OfEqualities
            |> Mat.addRows (normalsOf region.InequalityRows) multipliers.OfInequalities

        Expect.isLessThan (Vec.norm residual) tolerance "stationary"

        for row, multiplier in Array.zip region.InequalityRows multipliers.OfInequalities do
            Expect.isGreaterThanOrEqual multiplier 0.0 "sign"
            Expect.isLessThan (multiplier * (row.Offset - Vec.dot row.Normal x)) tolerance "complementary"

        for i, multiplier in Array.indexed multipliers.OfBounds do
            if multiplier <> 0.0 then
                Expect.equal x[i] (if multiplier > 0.0 then region.UpperBounds[i] else region.LowerBounds[i]) "at bound"
    | other -> failtest $"not optimal: %A{other}"

/// How far steepest descent can move within the region: 0 at a first-order point.
let stationarity (region: Polyhedron) (gradient: float[]) (x: float[]) =
    match DualActiveSet.nearestPoint region (Vec.subtract x gradient) with
    | QpOutcome.Optimal(nearest, _) -> Vec.distance nearest x
    | other -> failtest $"no projection: %A{other}"
