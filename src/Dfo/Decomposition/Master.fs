namespace Dfo.Decomposition

open Dfo
open Dfo.Numerics

/// What the master knows (Le Digabel, figure 4.4). Level ℓ is the mesh size 4^−ℓ Δ₀, and the frame size 2^−ℓ Δ₀.
[<NoEquality; NoComparison>]
type internal Master = {
    /// The problem, with Δ₀ as its scales.
    Whole: Setup
    Traits: Traits
    /// x*: the best trial in the cache.
    Incumbent: Trial
    /// Of Δ_cache, the mesh that it was found on.
    IncumbentLevel: int
    /// x* when the pollster's latest task ended.
    Closed: Trial
    /// Of Δᴹ: no new task refines beyond it.
    MasterLevel: int
    /// Of the least Δᵖ_min that a regular worker has.
    IssuedLevel: int
    /// Of Δ¹.
    PollsterLevel: int
    /// The regular workers' successes since the pollster's last turn: the variables, and the trial.
    Gains: (int[] * Trial) list
    /// The pollster's turns in a row that had no such successes.
    Quiet: int
    /// The number of the newest trial.
    Latest: int
    Random: Rng
}

/// The master's rules (Le Digabel, 4.5.1).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Master =

    /// The paper's Δ₀ is a fifth of each range, which is twice the usual first step.
    let private firstSteps: float = 2.0
    /// An exploring task begins with twice the first frame, so that two or three steps cross the range.
    let private exploringLevel: int = -1

    let create (traits: Traits) (setup: Setup) (best: Trial) (level: int) (latest: int) : Master = {
        Whole = {
            setup with
                Scales = Some(Vec.scale (if setup.Scales.IsSome then 1.0 else firstSteps) (Setup.scales setup))
                Earlier = []
        }
        // The pool keeps the jobs busy, so each of its tasks waits for its own points.
        Traits = { traits with IsAsynchronous = false }
        Incumbent = best
        IncumbentLevel = level
        Closed = best
        MasterLevel = level
        IssuedLevel = level
        PollsterLevel = level
        Gains = []
        Quiet = 0
        Latest = latest
        Random = Rng.ofSeed setup.Seed
    }

    /// Takes in a trial that a task has asked for.
    let observe (task: Subtask) (trial: Trial) (master: Master) : Master =
        let isGain = not task.Assignment.Purpose.IsPoll && Trial.isBetter trial task.Search.Barrier.Best
        let isBest = Trial.isBetter trial master.Incumbent

        {
            master with
                Incumbent = if isBest then trial else master.Incumbent
                IncumbentLevel = if isBest then Subtask.level task else master.IncumbentLevel
                Gains = if isGain then (task.Assignment.Variables, trial) :: master.Gains else master.Gains
                Latest = max master.Latest trial.Number
        }

    /// One level coarser, but not beyond the first mesh: (4.3) and (4.4).
    let coarser (level: int) : int = if level > 0 then level - 1 else level

    /// A task after its cache search. A frame that successes have made wider than any task's first stays so, or an
    /// unbounded problem would never end.
    let update (task: Subtask) (master: Master) : Subtask =
        let finest = if Subtask.level task < exploringLevel then Subtask.level task else task.Assignment.LastLevel
        Subtask.catchUp master.Whole master.Incumbent (min finest (coarser master.IncumbentLevel)) task

    /// (4.5) and (4.6), when the pollster's task has ended. The iteration has succeeded if the incumbent beats a rival.
    /// The master's mesh is no coarser than a level.
    let closeIteration (rival: Trial) (coarsest: int) (master: Master) : Master =
        if Trial.isBetter master.Incumbent rival then
            { master with Closed = master.Incumbent; MasterLevel = coarsest; PollsterLevel = coarsest }
        else
            {
                master with
                    Closed = master.Incumbent
                    MasterLevel = max coarsest ((master.PollsterLevel + 1) / 3)
                    PollsterLevel = master.PollsterLevel + 1
            }

    /// The incumbent with the workers' successes, all at once (4.6, "recomposition"); none if it has them already.
    /// Of workers that succeed side by side, only the best would count otherwise.
    let tryRecompose (master: Master) : float[] option =
        let x = Array.copy master.Incumbent.X

        for variables, trial in master.Gains |> List.sortWith (fun (_, first) (_, second) -> Trial.order second first) do
            for i in variables do
                x[i] <- trial.X[i]

        if Vec.distance x master.Incumbent.X > 0.0 then Some x else None

    let private assign (purpose: Purpose) (level: int) (variables: int[], master: Master) : Subtask * Master =
        let seed, rng = Rng.below System.Int32.MaxValue master.Random

        let assignment = {
            Purpose = purpose
            Variables = variables
            Origin = master.Incumbent
            FirstLevel = level
            LastLevel = master.MasterLevel
            After = master.Latest
            Seed = seed
            Traits = master.Traits
        }

        let issued = if purpose.IsPoll then master.IssuedLevel else master.MasterLevel
        Subtask.create master.Whole assignment, { master with Random = rng; IssuedLevel = issued }

    /// The pollster's next task: all variables, on its own mesh.
    let pollsterTask (master: Master) : Subtask * Master =
        let quiet = if master.Gains.IsEmpty then master.Quiet + 1 else 0

        (Array.init (Setup.dimension master.Whole) id, { master with Gains = []; Quiet = quiet })
        |> assign Purpose.Poll master.PollsterLevel

    /// So many different variables, drawn uniformly by the first swaps of a shuffle.
    let private drawVariables (count: int) (master: Master) : int[] * Master =
        let all = Array.init (Setup.dimension master.Whole) id
        let draws, rng = Rng.array (min count all.Length) Rng.uniform master.Random

        for k in 0 .. draws.Length - 1 do
            let other = k + int (draws[k] * float (all.Length - k))
            let chosen = all[other]
            all[other] <- all[k]
            all[k] <- chosen

        Array.take draws.Length all, { master with Random = rng }

    /// A regular worker's first task, in so many variables.
    let firstTask (size: int) (master: Master) : Subtask * Master =
        drawVariables size master |> assign Purpose.Descend master.MasterLevel

    /// (4.4): the first level of the task after one that stopped at a level.
    let levelAfter (stop: int) (ended: Subtask) (master: Master) : int =
        if Trial.isBetter master.Incumbent ended.Assignment.Origin then
            coarser stop
        else
            min master.MasterLevel (stop + 1)

    /// The paper's task after one that has ended, at a level: in the same variables after a gain, and else in new ones.
    let descentAfter (level: int) (ended: Subtask) (master: Master) : Subtask * Master =
        let variables = ended.Assignment.Variables

        (if ended.Gained then variables, master else drawVariables variables.Length master)
        |> assign Purpose.Descend level

    /// The task after one that has ended. A share of the tasks explore, and the others take the mesh of (4.4).
    let nextTask (exploration: float) (ended: Subtask) (master: Master) : Subtask * Master =
        let before = ended.Assignment

        let level =
            match before.Purpose with
            | Purpose.Explore ownLevel when not ended.Gained -> ownLevel
            | _ -> levelAfter (min before.LastLevel (Subtask.level ended)) ended master

        let draw, rng = Rng.uniform master.Random
        let master = { master with Random = rng }

        if draw < exploration then
            drawVariables before.Variables.Length master
            |> assign (Purpose.Explore level) (min level exploringLevel)
        else
            descentAfter level ended master
