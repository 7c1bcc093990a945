/// Reads the test data, and evaluates problems.
module Dfo.Benchmarks.Tests.Recorded

open System
open System.IO
open System.Text.Json.Nodes
open Expecto
open Dfo
open Dfo.Benchmarks

let lines file =
    File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Problems", file))
    |> Seq.map JsonNode.Parse
    |> List.ofSeq

let name (line: JsonNode) = line["name"].GetValue<string>()

/// Null stands for the given value.
let vectorOr missing (node: JsonNode) =
    node.AsArray()
    |> Seq.map (fun item -> if isNull item then missing else item.GetValue<float>())
    |> Array.ofSeq

let vector node = vectorOr nan node

let vectors (node: JsonNode) =
    node.AsArray() |> Seq.map vector |> List.ofSeq

let seededValues seed x problem =
    match TestProblem.evaluate seed x problem with
    | Outcome.Values values -> values
    | Outcome.Failed cause -> failtest $"{problem} failed: {cause}"

let values x problem = seededValues 0 x problem

let linearMisses x (problem: TestProblem) =
    problem.LinearEqualities |> Array.map (fun row -> Numerics.Vec.dot row.Coefficients x - row.Bound)
