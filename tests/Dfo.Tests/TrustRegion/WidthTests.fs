/// The model-based methods with several evaluations at once, and after earlier ones.
module Dfo.Tests.TrustRegionWidthTests

open Expecto
open Dfo
open Dfo.Numerics
open Dfo.Tests.Problems

let private solvers: Solver list = [ Solver.uobyqa; Solver.sqa; Solver.dftr; Solver.pbtr; Solver.dftrL ]

/// The last session of a run, and the batches that it asked for.
let private drive (options: SessionOptions) (solver: Solver) stop (outputs: float[] -> float[]) problem =
    let rec go batches session =
        match Session.ask session with
        | [] -> Session.result session, List.rev batches
        | points -> go (points :: batches) (Session.tell (List.map (outputs >> Outcome.Values) points) session)

    go [] (Session.startWith options solver stop problem)

let private atWidth width = { SessionOptions.defaults with Width = width }

let private until target =
    Stop.any [ Stop.target target; Stop.evaluations 5000 ]

let private valley options solver target =
    Problem.minimize rosenbrock (Array.create 5 0.5)
    |> drive options solver (until target) (fun x -> [| rosenbrock x |])

let private expectFewerRounds target (runs: (SessionOptions -> Result * float[] list list) list) =
    let rounds width =
        runs
        |> List.sumBy (fun run ->
            let result, batches = run (atWidth width)
            Expect.isTrue (result.Feasible && result.Objective <= target) $"solved at width {width}"
            float batches.Length)

    let alone = rounds 1
    Expect.isLessThan (rounds 4) (0.6 * alone) "width 4"
    Expect.isLessThan (rounds 8) (0.5 * alone) "width 8"

/// Σ i·xᵢ on the unit sphere or ball is least at −√55. One start would leave too much to chance.
let private onSphere kind solver = [
    let outputs (x: float[]) = [| Vec.dot [| 1.0; 2.0; 3.0; 4.0; 5.0 |] x; sphere x - 1.0 |]

    for start in 1.0 .. 5.0 do
        fun options ->
            Problem.simulate [ kind ] outputs (Array.create 5 start)
            |> drive options solver (until (1e-4 - sqrt 55.0)) outputs
]

let private widths = [
    for solver in solvers do
        test $"{solver} needs far fewer rounds at widths 4 and 8" {
            expectFewerRounds 1e-4 [ fun options -> valley options solver 1e-4 ]
        }

        test $"{solver} fills its batches, and the order of the answers does not matter" {
            let result, batches = valley (atWidth 4) solver 1e-2
            Expect.isGreaterThan (float result.Evaluations) (3.5 * float batches.Length) "filled"

            let rec lastFirst session =
                match Session.ask session with
                | [] -> Session.result session
                | points ->
                    let answer k x =
                        if k = points.Length - 1 then Some(Outcome.Values [| rosenbrock x |]) else None

                    lastFirst (Session.tellSome (List.mapi answer points) session)

            let other =
                Problem.minimize rosenbrock (Array.create 5 0.5)
                |> Session.startWith (atWidth 4) solver (Stop.evaluations (2 * result.Evaluations))
                |> lastFirst

            Expect.containsAll (other.History |> List.map _.X) (List.concat batches) "the same points"
        }

        test $"{solver} converges in a corner beside failures, at any width" {
            let outputs (x: float[]) = [| (if x[1] > 0.9 then nan else sphere (Vec.subtract x [| -1.0; 0.5; 3.0 |])) |]

            for width in [ 2; 7; System.Int32.MaxValue ] do
                let result, _ =
                    Problem.simulate [] outputs [| 0.0; 0.8; 0.5 |]
                    |> Problem.within [| 0.0; 0.0; 0.0 |] [| 1.0; 1.0; 1.0 |]
                    |> drive (atWidth width) solver (Stop.evaluations 5000) outputs

                Close.number 1e-8 result.Objective 5.0 $"width {width}"
                Expect.equal result.Stop StopReason.Converged $"width {width}"
        }

    test "pbtr needs fewer rounds under an inequality" {
        expectFewerRounds (1e-4 - sqrt 55.0) (onSphere ConstraintKind.Inequality Solver.pbtr)
    }

    test "dftr-l needs fewer rounds under an equality" {
        expectFewerRounds (1e-4 - sqrt 55.0) (onSphere ConstraintKind.Equality Solver.dftrL)
    }
]

let private after objective (points: float[][]) = {
    SessionOptions.defaults with
        Earlier = [ for x in points -> x, Outcome.Values [| objective x |] ]
}

let private warmStarts = [
    for solver in solvers do
        test $"{solver} takes its first sample from thousands of earlier trials" {
            let bowl x =
                sphere (Vec.subtract x (Array.create 4 2.0))

            let points, _ =
                Rng.array 3000 (Rng.array 4 Rng.normal >> fun (x, rng) -> Array.map ((+) 2.0) x, rng) (Rng.ofSeed 1)

            let result, batches =
                Problem.minimize bowl (Array.create 4 9.0)
                |> drive (after bowl points) solver (until (0.01 * Array.min (Array.map bowl points))) (fun x -> [|
                    bowl x
                |])

            Expect.isTrue (result.Objective <= 0.01 * Array.min (Array.map bowl points)) "gains"
            Expect.isLessThan batches.Length 15 "fewer than the points of a quadratic"
            Expect.all batches.Tail (List.head >> fun x -> bowl x < 0.3) "no sample at the size of a first step"
        }

        test $"{solver} goes on from trials that are aligned, crowded or failed" {
            let aligned = Array.init 200 (fun k -> Array.create 5 (0.5 + 0.5 ** float (k + 2) + 1e-14 * float k))

            let objective (x: float[]) =
                if x[0] > 0.6 && x[0] < 0.7 then nan else rosenbrock x

            Expect.isLessThanOrEqual (fst (valley (after objective aligned) solver 1e-4)).Objective 1e-4 "solved"
        }
]

[<Tests>]
let tests = testList "TrustRegion" [ testList "Width" widths; testList "WarmStart" warmStarts ]
