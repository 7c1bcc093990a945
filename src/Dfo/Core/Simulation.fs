namespace Dfo

open System.Threading
open System.Threading.Tasks

[<RequireQualifiedAccess>]
type internal Call =
    | Direct of (float[] -> Outcome)
    | Awaited of (float[] -> CancellationToken -> Task<Outcome>)
    | ByHand

/// A blackbox: one call that gives the objective and all constraints of a point, or fails.
[<NoEquality; NoComparison>]
type Simulation = internal { Kinds: ConstraintKind[]; Call: Call }

/// Ways to state a blackbox. Each takes the kinds of the constraints that follow the objective in its outputs.
[<RequireQualifiedAccess>]
module Simulation =

    /// A function that returns its values or names its failure.
    let ofOutcome (constraints: ConstraintKind seq) (simulate: float[] -> Outcome) : Simulation = {
        Kinds = Array.ofSeq constraints
        Call = Call.Direct simulate
    }

    /// A function that returns its values; it fails by an exception or NaN.
    let ofFunction (constraints: ConstraintKind seq) (simulate: float[] -> float[]) : Simulation =
        ofOutcome constraints (simulate >> Outcome.Values)

    /// An asynchronous function. Its token is cancelled at a time-out, and when the run is.
    let ofTask
        (constraints: ConstraintKind seq)
        (simulate: float[] -> CancellationToken -> Task<Outcome>)
        : Simulation = { Kinds = Array.ofSeq constraints; Call = Call.Awaited simulate }

    /// No function at all: you answer with `Session.tell`.
    let byHand (constraints: ConstraintKind seq) : Simulation = { Kinds = Array.ofSeq constraints; Call = Call.ByHand }
