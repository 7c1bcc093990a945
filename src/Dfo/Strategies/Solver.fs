namespace Dfo

open System
open Dfo.Decomposition
open Dfo.DirectSearch
open Dfo.TrustRegion
open Dfo.Global
open Dfo.Strategies
open Dfo.Portfolios

/// The named solvers. Each is wrapped to treat known linear constraints; a state's `Inner` is the method's own.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Solver =

    /// For the solvers with models, which land on any constraint and would lose their models in a second phase.
    let private converted (solver: Solver<'State>) : Solver<Wrapped<'State>> =
        LinearConstraints.around (LinearConstraints.converting Converter.Svd) solver

    let private twoPhase (solver: Solver<'State>) : Solver<Wrapped<'State>> =
        LinearConstraints.around LinearConstraints.twoPhase solver

    /// The default: a portfolio of trust-region and direct-search phases, with restarts. It treats every problem.
    let auto: Solver<Wrapped<AutoState>> = Auto.create Auto.phases

    /// MADS with its model and simplex searches, for nonsmooth, noisy or failing simulations.
    let mads: Solver<Wrapped<DirectSearch.State>> =
        { Walls.madsOptions with Searches = PastFailures.search :: Walls.madsOptions.Searches }
        |> Mads.createAround Walls.madsOptions
        |> converted
        |> LinearConstraints.leaving [ Feature.Categorical; Feature.Noisy ] Auto.aroundMads

    /// `mads` with a variable neighbourhood search.
    let madsVns: Solver<Wrapped<DirectSearch.State>> =
        Mads.createWithVns Mads.vnsDefaults Walls.madsOptions |> converted

    /// PSD-MADS, asynchronous: MADS in small random subspaces side by side, for many variables and many jobs.
    let psdMads: Solver<Wrapped<PsdMadsState>> = PsdMads.create PsdMads.defaults |> converted

    /// DMulti-MADS: a direct search for the front of several objectives.
    let dmultiMads: Solver<Wrapped<DirectSearch.State>> = converted DMultiMads.solver

    /// LTMADS with a variable neighbourhood search, as published.
    let madsVnsPublished: Solver<Wrapped<DirectSearch.State>> =
        PublishedVns.create [ PublishedVns.search PublishedVns.defaults ] |> Walls.following |> twoPhase

    /// PSD-MADS as published, with the settings of its tests on G2.
    let psdMadsPublished: Solver<Wrapped<PsdMadsState>> = PublishedPsdMads.create None 2 10 |> converted

    /// OrthoMADS as published, under the progressive barrier.
    let orthomads: Solver<Wrapped<DirectSearch.State>> = Walls.following Classic.orthomads |> twoPhase

    /// LTMADS as published, under the progressive barrier.
    let ltmads: Solver<Wrapped<DirectSearch.State>> = Walls.following Classic.ltmads |> twoPhase

    /// Generalized pattern search, under the filter.
    let gps: Solver<Wrapped<DirectSearch.State>> = Walls.following Classic.gps |> twoPhase

    /// Coordinate search, under the extreme barrier.
    let cs: Solver<Wrapped<DirectSearch.State>> = Walls.following Classic.cs |> twoPhase

    /// Nelder-Mead, with adaptive coefficients and restarts.
    let nelderMead: Solver<Wrapped<NelderMeadState>> = NelderMead.create NelderMead.defaults |> twoPhase

    /// Powell's UOBYQA: full quadratic models, for smooth problems in few variables.
    let uobyqa: Solver<Wrapped<Powell.State>> = Uobyqa.create Uobyqa.defaults |> converted

    /// UOBYQA as Lakhmiri gives it.
    let uobyqaPublished: Solver<Wrapped<Powell.State>> =
        Uobyqa.publishedWith Powell.BallSearch.peakByEigenvector |> converted

    /// Langouët and Sinoquet's SQA: quadratic models on few points, for smooth problems with known constraints.
    let sqa: Solver<Wrapped<Powell.State>> = Sqa.create Sqa.defaults |> converted

    /// Peyrega's derivative-free trust region.
    let dftr: Solver<Wrapped<Peyrega.State>> = Dftr.create Dftr.defaults |> converted

    /// Peyrega's trust region under the progressive barrier.
    let pbtr: Solver<Wrapped<Peyrega.State>> = Pbtr.create Pbtr.defaults |> converted

    /// Peyrega's trust region with an augmented Lagrangian for equalities.
    let dftrL: Solver<Wrapped<Peyrega.State>> = DftrL.create DftrL.defaults |> converted

    /// Trust-region SQP in a learned metric: the core of `auto`.
    let trsqp: Solver<Wrapped<Composite.State>> = Trsqp.create Trsqp.defaults |> converted

    /// Efficient global optimization: a Gaussian process and its expected improvement.
    let ego: Solver<Wrapped<EgoState>> = converted Ego.solver

    /// CMA-ES, with restarts that double the population.
    let cmaEs: Solver<Wrapped<CmaEsState>> = converted CmaEs.solver

    /// Peyrega's algorithm 1, as published.
    let dftrPublished: Solver<Wrapped<Peyrega.State>> = converted Dftr.published

    /// Peyrega's PBTR as published, in its best strategy.
    let pbtrPublished: Solver<Wrapped<Peyrega.State>> = converted Pbtr.published

    /// Peyrega's DFTR-L, as published.
    let dftrLPublished: Solver<Wrapped<Peyrega.State>> = converted DftrL.published

    /// The papers' own algorithms, for the methods whose usual form is tuned.
    let published: Solver list = [
        madsVnsPublished
        psdMadsPublished
        dftrPublished
        pbtrPublished
        dftrLPublished
        uobyqaPublished
    ]

    /// Every named solver, the published forms last.
    let all: Solver list = [
        auto
        mads
        madsVns
        psdMads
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
        trsqp
        ego
        cmaEs
        dmultiMads
        yield! published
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
