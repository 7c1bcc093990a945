namespace Dfo.Benchmarks

open System.Globalization

/// The tables of a comparison.
[<RequireQualifiedAccess>]
module Tables =

    /// The row or column of the fastest recorded solver on each problem, chosen with hindsight.
    [<Literal>]
    let BestPeer: string = "best peer per problem"

    /// A tolerance as it stands in headings: 1e-3.
    let toleranceLabel (tolerance: float) : string =
        tolerance.ToString("0.###e0", CultureInfo.InvariantCulture)

    /// A suite's name with the size of its comparison.
    let title (suite: string) (comparison: Comparison) : string =
        let record = comparison.Experiment
        let problems = if record.Problems.Length = 1 then "1 problem" else $"{record.Problems.Length} problems"
        $"{suite}: {problems}" + (if record.Seeds.Length > 1 then $", {record.Seeds.Length} seeds" else "")

    let private bestPeer (comparison: Comparison) : (string * Costs list) list =
        match
            Comparison.tolerances comparison
            |> List.choose (fun level -> Comparison.bestRecorded level comparison)
        with
        | [] -> []
        | costs -> [ BestPeer, costs ]

    /// Each solver's score, the best first, and the percentage solved at a tolerance within a share of the budget.
    let scores (comparison: Comparison) : Table =
        let levels = Comparison.tolerances comparison
        let middle, tightest = levels.Length / 2, levels.Length - 1
        let columns = List.distinct [ middle, 25; middle, 100; tightest, 100 ]
        let solvers = Score.costsBySolver comparison
        let hasPeers = (List.map fst solvers |> List.except comparison.Experiment.Solvers).Length > 1

        let row (solver, costs: Costs list) =
            let score = Score.ofCosts comparison costs

            let solved (level, percent) =
                Cell.Number(Score.solvedWithin percent comparison costs[level], "F0")

            score, Cell.Text solver :: Cell.Number(score, "F1") :: List.map solved columns

        {
            Headings =
                "solver"
                :: "score"
                :: [ for level, percent in columns -> $"{toleranceLabel levels[level]}@{percent}%%" ]
            Rows =
                solvers @ (if hasPeers then bestPeer comparison else [])
                |> List.map row
                |> List.sortByDescending fst
                |> List.map snd
        }

    /// The lower median, so that it is the cost of some run.
    let private median (costs: float[]) : Cell =
        match (Array.sort costs)[(costs.Length - 1) / 2] with
        | cost when cost < infinity -> Cell.Number(cost, "F0")
        | _ -> Cell.Missing

    /// The evaluations that the experiment's solvers and the best peer needed on each problem at each tolerance:
    /// the median over the seeds.
    let costs (comparison: Comparison) : Table =
        let own =
            Score.costsBySolver comparison
            |> List.filter (fun (solver, _) -> List.contains solver comparison.Experiment.Solvers)

        let columns = [
            for solver, costs in own @ [ for _, costs in bestPeer comparison -> "best peer", costs ] do
                for level, cost in List.zip (Comparison.tolerances comparison) costs ->
                    $"{solver} {toleranceLabel level}", cost
        ]

        let row p (problem: ProblemRecord) =
            Cell.Text problem.Name
            :: Cell.Number(float problem.DegreesOfFreedom, "F0")
            :: [ for _, costs in columns -> median costs[p] ]

        {
            Headings = "problem" :: "n" :: List.map fst columns
            Rows = List.mapi row (Comparison.problems comparison)
        }

    let private optional (format: string) (value: float option) : Cell =
        value |> Option.fold (fun _ value -> Cell.Number(value, format)) Cell.Missing

    /// Every run: its best feasible value, its effort and its end.
    let runs (comparison: Comparison) : Table =
        let row (run: RunRecord) = [
            Cell.Text run.Problem
            Cell.Text run.Solver
            Cell.Number(float run.Seed, "F0")
            List.tryLast run.Improvements |> Option.map _.Objective |> optional "G10"
            Cell.Number(float run.Evaluations, "F0")
            Cell.Number(float run.Failures, "F0")
            optional "F3" run.SolverSeconds
            match run.Ending with
            | Ending.Stopped reason -> Cell.Text reason
            | Ending.Refused cause -> Cell.Text $"refused: {cause}"
            | Ending.Faulted cause -> Cell.Text $"fault: {cause}"
        ]

        {
            Headings = [ "problem"; "solver"; "seed"; "best"; "evaluations"; "failed"; "solver seconds"; "end" ]
            Rows = List.map row (Comparison.runs comparison)
        }

    /// What a reader of the scores must know: refusals, faults, and recorded solvers that were left out.
    let remarks (comparison: Comparison) : string list = [
        for (solver, ending), runs in comparison.Experiment.Runs |> List.groupBy (fun run -> run.Solver, run.Ending) do
            let where =
                match runs |> List.map _.Problem |> List.distinct with
                | [ problem ] -> problem
                | problems -> $"{problems.Head} and {problems.Length - 1} more"

            match ending with
            | Ending.Refused cause -> $"{solver} refused {where}: {cause}"
            | Ending.Faulted cause -> $"{solver} had a fault on {where}: {cause}"
            | Ending.Stopped _ -> ()

        for solver in Comparison.omitted comparison do
            $"{solver} has no score: it was not recorded on every problem and tolerance"
    ]
