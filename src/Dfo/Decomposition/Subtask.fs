namespace Dfo.Decomposition

open Dfo
open Dfo.DirectSearch

/// What a task is for.
[<RequireQualifiedAccess>]
type internal Purpose =
    /// The pollster's single poll of all variables.
    | Poll
    /// A regular worker's descent, as in the paper.
    | Descend
    /// A look far around, after which the worker goes back to the level that it had.
    | Explore of ownLevel: int

/// What the master hands to a worker (Le Digabel, figures 4.2 and 4.3).
type internal Assignment = {
    Purpose: Purpose
    /// N_p.
    Variables: int[]
    /// x*.
    Origin: Trial
    /// Of Δ₀ᵖ.
    FirstLevel: int
    /// Of Δᵖ_min.
    LastLevel: int
    /// The number of the newest trial when it was handed out.
    After: int
    Seed: int
    Traits: Traits
}

/// A direct search in some of the variables, between two of its iterations.
[<NoEquality; NoComparison>]
type internal Subtask = {
    Assignment: Assignment
    /// The point that gives the other variables their values.
    Anchor: float[]
    Search: State
    /// The level of its latest iteration.
    LatestLevel: int
    /// Its evaluations so far.
    Used: int
    /// Whether it has improved a point that it was given.
    Gained: bool
}

/// The steps of MADS(s_p) (Le Digabel, 4.3.3).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Subtask =

    let private searchFrom (setup: Setup) (assignment: Assignment) (seed: int) (level: int) (centre: Trial) : State =
        let whole = { setup with Starts = [ centre.X ]; Seed = seed; Width = 1; HasSurrogate = false }
        let part = Subspace.restrict { Free = assignment.Variables; Anchor = centre.X } whole
        let state = DirectSearch.ofTrials [ { centre with X = part.Starts.Head } ] part
        Slot.write Slot.traits assignment.Traits { state with Mesh = Mesh.refine level state.Mesh }

    let create (setup: Setup) (assignment: Assignment) : Subtask = {
        Assignment = assignment
        Anchor = assignment.Origin.X
        Search = searchFrom setup assignment assignment.Seed assignment.FirstLevel assignment.Origin
        LatestLevel = assignment.FirstLevel
        Used = 0
        Gained = false
    }

    /// Of Δᵖ_j.
    let level (task: Subtask) : int = Mesh.level task.Search.Mesh

    /// Whether it has had so many evaluations, or its mesh is finer than it may be.
    let isOver (evaluations: int) (task: Subtask) : bool =
        task.Used >= evaluations || level task > task.Assignment.LastLevel

    /// The cache search: if another worker has found a better trial, goes on from that one, at a level.
    let catchUp (setup: Setup) (best: Trial) (level: int) (task: Subtask) : Subtask =
        if Trial.isBetter best task.Search.Barrier.Best then
            let seed = task.Search.Setup.Seed + 1
            { task with Anchor = best.X; Search = searchFrom setup task.Assignment seed level best }
        else
            task

    /// Its evaluations with those of the running iteration.
    let usedBy (search: State) (task: Subtask) : int =
        task.Used + (search.Fresh |> List.filter (fun trial -> trial.Number > task.Assignment.After)).Length

    /// One iteration, which asks for points in all the variables.
    let iterate (iteration: Stage<State>) (task: Subtask) : Eval<Subtask> =
        iteration (DirectSearch.openIteration task.Search)
        |> Eval.through (Subspace.embed { Free = task.Assignment.Variables; Anchor = task.Anchor })
        |> Eval.map (fun search -> {
            task with
                Search = search
                LatestLevel = level task
                Used = usedBy search task
                Gained = task.Gained || Trial.isBetter search.Barrier.Best task.Search.Barrier.Best
        })
