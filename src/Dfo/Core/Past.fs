namespace Dfo

open System.Collections.Generic

/// Evaluations that were made before a session begins, oldest first and in the user's variables.
[<NoEquality; NoComparison>]
type internal Past = {
    /// Those behind the state that the solver resumes from.
    Branch: Ledger option
    /// From other runs: they cost this one nothing.
    Inherited: (float[] * Outcome) list
    /// With their ids and roles, from a part of this run that cannot be retraced: they count against its budget.
    Own: ((int * Role) * float[] * Outcome) list
}

/// Enters earlier evaluations in the ledger, so that none is paid for again, and hands them to the solver.
module internal Past =

    /// The evaluation as a session would have recorded it. Extra outputs may be missing, as in an imported table.
    let conform (problem: Problem) (x: float[], outcome: Outcome) : float[] * Outcome =
        if isNull x || x.Length <> Problem.dimension problem then
            let count = if isNull x then 0 else x.Length
            refuse $"the problem has {Problem.dimension problem} variables but an earlier point has {count}"

        let needed, extras = Problem.neededOutputs problem, problem.Simulation.Extras.Length

        let complete =
            match outcome with
            | Outcome.Values null -> outcome
            | Outcome.Values values when values.Length = Problem.valueCount problem -> outcome
            | Outcome.Values values when problem.Named.IsSome ->
                refuse $"the problem has {extras} outputs but an earlier evaluation has {values.Length}"
            | Outcome.Values values when values.Length = needed ->
                Outcome.Values(Array.append values (Array.create extras nan))
            | Outcome.Values values ->
                refuse $"the problem has {needed} outputs but an earlier evaluation has {values.Length}"
            | _ -> outcome

        Array.map (Grid.nearest 0.0) x, Problem.verify complete problem

    /// The evaluations behind a branch.
    let ofBranch (branch: Ledger option) : (float[] * Outcome) list = [
        for ledger in Option.toList branch do
            for evaluation in Ledger.history ledger -> evaluation.X, evaluation.Outcome
    ]

    /// The best earlier point joins the stated starts, and takes the place of sampled ones.
    let private starts (problem: Problem) (setup: Setup) (oldestFirst: Trial list) : float[] list =
        match List.filter Trial.hasValues oldestFirst with
        | [] -> setup.Starts
        | usable when problem.StartPoints.IsEmpty -> [ (Trial.best usable).X ]
        | usable -> List.distinct (setup.Starts @ [ (Trial.best usable).X ])

    /// The setup with these trials, oldest first, as its latest earlier ones.
    let knowing (problem: Problem) (trials: Trial list) (setup: Setup) : Setup =
        let earlier = List.rev trials @ setup.Earlier
        { setup with Earlier = earlier; Starts = starts problem setup (List.rev earlier) }

    /// The solver's point for a user's, unless the bounds, the grid or a known constraint now rule it out.
    let tryPlace (translation: Translation) (setup: Setup) (userX: float[]) : float[] option =
        let x = Setup.toGrid (Translation.toSolver translation userX) setup
        let back = Translation.toUser translation x

        // On a logarithmic scale or a circle, the solver's point may stand for a value with other digits.
        let agrees (i: int) =
            back[i] = userX[i]
            || translation.Axes.Length > 0 && (translation.Axes[i].IsLogarithm || translation.Axes[i].IsCircle)

        if Setup.admits x setup && Seq.forall agrees (Seq.init back.Length id) then
            Some(Translation.canonical translation x)
        else
            None

    /// The first ledger of a run, and the solver's setup with the earlier trials.
    let apply (problem: Problem) (translation: Translation) (setup: Setup) (past: Past) : Ledger * Setup =
        let admit (id: int * Role, userX: float[], outcome: Outcome) =
            let userX, outcome = conform problem (userX, outcome)

            tryPlace translation setup userX
            |> Option.map (fun x -> (id, (if Point.equal x userX then x else userX)), x, outcome)

        let pointsOf (evaluations: (_ * float[] * Outcome) list) =
            HashSet([ for _, x, _ in evaluations -> x ], Point.comparer)

        let admitEarlier = List.choose (fun (x, outcome) -> admit ((0, Role.Search), x, outcome))
        let branch, offered = admitEarlier (ofBranch past.Branch), admitEarlier past.Inherited
        let inBranch = pointsOf branch
        let others = offered |> List.filter (fun (_, x, _) -> not (inBranch.Contains x))
        // Where a point was evaluated twice, a success stands before a failure, and then the run's own result.
        let worked = others |> List.filter (fun (_, _, outcome) -> outcome.IsValues) |> pointsOf

        let stands (_, x: float[], outcome: Outcome) =
            outcome.IsValues || not (worked.Contains x)

        let own = List.choose admit past.Own |> List.filter stands
        let seen = pointsOf own
        // Under random noise every repeat tells something.
        let inherited =
            others |> List.filter stands |> List.filter (fun (_, x, _) -> problem.Traits.IsNoisy || seen.Add x)

        let all = branch @ inherited @ own

        let empty = {
            Ledger.create translation with
                Inherited = branch.Length + inherited.Length
                BeforeBranch = past.Branch |> Option.fold (fun _ old -> Ledger.spent old) 0
                Estimated = past.Branch |> Option.fold (fun _ old -> old.Estimated) PointMap.empty
        }

        let ledger =
            List.fold
                (fun ledger ((id, userX), x, outcome) -> Ledger.addEvaluationAt id (x, userX) outcome ledger)
                empty
                all

        let trials =
            List.map2 (fun (_, x, _) evaluation -> Ledger.trial x evaluation ledger) all (Ledger.history ledger)

        let count = past.Inherited.Length + past.Own.Length - (offered.Length - others.Length)
        let why = "they repeat a point, or break a bound, the grid or a known constraint"

        let notes =
            match count - inherited.Length - own.Length with
            | 0 -> []
            | unused -> [ $"{unused} of {count} earlier evaluations are not used: {why}" ]

        // New arrays, so that a stage that writes to them cannot move the session's bounds.
        let copy = Subspace.restrict { Free = Array.init setup.Lower.Length id; Anchor = setup.Lower } setup
        Ledger.addNotes notes ledger, knowing problem trials copy
