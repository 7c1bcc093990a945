/// How a run went, as both its charts and its page need it.
module internal Dfo.Plots.Course

open Dfo

/// The objective as one to minimize.
let signed (sense: Sense) (objective: float) : float =
    if sense.IsMaximize then -objective else objective

let succeeded (result: Result) : Evaluation[] =
    result.History |> List.filter _.Failure.IsNone |> Array.ofList

let incumbents (result: Result) : Evaluation[] = Array.ofList result.Incumbents

/// The indices of the variables that are not fixed.
let freeVariables (problem: Problem) : int[] =
    let lower, upper, kinds = Problem.lower problem, Problem.upper problem, Problem.variableKinds problem
    [| 0 .. kinds.Length - 1 |] |> Array.filter (fun i -> lower[i] < upper[i] && not kinds[i].IsFixed)

let objectiveName (result: Result) : string = (Problem.outputNames result.Problem)[0]

/// Whether no order holds among a variable's values.
let isChoice (kind: Variable) : bool = kind.IsCategorical || kind.IsUnordered

/// From a variable's value to its place along its axis, and back.
let scale (kind: Variable) : (float -> float) * (float -> float) =
    if kind.HasLogScale then (fun value -> log (max 1e-300 value)), exp else id, id
