/// The properties that the convergence of direct searches rests on.
module Dfo.Tests.DirectSearch.PollTests

open Expecto
open FsCheck.FSharp
open Dfo
open Dfo.Numerics
open Dfo.Subproblems
open Dfo.DirectSearch
open Dfo.Tests

/// Whether each ±e_i is a combination of the directions with weights ≥ 0, by linear feasibility.
let private spansPositively (directions: float[][]) =
    let count, rows = directions.Length, directions |> Array.map Vec.normalize |> Array.transpose

    Directions.withOpposites (Mat.identity rows.Length)
    |> Array.forall (fun target ->
        let weights = Polyhedron.box (Array.zeroCreate count) (Array.create count infinity)
        (DualActiveSet.nearestPoint (Polyhedron.withEqualities rows target weights) (Array.zeroCreate count)).IsOptimal)

let private allDirections: (string * Directions) list = [
    "coordinate 2n", Directions.coordinate
    "coordinate n + 1", Directions.coordinateBasis >> Directions.withNegativeSum
    "LT 2n", Directions.triangularBasis >> Directions.withOpposites
    "LT n + 1", Directions.triangularBasis >> Directions.withNegativeSum
    "orthogonal 2n", Directions.orthogonal
    "orthogonal n + 1", Directions.orthogonalBasis >> Directions.withNegativeSum
    "signed by models", ModelPoll.negativeSum Directions.conformingBasis
    "last from models", ModelPoll.modelled Directions.orthogonalBasis
]

let private inDisk start =
    Problem.minimize Array.sum start |> Problem.subjectTo (fun x -> Problems.sphere x - 2.0)

let private states solver seed budget problem =
    Solve.statesWith { RunOptions.defaults with Seed = seed } solver (Stop.evaluations budget) problem
    |> List.ofSeq

let private starts =
    Gen.zip (Gen.choose (1, 5) |> Gen.bind (fun n -> Seeded.vector n 1.0 4.0)) (Gen.choose (0, 99))

let private meshSolvers = [
    Classic.cs
    Classic.gps
    Classic.ltmads
    Classic.orthomads
    Mads.create Mads.defaults
    Mads.createWithVns Mads.vnsDefaults Mads.defaults
]

let private firstPoints count solver problem =
    (Solve.run solver (Stop.evaluations count) problem).History |> List.map _.X

let private polling proposal =
    DirectSearch.define "poll" (Proposal.opportunistic proposal >=> Barrier.extreme >=> Mesh.isotropic)

[<Tests>]
let tests =
    testList "Polls" [
        Seeded.property "all directions span positively, also on the mesh" 8 starts (fun (start, seed) ->
            for state in states Classic.orthomads seed 60 (inDisk start) |> List.map DirectSearch.openIteration do
                for name, directions in allDirections do
                    let isRounded = name = "signed by models" || name = "last from models"
                    let mesh = { state.Mesh with Fineness = if isRounded then 20 else 0 }

                    let step direction =
                        Mesh.pointAlong (Array.zeroCreate start.Length) direction mesh

                    Expect.isTrue (spansPositively (Array.map step (directions state))) name)

        Seeded.property "trial points lie on the mesh around an earlier one" 8 starts (fun (start, seed) ->
            // The mesh of `mads` is so fine that rounding would hide a miss, so here it is coarser.
            let coarse iteration =
                DirectSearch.defineFrom
                    (fun _ -> DirectSearch.start >> Eval.map (fun state -> { state with State.Mesh.Fineness = 6 }))
                    "coarse"
                    iteration

            let searches =
                Stage.sequence [ SearchStep.latinHypercube 3; SimplexSearch.nelderMead; Vns.search Mads.vnsDefaults ]

            let searching = Mads.iteration { Mads.defaults with Searches = [ searches ] }

            for solver in [ Classic.cs; Classic.gps; Classic.ltmads; Classic.orthomads; coarse searching ] do
                for before, after in states solver seed 100 (inDisk start) |> List.pairwise do
                    let spacing = Mesh.meshSizes before.Mesh

                    let isOnMeshOf (x: float[]) (earlier: Trial) =
                        Vec.divide (Vec.subtract x earlier.X) spacing
                        |> Array.forall (fun count -> abs (count - round count) < 1e-3)

                    for trial in after.Fresh do
                        let earlier = after.Trials |> List.filter (fun other -> other.Number < trial.Number)
                        let isNew = trial.Number > before.Trials.Head.Number && Mesh.level before.Mesh < 10

                        Expect.isTrue
                            (not isNew || List.exists (isOnMeshOf trial.X) earlier)
                            $"{solver}, trial {trial.Number}")

        Seeded.property "the threshold never rises, and the front stays under it" 8 starts (fun (start, seed) ->
            for solver in meshSolvers do
                for before, after in states solver seed 120 (inDisk start) |> List.pairwise do
                    Expect.isLessThanOrEqual after.Barrier.Threshold before.Barrier.Threshold $"{solver}"

                    Expect.all
                        after.Barrier.Front
                        (fun trial -> trial.Infeasibility <= after.Barrier.Threshold)
                        "front")

        test "coordinate search stalls on the max norm at (1, 1), and the dense polls do not" {
            // Peyrega, figure 2.2.
            let best solver =
                (Solve.run solver (Stop.evaluations 600) (Problem.minimize Vec.normInfinity [| 1.0; 1.0 |])).Objective

            Expect.equal (best Classic.cs, best Classic.gps) (1.0, 1.0) "finitely many directions"

            for solver in
                [
                    Classic.ltmads
                    Classic.ltmadsWith Directions.withNegativeSum
                    Classic.orthomads
                    Mads.create Mads.defaults
                ] do
                Expect.isLessThan (best solver) 0.01 $"{solver}"
        }

        test "every set of directions minimizes a sphere" {
            for name, directions in allDirections do
                let result =
                    Problem.minimize Problems.sphere [| 3.0; -2.0; 1.0 |]
                    |> Solve.run (Classic.orthomadsWith directions) (Stop.evaluations 600)

                Expect.isLessThan result.Objective 1e-3 name
        }

        test "the filter keeps the mesh for an undominated trial, and refines it for a dominated one" {
            let trial h f =
                Trial.ofValues [| ConstraintKind.Inequality |] 0.0 [| h; f |] f [| h |]

            let origin = (states Classic.gps 0 2 (inDisk [| 1.0; 1.0 |])).Head
            let before = { origin with Barrier = ProgressiveBarrier.ofTrials [ trial 0.0 10.0; trial 4.0 2.0 ] }

            let verdict fresh =
                (Barrier.filter { before with Fresh = [ fresh ] } |> Eval.answer (fun _ -> fresh)).Verdict

            Expect.equal
                (List.map verdict [ trial 0.0 9.0; trial 5.0 1.0; trial 5.0 3.0 ])
                [ Verdict.Dominating; Verdict.Improving; Verdict.Unsuccessful ]
                "verdicts"
        }

        test "the anisotropic mesh widens only the variable that moves" {
            let solver =
                DirectSearch.define
                    "poll"
                    (Proposal.opportunistic (Poll.along Directions.coordinate) >=> Barrier.extreme >=> Mesh.anisotropic)

            let last = Problem.minimize (fun x -> x[1] ** 2.0 - x[0]) [| 0.0; 0.0 |] |> states solver 0 5 |> List.last
            Expect.equal (Mesh.frameSizes last.Mesh) [| 2.0 ** float last.Iteration; 1.0 |] "frame"
        }

        test "a surrogate decides the order, and is counted apart" {
            let solver = polling (Poll.along Directions.coordinate |> Proposal.bySurrogate)
            let plain = Problem.minimize (fun x -> x[1]) [| 0.0; 0.0 |]
            let guided = plain |> Problem.withSurrogate (Simulation.ofFunction [] (fun x -> [| 200.0 * x[1] + 7.0 |]))
            Expect.equal (firstPoints 2 solver plain).[1] [| 1.0; 0.0 |] "as given"
            Expect.equal (firstPoints 2 solver guided).[1] [| 0.0; -1.0 |] "downhill first"

            Expect.isGreaterThanOrEqual
                (Solve.run solver (Stop.evaluations 2) guided).SurrogateEvaluations
                4
                "estimates"
        }

        test "models put the point that goes downhill first" {
            let solver = polling (Poll.along Directions.coordinate |> LocalModel.ordering)

            let result =
                Problem.minimize (fun x -> x[1] + x[0] ** 2.0) [| 0.0; 0.0 |]
                |> Solve.run solver (Stop.evaluations 8)

            Expect.equal result.X [| 0.0; -15.0 |] "after the first poll, every point is a success"
        }

        test "snapping reaches a bound that the mesh misses" {
            let problem = Problem.minimize Array.sum [| 1.0 |] |> Problem.within [| 0.987 |] [| 10.0 |]
            let poll = Poll.along Directions.coordinate
            Expect.contains (firstPoints 3 (polling (Proposal.snappedToBounds poll)) problem) [| 0.987 |] "snapped"
            Expect.isFalse (firstPoints 9 (polling poll) problem |> List.contains [| 0.987 |]) "rejected"
        }
    ]
