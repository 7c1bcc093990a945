/// Properties that try the same cases on every run.
module Dfo.Tests.Seeded

open Expecto
open FsCheck
open FsCheck.FSharp

let property name cases (generator: Gen<'T>) (check: 'T -> unit) =
    let config = { FsCheckConfig.defaultConfig with maxTest = cases; replay = Some(20161UL, 20083UL, None) }

    testPropertyWithConfig config name (Prop.forAll (Arb.fromGen generator) check)

let between low high =
    Gen.choose (0, 1_000_000) |> Gen.map (fun k -> low + (high - low) * float k / 1e6)

let vector length low high =
    Gen.arrayOfLength length (between low high)

let matrix rows columns low high =
    Gen.arrayOfLength rows (vector columns low high)
