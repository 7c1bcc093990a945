/// The rules of Le Digabel, 3.4 and 3.5.1.
module Dfo.Tests.DirectSearch.PublishedVnsTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.DirectSearch
open Dfo.Tests

/// Δ₀ is 1.
let private problemOf (objective: float[] -> float) (start: float[]) =
    Problem.minimize objective start |> Problem.scaledBy (Array.create start.Length 1.0)

/// Every iteration fails here.
let private atMinimum = problemOf Problems.sphere [| 0.0; 0.0; 0.0 |]

/// The state before each turn of a search, and the trials of that turn, oldest first.
let private turns (search: Stage<State>) (problem: Problem) =
    let seen = ResizeArray()

    let watched (before: State) =
        search before
        |> Eval.map (fun after ->
            seen.Add((before, after.Fresh |> List.take (after.Fresh.Length - before.Fresh.Length) |> List.rev))
            after)

    Solve.run (PublishedVns.create [ watched ]) (Stop.evaluations 3000) problem |> ignore
    List.ofSeq seen

let private shakeOf (before: State, trials: Trial list) =
    Vec.subtract trials.Head.X before.Barrier.Best.X

[<Tests>]
let tests =
    testList "Published VNS" [
        test "shakes begin at the mesh size Δ_V, lie on its mesh, and grow by δ up to ξ_max" {
            // The paper's example: 0.001 is rounded to 1/1024, which is level 5.
            let options = { PublishedVns.defaults with VnsMeshSize = 0.001; Increment = 2; LastAmplitude = 7 }
            let idle, busy = turns (PublishedVns.search options) atMinimum |> List.partition (snd >> List.isEmpty)
            Expect.equal [ for before, _ in idle -> Mesh.level before.Mesh ] [ 0..4 ] "levels without a search"
            let steps = busy |> List.map (shakeOf >> Vec.scale 1024.0)
            Expect.equal (steps |> List.take 7 |> List.map Vec.normInfinity) [ 2; 4; 6; 2; 4; 6; 2 ] "amplitudes"
            Expect.all steps (Array.forall (fun count -> count = round count)) "whole steps"
        }

        test "a success starts the amplitudes again" {
            let all = problemOf Problems.sphere [| 0.3; 0.7 |] |> turns (PublishedVns.search PublishedVns.defaults)

            let afterSuccess = [
                for (first, _), second in List.pairwise all do
                    if Trial.isBetter (fst second).Barrier.Best first.Barrier.Best then
                        Vec.normInfinity (shakeOf second)
            ]

            Expect.isNonEmpty afterSuccess "successes"
            Expect.all afterSuccess (fun length -> abs (length - 1.0) < 1e-12) "ξ₀"
        }

        test "a descent stays on the current mesh, and has at most 60 trials" {
            let all = turns (PublishedVns.search PublishedVns.defaults) atMinimum

            for before, trials in all do
                for trial in trials do
                    Expect.all
                        (Vec.divide trial.X (Mesh.meshSizes before.Mesh))
                        (fun count -> count = round count)
                        "mesh"

            let counts = [
                for before, trials in all ->
                    trials |> List.filter (fun trial -> trial.Number > before.Newest) |> List.distinct |> List.length
            ]

            Expect.equal (List.max counts) 60 "the longest"
        }

        test "the descent stop ends a descent at its first trial near an earlier one" {
            let search = PublishedVns.search { PublishedVns.defaults with StopDistance = Some 1.5 }
            let mutable stopped = 0

            for before, trials in turns search atMinimum do
                let isNear (trial: Trial) =
                    before.Trials |> List.exists (fun old -> Vec.normInfinity (Vec.subtract old.X trial.X) <= 1.5)

                Expect.isFalse (trials |> List.rev |> List.tail |> List.exists isNear) "none before the last"
                stopped <- stopped + if trials.Length > 1 && isNear (List.last trials) then 1 else 0

            Expect.isGreaterThan stopped 0 "descents that it ended"
        }

        test "with a surrogate a descent costs one evaluation" {
            let guided =
                atMinimum |> Problem.withSurrogate (Simulation.ofFunction [] (fun x -> [| Problems.sphere x |]))

            Expect.all
                (turns (PublishedVns.search PublishedVns.defaults) guided)
                (fun (_, trials) -> trials.Length = 1)
                "3.3.2"
        }

        test "the first Latin hypercube is evaluated whole, and the later ones until a point is better" {
            let calls = ref 0.0

            let everBetter _ =
                calls.Value <- calls.Value - 1.0
                calls.Value

            let solver = DirectSearch.define "samples" (SearchStep.latinHypercubes 9 5 >=> Barrier.extreme)

            let states =
                Problem.minimize everBetter (Array.zeroCreate 8)
                |> Solve.states solver (Stop.evaluations 20)
                |> Seq.take 4

            Expect.equal [ for state in states -> state.Fresh.Length ] [ 0; 9; 1; 1 ] "trials"
        }

        test "bad settings are refused" {
            let usual = PublishedVns.defaults

            for options in
                [ { usual with VnsMeshSize = nan }; { usual with Increment = 0 }; { usual with Increment = 21 } ] do
                Expect.throwsT<InvalidProblemException>
                    (fun () -> PublishedVns.search options |> ignore<Stage<State>>)
                    "refused"
        }
    ]
