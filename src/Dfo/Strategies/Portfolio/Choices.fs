namespace Dfo.Portfolios

open Dfo
open Dfo.Decomposition

/// The phases for a problem with categorical variables. A global model finds promising choices, and a local solver
/// judges each by a descent in the other variables, since each choice has its own best values of those.
[<RequireQualifiedAccess>]
module internal Choices =

    /// Whether a problem has categorical variables.
    let arePresent (situation: Situation) : bool = not situation.Traits.Choices.IsEmpty

    let hasQuantities (situation: Situation) : bool =
        situation.Traits.Choices.Length < Setup.dimension situation.Setup

    /// The combinations that differ from a given one in a single choice.
    let private otherChoices (situation: Situation) : int =
        situation.Traits.Choices
        |> List.sumBy (fun i -> int (situation.Setup.Upper[i] - situation.Setup.Lower[i]))

    /// The best trial of the combination of choices that most deserves a descent: one that is good for how little it has
    /// been tried. With equal claims the earlier evaluation decides, and never the order of the labels.
    let private rivalOf (situation: Situation) : Trial =
        let choicesOf (trial: Trial) =
            situation.Traits.Choices |> List.map (Array.get trial.X)

        let gradient = float (Setup.dimension situation.Setup + 1)

        List.truncate Tuning.globalTrials situation.Trials
        |> List.filter Trial.hasValues
        |> List.groupBy choicesOf
        |> List.map (fun (_, trials) -> Trial.best trials, trials.Length)
        |> List.sortWith (fun (a, _) (b, _) -> Trial.order a b)
        |> List.mapi (fun rank (best, count) -> float rank + Tuning.ranksPerGradient * float count / gradient, best)
        |> List.sortBy fst
        |> List.map snd
        |> List.tryFind (fun best -> choicesOf best <> choicesOf situation.Best)
        |> Option.defaultValue situation.Best

    let holdingChoices (solver: Solver) : Solver = Quantities.only (Method.boxed solver)

    let private explore: Phase = Exploring.phase "to find promising choices" |> Exploring.pace Tuning.exploring

    /// The phases around a local solver. With a budget they go on to its end, and without one until every other choice
    /// has had its turn.
    let phases (local: Situation -> Solver) : Phase list =
        let descent
            (name: string)
            (purpose: string)
            (from: Situation -> Trial)
            (radius: float, gain: float, patience: float)
            =
            Phase.choosing name (local >> holdingChoices)
            |> Phase.because purpose
            |> Phase.preparing (fun situation ->
                Situation.sampledAt (fun _ -> radius) { situation with Best = from situation })
            |> Phase.onlyIf hasQuantities
            |> Exploring.pace (gain, patience)

        let settle = descent "settle" "from the best point" _.Best Tuning.settling
        let polish = descent "polish" "to refine the best point" _.Best Tuning.polishing
        let rival = descent "rival" "to optimize the other variables for another choice" rivalOf Tuning.judging

        let hasNewBest (situation: Situation) =
            situation.Reports
            |> List.tryHead
            |> Option.exists (fun last -> last.Gained && last.Name <> settle.Name && last.Name <> polish.Name)

        let hasBudget (situation: Situation) = situation.Setup.Budget.IsSome

        [
            explore |> Phase.onlyIf (fun situation -> situation.Finished = 0)
            settle |> Phase.onlyIf hasNewBest
            explore
            rival |> Phase.upTo Tuning.firstRivals
            polish
            rival
            |> Phase.upTo Tuning.mostRivals
            |> Phase.onlyIf (fun situation ->
                not (hasBudget situation) && Situation.tries rival.Name situation < otherChoices situation)
            explore
            |> Phase.lastResort
            |> Phase.onlyIf (fun situation ->
                hasBudget situation && (situation.Finished % 2 = 0 || not (hasQuantities situation)))
            rival |> Phase.lastResort |> Phase.onlyIf hasBudget
        ]
        |> List.map (Phase.onlyIf arePresent)
