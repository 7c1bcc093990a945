namespace Dfo

open System

/// Evaluates known points again, to learn whether the machine works and whether stored values still hold.
[<NoEquality; NoComparison>]
type internal Check = {
    /// The best evaluation, and perhaps another: one point may fail by chance.
    Witnesses: Evaluation list
    /// Those that are still to be tried.
    Queue: Evaluation list
    /// Whether one has worked, so that a failure is no longer the machine's.
    HasWorked: bool
    /// How long to wait before the next.
    Delay: TimeSpan
}

/// What a check has found so far.
[<NoEquality; NoComparison; RequireQualifiedAccess>]
type internal Verdict =
    | Open of Check
    | Agrees
    | Differs
    | Outage of FailureCause

module internal Check =

    let ofWitnesses (witnesses: Evaluation list) : Check = {
        Witnesses = witnesses
        Queue = witnesses
        HasWorked = false
        Delay = TimeSpan.Zero
    }

    /// Of this evaluation and the latest other success, if there is one.
    let around (ledger: Ledger) (best: Evaluation) : Check =
        Seq.init ledger.Count (fun age -> PointMap.recent age ledger.Evaluated)
        |> Seq.tryFind (fun other -> other.Failure.IsNone && other.Number <> best.Number)
        |> fun other -> ofWitnesses (best :: Option.toList other)

    /// Room for sums that are taken in another order, as by several threads.
    let private rounding: float = 1e-10

    /// A random output may be off by so many standard deviations. They are known only roughly, and a false alarm would
    /// shelve all that was stored.
    let private deviations: float = 10.0

    /// Extra outputs, such as a run time, may differ. So may random ones, by any amount while their noise is unknown.
    let agrees (witness: Evaluation) (outcome: Outcome) : bool =
        let noise (output: int) =
            match witness.Uncertainty with
            | Some known when known.Repeats > 3 ->
                deviations
                * sqrt (float known.Repeats)
                * (if output = 0 then known.StandardError else known.ConstraintErrors[output - 1])
            | _ -> if witness.Problem.Traits.IsNoisy then infinity else 0.0

        let isClose (output: int, stored: float) (fresh: float) =
            stored = fresh || abs (stored - fresh) <= rounding * min (abs stored) (abs fresh) + noise output

        let needed (values: float[]) =
            Problem.neededValues values witness.Problem

        match Problem.verify outcome witness.Problem with
        | Outcome.Values values -> Seq.forall2 isClose (Seq.indexed (needed witness.Values)) (needed values)
        | Outcome.Failed _ -> false

    /// Takes in the result of the first in the queue. To verify, the best point itself must agree.
    let judge (verifies: bool) (outcome: Outcome) (check: Check) : Verdict =
        let witness, best, next = check.Queue.Head, check.Witnesses.Head, { check with Delay = TimeSpan.Zero }

        match outcome, check.Queue.Tail with
        | Outcome.Failed cause, [] when not check.HasWorked -> Verdict.Outage cause
        | Outcome.Failed _, (_ :: _ as others) -> Verdict.Open { next with Queue = others }
        | _ when not (agrees witness outcome) -> Verdict.Differs
        | _ when verifies && witness.Number <> best.Number ->
            Verdict.Open { next with Queue = [ best ]; HasWorked = true }
        | _ -> Verdict.Agrees
