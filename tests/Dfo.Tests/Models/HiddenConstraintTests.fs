module Dfo.Tests.Models.HiddenConstraintTests

open Expecto
open Dfo.Numerics
open Dfo.Models
open Dfo.Tests

[<Tests>]
let tests =
    test "a hidden constraint's plane stands midway between the two sides, and there is none where they mix" {
        let good = [| [| 0.0; 0.0 |]; [| 0.0; 1.0 |] |]
        let plane = Option.get (HiddenConstraint.trySeparate good [| [| 1.0; 0.0 |]; [| 1.0; 1.0 |] |])
        Close.vector 1e-2 (Vec.scale (1.0 / plane.Offset) plane.Normal) [| 2.0; 0.0 |] "x = 1/2"
        Expect.isNone (HiddenConstraint.trySeparate good [| [| 1.0; 0.5 |]; [| -1.0; 0.5 |] |]) "no plane"
    }
