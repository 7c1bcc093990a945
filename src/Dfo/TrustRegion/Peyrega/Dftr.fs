namespace Dfo.TrustRegion

open Dfo
open Dfo.Subproblems
open Dfo.TrustRegion.Peyrega

/// The parts of DFTR.
[<NoEquality; NoComparison>]
type DftrOptions = {
    /// How many new evaluations go to the models at each iteration.
    Sampling: SampleRule
    /// Only the primary degree matters here.
    Models: ModelChoice
    /// When the trust region grows or shrinks, and by what factors.
    Radii: RadiusRule
}

/// DFTR, the basic derivative-free trust-region method (Peyrega, "Optimisation sans dérivées sous contraintes", 5.2).
[<RequireQualifiedAccess>]
module Dftr =

    /// Quadratic models on reused points.
    let defaults: DftrOptions = { Sampling = SampleRule.Frugal; Models = ModelChoice.QuadQuad; Radii = Radii.defaults }

    /// The tuned form of algorithm 1, with some of its parts replaced.
    let createWith (parts: Parts) (options: DftrOptions) : Solver<State> =
        Steps.plan options.Sampling options.Models Qcqp.augmentedLagrangian
        >=> Batch.evaluate Qcqp.augmentedLagrangian
        >=> Radii.update options.Radii
        >=> Stage.update (Incumbents.update ThresholdRule.Original)
        >=> Stage.update Units.adapt
        |> Descents.defineWith parts "dftr" []
        |> Method.described "Trust regions on quadratic models of reused points"
        |> Method.refusing (fun _ -> Radii.objection options.Radii)

    /// The tuned form of algorithm 1.
    let create (options: DftrOptions) : Solver<State> = createWith Parts.own options

    /// Algorithm 1 as published.
    let published: Solver<State> =
        PublishedSteps.model ModelChoice.QuadQuad
        >=> Stage.update PublishedSteps.minimize
        >=> PublishedSteps.evaluate
        >=> Stage.update PublishedRules.ofDftr
        |> Descents.defineAsPublished "dftr-published" [] id
        |> Method.described "DFTR as published: a complete sample set at every iteration"
