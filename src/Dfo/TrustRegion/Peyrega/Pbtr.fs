namespace Dfo.TrustRegion

open Dfo
open Dfo.Subproblems
open Dfo.TrustRegion.Peyrega

/// The parts of PBTR.
[<NoEquality; NoComparison>]
type PbtrOptions = {
    /// Around the primary incumbent.
    Sampling: SampleRule
    /// Whether the models around each incumbent are quadratic or linear.
    Models: ModelChoice
    /// Solves the subproblems.
    Subproblem: QcqpSolver
    /// When the trust regions grow or shrink, and by what factors.
    Radii: RadiusRule
    /// How far h_max falls after an improving iteration.
    Threshold: ThresholdRule
    /// `Steps.speculate` or `Stage.skip`.
    LineSearch: Stage<State>
}

/// PBTR: a trust region around each incumbent of the progressive barrier (Peyrega, "Optimisation sans dérivées sous
/// contraintes", chapter 5).
[<RequireQualifiedAccess>]
module Pbtr =

    /// Quadratic models on reused points, and a threshold that follows the steps.
    let defaults: PbtrOptions = {
        Sampling = SampleRule.Frugal
        Models = ModelChoice.QuadQuad
        Subproblem = Qcqp.augmentedLagrangian
        Radii = Radii.defaults
        Threshold = ThresholdRule.ToStep
        LineSearch = Stage.skip
    }

    /// The tuned form of algorithm 2 of chapter 5, with some of its parts replaced.
    let createWith (parts: Parts) (options: PbtrOptions) : Solver<State> =
        Steps.plan options.Sampling options.Models options.Subproblem
        >=> Batch.evaluate options.Subproblem
        >=> Radii.update options.Radii
        >=> options.LineSearch
        >=> Stage.update (Incumbents.update options.Threshold)
        >=> Stage.update Units.adapt
        |> Descents.defineWith parts "pbtr" [ Feature.Inequalities ]
        |> Method.described "Trust regions under the progressive barrier, for smooth inequalities"
        |> Method.refusing (fun _ -> Radii.objection options.Radii)

    /// The tuned form of algorithm 2 of chapter 5.
    let create (options: PbtrOptions) : Solver<State> = createWith Parts.own options

    /// Algorithm 2 of chapter 5 as published, in one of the six strategies of 5.4.2. Step 6 comes before step 5 here;
    /// neither reads what the other changes.
    let publishedWith (models: ModelChoice) (threshold: ThresholdRule) : Solver<State> =
        PublishedSteps.model models
        >=> Stage.update PublishedSteps.minimize
        >=> PublishedSteps.evaluate
        >=> Stage.update (PublishedRules.ofPbtr >> Incumbents.updateAsPublished threshold)
        >=> PublishedSteps.speculate
        |> Descents.defineAsPublished "pbtr-published" [ Feature.Inequalities ] Incumbents.admitFresh
        |> Method.described "PBTR as published: two trust regions under the progressive barrier"
        |> Method.refusing (fun _ ->
            if threshold.IsToStep then Some "the published threshold rules are Original and Revised" else None)

    /// QUAD_QUAD_REVISED, the best strategy of 5.4.3.
    let published: Solver<State> = publishedWith ModelChoice.QuadQuad ThresholdRule.Revised
