namespace Dfo

open System
open Dfo.DirectSearch

/// The named solvers.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Solver =

    /// MADS with everything on.
    let mads: Solver<State> = Mads.create Mads.defaults

    /// `mads` with a variable neighbourhood search.
    let madsVns: Solver<State> = Mads.createWithVns Mads.vnsDefaults Mads.defaults

    /// OrthoMADS as published, under the progressive barrier.
    let orthomads: Solver<State> = Classic.orthomads

    /// LTMADS as published, under the progressive barrier.
    let ltmads: Solver<State> = Classic.ltmads

    /// Generalized pattern search, under the filter.
    let gps: Solver<State> = Classic.gps

    /// Coordinate search, under the extreme barrier.
    let cs: Solver<State> = Classic.cs

    /// Nelder-Mead, with adaptive coefficients and restarts.
    let nelderMead: Solver<NelderMeadState> = NelderMead.create NelderMead.defaults

    /// Powell's UOBYQA.
    let uobyqa: Solver<TrustRegion.Powell.State> = TrustRegion.Uobyqa.create TrustRegion.Uobyqa.defaults

    /// Langouët and Sinoquet's SQA.
    let sqa: Solver<TrustRegion.Powell.State> = TrustRegion.Sqa.create TrustRegion.Sqa.defaults

    /// Peyrega's derivative-free trust region.
    let dftr: Solver<TrustRegion.Peyrega.State> = TrustRegion.Dftr.create TrustRegion.Dftr.defaults

    /// Peyrega's trust region under the progressive barrier.
    let pbtr: Solver<TrustRegion.Peyrega.State> = TrustRegion.Pbtr.create TrustRegion.Pbtr.defaults

    /// Peyrega's trust region with an augmented Lagrangian for equalities.
    let dftrL: Solver<TrustRegion.Peyrega.State> = TrustRegion.DftrL.create TrustRegion.DftrL.defaults

    /// The default.
    let auto: Solver<State> =
        mads |> Method.named "auto" |> Method.described "The default: picks the method for the problem"

    /// Every named solver.
    let all: Solver list = [
        auto
        mads
        madsVns
        orthomads
        ltmads
        gps
        cs
        nelderMead
        dftr
        uobyqa
        sqa
        pbtr
        dftrL
    ]

    /// The solver of a name, in any letter case. Raises `InvalidProblemException` if there is none.
    let find (name: string) : Solver =
        match
            all
            |> List.tryFind (fun solver -> String.Equals(solver.Name, name, StringComparison.OrdinalIgnoreCase))
        with
        | Some solver -> solver
        | None ->
            let names = all |> List.map _.Name |> String.concat ", "
            refuse $"there is no solver named '{name}'; the solvers are {names}"
