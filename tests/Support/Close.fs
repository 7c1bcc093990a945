/// Comparisons with a tolerance that is absolute below 1 and relative above.
module Dfo.Tests.Close

open Expecto

let number tolerance (actual: float) (expected: float) message =
    if not (actual = expected || abs (actual - expected) <= tolerance * max 1.0 (abs expected)) then
        failtest $"{message}: expected {expected}, got {actual}"

let vector tolerance (actual: float[]) (expected: float[]) message =
    Expect.equal actual.Length expected.Length $"{message}: length"
    Array.iteri (fun i value -> number tolerance value expected[i] $"{message}, entry {i}") actual
