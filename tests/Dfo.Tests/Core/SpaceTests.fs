module Dfo.Tests.Core.SpaceTests

open System
open System.Collections.Generic
open System.Threading.Tasks
open Expecto
open Dfo
open Dfo.Tests

type Activation =
    | Tanh
    | Relu
    | Sigmoid

type Network = { Rate: float; Hidden: int; Activation: Activation }

let private networks =
    space {
        let! rate = Param.log "rate" 1e-5 1.0
        and! hidden = Param.int "hidden" 2 48
        and! activation = Param.choice "activation" [ Tanh; Relu; Sigmoid ]
        return { Rate = rate; Hidden = hidden; Activation = activation }
    }

let private loss (network: Network) =
    (log10 network.Rate + 3.0) ** 2.0
    + (float network.Hidden / 10.0 - 2.0) ** 2.0
    + (if network.Activation = Relu then 0.0 else 1.0)

let private solve budget problem =
    Solve.run Solver.auto (Stop.evaluations budget) problem

let private refused (cause: string) (state: unit -> 'T) =
    test $"refuses: {cause}" {
        Expect.throwsC (state >> ignore) (fun error ->
            Expect.isTrue (error :? InvalidProblemException) $"{error}"
            Expect.stringContains error.Message cause "the cause")
    }

[<Tests>]
let tests =
    testList "Space" [
        test "without starts, a record goes in and the best one comes out" {
            let seen = ResizeArray()

            let watched network =
                seen.Add network
                loss network

            let result = networks |> Space.minimize watched |> solve 1000
            let best = networks.Best result
            Expect.equal (best.Hidden, best.Activation) (20, Relu) "the discrete part"
            Close.number 1e-2 (log10 best.Rate) -3.0 "the rate"
            Expect.equal (List.map networks.Read result.History) (List.ofSeq seen) "each evaluation"
            Expect.equal (result["hidden"], result.Label "activation") (20.0, "Relu") "by name"
            Expect.stringContains (string result) "hidden = 20, activation = Relu" "the summary"
        }

        test "each kind starts where it is told, or else in its middle" {
            let all =
                space {
                    let! a = Param.real "a" -infinity infinity |> Param.startingAt 7.0
                    and! b = Param.log "b" 1e-4 1.0
                    and! c = Param.int "c" 1 4
                    and! d = Param.granular "d" 0.0 1.0 0.2
                    and! e = Param.oneOf "e" [ 470.0; 100.0; 220.0 ]
                    and! f = Param.choice "f" [ None; Some 1 ]
                    and! g = Param.periodic "g" 0.0 360.0 |> Param.startingAt 350.0
                    and! h = Param.flag "h" |> Param.startingAt true
                    and! i = Param.labelled "i" [ "sine", sin; "cosine", cos ]
                    return a, b, c, d, e, f, g, h, i 0.0
                }

            let result = all |> Space.maximize (fun _ -> 1.0) |> solve 1
            Expect.equal (all.Best result) (7.0, 0.01, 2, 0.4, 220.0, None, 350.0, true, 0.0) "the start"
            Expect.equal (List.map result.Label [ "f"; "h"; "i" ]) [ "None"; "true"; "sine" ] "the labels"
            Expect.isEmpty result.Notes "nothing was moved"
        }

        test "spaces nest, and make lists" {
            let nested =
                space {
                    let! first = Param.real "first" 0.0 9.0
                    and! widths = Space.all [ for i in 1..2 -> Param.int $"width{i}" 0 9 ]
                    and! network = networks
                    return first, widths, network
                }

            Expect.equal
                (nested.Decode [| 0.5; 3.0; 4.0; 0.1; 8.0; 2.0 |])
                (0.5, [ 3; 4 ], { Rate = 0.1; Hidden = 8; Activation = Sigmoid })
                "each has its own variables"

            Expect.throwsT<ArgumentException> (fun () -> nested.Decode [| 0.5 |] |> ignore) "too short"
            Expect.throwsT<ArgumentException> (fun () -> networks.Decode [| 0.1; 8.0; 3.0 |] |> ignore) "no such choice"
        }

        test "constraints and asynchronous simulations take the record" {
            let simulate network _ =
                Task.FromResult [| loss network; float network.Hidden - 15.0 |]

            let result =
                networks
                |> Space.simulateAsync [ ConstraintKind.Inequality ] simulate
                |> Problem.subjectToKnown (networks.On(fun network -> 0.01 - network.Rate))
                |> Problem.namingOutputs [ "loss"; "size" ]
                |> solve 1000

            Expect.all result.History (fun one -> (networks.Read one).Rate >= 0.01) "the known constraint"
            Expect.isTrue result.Feasible "feasible"
            Expect.equal result["size"] (float (networks.Best result).Hidden - 15.0) "the constraint by name"
        }

        test "a calibration names the choice that fits" {
            let laws =
                space {
                    let! size = Param.log "size" 0.1 100.0
                    and! power = Param.labelled "law" [ "linear", 1.0; "square", 2.0 ]
                    return fun (t: float) -> size * t ** power
                }

            let times = [| 1.0; 2.0; 3.0 |]
            let result = laws |> Space.calibrate [ 3.0; 12.0; 27.0 ] (fun law -> Array.map law times) |> solve 600
            Close.number 1e-3 ((laws.Best result) 4.0) 48.0 "the prediction"
            Expect.equal (string result.Calibration.Value.Parameters[1]) "law = square (discrete)" "the estimate"
        }

        test "a journal gives records, also those beyond its latest bounds" {
            use log = new RunLog()
            let problem = Space.minimize loss networks
            let first, _ = log.RunWith(log.Options, Solver.auto, 20, problem)
            let narrowed = Problem.within [| 1e-5; 30.0; 0.0 |] [| 1.0; 48.0; 2.0 |] problem
            let second, _ = log.RunWith(log.Options, Solver.auto, 25, narrowed)
            let read = Journal.read log.Path
            Expect.equal (networks.Best read) (networks.Best second) "the best"

            Expect.containsAll
                (List.map networks.Read read.History)
                (List.map networks.Read first.History)
                "the first run's"

            let other = Param.choice "activation" [ "Swish" ]
            Expect.throwsT<KeyNotFoundException> (fun () -> other.Best read |> ignore) "other labels"
            Expect.throwsT<KeyNotFoundException> (fun () -> (Param.flag "bias").Best read |> ignore) "other names"
        }

        test "a run without a value has no best record" {
            let result = networks |> Space.minimize (fun _ -> nan) |> solve 3
            Expect.throwsT<InvalidOperationException> (fun () -> networks.Best result |> ignore) "none"
        }

        refused "two variables are named 'rate'" (fun () -> Space.zip networks (Param.flag "rate"))
        refused "a variable needs a name" (fun () -> Param.flag " ")
        refused "a cannot lie between 2 and 1" (fun () -> Param.int "a" 2 1)
        refused "a is logarithmic" (fun () -> Param.log "a" 0.0 1.0)
        refused "a is periodic" (fun () -> Param.periodic "a" 0.0 infinity)
        refused "the list of values of a is empty" (fun () -> Param.oneOf "a" [])
        refused "a lists 'Tanh' twice" (fun () -> Param.choice "a" [ Tanh; Tanh ])
        refused "a cannot start at Relu" (fun () -> Param.choice "a" [ Tanh ] |> Param.startingAt Relu)
        refused "a cannot start at 3" (fun () -> Param.oneOf "a" [ 1.0; 5.0 ] |> Param.startingAt 3.0)
        refused "a cannot start at 9" (fun () -> Param.int "a" 1 5 |> Param.startingAt 9)
        refused "a needs a start" (fun () -> Param.real "a" 0.0 infinity |> Space.minimize id)
    ]
