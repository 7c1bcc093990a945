/// The comparisons of chapters 4 to 6 of "Optimisation sans dérivées sous contraintes".
module Dfo.Papers.Peyrega

open Dfo
open Dfo.Benchmarks
open Dfo.DirectSearch
open Dfo.Strategies
open Dfo.TrustRegion
open Dfo.TrustRegion.Peyrega

/// The published forms draw sample points at random.
let private seeds: int list = [ 0..7 ]

/// Adds a column, of a value for each solver.
let private withColumn (heading: string) (format: string) (values: (string * float) list) (table: Table) : Table = {
    Headings = table.Headings @ [ heading ]
    Rows = [ for row in table.Rows -> row @ [ Cell.Number((Map values)[string row.Head], format) ] ]
}

/// The data profiles at a tolerance, and the usual scores.
let private profiles (tolerance: float) (gradients: int list) (comparison: Comparison) : Table =
    comparison
    |> Comparison.withTolerances [ tolerance ]
    |> Tables.dataProfile tolerance gradients
    |> withColumn "score" "F1" (Profile.scores comparison)

let private budgets: int list = [ 5; 10; 25; 50; 100 ]

let private converters: (string * Converter) list = [
    "P", Converter.Projection
    "QR", Converter.Qr
    "SVD", Converter.Svd
    "BN", Converter.BasicNonbasic
]

let private around (search: Solver<'State>) (name: string, options: LinearOptions) : Solver =
    LinearConstraints.around options search |> Method.named name :> Solver

let private singlePhase: (string * LinearOptions) list = [
    for name, converter in converters -> name, LinearConstraints.converting converter
]

/// A run's first point is the feasible one nearest to its start. That is mostly on the boundary, so three are averaged.
let private feasibleStart (problem: TestProblem) (number: int) : TestProblem =
    let draw (seed: int) : float[] =
        let result =
            Transform.randomStart seed problem
            |> TestProblem.toProblem 0
            |> Solve.run Solver.cs (Stop.evaluations 1)

        result.History.Head.X

    let start = Array.init 3 (fun k -> draw (3 * number + k)) |> Array.transpose |> Array.map Array.average
    Transform.startingFrom start problem |> TestProblem.named $"{problem.Name}-{number}"

/// As in 4.5.1, a run must make 99% of the largest improvement that any method made from its start.
let private fromFeasibleStarts (starts: int) (gradients: int) (solvers: Solver list) : Table =
    Suites.linear
    |> List.collect (fun problem -> List.init starts (feasibleStart problem))
    |> Study.compare (Budget.Gradients gradients) [ 0 ] solvers
    |> profiles 0.01 (List.filter (fun budget -> budget <= gradients) budgets)

/// OrthoMADS as the thesis runs it: without models, and with points beyond a bound moved onto it (4.5.2).
let private snapping: Solver<DirectSearch.State> =
    let poll =
        Poll.along (Directions.orthogonalBasis >> Directions.withOpposites)
        |> Proposal.byLastSuccess
        |> Proposal.snappedToBounds
        |> Proposal.opportunistic

    SearchStep.speculative >=> poll >=> Barrier.progressive >=> Mesh.isotropic
    |> DirectSearch.define "snapping"

let private compareConverters () : Table =
    let twoPhases = [
        for first, gradients in [ "QR", 50; "BN", 50; "SVD", 50; "SVD", 25; "SVD", 75 ] ->
            $"{first}:{gradients}-BN:{100 - gradients}",
            { Converter = (Map converters)[first]; Phases = Phases.Two gradients }
    ]

    fromFeasibleStarts 10 100 (List.map (around snapping) (singlePhase @ twoPhases) @ [ Solver.orthomads ])

let private compareConvertersWithModels () : Table =
    fromFeasibleStarts 2 25 (List.map (around (Mads.create Walls.madsOptions)) singlePhase)

/// Runs solvers beside recorded ones, whose targets then hold for all.
let private beside
    (peers: string list)
    (seeds: int list)
    (solvers: Solver list)
    (problems: TestProblem list)
    : Comparison =
    Study.compare Budget.usual seeds solvers problems
    |> Comparison.withCosts (Peers.costs () |> List.filter (fun cost -> List.contains cost.Solver peers))

let private cobyla: string = "nlopt-cobyla"

/// Adds the row of a tuned solver. One seed will do, since it draws no sample at random.
let private withTuned (solver: Solver) (problems: TestProblem list) (table: Table) : Table =
    let row = (beside [ cobyla ] [ 0 ] [ solver ] problems |> profiles 1e-3 budgets).Rows.Head

    {
        table with
            Rows = table.Rows @ [ row @ List.replicate (table.Headings.Length - row.Length) Cell.Missing ]
    }

let private compareStrategies () : Table =
    let strategies: Solver list = [
        for models in [ ModelChoice.QuadQuad; ModelChoice.QuadLin; ModelChoice.LinLin ] do
            for rule in [ ThresholdRule.Revised; ThresholdRule.Original ] do
                Pbtr.publishedWith models rule |> Method.named $"{models}, {rule}"
    ]

    beside [ cobyla; "nomad" ] seeds strategies Suites.inequality
    |> profiles 1e-3 budgets
    |> withTuned Solver.pbtr Suites.inequality

let private compareTunedOptions () : Table =
    let variants = [
        "Original", { Pbtr.defaults with Threshold = ThresholdRule.Original }
        "Revised", { Pbtr.defaults with Threshold = ThresholdRule.Revised }
        "QuadLin", { Pbtr.defaults with Models = ModelChoice.QuadLin }
        "LinLin", { Pbtr.defaults with Models = ModelChoice.LinLin }
        "the line search", { Pbtr.defaults with LineSearch = Steps.speculate }
        "complete sample sets", { Pbtr.defaults with Sampling = SampleRule.Complete }
    ]

    let solvers: Solver list = [ for name, options in variants -> Pbtr.create options |> Method.named name ]
    let table = beside [ cobyla ] [ 0 ] solvers Suites.inequality |> profiles 1e-3 budgets
    { Headings = "changed" :: table.Headings.Tail; Rows = List.take solvers.Length table.Rows }

/// DFTR-L and COBYLA, with the performance profile at α = 1 between the two, and then the tuned form.
let private compareWithCobyla (problems: TestProblem list) () : Table =
    let comparison = beside [ cobyla ] seeds [ Solver.dftrLPublished ] problems

    let fastest = [
        for curve in Profile.performance Cost.Evaluations 1e-3 comparison -> curve.Solver, 100.0 * Curve.at 1.0 curve
    ]

    profiles 1e-3 budgets comparison
    |> withColumn "fastest" "F0" fastest
    |> withTuned Solver.dftrL problems

let studies: Study list =
    [
        "converters", "the converters around OrthoMADS (figures 4.4 and 4.6 to 4.8)", compareConverters
        "models", "the converters around mads", compareConvertersWithModels
        "pbtr", "the six strategies of PBTR, COBYLA and NOMAD (figures 5.4 to 5.6)", compareStrategies
        "options", "the tuned pbtr with one option changed", compareTunedOptions
        "inequalities", "DFTR-L and COBYLA with inequalities (figure 6.1)", compareWithCobyla Suites.inequality
        "equalities", "DFTR-L and COBYLA with equalities (figure 6.2)", compareWithCobyla Suites.equality
    ]
    |> List.map (fun (name, title, run) -> { Name = $"peyrega-{name}"; Title = title; Run = run })
