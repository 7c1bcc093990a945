/// Lakhmiri, "Un environnement pour l'optimisation sans dérivées", chapter 4.
module Dfo.Papers.Lakhmiri

open Dfo
open Dfo.Benchmarks
open Dfo.DirectSearch
open Dfo.TrustRegion

/// For each problem, what the thesis reports for its own and for the reference code, and then each solver's run.
let private validation (solvers: Solver list) (reference: string) (rows: (string * string * string) list) () : Table =
    let run (name: string) (solver: Solver) =
        let result = Suites.find name |> TestProblem.toProblem 0 |> Solve.run solver (Stop.evaluations 2000)
        Cell.Text $"""{result.Evaluations}, {Cell.Number(result.Objective, "G3")}"""

    {
        Headings = [ "problem"; "thesis"; reference; yield! List.map (fun (solver: Solver) -> solver.Name) solvers ]
        Rows = [
            for name, own, other in rows -> List.map Cell.Text [ name; own; other ] @ List.map (run name) solvers
        ]
    }

/// The method of 1965, with no restart. It ends at a simplex of 1e-8 first steps.
let private nelderMead (name: string) (initial: InitialSimplex) : Solver =
    NelderMead.create { Initial = initial; Coefficients = Simplex.standard; Tolerance = 1e-8; Restarts = 0 }
    |> Method.named name
    :> Solver

let private table41: (string * string * string) list = [
    "07-rosenbrock", "195, 1e-17", "200, 4e-18"
    "08-rosenbrock", "195, 1e-17", "336, 5e-18"
    "13-freudenstein-roth", "163, 2e-17", "143, 8e-16"
    "14-freudenstein-roth", "172, 2e-15", "173, 1e-18"
]

let private table42: (string * string * string) list = [
    "07-rosenbrock", "98, 1e-17", "100, 8e-23"
    "08-rosenbrock", "503, 1e-17", "192, 1e-24"
    "09-helical-valley", "106, 6e-17", "86, 9e-23"
    "10-helical-valley", "152, 2e-18", "138, 1e-24"
    "11-powell-singular", "351, 1e-26", "342, 8e-30"
    "12-powell-singular", "382, 6e-29", "466, 8e-31"
    "05-linear-rank-1-zeros", "2000, 48.65", "2000, 9.88"
    "06-linear-rank-1-zeros", "36, 54.11", "407, 9.88"
    "52-heart8ls", "1094, 0.0066", "348, 5e-17"
    "53-heart8ls", "2000, 12.47", "2000, 2e9"
    "01-linear-full-rank", "178, 36", "179, 36"
    "02-linear-full-rank", "187, 36", "137, 36"
    "37-osborne-2", "2000, 2.49", "1145, 0.0401"
    "38-osborne-2", "78, 2.06", "1145, 0.0401"
    "23-watson", "2000, 3e-6", "2000, 1e-8"
    "24-watson", "2000, 2e-5", "2000, 7e-7"
]

let private onNonsmooth (tolerances: float list) (solvers: Solver list) () : Table =
    Study.compare (Budget.Gradients 100) [ 0 ] solvers Suites.nonsmooth
    |> Comparison.withTolerances tolerances
    |> Study.solved tolerances [ 20; 100 ]

/// A direct search of 4.3: an opportunistic poll in the order of the last success, and no search.
let private polling (name: string) (directions: Directions) (update: Stage<State>) : Solver =
    (Poll.along directions |> Proposal.byLastSuccess |> Proposal.opportunistic)
    >=> Barrier.extreme
    >=> update
    |> DirectSearch.define name
    :> Solver

let studies: Study list = [
    {
        Name = "lakhmiri-table-4.1"
        Title = "Nelder-Mead from each first simplex: evaluations, and the least value"
        Run =
            validation
                [
                    nelderMead "Latin hypercube" InitialSimplex.LatinHypercube
                    nelderMead "downhill" InitialSimplex.Downhill
                    Solver.nelderMead
                ]
                "NMSMAX"
                table41
    }
    {
        Name = "lakhmiri-table-4.2"
        Title = "UOBYQA: evaluations, and the least value"
        Run = validation [ Solver.uobyqaPublished; Solver.uobyqa ] "Powell's code" table42
    }
    {
        Name = "lakhmiri-figure-4.8"
        Title = "the two geometry steps on the nonsmooth problems"
        Run =
            onNonsmooth [ 1e-3; 1e-5; 1e-7 ] [
                Solver.uobyqaPublished
                Uobyqa.publishedWith Powell.BallSearch.peakByLongestColumn
                |> Method.named "with Powell's geometry step"
                Solver.uobyqa
            ]
    }
    {
        Name = "lakhmiri-figure-4.14"
        Title = "three sets of directions on the nonsmooth problems"
        Run =
            onNonsmooth [ 1e-1; 1e-3 ] [
                polling "CS, 2n" Directions.coordinate Mesh.shrinking
                polling "CS, n + 1" (Directions.coordinateBasis >> Directions.withNegativeSum) Mesh.shrinking
                polling "OrthoMADS, n + 1" (Directions.orthogonalBasis >> Directions.withNegativeSum) Mesh.isotropic
                Solver.mads
            ]
    }
]
