namespace Dfo.Strategies

open Dfo
open Dfo.Numerics
open Dfo.Decomposition
open Dfo.DirectSearch
open Dfo.TrustRegion
open Dfo.TrustRegion.Composite

/// The kinds of leg that `auto` runs.
[<RequireQualifiedAccess>]
type internal Tactic =
    /// Models from the start.
    | Descend
    /// Fresh models close around the best point, to the last digits. Noise and kinks shrink a trust region too early.
    | Refine
    /// Fresh models far around the best point. Failures shrink a trust region while long steps are still to be had.
    | Widen
    /// Direct search around the best point, which needs no smoothness at all.
    | Poll
    /// Direct search in a few variables at a time, which finds what a model of very many smooths over.
    | Split
    /// The leg before the last goes on, since the last did no better.
    | Resume
    /// A descent from a random point further off; the count of shakes since the last gain sets how far.
    | Shake of count: int

/// Turns a tactic into a leg.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Tactic =

    /// Above so many variables `sqa` needs no more evaluations than `trsqp`, and much less time.
    [<Literal>]
    let private ManyVariables: int = 50

    /// `sqa` keeps twice its usual points, but at most so many more: time and memory go with their square.
    [<Literal>]
    let private MostExtraPoints: int = 500

    /// From so many variables on, `Split` takes part.
    [<Literal>]
    let private LeastToSplit: int = 50

    /// It has at least so many workers, as PSD-MADS has in its paper.
    [<Literal>]
    let private Workers: int = 12

    /// Direct search is told of so many of the latest trials.
    [<Literal>]
    let private WarmTrials: int = 500

    /// A shake draws at most so many points to find one with values, each a little nearer than the last.
    [<Literal>]
    let private Draws: int = 60

    /// Whether so many evaluations failed that hidden constraints, not the objective, decide where a leg ends.
    let isHemmedIn (tally: Tally) : bool =
        float tally.Failures > 0.15 * float tally.Evaluations

    /// Whether the problem is one for `Split`. Steps in a few variables cannot follow an equality.
    let suitsSplit (setup: Setup) : bool =
        Setup.dimension setup >= LeastToSplit && not (Feature.isIn setup Feature.Equalities)

    /// Nothing tells in advance whether models or `Split` will do better. So the first legs are turns of each,
    /// and a turn lasts while it gains this share in a few gradients.
    let private bars: float list = [ 0.1; 0.03; 3e-3; 3e-3 ]

    /// The share that the leg of this index must gain, if it is one of those turns.
    let tryBar (index: int) (setup: Setup) : float option =
        if suitsSplit setup && not (Feature.isIn setup Feature.Granular) then
            List.tryItem index bars
        else
            None

    let private direct: Solver = Mads.createLocal Walls.madsOptions

    /// Its workers fill whole rounds, and wait for each other so that the run does not depend on timing.
    let private split (width: int) : Solver =
        let workers = (Workers + width - 1) / width * width
        PsdMads.create { PsdMads.defaults with Workers = Some workers; Pacing = Pacing.Synchronous }

    /// It takes no blackbox constraints. Rounds and warm starts are left to `trsqp`, whose models take any sample.
    let private suitsSqa (setup: Setup) : bool =
        Setup.dimension setup > ManyVariables
        && setup.Constraints.Length = 0
        && setup.Width = 1
        && setup.Earlier.IsEmpty

    /// The points that the first leg wants together with the start.
    let firstRound (setup: Setup) : float[][] =
        if Feature.isIn setup Feature.Granular then [||] else Opening.firstRound setup

    let private modelBased (setup: Setup) : Solver =
        let solver: Solver =
            if suitsSqa setup then
                Sqa.create { Sqa.defaults with Capacity = fun n -> 2 * n + 1 + min (2 * n) MostExtraPoints }
            else
                Trsqp.create { Trsqp.defaults with FinalRadius = 1e-7 }

        if Feature.isIn setup Feature.Granular then RealVariables.only (Method.boxed solver) else solver

    /// A first step along each variable. The start counts too, since the best point's values may be near zero.
    let private firstSteps (situation: Situation<Tactic>) : float[] =
        let setup = situation.Setup

        Array.map3
            (fun a b c -> max a (max b c))
            (Scaling.guess setup.Starts.Head setup)
            (Scaling.guess situation.Best.X setup)
            setup.Granularity

    /// A random point with values, about so many first steps from the best one; the best of a round of them.
    /// Draws come nearer while they fail, and go further while they land on the best point's plateau.
    let private shaken (distance: float) (situation: Situation<Tactic>) (rng: Rng) : Eval<float[]> =
        let setup, best, steps = situation.Setup, situation.Best, firstSteps situation

        let point distance rng =
            let offsets, rng = Rng.array steps.Length Rng.normal rng
            Setup.snap (Vec.addScaled distance (Vec.multiply offsets steps) best.X) setup, rng

        let isLevel (trial: Trial) =
            trial.Objective = best.Objective && trial.Constraints = best.Constraints

        let rec draw remaining distance rng =
            eval {
                let points, rng = Rng.array setup.Width (point distance) rng
                let! trials = Eval.evaluateAll points
                let level, others = trials |> Array.filter Trial.isUsable |> Array.partition isLevel

                let factor =
                    if level.Length > 0 then 1.15
                    elif trials |> Array.forall _.Standing.IsRejected then 0.8
                    else 0.95

                if others.Length > 0 then return (Trial.best others).X
                elif remaining = 1 then return best.X
                else return! draw (remaining - 1) (factor * distance) rng
            }

        draw Draws distance rng

    /// A leg gets so many times n + 1 evaluations to gain a millionth. Among failures the last digits are dear and
    /// better regions are likely, so there only `Refine` gets to seek them.
    /// The points of a round gain less than as many in a row, so a wider run gets more.
    /// Direct search in many variables leaves the last digits to the models.
    let private pace (tactic: Tactic) (gradients: int) (situation: Situation<Tactic>) (tally: Tally) : Pace =
        let setup = situation.Setup
        let gradient = int (float (Setup.dimension setup + 1) * sqrt (float setup.Width))
        // With many variables a round is a small part of a gradient, and its points count in full.
        let sweep = Setup.dimension setup + 2 * setup.Width

        match tryBar situation.Legs setup with
        | Some bar -> { Gain = bar; Within = 4 * sweep }
        | None when isHemmedIn tally && not tactic.IsRefine -> { Gain = 1e-2; Within = 4 * gradient }
        | None when suitsSplit setup && (tactic.IsSplit || tactic.IsPoll) -> { Gain = 1e-4; Within = 6 * sweep }
        | None -> { Gain = 1e-6; Within = gradients * gradient }

    /// The leg of a tactic.
    let leg (situation: Situation<Tactic>) (tactic: Tactic) : Leg<Tactic> =
        let setup = situation.Setup
        let seed = setup.Seed + 7919 * situation.Legs
        let from x = { setup with Starts = [ x ]; Earlier = []; Seed = seed }
        let atBest = from situation.Best.X

        let reaching share =
            Done { atBest with Scales = Some(Vec.scale share (firstSteps situation)) }

        let models = lazy (modelBased setup)

        let solver, prepare, gradients, purpose =
            match tactic with
            | Tactic.Descend -> models.Value, Done setup, 12, "from the start"
            | Tactic.Refine -> models.Value, reaching 0.1, 8, "with a fresh sample around the best point"
            | Tactic.Widen ->
                // At random, or a second sample around the same point would be the first again.
                let share = 0.6 + 0.8 * fst (Rng.uniform (Rng.ofSeed seed))
                models.Value, reaching share, 8, "with a wide sample, to see past the failures"
            | Tactic.Poll ->
                let warm = { atBest with Earlier = List.truncate WarmTrials situation.Trials }
                direct, Done warm, 10, "for what models miss: failures, steps and whole numbers"
            | Tactic.Split -> split setup.Width, Done atBest, 10, "in a few variables at a time"
            | Tactic.Resume -> situation.Paused[1], Done atBest, 12, "from where it stopped"
            | Tactic.Shake count ->
                let start = shaken (float (1 + count % 3)) situation (Rng.ofSeed seed)
                let solver = if Feature.isIn setup Feature.Granular then direct else models.Value
                solver, Eval.map from start, 8, "from further off, in search of a better minimum"

        {
            Tag = tactic
            Solver = solver
            Prepare = prepare
            Purpose = purpose
            Pace = pace tactic gradients situation
        }
