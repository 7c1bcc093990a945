namespace Dfo.Benchmarks

/// A run solves a problem at tolerance τ with its first feasible point where f ≤ Best + τ·Scale
/// (Moré and Wild, 2009; for a maximum, f ≥ Best − τ·Scale).
type Target = {
    /// The objective to aim at, in the problem's own sign.
    Best: float
    /// The gap that τ is a fraction of, in the objective's unit: see `TargetRule`.
    Scale: float
}

/// How the target of a problem is set where no recorded costs fix it.
[<RequireQualifiedAccess>]
type TargetRule =
    /// Best is the best value known or found. Scale is f(x0) − Best, or max(1, |Best|) where x0 is infeasible.
    | BestKnown
    /// Amaioua et al. (2018), equation 27. Best is the best value found by the solvers compared, and Scale is
    /// f(x_f) − Best, with x_f the first feasible point that any of them found.
    | BestFound

module internal Target =

    /// None where there is no feasible value to aim at.
    let derive (rule: TargetRule) (problem: ProblemRecord) (runs: RunRecord list) : Target option =
        let value (step: Improvement) = signed problem.Sense step.Objective
        let found = runs |> List.choose (_.Improvements >> List.tryLast) |> List.map value
        let known = if rule.IsBestKnown then Option.toList problem.BestKnown else []

        // Of points that were found equally early the worst, so that the order of the solvers does not matter.
        let first =
            runs
            |> List.choose (_.Improvements >> List.tryHead)
            |> List.sortBy (fun step -> step.Evaluation, -(value step))
            |> List.tryHead

        let target best =
            let scale =
                match first with
                | _ when best = -infinity -> 0.0
                | Some first when first.Evaluation = 1 || rule.IsBestFound -> value first - best
                | _ -> max 1.0 (abs best)

            { Best = signed problem.Sense best; Scale = scale }

        found @ List.map (signed problem.Sense) known |> List.sort |> List.tryHead |> Option.map target

    let isReached (problem: ProblemRecord) (tolerance: float) (target: Target) (step: Improvement) : bool =
        signed problem.Sense step.Objective <= signed problem.Sense target.Best + tolerance * target.Scale
