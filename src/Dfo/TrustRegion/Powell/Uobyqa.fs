namespace Dfo.TrustRegion

open Dfo
open Dfo.Models
open Dfo.TrustRegion.Powell

/// Options of UOBYQA.
[<NoEquality; NoComparison>]
type UobyqaOptions = {
    /// The geometry step: `BallSearch.peakByEigenvector` is Lakhmiri's, `BallSearch.peakByLongestColumn` is Powell's.
    Peak: BallSearch
    /// ρ_end, as a share of the first step.
    FinalResolution: float
    /// How the trust region takes its shape: a function of the `Metric` module.
    Metric: State -> State
}

/// Powell's UOBYQA (Lakhmiri 4.2): full quadratic interpolation and exact trust-region steps.
[<RequireQualifiedAccess>]
module Uobyqa =

    /// An iteration costs O(n⁴), and the first sample O(n⁶): minutes at this size.
    let private mostVariables: int = 100

    /// Lakhmiri's geometry step.
    let defaults: UobyqaOptions = {
        Peak = BallSearch.peakByEigenvector
        FinalResolution = 1e-8
        Metric = Metric.learned
    }

    let private full (dimension: int) : int = Degree.size dimension Degree.Quadratic

    let private objection (setup: Setup) : string option =
        let n = Setup.dimension setup

        if n > mostVariables then
            Some $"uobyqa cannot treat more than {mostVariables} variables; sqa can"
        else
            None

    /// The solver, with some of its parts replaced.
    let createWith (parts: Parts) (options: UobyqaOptions) : Solver<State> =
        Step.trustRegion BallSearch.exact
        >=> Stage.update (Radius.adapt >> Update.absorb full)
        >=> Geometry.mend (Geometry.byErrorBound options.Peak)
        >=> Stage.update options.Metric
        |> Powell.defineWith parts "uobyqa" full options.FinalResolution
        |> Method.described "Full quadratic models, for smooth problems in few variables"
        |> Method.refusing objection

    /// The solver.
    let create (options: UobyqaOptions) : Solver<State> = createWith Parts.own options

    /// The algorithm of Lakhmiri 4.2 with this geometry step: `BallSearch.peakByEigenvector` is the thesis's own.
    let publishedWith (peak: BallSearch) : Solver<State> =
        Step.trustRegion BallSearch.exact
        >=> Stage.update (Radius.published >> Update.published)
        >=> Geometry.published peak
        |> Powell.defineFrom Sampling.published "uobyqa-published" full defaults.FinalResolution
        |> Method.described "UOBYQA as published by Lakhmiri: a ball, and the rules of section 4.2"
        |> Method.refusing objection
