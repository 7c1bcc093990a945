namespace Dfo.TrustRegion

open Dfo
open Dfo.TrustRegion.Peyrega

/// The parts of DFTR-L.
[<NoEquality; NoComparison>]
type DftrLOptions = {
    /// Those that it shares with PBTR.
    Shared: PbtrOptions
    /// `Equalities.restore` or `Stage.skip`.
    Restoration: Stage<State>
}

/// DFTR-L: equalities in an augmented Lagrangian, inequalities under the progressive barrier (Peyrega, "Optimisation
/// sans dérivées sous contraintes", chapter 6).
[<RequireQualifiedAccess>]
module DftrL =

    /// PBTR's defaults, with restoration.
    let defaults: DftrLOptions = { Shared = Pbtr.defaults; Restoration = Equalities.restore }

    /// Algorithm 2 of chapter 6, with some of its parts replaced.
    let createWith (parts: Parts) (options: DftrLOptions) : Solver<State> =
        let shared = options.Shared

        options.Restoration
        >=> Steps.plan shared.Sampling shared.Models shared.Subproblem
        >=> Stage.update Equalities.reprice
        >=> Batch.evaluate shared.Subproblem
        >=> Radii.update shared.Radii
        >=> shared.LineSearch
        >=> Stage.update (Incumbents.update shared.Threshold)
        >=> Stage.update Units.adapt
        |> Descents.defineWith parts "dftr-l" [ Feature.Inequalities; Feature.Equalities ]
        |> Method.described "Trust regions with an augmented Lagrangian, for smooth equalities and inequalities"
        |> Method.refusing (fun _ -> Radii.objection shared.Radii)

    /// Algorithm 2 of chapter 6.
    let create (options: DftrLOptions) : Solver<State> = createWith Parts.own options
