namespace Dfo.TrustRegion

open Dfo
open Dfo.TrustRegion.Powell

/// Options of SQA.
[<NoEquality; NoComparison>]
type SqaOptions = {
    /// The size of the first sample in n variables. It is kept between n + 1 and (n + 1)(n + 2)/2.
    Points: int -> int
    /// The size up to which the set then grows by keeping the points of trust-region steps.
    Capacity: int -> int
    /// ρ_end, as a share of the first step.
    FinalResolution: float
    /// How the trust region takes its shape: a function of the `Metric` module.
    Metric: State -> State
}

/// Sequential quadratic approximation (Langouët and Sinoquet, "Derivative free optimization under constraints"):
/// least-change models on few points, and known constraints that every evaluated point satisfies.
[<RequireQualifiedAccess>]
module Sqa =

    /// 2n + 1 points.
    let defaults: SqaOptions = {
        Points = fun n -> 2 * n + 1
        Capacity = fun n -> 2 * n + 1
        FinalResolution = 1e-8
        Metric = Metric.learned
    }

    /// The solver, with some of its parts replaced.
    let createWith (parts: Parts) (options: SqaOptions) : Solver<State> =
        Step.trustRegion BallSearch.truncated
        >=> Stage.update (Radius.adapt >> Update.absorb options.Capacity)
        >=> Geometry.mend (Geometry.byDistance (BallSearch.bothWays BallSearch.truncated))
        >=> Stage.update options.Metric
        |> Powell.defineWith parts "sqa" options.Points options.FinalResolution
        |> Method.described "Quadratic models on 2n + 1 points, for smooth problems with known constraints"

    /// The solver.
    let create (options: SqaOptions) : Solver<State> = createWith Parts.own options
