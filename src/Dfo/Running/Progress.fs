namespace Dfo

open System

/// What an observer is told after each evaluation.
[<NoEquality; NoComparison>]
type Progress = {
    /// The evaluation that this report is about.
    Latest: Evaluation
    /// The best evaluation up to the end of the latest one's batch.
    Best: Evaluation option
    /// How much of the budget is spent, the latest evaluation included.
    Evaluations: int
    /// The calls of the surrogate so far.
    SurrogateEvaluations: int
    /// The limit of `Stop.evaluations`; `None` if the stop rule sets none.
    Budget: int option
    /// The run's wall-clock time so far.
    Elapsed: TimeSpan
    /// What the solver has said since the last report.
    Notes: Note list
    /// Where the solver was looking when it asked for this point.
    Shape: Shape option
    /// Whether the evaluation comes from the journal: a resumed run first repeats those.
    IsStored: bool
}

/// What an observer hears of a session.
module internal Reports =

    let private notesAt (count: int) (ledger: Ledger) : Note list =
        ledger.Notes |> List.takeWhile (fun note -> note.After = count) |> List.rev

    let private charge (evaluation: Evaluation) : int = if evaluation.IsCharged then 1 else 0

    /// The evaluations that a session has gained.
    let between (before: Session) (after: Session) : Progress list =
        let report (spent: int) (latest: Evaluation) =
            {
                Latest = latest
                Best = after.Ledger.Best
                Evaluations = spent + charge latest
                SurrogateEvaluations = after.Ledger.Estimates
                Budget = after.Stop.Limit
                Elapsed = after.Elapsed
                Notes =
                    if latest.Number = before.Ledger.Count + 1 then notesAt before.Ledger.Count before.Ledger else []
                Shape = Session.shape before
                IsStored = false
            },
            spent + charge latest

        Ledger.latest (after.Ledger.Count - before.Ledger.Count) after.Ledger
        |> List.mapFold report before.Ledger.Charged
        |> fst

    /// The run's own evaluations in a session that was restored from a journal.
    let stored (session: Session) : Progress list =
        let notes = session.Ledger.Notes |> List.rev |> List.groupBy _.After |> Map.ofList

        let report (ranked: Ledger, spent: int) (latest: Evaluation) =
            let ranked, spent = Ledger.rank latest ranked, spent + charge latest

            {
                Latest = latest
                Best = ranked.Best
                Evaluations = spent
                SurrogateEvaluations = session.Ledger.Estimates
                Budget = session.Stop.Limit
                Elapsed = session.Elapsed
                Notes = notes |> Map.tryFind (latest.Number - 1) |> Option.defaultValue []
                Shape = None
                IsStored = true
            },
            (ranked, spent)

        Ledger.history session.Ledger
        |> List.mapFold report (Ledger.create session.Ledger.Translation, 0)
        |> fst
        |> List.skip session.Ledger.Inherited
