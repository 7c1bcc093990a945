// How often the explanation of a result is right, on the test suites. With --quick, on two problems of each.
// A number is the seed.
// Try: dotnet fsi explanations.fsx --quick
#load "references.fsx"

open MathNet.Numerics.LinearAlgebra
open Dfo
open Dfo.Benchmarks

let isQuick = Array.contains "--quick" fsi.CommandLineArgs

let seed =
    fsi.CommandLineArgs
    |> Array.tryPick (fun word -> if System.Char.IsDigit word[0] then Some(int word) else None)
    |> Option.defaultValue 0

let finish (session: Session) = Solve.sessions session |> Seq.last

/// A run at each budget, and the same run continued to twice that.
let runsOf (test: TestProblem) = [
    let problem = TestProblem.toProblem seed test

    for gradients in (if isQuick then [ 10 ] else [ 5; 15; 45 ]) do
        let budget = gradients * (Problem.dimension problem + 1)

        let first =
            Session.startWith { SessionOptions.defaults with Seed = seed } Solver.auto (Stop.evaluations budget) problem
            |> finish

        test,
        Session.result first,
        Session.result (finish (Session.continueUntil (Stop.evaluations (2 * budget)) first))
]

let valuesAt (test: TestProblem) (x: float[]) =
    match TestProblem.evaluate seed x test with
    | Outcome.Values values -> values
    | Outcome.Failed _ -> [| infinity |]

/// The rule of the manual: more than 1% of the objective, unless that is as good as zero, or of the hypervolume. Becoming
/// feasible counts too.
let hasGained (first: Result) (second: Result) =
    if not first.Feasible then
        second.Feasible
    elif first.Objectives.Length > 1 then
        let volumes = Front.growth second
        volumes[first.History.Length - 1] < 0.99 * Array.last volumes
    else
        let start = first.Incumbents |> List.find _.Feasible

        abs first.Objective >= 1e-12 * (start.Objective - first.Objective)
        && first.Objective - second.Objective > 0.01 * abs first.Objective

/// The multipliers at a run's best point, from central differences of the true functions.
let trueSensitivities (test: TestProblem) (result: Result) =
    let x, limits = result.X, result.Explanation.Limits
    let names, count = Problem.variableNames result.Problem, result.Constraints.Length

    let free =
        [ 0 .. x.Length - 1 ]
        |> List.filter (fun i -> not (limits |> List.exists (fun one -> one.IsBound && one.Name = names[i])))

    let active = [ 0 .. count - 1 ] |> List.filter (fun j -> limits[j].Status.IsActive)

    let slopes = [
        for i in free do
            let step = 1e-5 * max 0.01 (abs x[i])

            let at sign =
                valuesAt test (Array.updateAt i (x[i] + sign * step) x)

            Seq.map2 (fun above below -> (above - below) / (2.0 * step)) (at 1.0) (at -1.0) |> Array.ofSeq
    ]

    if free.IsEmpty || active.IsEmpty then
        []
    else
        let normals = Matrix<float>.Build.Dense(free.Length, active.Length, fun i k -> slopes[i][1 + active[k]])
        let found = normals.PseudoInverse() * Vector<float>.Build.Dense(free.Length, fun i -> slopes[i][0])
        [ for k, j in List.indexed active -> limits[j], found[k], found.AbsoluteMaximum() ]

/// For each end of a range: whether it was given, and whether the true functions hold at half its distance and, where a cause
/// is named, break at twice that.
let rangeChecks (test: TestProblem) (result: Result) = [
    let names, kinds = Problem.variableNames result.Problem, Problem.constraints result.Problem

    for variable in result.Explanation.Variables do
        let i = System.Array.IndexOf(names, variable.Name)

        let holds (value: float) =
            let values = valuesAt test (Array.updateAt i value result.X)

            values[0] - result.Objective <= 0.01 * abs result.Objective
            && Seq.forall2
                (fun (kind: ConstraintKind) c ->
                    (if kind.IsEquality then abs c else c) <= Problem.tolerance result.Problem)
                kinds
                values[1..]

        for sign, value, ending in [ -1.0, variable.Lowest, variable.Below; 1.0, variable.Highest, variable.Above ] do
            let distance = abs (value - variable.Best)
            // A point on a limit has no room at all, and twice that would show nothing.
            let least = (if ending.IsLimit then 1e-3 else 1e-7) * max 1.0 (abs variable.Best)
            let beyond = variable.Best + sign * max (2.0 * distance) least

            not ending.IsUnknown,
            holds (variable.Best + 0.5 * sign * distance)
            && (ending.IsBound || ending.IsUnknown || not (holds beyond))
]

let share (holds: 'T -> bool) (all: 'T list) =
    if all.IsEmpty then
        Cell.Missing
    else
        Cell.Number(100.0 * float (List.filter holds all).Length / float all.Length, "F0")

let row (name: string) (runs: (TestProblem * Result * Result) list) =
    let verdicts = [ for _, first, second in runs -> first.Explanation.Prospect.RunLonger, hasGained first second ]

    let said (answer: RunLonger) =
        verdicts |> List.filter (fst >> (=) answer)

    let feasible = runs |> List.filter (fun (_, first, _) -> first.Feasible)

    let exact (test: TestProblem) =
        if name = "rounded" then
            Suites.inequality |> List.find (fun one -> one.Name = test.BaseName)
        else
            test

    let costs =
        if name = "granular" || name = "pareto" then
            []
        else
            feasible |> List.collect (fun (test, first, _) -> trueSensitivities (exact test) first)

    let given = costs |> List.filter (fun (limit, _, _) -> limit.Sensitivity.IsSome)

    let ranges =
        if name = "granular" || name = "pareto" then
            []
        else
            feasible |> List.collect (fun (test, first, _) -> rangeChecks test first)

    [
        Cell.Text name
        Cell.ofCount runs.Length
        share (fun (answer: RunLonger, _) -> not answer.IsCannotTell) verdicts
        share snd (said RunLonger.Yes)
        share (snd >> not) (said RunLonger.No)
        share (fun (limit: LimitAtBest, _, _) -> limit.Sensitivity.IsSome) costs
        share
            (fun (limit: LimitAtBest, truth, largest) ->
                abs (limit.Sensitivity.Value - truth) <= 0.2 * abs truth + 0.02 * largest)
            given
        share fst ranges
        share snd (List.filter fst ranges)
    ]

let suites = [
    "smooth", Suites.smooth
    "nonsmooth", Suites.nonsmooth
    "noisy", Suites.noisy
    "inequality", Suites.inequality
    "rounded", Suites.rounded
    "equality", Suites.equality
    "granular", Suites.granular
    "global", Suites.multimodal
    "pareto", Suites.pareto
]

let all = [
    for name, tests in suites ->
        name,
        (if isQuick then List.take 2 tests else tests)
        |> Array.ofList
        |> Array.Parallel.map runsOf
        |> List.concat
]

{
    Headings = [
        "suite"
        "runs"
        "yes or no"
        "yes is right"
        "no is right"
        "costs given"
        "right"
        "range ends given"
        "right"
    ]
    Rows = [ for name, runs in all -> row name runs ]
}
|> Table.toMarkdown
|> printfn "%s"
