namespace Dfo.DirectSearch

open Dfo

/// The incumbents under constraints. It needs no mesh: see the `ProgressiveBarrier` module.
type Barrier = {
    /// The best trial by `Trial.order`: the feasible incumbent, once there is one.
    Best: Trial
    /// The undominated infeasible trials within the threshold, by falling h. The first is the infeasible incumbent.
    Front: Trial list
    /// h_max: a trial with a greater infeasibility cannot be an incumbent. It is +∞ at first.
    Threshold: float
}

/// What a trial or an iteration does for the incumbents (Peyrega, 5.2.3). From worst to best.
[<RequireQualifiedAccess>]
type Verdict =
    /// Neither dominating nor improving, so the incumbents gain nothing.
    | Unsuccessful
    /// Less infeasible than the infeasible incumbent, at a higher objective.
    | Improving
    /// Better than an incumbent, and worse in nothing.
    | Dominating

namespace Dfo

open Dfo.DirectSearch

/// A feasible and an infeasible incumbent, and a falling threshold on the violation of the second.
type ProgressiveBarrier = Barrier

/// The progressive barrier (Peyrega, 5.2.3), for any solver: start it from the first trials, look around its `centres`,
/// and `update` it with the trials of each iteration.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ProgressiveBarrier =

    /// ρ: by this share the infeasible incumbent's objective must be lower to make it the primary centre.
    let private trigger: float = 0.1
    /// A longer front would slow every step. The threshold then falls below its most infeasible trial.
    let private longestFront: int = 64

    /// x_F, the feasible trial with the lowest objective; `None` until one is feasible.
    let feasibleIncumbent (barrier: Barrier) : Trial option =
        Some barrier.Best |> Option.filter Trial.isFeasible

    /// x_I, the infeasible trial with the lowest objective within the threshold; `None` if there is none.
    let infeasibleIncumbent (barrier: Barrier) : Trial option = List.tryHead barrier.Front

    /// The primary poll centre, and the secondary one if there are two incumbents.
    let centres (barrier: Barrier) : Trial * Trial option =
        match feasibleIncumbent barrier, infeasibleIncumbent barrier with
        | Some feasible, Some infeasible when
            infeasible.Objective < feasible.Objective - trigger * abs feasible.Objective
            ->
            infeasible, Some feasible
        | Some feasible, infeasible -> feasible, infeasible
        | None, Some infeasible -> infeasible, None
        | None, None -> barrier.Best, None

    let private isWithin (barrier: Barrier) (trial: Trial) : bool =
        trial.Standing.IsInfeasible
        && trial.Infeasibility <= barrier.Threshold
        && trial.Infeasibility < infinity

    let private isNoWorse (rival: Trial) (trial: Trial) : bool =
        trial.Infeasibility <= rival.Infeasibility && trial.Objective <= rival.Objective

    /// What a trial would do for the incumbents.
    let judge (trial: Trial) (barrier: Barrier) : Verdict =
        match barrier.Front with
        | _ when Trial.isBetter trial barrier.Best && (Trial.isFeasible trial || barrier.Front.IsEmpty) ->
            Verdict.Dominating
        | _ when not (isWithin barrier trial) -> Verdict.Unsuccessful
        | [] -> Verdict.Improving
        | incumbent :: _ when isNoWorse trial incumbent -> Verdict.Unsuccessful
        | incumbent :: _ when isNoWorse incumbent trial -> Verdict.Dominating
        | incumbent :: _ when trial.Infeasibility < incumbent.Infeasibility -> Verdict.Improving
        | _ -> Verdict.Unsuccessful

    /// The front with a trial that none of it dominates, in its place.
    let private insert (trial: Trial) (front: Trial list) : Trial list =
        let worse = front |> List.takeWhile (fun rival -> rival.Infeasibility >= trial.Infeasibility)
        List.filter (fun rival -> not (isNoWorse rival trial)) worse @ trial :: List.skip worse.Length front

    /// Takes a trial in. The threshold stays as it is, unless the front is full.
    let internal admit (barrier: Barrier) (trial: Trial) : Barrier =
        let best = if Trial.isBetter trial barrier.Best then trial else barrier.Best

        if isWithin barrier trial && not (barrier.Front |> List.exists (isNoWorse trial)) then
            match insert trial barrier.Front with
            | _ :: next :: _ as front when front.Length > longestFront -> {
                Best = best
                Front = front.Tail
                Threshold = next.Infeasibility
              }
            | front -> { barrier with Best = best; Front = front }
        else
            { barrier with Best = best }

    /// The barrier of at least one trial, newest first as `Start.evaluate` gives them, with no threshold yet.
    let ofTrials (trials: Trial list) : Barrier =
        let oldestFirst = List.rev trials
        List.fold admit { Best = oldestFirst.Head; Front = []; Threshold = infinity } oldestFirst

    /// Sets the threshold, and drops the trials beyond it.
    let internal lowerTo (threshold: float) (barrier: Barrier) : Barrier = {
        barrier with
            Threshold = min threshold barrier.Threshold
            Front = barrier.Front |> List.skipWhile (fun trial -> trial.Infeasibility > threshold)
    }

    /// The original rule for the threshold after an improving iteration: the largest h below the incumbent's.
    let internal toLargest (largest: float) (_least: float) : float = largest

    /// The h of the trials that are less infeasible than the infeasible incumbent before an iteration, the largest first.
    let internal lessInfeasible (before: Barrier) (after: Barrier) : float list =
        match infeasibleIncumbent before with
        | Some incumbent ->
            after.Front |> List.map _.Infeasibility |> List.filter (fun h -> h < incumbent.Infeasibility)
        | None -> []

    /// Lowers the threshold after an iteration to the h of the infeasible incumbent before it. After an improving one
    /// the rule gives it, from the largest and the least h below that.
    let internal lower
        (rule: float -> float -> float)
        (isImproving: bool)
        (before: Barrier)
        (after: Barrier)
        : Barrier =
        match infeasibleIncumbent before, (if isImproving then lessInfeasible before after else []) with
        | None, _ -> after
        | Some incumbent, [] -> lowerTo incumbent.Infeasibility after
        | Some _, below -> lowerTo (max (List.last below) (rule below.Head (List.last below))) after

    /// Ends an iteration whose best trial has this verdict, once its trials are admitted. One that does not dominate is
    /// improving if any trial so far, of an earlier iteration too, is less infeasible than the infeasible incumbent.
    let internal close
        (rule: float -> float -> float)
        (ofTrials: Verdict)
        (before: Barrier)
        (after: Barrier)
        : Barrier * Verdict =
        let verdict = if (lessInfeasible before after).IsEmpty then ofTrials else max ofTrials Verdict.Improving
        lower rule verdict.IsImproving before after, verdict

    /// `update`, with another rule for the threshold after an improving iteration.
    let internal updateBy (rule: float -> float -> float) (trials: Trial list) (barrier: Barrier) : Barrier * Verdict =
        let verdict = trials |> List.fold (fun best trial -> max best (judge trial barrier)) Verdict.Unsuccessful
        close rule verdict barrier (List.fold admit barrier trials)

    /// Ends an iteration: takes its trials in and lowers the threshold. The verdict is that of the best of them, and at
    /// least improving while an earlier trial is less infeasible than the infeasible incumbent.
    let update (trials: Trial list) (barrier: Barrier) : Barrier * Verdict = updateBy toLargest trials barrier
