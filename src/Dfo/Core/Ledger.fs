namespace Dfo

open System
open System.Collections.Generic
open System.Collections.Immutable
open System.Runtime.InteropServices

/// Compares points by their bits, which `Grid` has made unique.
[<Sealed>]
type private PointComparer() =
    interface IEqualityComparer<float[]> with
        member _.Equals(first: float[], second: float[]) : bool =
            MemoryExtensions.SequenceEqual<float>(ReadOnlySpan first, ReadOnlySpan second)

        member _.GetHashCode(x: float[]) : int =
            let mutable hash = HashCode()
            hash.AddBytes(MemoryMarshal.AsBytes(ReadOnlySpan x))
            hash.ToHashCode()

/// All that a run has paid for. Adding to it shares the rest, so its cost hardly grows with the run.
[<NoEquality; NoComparison>]
type internal Ledger = {
    Evaluated: ImmutableDictionary<float[], Trial>
    Estimated: ImmutableDictionary<float[], Trial>
    /// Newest first.
    History: Evaluation list
    Best: Evaluation option
    /// Newest first.
    Notes: Note list
}

module internal Ledger =

    let samePoint: IEqualityComparer<float[]> = PointComparer()

    let empty: Ledger =
        let none = ImmutableDictionary.Create<float[], Trial> samePoint
        { Evaluated = none; Estimated = none; History = []; Best = None; Notes = [] }

    let spent (ledger: Ledger) : int = ledger.Evaluated.Count

    /// The objective as one to minimize.
    let signed (problem: Problem) (objective: float) : float =
        if problem.Sense.IsMaximize then -objective else objective

    let private toTrial (problem: Problem) (setup: Setup) (x: float[]) (outcome: Outcome) : Trial =
        match outcome with
        | Outcome.Values values ->
            Trial.ofValues setup.Constraints setup.Tolerance x (signed problem values[0]) values[1..]
        | Outcome.Failed _ -> Trial.withoutValues Standing.Failed setup.Constraints.Length x

    /// Feasible points by objective, then the others by violation.
    let private improves (problem: Problem) (best: Evaluation option) (candidate: Evaluation) : bool =
        let miss (evaluation: Evaluation) =
            if evaluation.Feasible then 0.0 else evaluation.Violation

        match best with
        | _ when candidate.Failure.IsSome -> false
        | None -> true
        | Some best when miss best <> miss candidate -> miss candidate < miss best
        | Some best -> signed problem candidate.Objective < signed problem best.Objective

    let addEvaluation
        (problem: Problem)
        (setup: Setup)
        (x: float[])
        (userX: float[])
        (outcome: Outcome)
        (ledger: Ledger)
        : Ledger =
        let number = spent ledger + 1
        let evaluation = Evaluation(number, userX, outcome, setup.Constraints, setup.Tolerance)

        {
            ledger with
                Evaluated = ledger.Evaluated.Add(x, { toTrial problem setup x outcome with Number = number })
                History = evaluation :: ledger.History
                Best = if improves problem ledger.Best evaluation then Some evaluation else ledger.Best
        }

    let addEstimate (problem: Problem) (setup: Setup) (x: float[]) (outcome: Outcome) (ledger: Ledger) : Ledger = {
        ledger with
            Estimated = ledger.Estimated.Add(x, toTrial problem setup x outcome)
    }

    let addNote (text: string) (ledger: Ledger) : Ledger = {
        ledger with
            Notes = { After = spent ledger; Text = text } :: ledger.Notes
    }
