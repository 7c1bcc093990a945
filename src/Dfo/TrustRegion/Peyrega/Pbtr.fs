namespace Dfo.TrustRegion

open Dfo
open Dfo.Subproblems
open Dfo.TrustRegion.Peyrega

/// The parts of PBTR.
[<NoEquality; NoComparison>]
type PbtrOptions = {
    /// Around the primary incumbent.
    Sampling: SampleRule
    Models: ModelChoice
    /// Solves the subproblems.
    Subproblem: QcqpSolver
    Radii: RadiusRule
    Threshold: ThresholdRule
    /// `Steps.speculate` or `Stage.skip`.
    LineSearch: Stage<State>
}

/// PBTR: a trust region around each incumbent of the progressive barrier (Peyrega, "Optimisation sans dérivées sous
/// contraintes", chapter 5).
[<RequireQualifiedAccess>]
module Pbtr =

    /// The variant that won the comparison on the method's page.
    let defaults: PbtrOptions = {
        Sampling = SampleRule.Frugal
        Models = ModelChoice.QuadQuad
        Subproblem = Qcqp.augmentedLagrangian
        Radii = Radii.defaults
        Threshold = ThresholdRule.ToStep
        LineSearch = Stage.skip
    }

    /// Algorithm 2 of chapter 5, with some of its parts replaced.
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

    /// Algorithm 2 of chapter 5.
    let create (options: PbtrOptions) : Solver<State> = createWith Parts.own options
