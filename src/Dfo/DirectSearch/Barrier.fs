namespace Dfo.DirectSearch

open Dfo

/// The extreme barrier, the progressive barrier and the filter as stages of a direct search (Peyrega, 2.2 and 5.2.3).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Barrier =

    /// x_F, the feasible trial with the lowest objective; `None` until one is feasible.
    let feasibleIncumbent (barrier: Barrier) : Trial option =
        ProgressiveBarrier.feasibleIncumbent barrier

    /// x_I, the infeasible trial with the lowest objective within the threshold; `None` if there is none.
    let infeasibleIncumbent (barrier: Barrier) : Trial option =
        ProgressiveBarrier.infeasibleIncumbent barrier

    /// The primary poll centre, and the secondary one if there are two incumbents.
    let centres (barrier: Barrier) : Trial * Trial option = ProgressiveBarrier.centres barrier

    /// The best trial first, and then the infeasible incumbent if its objective is lower. Near the best trial is
    /// where models need points.
    let bestFirst (barrier: Barrier) : Trial * Trial option =
        barrier.Best,
        infeasibleIncumbent barrier |> Option.filter (fun trial -> trial.Objective < barrier.Best.Objective)

    /// The centres under the filter: the best trial, and the least infeasible one beside a feasible one.
    let filterCentres (barrier: Barrier) : Trial * Trial option =
        barrier.Best, feasibleIncumbent barrier |> Option.bind (fun _ -> List.tryLast barrier.Front)

    /// The best trial so far, those of the running iteration included.
    let internal leader (state: State) : Trial =
        Trial.best (state.Barrier.Best :: List.rev state.Fresh)

    /// Whether the running iteration has found a trial better than the best.
    let internal hasAdvanced (state: State) : bool =
        state.Fresh |> List.exists (fun trial -> Trial.isBetter trial state.Barrier.Best)

    /// The barrier with the trials of the running iteration.
    let internal admitFresh (state: State) : Barrier =
        List.fold ProgressiveBarrier.admit state.Barrier (List.rev state.Fresh)

    /// The extreme barrier: only the best trial counts. Until one is feasible, that is the least infeasible.
    let extreme (state: State) : Eval<State> =
        let barrier = admitFresh state |> ProgressiveBarrier.lowerTo 0.0

        let verdict =
            if Trial.isBetter barrier.Best state.Barrier.Best then Verdict.Dominating else Verdict.Unsuccessful

        Done { state with Barrier = barrier; Verdict = verdict }

    /// The progressive barrier: the threshold falls to the infeasible incumbent's h, and past it after an
    /// improving iteration. A less infeasible trial of an earlier iteration also makes one improving.
    let progressive (state: State) : Eval<State> =
        let barrier, verdict =
            ProgressiveBarrier.close ProgressiveBarrier.toLargest state.Verdict state.Barrier (admitFresh state)

        Done { state with Barrier = barrier; Verdict = verdict }

    /// The progressive barrier of `mads`, in which only an iteration's own trials can make it improving.
    let internal progressiveByFresh (state: State) : Eval<State> =
        let lower = ProgressiveBarrier.lower ProgressiveBarrier.toLargest state.Verdict.IsImproving
        Done { state with Barrier = lower state.Barrier (admitFresh state) }

    /// The filter of GPS: there is no threshold, and any trial that no other dominates keeps the mesh from refining.
    let filter (state: State) : Eval<State> =
        let barrier = admitFresh state

        let verdict =
            if Trial.isBetter barrier.Best state.Barrier.Best then Verdict.Dominating
            elif LanguagePrimitives.PhysicalEquality barrier.Front state.Barrier.Front then Verdict.Unsuccessful
            else Verdict.Improving

        Done { state with Barrier = barrier; Verdict = verdict }
