namespace Dfo.Portfolios

open System
open Dfo
open Dfo.Numerics
open Dfo.Geometry
open Dfo.Samples

/// How a phase went, or has gone so far.
[<Sealed>]
type PhaseReport internal (name: string, evaluations: int, failures: int, gained: bool) =

    /// The name of the phase.
    member _.Name: string = name

    /// The evaluations that it paid for.
    member _.Evaluations: int = evaluations

    /// How many of them failed.
    member _.Failures: int = failures

    /// Whether it improved the run's best point by enough to count.
    member _.Gained: bool = gained

/// What is known of a run when its next phase is chosen. Read it with the `Situation` module.
[<NoEquality; NoComparison>]
type Situation = internal {
    Setup: Setup
    Traits: Traits
    /// The first finite objective, against which gains are measured.
    FirstObjective: float
    Best: Trial
    Trials: Trial list
    /// The highest of their numbers. Within a batch the numbers are chance, so nothing is sorted by them.
    Newest: int
    /// Where the latest descents ended, newest first.
    Ends: Trial list
    /// The latest trials that a global search chose, newest first. The others lie on the paths of descents.
    Scattered: Trial list
    Reports: PhaseReport list
    /// How many reports there are.
    Finished: int
    /// How often each phase has run since the last gain, by name. One that has ever run has an entry.
    Tries: Map<string, int>
    /// The solvers of the last two phases, newest first, each set to go on from where it stopped.
    Paused: Solver list
}

/// Reads a situation.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Situation =

    /// The whole problem, as the portfolio was told it.
    let setup (situation: Situation) : Setup = situation.Setup

    /// The best trial so far.
    let best (situation: Situation) : Trial = situation.Best

    /// Every trial, newest first. It is long: read only its beginning.
    let trials (situation: Situation) : Trial list = situation.Trials

    /// The finished phases, newest first.
    let reports (situation: Situation) : PhaseReport list = situation.Reports

    /// How often the phase of this name has run since the last gain.
    let tries (name: string) (situation: Situation) : int =
        defaultArg (situation.Tries.TryFind name) 0

    /// The problem started at a point, without earlier trials and with a seed of this phase's own.
    let startingAt (x: float[]) (situation: Situation) : Setup = {
        situation.Setup with
            Starts = [ x ]
            Earlier = []
            Seed = situation.Setup.Seed + 7919 * situation.Finished
    }

    /// A first step along each variable. The start counts too, since the best point's values may be near zero.
    let internal firstSteps (situation: Situation) : float[] =
        let guess x = Scaling.guess x situation.Setup

        Array.map2 max (guess situation.Setup.Starts.Head) (guess situation.Best.X)
        |> Array.map2 max situation.Setup.Granularity

    /// `startingAt`, and told of the latest failures, so that a new descent need not find the edges again.
    let internal warnedAt (x: float[]) (situation: Situation) : Setup = {
        startingAt x situation with
            Earlier =
                List.truncate Tuning.warmTrials situation.Trials
                |> List.filter (Classification.isFailure situation.Traits situation.Best.Objective)
    }

    /// From the best point, and told of so many of the latest trials.
    let internal warm (count: int) (situation: Situation) : Eval<Setup> =
        Done { startingAt situation.Best.X situation with Earlier = List.truncate count situation.Trials }

    /// From the best point, with a sample of a radius in first steps.
    let internal sampledAt (radius: Setup -> float) (situation: Situation) : Eval<Setup> =
        let setup = warnedAt situation.Best.X situation
        Done { setup with Scales = Some(Vec.scale (radius setup) (firstSteps situation)) }

/// The progress that a phase must make to go on.
type internal Pace = {
    /// The least gain, as a share of the objective's size or of the run's gain so far, whichever is smaller.
    Gain: float
    /// The gain on the run's best point for which the phase has `Gained`.
    Notable: float
    /// While the phase is behind the best point, it must also make up this share of that.
    CatchingUp: float
    /// The evaluations that it may take.
    Within: int
}

module internal Pace =

    /// One that does not ask a phase to catch up.
    let create (gain: float) (within: int) : Pace = { Gain = gain; Notable = gain; CatchingUp = 0.0; Within = within }

/// A solver in a portfolio: when it runs, from where, and for how long. Build one with the `Phase` module.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Name}")>]
type Phase = internal {
    Title: string
    Purpose: string
    Solver: Situation -> Solver
    Prepare: Situation -> Eval<Setup>
    IsDue: Situation -> bool
    MostTries: int
    IsLastResort: bool
    /// Whether it is a global search, and no descent.
    IsGlobal: bool
    Pace: Situation -> PhaseReport -> Pace
    /// Whether its own best trial shows that it has nothing more to offer.
    IsFutile: Situation -> Trial -> bool
} with

    /// Phases of one name share their count of tries.
    member this.Name: string = this.Title

    /// The name.
    override this.ToString() : string = this.Title

/// Makes and changes phases.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Phase =

    /// So many times n + 1 evaluations, and more with several jobs.
    let internal gradients (count: int) (setup: Setup) : int =
        count * int (float (Setup.dimension setup + 1) * Batch.patience setup)

    /// Ends the phase when `within` × (n + 1) evaluations have improved the objective by less than the fraction `gain`.
    let needing (gain: float) (within: int) (phase: Phase) : Phase = {
        phase with
            Pace = fun situation _ -> Pace.create gain (gradients within situation.Setup)
    }

    /// Like `create`, with a solver that depends on the situation.
    let choosing (name: string) (solver: Situation -> Solver) : Phase = {
        Title = name
        Purpose = "from the best point"
        Solver = solver
        Prepare = fun situation -> Done(Situation.startingAt situation.Best.X situation)
        IsDue = fun _ -> true
        MostTries = 1
        IsLastResort = false
        IsGlobal = false
        IsFutile = fun _ _ -> false
        Pace = fun situation _ -> Pace.create 1e-6 (gradients 10 situation.Setup)
    }

    /// Runs a solver from the best point, once after each gain, until it converges or 10(n + 1) evaluations have not
    /// gained a millionth. It is passed over on a problem that the solver cannot treat.
    let create (name: string) (solver: Solver) : Phase = choosing name (fun _ -> solver)

    /// Says why it runs. The words complete "SOLVER, …" in the notes of the result.
    let because (purpose: string) (phase: Phase) : Phase = { phase with Purpose = purpose }

    /// Sets what its solver is told, such as another start. Finding that may take evaluations.
    let preparing (prepare: Situation -> Eval<Setup>) (phase: Phase) : Phase = { phase with Prepare = prepare }

    /// Adds a condition for running it.
    let onlyIf (condition: Situation -> bool) (phase: Phase) : Phase = {
        phase with
            IsDue = fun situation -> phase.IsDue situation && condition situation
    }

    /// Sets the most times that the phase may run after each gain.
    let upTo (tries: int) (phase: Phase) : Phase = { phase with MostTries = tries }

    /// Runs it again and again, but only when no other phase is due.
    let lastResort (phase: Phase) : Phase = { phase with MostTries = Int32.MaxValue; IsLastResort = true }
