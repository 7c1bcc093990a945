namespace Dfo.Decomposition

open System.Collections.Immutable
open Dfo
open Dfo.DirectSearch

/// The settings of PSD-MADS. Copy `PsdMads.defaults` with `with`.
[<NoEquality; NoComparison>]
type PsdMadsOptions = {
    /// q − 2: the workers, of which one is the pollster. `None` takes one for each job, from 12 to 1,024.
    Workers: int option
    /// ns: the variables of a regular worker's task.
    SubspaceSize: int
    /// bbe_max: a task ends with the iteration that brings it to so many evaluations.
    TaskEvaluations: int
    /// The share of tasks that begin by looking over the whole range of their variables. The paper has none.
    Exploration: float
    /// One iteration of a regular worker, in its subspace.
    WorkerIteration: Stage<State>
    /// Whether the master takes each result as it arrives, or waits for all that are under way.
    Pacing: Pacing
}

/// The state of PSD-MADS.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type PsdMadsState = internal {
    Pool: Pool
} with

    /// x*, the best trial that the master has taken in.
    member this.Incumbent: Trial = this.Pool.Master.Incumbent
    /// ℓ of the master's mesh size Δᴹ = 4^−ℓ Δ₀.
    member this.MasterLevel: int = this.Pool.Master.MasterLevel
    /// ℓ of the pollster's mesh size Δ¹.
    member this.PollsterLevel: int = this.Pool.Master.PollsterLevel

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        $"best {this.Incumbent}; mesh levels {this.MasterLevel} (master) and {this.PollsterLevel} (pollster)"

/// Parallel space decomposition of MADS (Le Digabel, chapter 4): workers improve the best point in a few variables
/// each, while a pollster tries one direction in all of them and so decides how fine the mesh may get.
[<RequireQualifiedAccess>]
module PsdMads =

    /// As in the paper's tests on G2.
    let private usualWorkers: int = 12
    /// More workers mostly ask for the same points, and a round of such answers costs the square of their number.
    let private mostWorkers: int = 1_024
    /// An iteration may end without a point to evaluate. After so many for each worker that cost nothing, none begins
    /// until an evaluation has: the others' points must get their turn.
    let private freeTurns: int = 8

    /// Pairs of variables and LTMADS under the extreme barrier, as in the paper's tests on G2. With the iteration that
    /// ends it, a task has about the paper's 10 evaluations.
    let defaults: PsdMadsOptions = {
        Workers = None
        SubspaceSize = 2
        TaskEvaluations = 6
        Exploration = 0.7
        WorkerIteration =
            Poll.along (Directions.triangularBasis >> Directions.withOpposites)
            |> Proposal.byLastSuccess
            |> Proposal.after SearchStep.further
            |> Proposal.opportunistic
            >=> Barrier.extreme
            >=> Mesh.isotropic
        Pacing = Pacing.Asynchronous
    }

    let private workerCount (options: PsdMadsOptions) (setup: Setup) : int =
        options.Workers |> Option.defaultValue (System.Math.Clamp(setup.Width, usualWorkers, mostWorkers))

    /// MADS(pollster): the recomposed point if there is one, and then a poll in one direction (4.3.2).
    let private pollsterTurn (before: Master) : Turn =
        let recomposed = Master.tryRecompose before |> Option.toArray
        let task, master = Master.pollsterTask before

        let iteration =
            Poll.along Directions.single
            |> Proposal.snappedToBounds
            |> Proposal.after (fun _ -> Done [| for x in recomposed -> { Centre = task.Anchor; Point = x } |])
            |> Proposal.opportunistic

        task, iteration, master

    /// A regular worker's next iteration. If its task has ended, it gets another.
    let private regularTurn (options: PsdMadsOptions) (held: Subtask) (before: Master) : Turn =
        let task, master =
            if Subtask.isOver options.TaskEvaluations held then
                Master.nextTask options.Exploration held before
            else
                held, before

        let iteration =
            if task.Assignment.Purpose.IsExplore && task.Search.Iteration = 0 then
                SearchStep.redraw
                >=> fun state ->
                    if state.Verdict.IsDominating then Barrier.extreme state else options.WorkerIteration state
            else
                options.WorkerIteration

        Master.update task master, iteration, master

    /// Only a gain during the pollster's task is a success, and the master's mesh never grows.
    let private close (poll: Subtask) (master: Master) : Master =
        Master.closeIteration poll.Assignment.Origin master.MasterLevel master

    let private beginTurn ((task, iteration, master): Turn) (pool: Pool) : Eval<Pool> =
        Pool.advance task (Subtask.iterate iteration task) { pool with Master = master }

    let private beginPoll (pool: Pool) : Eval<Pool> =
        beginTurn (pool.Rules.Pollster pool.Master) { pool with Answers = 0; IsPolling = true }

    /// The next iteration of the first worker in the queue.
    let private beginIteration (pool: Pool) : Eval<Pool> =
        beginTurn (pool.Rules.Regular (pool.Queue.Peek()) pool.Master) { pool with Queue = pool.Queue.Dequeue() }

    /// Fills the width. The pollster has a turn for each round of the regular workers, or its failures alone would
    /// refine the mesh.
    let private dispatch (options: PsdMadsOptions) (pool: Pool) : Eval<Pool> =
        let setup = pool.Master.Whole
        let workers = workerCount options setup

        let isFull (pool: Pool) =
            pool.Busy.Count >= setup.Width || not pool.Busy.IsEmpty && pool.Unpaid >= freeTurns * workers

        // Its own answer counts too, and must not keep a single regular worker waiting for ever.
        let isPollDue (pool: Pool) =
            pool.Answers >= workers - 1 && not pool.IsPolling && (pool.Answers > 1 || pool.Queue.IsEmpty)

        [ 1 .. freeTurns * workers ]
        |> Eval.foldUntil
            (fun pool -> isFull pool || pool.Queue.IsEmpty && not (isPollDue pool))
            (fun pool _ -> if isPollDue pool then beginPoll pool else beginIteration pool)
            pool

    let private start (rules: Rules) (options: PsdMadsOptions) (traits: Traits) (setup: Setup) : Eval<Pool> =
        DirectSearch.start setup
        |> Eval.map (fun first ->
            let workers = workerCount options setup

            let tasks, master =
                (Master.create traits setup first.Barrier.Best (Mesh.level first.Mesh) first.Newest, [ 2..workers ])
                ||> List.mapFold (fun master _ -> Master.firstTask options.SubspaceSize master)

            {
                Rules = rules
                Master = master
                Busy = ImmutableList.Empty
                IsPolling = false
                Queue = ImmutableQueue.CreateRange tasks
                Answers = workers
                Unpaid = 0
            })

    let private objection (options: PsdMadsOptions) : string option =
        if options.Workers |> Option.exists (fun count -> count < 2 || count > 100_000) then
            Some "PSD-MADS needs from 2 to 100,000 workers, of which one is the pollster"
        elif options.SubspaceSize < 1 || options.TaskEvaluations < 1 then
            Some "a task of PSD-MADS needs at least one variable and one evaluation"
        elif not (0.0 <= options.Exploration && options.Exploration <= 1.0) then
            Some "the share of exploring tasks must be between 0 and 1"
        else
            None

    let private masterMesh (state: PsdMadsState) : Mesh =
        Mesh.create state.Pool.Master.Whole |> Mesh.refine state.MasterLevel

    /// The solver of some rules.
    let internal define (name: string) (rules: Rules) (options: PsdMadsOptions) : Solver<PsdMadsState> =
        let wrap = Eval.map (fun pool -> { Pool = pool })

        Method.defineWith
            name
            (fun traits -> start rules options traits >> wrap)
            (_.Pool >> dispatch options >=> Pool.collect options.Pacing >> wrap)
        |> Method.treating DirectSearch.features
        |> Method.refusing (fun _ -> objection options)
        |> Method.convergingWhen (masterMesh >> Mesh.isExhausted)
        |> Method.showing (fun state -> Some(Shape.Frame(state.Incumbent.X, Mesh.frameSizes (masterMesh state))))

    /// The solver. One step fills the width and takes the results that `Pacing` waits for.
    let create (options: PsdMadsOptions) : Solver<PsdMadsState> =
        define "psd-mads" { Pollster = pollsterTurn; Regular = regularTurn options; Close = close } options
        |> Method.described "MADS in small random subspaces side by side: for many variables and many jobs"
