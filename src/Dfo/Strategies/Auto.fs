namespace Dfo.Strategies

open Dfo
open Dfo.Numerics
open Dfo.DirectSearch
open Dfo.TrustRegion
open Dfo.TrustRegion.Composite

/// The kinds of leg that `auto` runs.
[<RequireQualifiedAccess>]
type Tactic =
    /// Models from the start.
    | Descend
    /// Fresh models around the best point. Noise and kinks shrink a trust region too early; a wider one sees past them.
    | Reopen
    /// Direct search around the best point, which needs no smoothness at all.
    | Poll
    /// Models from a random point further off, the further the higher the level.
    | Shake of level: int

/// The default solver: a relay of a model-based method and direct search.
[<RequireQualifiedAccess>]
module Auto =

    /// Above so many variables the O(n³) of `trsqp` tells, and `sqa` takes the problems that it can.
    [<Literal>]
    let private ManyVariables: int = 50

    /// A leg in which this share of the evaluations failed was hemmed in by hidden constraints.
    [<Literal>]
    let private ManyFailures: float = 0.1

    /// Direct search is told of so many of the latest trials.
    [<Literal>]
    let private WarmTrials: int = 500

    /// After so many legs in a row that found no new point to evaluate, there is none.
    [<Literal>]
    let private EmptyLegs: int = 12

    let private gradients (count: float) (setup: Setup) : int =
        int (count * float (Setup.dimension setup + 1))

    let private isGranular (setup: Setup) : bool = Feature.isIn setup Feature.Granular

    let private modelBased (setup: Setup) : Solver =
        let sqa = Sqa.create Sqa.defaults

        let solver: Solver =
            if Setup.dimension setup > ManyVariables && setup.Constraints.Length = 0 then
                sqa
            else
                Trsqp.create { Trsqp.defaults with FinalRadius = 1e-7 }

        if isGranular setup then Subspace.ofRealVariables (Method.boxed solver) else solver

    /// A random point at about so many first steps from the best one, pulled back until the known constraints admit it.
    let private shaken (distance: float) (situation: Situation<Tactic>) : float[] =
        let setup, best = situation.Setup, situation.Best.X
        let offsets, _ = Rng.array best.Length Rng.normal (Rng.ofSeed (setup.Seed + 7919 * situation.Reports.Length))
        let step = Opening.scales best setup |> Array.map2 max setup.Granularity |> Vec.multiply offsets

        seq { for halvings in 0..10 -> Setup.snap (Vec.addScaled (distance / 2.0 ** float halvings) step best) setup }
        |> Seq.tryFind (fun x -> Setup.admits x setup)
        |> Option.defaultValue best

    let private leg (situation: Situation<Tactic>) (tactic: Tactic) : Leg<Tactic> =
        let setup, best = situation.Setup, situation.Best
        let from x = { setup with Starts = [ x ]; Earlier = []; Seed = setup.Seed + situation.Reports.Length }

        let narrowed share =
            Some(Vec.scale share (Opening.scales best.X setup))

        let direct: Solver = Mads.create Mads.defaults

        let solver, legSetup, purpose, patience =
            match tactic with
            | Tactic.Descend -> modelBased setup, from best.X, "from the start", 12.0
            | Tactic.Reopen ->
                modelBased setup,
                { from best.X with Scales = narrowed 0.1 },
                "with a fresh sample around the best point",
                8.0
            | Tactic.Poll ->
                let warm = { from best.X with Earlier = List.truncate WarmTrials situation.Trials }
                direct, warm, "for what models miss: failures, steps and whole numbers", 10.0
            | Tactic.Shake level ->
                let solver = if isGranular setup then direct else modelBased setup
                solver, from (shaken (float level) situation), "from further off, in search of a better minimum", 8.0

        {
            Tag = tactic
            Solver = solver
            Setup = legSetup
            Purpose = purpose
            Patience = gradients patience setup
        }

    /// What to try after the best point has improved, in order, before looking further off.
    let private localTactics (situation: Situation<Tactic>) : Tactic list =
        let isHemmedIn (report: LegReport<Tactic>) =
            float report.Failures > ManyFailures * float report.Evaluations

        if not (Array.contains 0.0 situation.Setup.Granularity) then
            [ Tactic.Poll ]
        elif isGranular situation.Setup || situation.Reports |> List.truncate 3 |> List.exists isHemmedIn then
            [ Tactic.Poll; Tactic.Reopen ]
        else
            [ Tactic.Reopen; Tactic.Poll ]

    /// The next tactic. Without a budget the run ends when the local tactics gain nothing more.
    let choose (situation: Situation<Tactic>) : Tactic option =
        let fruitless = situation.Reports |> List.takeWhile (fun report -> not report.Gained)
        let lastGain = List.tryItem fruitless.Length situation.Reports |> Option.map _.Leg.Tag
        let tried = fruitless |> List.map _.Leg.Tag
        let isEmpty (report: LegReport<Tactic>) = report.Evaluations = 0

        // The tactic that has just gained comes last: it stopped for a reason.
        let untried = localTactics situation |> List.except tried |> List.sortBy (fun tactic -> Some tactic = lastGain)

        match situation.Reports, untried with
        | [], _ when not (isGranular situation.Setup) -> Some Tactic.Descend
        | _, next :: _ -> Some next
        | _ when situation.Setup.Budget.IsNone || (List.takeWhile isEmpty fruitless).Length >= EmptyLegs -> None
        | _ -> Some(Tactic.Shake(1 + (List.filter (fun (tactic: Tactic) -> tactic.IsShake) tried).Length % 5))

    /// The relay, for a problem without linear equalities.
    let relay: Solver<RelayState<Tactic>> =
        Relay.define "auto" (fun situation -> choose situation |> Option.map (leg situation))
        |> Method.described
            "The default: models where they work, direct search where not, and restarts while budget remains"
        |> Method.treating (List.except [ Feature.LinearEqualities ] Feature.all)
