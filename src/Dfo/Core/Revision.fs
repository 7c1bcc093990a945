namespace Dfo

/// Changes the past of an asynchronous session. Its solver has acted on the old one, so it begins again from all
/// evaluations, as in a warm start. The points under way keep their ids.
module internal Revision =

    /// Gives a session its points under way. It must not have moved yet, or it would lose those that it has queued.
    let carrying (points: Pending list) (issued: int) (prepared: Session) : Session = {
        prepared with
            UnderWay = points
            Waiting = points
            Spare = points |> List.map _.X
            Issued = max issued prepared.Issued
    }

    let private revise
        (change: ((int * Role) * float[] * Outcome) list -> ((int * Role) * float[] * Outcome) list)
        (session: Session)
        : Session =
        let old = session.Ledger
        let earlier, own = List.splitAt old.Inherited (Ledger.history old)

        let options = {
            Seed = session.Setup.Seed
            Width = session.Setup.Width
            Earlier = [ for one in earlier -> one.X, one.Outcome ]
        }

        let changed = change [ for one in own -> (one.Id, one.Role), one.X, one.Outcome ]
        let fresh = Session.prepare changed [] options (Solver session.Solver) session.Stop session.Problem

        Driver.advance {
            carrying session.UnderWay session.Issued fresh with
                Ledger = { Ledger.withAccountsOf old fresh.Ledger with Notes = old.Notes }
                Replaced = session.Replaced
                Elapsed = session.Elapsed
        }

    /// The solver's point for a user's, or the error for one that the problem rules out.
    let place (session: Session) (x: float[]) : float[] =
        let count = Problem.dimension session.Problem

        if isNull x || x.Length <> count then
            invalidArg (nameof x) $"""a point needs {Print.count count "value"}, one for each variable"""

        Past.tryPlace session.Ledger.Translation session.Setup x
        |> Option.defaultWith (fun () ->
            invalidArg (nameof x) $"the point {Print.vector x} breaks a bound, the grid or a known constraint")

    /// The run's own evaluation with an id, or the error for an id that has no result.
    let find (id: int) (session: Session) : Evaluation =
        Ledger.history session.Ledger
        |> List.tryFind (fun one -> one.Id = id && id > 0)
        |> Option.defaultWith (fun () -> invalidArg (nameof id) $"no result with the id {id} has been told")

    /// Adds an evaluation that was not asked for.
    let add (id: int) (x: float[]) (outcome: Outcome) (session: Session) : Session =
        revise (fun own -> own @ [ (id, Role.Search), x, outcome ]) session

    let correct (id: int) (outcome: Outcome) (session: Session) : Session =
        session |> revise (List.map (fun (key, x, old) -> key, x, (if fst key = id then outcome else old)))

    /// Takes back the evaluations with these ids.
    let withdraw (ids: Set<int>) (session: Session) : Session =
        session |> revise (List.filter (fun ((id, _), _, _) -> not (ids.Contains id)))
