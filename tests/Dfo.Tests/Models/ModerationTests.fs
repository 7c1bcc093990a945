module Dfo.Tests.ModerationTests

open Expecto
open Dfo.Models

[<Tests>]
let tests =
    testList "Models.Moderation" [
        Seeded.property "ordinary values pass unchanged" 50 (Seeded.vector 7 -100.0 100.0) (fun values ->
            for output in [ Output.Objective; Output.Constraint ] do
                Expect.equal (Moderation.all output values) values "all"
                Expect.equal (Moderation.next output values 250.0) 250.0 "next")

        test "huge values shrink in order, and failures come last" {
            let values = Moderation.all Output.Objective [| 1.0; 2.0; 3.0; 4.0; 5.0; 1e20; 1e300; nan |]
            Expect.equal values[..4] [| 1.0; 2.0; 3.0; 4.0; 5.0 |] "ordinary"
            Expect.all (Array.pairwise values) (fun (low, high) -> low < high && high < 1e10) "ascending and moderate"
        }

        test "a constraint keeps its sign, and a failure violates it" {
            let next = Moderation.next Output.Constraint [| -3.0; -2.0 |]
            Expect.all [ next 1e300; next infinity; next nan ] (fun value -> value > 0.0 && value < 1e10) "violated"
            Expect.all [ next -1e300; next -infinity ] (fun value -> value < 0.0 && value > -1e10) "satisfied"
        }

        test "nothing but failures gives a constant" {
            Expect.equal
                (Moderation.all Output.Objective [| nan; infinity |] |> Array.distinct |> Array.length)
                1
                "equal"
        }
    ]
