namespace Dfo.Explaining

open System
open Dfo
open Dfo.Geometry
open Dfo.Numerics

/// A variable as an offset from the best point, in sizes: logarithmic where it is, and the short way round a period.
[<NoEquality; NoComparison>]
type internal Offset = {
    Index: int
    Kind: Variable
    Lower: float
    Upper: float
    Centre: float
    /// Its range; or, if that says nothing, twice its spread early in the run.
    Size: float
} with

    member this.IsDiscrete: bool = this.Kind.Granularity > 0.0 || this.Kind.IsOrdered

    member this.Of(value: float) : float =
        if this.Kind.HasLogScale then
            log (max 1e-300 value / this.Centre) / this.Size
        elif this.Kind.IsPeriodic then
            Math.IEEERemainder(value - this.Centre, this.Upper - this.Lower) / this.Size
        else
            (value - this.Centre) / this.Size

    member this.ValueAt(offset: float) : float =
        if this.Kind.HasLogScale then
            this.Centre * exp (offset * this.Size)
        else
            this.Centre + offset * this.Size

    /// The value's change for a unit of offset, at the centre.
    member this.Rate: float = if this.Kind.HasLogScale then this.Centre * this.Size else this.Size

/// The evaluations that a model around the best point may use.
[<NoEquality; NoComparison>]
type internal Neighbourhood = {
    /// The result's own. That of an evaluation from a journal may have other bounds and known constraints.
    Problem: Problem
    Best: Evaluation
    /// The variables that are neither fixed nor choices.
    Offsets: Offset[]
    /// With the choices of the best point, nearest first, each with its offsets.
    Points: (Evaluation * float[])[]
    /// The successes before the run closed in on a solution, where values have their usual size.
    Early: Evaluation[]
}

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Neighbourhood =

    /// The median of the magnitudes that are neither zero nor infinite; zero if there are none.
    let usualSize (values: float seq) : float =
        match values |> Seq.map abs |> Seq.filter (fun size -> size > 0.0 && size < infinity) |> Array.ofSeq with
        | [||] -> 0.0
        | sizes -> MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace sizes

    let private offsetOf (problem: Problem) (best: float[]) (early: float[][]) (i: int) : Offset =
        let lower, upper = problem.LowerBounds[i], problem.UpperBounds[i]

        let plain = {
            Index = i
            Kind = problem.Variables[i]
            Lower = lower
            Upper = upper
            Centre = best[i]
            Size = 1.0
        }

        let spread = 2.0 * usualSize (early |> Seq.map (fun x -> plain.Of x[i]))

        if plain.Kind.HasLogScale then
            { plain with Size = log (upper / lower) }
        elif plain.Kind.IsPeriodic || not (FirstSteps.isGenerous lower upper (max spread (abs best[i]))) then
            { plain with Size = upper - lower }
        else
            { plain with Size = if spread > 0.0 then spread else max 1.0 (abs best[i]) }

    let around (best: Evaluation) (result: Result) : Neighbourhood =
        let problem, centre = result.Problem, best.X
        let successes = result.History |> List.filter _.Failure.IsNone |> Array.ofList
        let early = Array.truncate (10 * (min 30 centre.Length + 1)) successes

        let choices, ordered =
            Array.init centre.Length id |> Array.partition (fun i -> Variable.isChoice problem.Variables[i])

        let offsets =
            ordered
            |> Array.filter (fun i ->
                problem.LowerBounds[i] < problem.UpperBounds[i] && not problem.Variables[i].IsFixed)
            |> Array.map (offsetOf problem centre (early |> Array.map _.X))

        let isUsable (one: Evaluation, x: float[]) =
            not one.IsBarred
            && Double.IsFinite one.Objective
            && Vec.isFinite one.Constraints
            && not (problem.Traits.GuessesPenalties && Classification.isPenalty best.Cost one.Cost)
            && choices |> Array.forall (fun i -> x[i] = centre[i])

        {
            Problem = problem
            Best = best
            Offsets = offsets
            Early = early
            Points =
                successes
                |> Array.map (fun one -> one, one.X)
                |> Array.filter isUsable
                |> Array.map (fun (one, x) -> one, offsets |> Array.map (fun offset -> offset.Of x[offset.Index]))
                |> Array.sortBy (fun (one, step) -> Vec.norm step, one.Number)
        }
