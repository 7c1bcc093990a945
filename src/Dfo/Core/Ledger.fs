namespace Dfo

open Dfo.Numerics
open Dfo.Estimation

/// All that a run has paid for. Adding to it shares the rest, so its cost hardly grows with the run.
[<NoEquality; NoComparison>]
type internal Ledger = {
    Translation: Translation
    /// Every evaluation, under the solver's point. A point may have several.
    Evaluated: PointMap<Evaluation>
    /// The surrogate's outputs; null for a failure.
    Estimated: PointMap<float[]>
    /// The length of the history.
    Count: int
    /// How many of them came from before the run. They are the first.
    Inherited: int
    /// How many of those a solver counts as spent, because it is a branch of the run that made them.
    BeforeBranch: int
    /// How many count against the budget.
    Charged: int
    Estimates: int
    /// How many evaluations were read from a journal.
    Stored: int
    /// The runner's repeats of known points. They are not in the history.
    Checks: int
    /// Under random noise, the mean at the latest point that was confirmed.
    Best: Evaluation option
    /// Each that was once the best and better than all before, newest first.
    Incumbents: Evaluation list
    /// With several objectives, the feasible evaluations that no other dominates, each with its costs; newest first.
    Front: (float[] * Evaluation) list
    /// The evaluations with values of each confirmation, newest first.
    Confirmations: Evaluation list list
    /// Newest first.
    Notes: Note list
    /// When the evaluations of a run with several jobs ran, newest first.
    Stints: Stint list
}

module internal Ledger =

    let create (translation: Translation) : Ledger = {
        Translation = translation
        Evaluated = PointMap.empty
        Estimated = PointMap.empty
        Count = 0
        Inherited = 0
        BeforeBranch = 0
        Charged = 0
        Estimates = 0
        Stored = 0
        Checks = 0
        Best = None
        Incumbents = []
        Front = []
        Confirmations = []
        Notes = []
        Stints = []
    }

    /// The run's own calls of the blackbox, charged or not.
    let calls (ledger: Ledger) : int = ledger.Count - ledger.Inherited

    /// The calls as a solver counts them.
    let spent (ledger: Ledger) : int = ledger.BeforeBranch + calls ledger

    /// The latest evaluations, oldest first.
    let latest (count: int) (ledger: Ledger) : Evaluation list =
        List.init count (fun k -> PointMap.recent (count - 1 - k) ledger.Evaluated)

    /// Every evaluation, oldest first.
    let history (ledger: Ledger) : Evaluation list = latest ledger.Count ledger

    /// An evaluation as the solver sees it, at the solver's point.
    let trial (x: float[]) (evaluation: Evaluation) (ledger: Ledger) : Trial =
        Translation.toTrial ledger.Translation evaluation.Number x (evaluation.Objective, evaluation.Outputs)

    /// `trial` at the evaluation's own point.
    let placed (ledger: Ledger) (evaluation: Evaluation) : Trial =
        trial (Translation.toSolver ledger.Translation evaluation.X) evaluation ledger

    /// Feasible points by objective, then the others by violation, the barred ones last. Among several objectives the
    /// later ones break ties, so that the best point is on the front.
    let better (translation: Translation) (best: Evaluation option) (candidate: Evaluation) : Evaluation option =
        let miss (evaluation: Evaluation) =
            if evaluation.Feasible then 0.0 else evaluation.Violation

        let standing (evaluation: Evaluation) =
            let excesses = translation.Problem.Focus |> Option.map (fun focus -> Focus.excesses focus evaluation.Costs)
            Array.fold max 0.0 (defaultArg excesses [||]), evaluation.Cost, evaluation.Costs

        let improves =
            match best with
            | _ when candidate.Failure.IsSome -> false
            | None -> true
            | Some best when best.IsBarred <> candidate.IsBarred -> best.IsBarred
            | Some best when miss best <> miss candidate -> miss candidate < miss best
            | Some best when translation.Signs.Length = 1 -> candidate.Cost < best.Cost
            | Some best -> compare (standing candidate) (standing best) < 0

        if improves then Some candidate else best

    /// Whether the run is after a whole front.
    let tradesOff (ledger: Ledger) : bool =
        ledger.Translation.Signs.Length > 1 && ledger.Translation.Problem.Focus.IsNone

    /// The evaluation with what it did to the front, and the new front.
    let private join
        (added: Evaluation)
        (front: (float[] * Evaluation) list)
        : Evaluation * (float[] * Evaluation) list =
        match if added.Feasible then Dominance.tryInsert fst (added.Costs, added) front else None with
        | None -> added.WithFront(front.Length, 0.0), front
        | Some joined ->
            let costs, earlier = added.Costs, List.toArray front |> Array.map fst
            let extent = Extent.ofPoints costs.Length (Array.append earlier [| costs |])

            let gain =
                Hypervolume.gain
                    (Array.create costs.Length Hypervolume.usualReference)
                    (Array.map (Extent.scale extent) earlier)
                    (Extent.scale extent costs)
                / pown Hypervolume.usualReference costs.Length

            let added = added.WithFront(joined.Length, gain)
            added, (costs, added) :: joined.Tail

    /// Whether the result rests on fresh evaluations of a recommended point.
    let isConfirmed (ledger: Ledger) : bool =
        ledger.Confirmations |> List.exists (fun draws -> draws.Length > 1)

    /// The length of the history up to which `Best` speaks. Under noise, gains show only when a point is confirmed.
    let judged (ledger: Ledger) : int =
        match ledger.Best with
        | Some best when best.Uncertainty.IsSome -> best.Number
        | _ -> ledger.Count

    /// No low draw ever wins. Until a point is confirmed, the first that is feasible stands for the run.
    let private rankUnderNoise (added: Evaluation) (ledger: Ledger) : Ledger =
        let translation = ledger.Translation

        let standing (best: Evaluation) (ledger: Ledger) =
            let earlier = ledger.Incumbents |> List.skipWhile (fun one -> Point.equal one.X best.X)
            let gains = (better translation (List.tryHead earlier) best).Value.Number = best.Number
            { ledger with Best = Some best; Incumbents = if gains then best :: earlier else earlier }

        match added.Role, ledger.Confirmations with
        | Role.Confirmation first, groups when Draws.counts added ->
            match groups with
            | draws :: older when draws.Head.Id >= first ->
                let groups = (added :: draws) :: older
                standing (Draws.mean translation groups) { ledger with Confirmations = groups }
            | _ -> { ledger with Confirmations = [ added ] :: groups }
        | _ when added.Failure.IsSome || isConfirmed ledger -> ledger
        | _ when ledger.Best |> Option.exists (fun best -> best.Feasible && Draws.counts best) -> ledger
        | _ when (better translation ledger.Best added).Value.Number <> added.Number -> ledger
        | _ -> standing (Draws.mean translation [ [ added ] ]) ledger

    /// The ledger whose best point has taken an evaluation into account.
    let rank (added: Evaluation) (ledger: Ledger) : Ledger =
        match better ledger.Translation ledger.Best added with
        | _ when ledger.Translation.Problem.Traits.IsNoisy -> rankUnderNoise added ledger
        | Some best when best.Number = added.Number -> {
            ledger with
                Best = Some added
                Incumbents = added :: ledger.Incumbents
          }
        | _ -> ledger

    /// Takes over the solver's point, the user's that was evaluated for it, and the verified outcome.
    let addEvaluationAt
        (id: int, role: Role)
        (x: float[], userX: float[])
        (outcome: Outcome)
        (ledger: Ledger)
        : Ledger =
        let translation, number = ledger.Translation, ledger.Count + 1

        let isCharged =
            match outcome, translation.Charge with
            | _ when number <= ledger.Inherited -> false
            | Outcome.Values values, Some index -> values[index] <> 0.0
            | Outcome.Failed cause, Some _ -> not (Outcome.isUncharged cause)
            | _ -> true

        let added = Evaluation(id, number, userX, outcome, translation, isCharged, role)
        let added, front = if translation.Signs.Length > 1 then join added ledger.Front else added, []

        rank added {
            ledger with
                Front = front
                Evaluated = PointMap.add x added ledger.Evaluated
                Count = number
                Charged = if isCharged then ledger.Charged + 1 else ledger.Charged
        }

    /// Of a point that the solver asked for.
    let addEvaluation (id: int, role: Role) (x: float[]) (outcome: Outcome) (ledger: Ledger) : Ledger =
        addEvaluationAt (id, role) (x, Translation.view ledger.Translation x) outcome ledger

    let addEstimate (x: float[]) (outcome: Outcome) (ledger: Ledger) : Ledger =
        let outputs =
            match outcome with
            | Outcome.Values values -> Problem.expand values ledger.Translation.Problem
            | Outcome.Failed _ -> null

        {
            ledger with
                Estimated = PointMap.add x outputs ledger.Estimated
                Estimates = ledger.Estimates + 1
        }

    let addNote (text: string) (ledger: Ledger) : Ledger = {
        ledger with
            Notes = { After = ledger.Count; Text = text } :: ledger.Notes
    }

    let addNotes (texts: string list) (ledger: Ledger) : Ledger =
        List.fold (fun ledger text -> addNote text ledger) ledger texts

    /// Takes over what a run has paid for and when, which stays true when its solver begins again.
    let withAccountsOf (old: Ledger) (ledger: Ledger) : Ledger = {
        ledger with
            Stored = old.Stored
            Checks = old.Checks
            Stints = old.Stints
    }
