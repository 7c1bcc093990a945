namespace Dfo

open System

/// What a run does about a machine that fails and a blackbox that changes. A *check* evaluates a known point again.
/// It is not in the history and does not count against the budget, and a run that you answer by hand asks for it
/// under the id 0. A `Session` alone makes none.
[<RequireQualifiedAccess>]
module Safeguard =

    /// The failures in a row after which `dfo run` checks.
    let usualStreak: int = 5

    /// After `failures` failures in a row, checks a point that worked before, and another if that fails. If both fail,
    /// the machine is at fault: the failures are taken back, from the budget and the journal too, and the run ends
    /// as `StopReason.Faulted`. An observer has heard of them by then.
    let checkAfter (failures: int) (problem: Problem) : Problem =
        if failures < 1 then
            refuse $"a check must come after at least one failure, not {failures}"

        { problem with Problem.Safeguards.CheckAfter = Some failures }

    /// `checkAfter`, but the run does not end: it checks again at this interval until the machine works.
    let retryEvery (interval: TimeSpan) (problem: Problem) : Problem =
        if interval <= TimeSpan.Zero || interval > TimeSpan.FromDays 1.0 then
            refuse $"the interval between checks must be above zero and at most a day, not {interval.TotalSeconds} s"

        let checking = checkAfter (defaultArg problem.Safeguards.CheckAfter usualStreak) problem
        { checking with Problem.Safeguards.RetryEvery = Some interval }

    /// Says whether a run begins with a check of its best stored or earlier point. If that gives other values now,
    /// the run starts afresh and the stale ones only stay in the journal. By default it checks after the journal's
    /// `Program` has changed. Pass false for outputs that are random.
    let verify (verifies: bool) (problem: Problem) : Problem = {
        problem with
            Problem.Safeguards.Verifies = Some verifies
    }

    /// Forgets the stored and earlier failures, gives their cost back to the budget, and tries their points again.
    let retryFailed (problem: Problem) : Problem = { problem with Problem.Safeguards.RetriesFailed = true }
