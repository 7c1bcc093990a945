namespace Dfo.Decomposition

open Dfo
open Dfo.DirectSearch
open Dfo.Numerics

/// PSD-MADS as in Le Digabel, 4.5.1.
[<RequireQualifiedAccess>]
module PublishedPsdMads =

    /// From so many Δ₀ away from the start a frame may outgrow Δ₀, or an unbounded problem would never end.
    let private remote: float = 1000.0

    /// The paper stops only at its budget. At this level the master's mesh size is 1e-12 of the first.
    let private lastLevel: int = 20

    /// The pollster can creep on by tiny gains, each of which keeps the master's mesh as it is. So that also refines
    /// after so many turns for each variable without a worker's gain. Fewer would change the runs of table 4.1.
    let private mostQuiet: int = 60

    let private isRemote (master: Master) : bool =
        let way = Vec.subtract master.Incumbent.X master.Whole.Starts.Head
        Vec.normInfinity (Vec.divide way (Setup.scales master.Whole)) > remote

    /// MADS(pollster): one point, in the direction b(ℓ).
    let private pollsterTurn (firstLevel: int) (before: Master) : Turn =
        let task, master = Master.pollsterTask before
        let direction = Directions.fromLevel firstLevel (Directions.singleOfLevel master.Whole.Seed)
        task, Proposal.complete (Poll.along direction), master

    /// (4.5) and (4.6). An iteration lasts from one answer of the pollster to the next (4.3.1).
    let private close (before: Master) : Master =
        let master =
            if before.Quiet < mostQuiet * Setup.dimension before.Whole then
                before
            else
                { before with IssuedLevel = before.MasterLevel + 1; Quiet = 0 }

        Master.closeIteration master.Closed master.IssuedLevel master

    /// The cache search, with the mesh of (4.3). A frame that has outgrown Δ₀ stays as it is.
    let private cacheSearch (master: Master) (task: Subtask) : Subtask =
        let level = if Subtask.level task < 0 then Subtask.level task else System.Int32.MaxValue
        Subtask.catchUp master.Whole master.Incumbent (min level (Master.coarser master.IncumbentLevel)) task

    /// An iteration of MADS(s_p): the cache search, the speculative search and the poll, up to the task's last evaluation.
    let private regularTurn (firstLevel: int) (evaluations: int) (held: Subtask) (before: Master) : Turn =
        let caughtUp = cacheSearch before held

        let task, master =
            if Subtask.isOver evaluations held || Subtask.isOver evaluations caughtUp then
                Master.descentAfter (Master.levelAfter held.LatestLevel held before) held before
            else
                caughtUp, before

        let poll =
            Poll.along (Directions.fromLevel firstLevel Directions.triangularBasis >> Directions.withOpposites)
            |> Proposal.after SearchStep.further
            |> Proposal.until (fun state -> state.Verdict.IsDominating || Subtask.usedBy state task >= evaluations)

        task, (poll >=> Barrier.extreme >=> if isRemote master then Mesh.isotropic else Mesh.capped), master

    /// `create` for a first mesh size of another level than 0: see `Directions.fromLevel`.
    let createFromLevel
        (firstLevel: int)
        (workers: int option)
        (subspaceSize: int)
        (taskEvaluations: int)
        : Solver<PsdMadsState> =
        let rules = {
            Pollster = pollsterTurn firstLevel
            Regular = regularTurn firstLevel taskEvaluations
            Close = fun _ -> close
        }

        {
            PsdMads.defaults with
                Workers = workers
                SubspaceSize = subspaceSize
                TaskEvaluations = taskEvaluations
        }
        |> PsdMads.define "psd-mads-published" rules
        |> Method.described "PSD-MADS as published: no exploring tasks, no recomposition"
        |> Method.convergingWhen (fun state -> state.MasterLevel >= lastLevel)
        |> Method.refusing (fun _ ->
            if firstLevel < 0 || firstLevel > 20 then
                Some "the first level of PSD-MADS must be from 0 to 20"
            else
                None)

    /// The solver with q − 2 workers, and tasks of ns variables and bbe_max evaluations. `None` takes a worker for each
    /// job, from 12 to 1,024. The paper has 12, 2 and 10 for problem A, and 4, 20 and 10 for problem B.
    let create (workers: int option) (subspaceSize: int) (taskEvaluations: int) : Solver<PsdMadsState> =
        createFromLevel 0 workers subspaceSize taskEvaluations
