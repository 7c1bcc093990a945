/// Le Digabel, "Extensions à l'algorithme de recherche directe MADS".
module Dfo.Papers.LeDigabel

open Dfo
open Dfo.Benchmarks
open Dfo.Decomposition
open Dfo.DirectSearch

/// A run's least feasible value, and its evaluations. Each batch is answered whole, so that it depends on the seed alone.
let private run (width: int) (budget: int) (problem: Problem) (solver: Solver) (seed: int) : float * int =
    let rec finish (session: Session) =
        match Session.ask session with
        | [] -> Session.result session
        | asked -> finish (Session.tell [ for x in asked -> Evaluator.evaluate x problem ] session)

    let options = { SessionOptions.defaults with Seed = seed; Width = width }
    let result = finish (Session.startWith options solver (Stop.evaluations budget) problem)
    (if result.Feasible then result.Objective else infinity), result.Evaluations

let private problemOf (name: string) : Problem =
    Suites.find name |> TestProblem.toProblem 0

/// The problem with a share of each range as its first mesh size.
let private withMeshOfRange (share: float) (problem: Problem) : Problem =
    Problem.scaledBy
        (Array.map2 (fun low high -> share * (high - low)) (Problem.lower problem) (Problem.upper problem))
        problem

let private optional (format: string) (value: float option) : Cell =
    value |> Option.fold (fun _ value -> Cell.Number(value, format)) Cell.Missing

/// A method of chapters 4 and 5: the speculative search, and an opportunistic poll under the extreme barrier.
let private barred (directions: Directions) (update: Stage<State>) : Solver =
    let poll = Proposal.opportunistic (Poll.along directions)

    DirectSearch.define
        "direct search"
        (Stage.firstSuccess [ SearchStep.speculative; poll ] >=> Barrier.extreme >=> update)

/// The 2n directions of LTMADS. Chapter 5 lets ℓ be negative, and then takes those of |ℓ|.
let private triangular (state: State) : float[][] =
    Directions.withOpposites (
        Directions.triangularBasis { state with State.Mesh.Levels = Array.map abs state.Mesh.Levels }
    )

let private vns () : Table =
    // Δ_V is a hundredth of the range and Δ₀ a twentieth, so Δ_V is rounded to Δ₀ / 4, and 80 of them span the range.
    let plain = { PublishedVns.defaults with VnsMeshSize = 0.2; Increment = 4; LastAmplitude = 80 }
    let search, stopping = PublishedVns.search plain, PublishedVns.search { plain with StopDistance = Some 0.2 }
    let hypercubes = SearchStep.latinHypercubes 100 10

    let row (name: string) (paper: (float * float) option) (solver: Solver) =
        let values, evaluations = List.init 30 (run 1 10_000 (problemOf "TREFETHEN") solver) |> List.unzip

        [
            Cell.Text name
            for value in [ List.average values; List.min values; List.max values ] do
                Cell.Number(value, "F3")
            Cell.Number(List.averageBy float evaluations, "F0")
            optional "F3" (Option.map fst paper)
            optional "F0" (Option.map snd paper)
        ]

    {
        Headings = [ "algorithm"; "mean"; "best"; "worst"; "evaluations"; "thesis: mean"; "evaluations" ]
        Rows = [
            for name, searches, mean, evaluations in
                [
                    "A: LTMADS", [], -1.865, 321.0
                    "B: with Latin hypercubes", [ hypercubes ], -2.248, 1283.0
                    "C: with VNS", [ search ], -3.009, 5182.0
                    "E: with both", [ hypercubes; search ], -3.055, 6146.0
                    "F: C with the descent stop", [ stopping ], -2.837, 2809.0
                    "E+F", [ hypercubes; stopping ], -2.778, 3171.0
                ] do
                row name (Some(mean, evaluations)) (PublishedVns.create searches)
            for name, searches in [ "A, to a frame of 1e-12", []; "C, to a frame of 1e-12", [ search ] ] do
                PublishedVns.create searches
                |> Method.convergingWhen (fun state -> (Mesh.frameSizes state.Mesh).[0] < 1e-11)
                |> row name None
            for solver in [ Solver.madsVnsPublished; Solver.madsVns ] do
                row solver.Name None solver
        ]
    }

let private decomposition () : Table =
    let row (name: string, firstLevel: int, runs: int, paper: float list) =
        let problem = problemOf name |> withMeshOfRange 0.2
        let n = Problem.dimension problem
        let workers, size, budget, format = if name.StartsWith "G2" then 12, 2, 100 * n, "F3" else 4, 20, 3000, "F0"

        let mean (runs: int) (solver: Solver) =
            if runs = 0 then
                None
            else
                Some(List.init runs (run workers budget problem solver) |> List.averageBy fst)

        // A poll in all of several hundred variables is slow to make.
        let whole =
            if n <= 60 then runs
            elif n <= 250 then 1
            else 0

        let ours = [
            mean (min 1 whole) (barred Directions.coordinate Mesh.capped)
            mean whole (barred (Directions.fromLevel firstLevel triangular) Mesh.capped)
            mean runs (PublishedPsdMads.createFromLevel firstLevel (Some workers) size 10)
        ]

        [
            Cell.Text name
            Cell.ofCount firstLevel
            Cell.ofCount runs
            for value, theirs in List.zip ours paper do
                Cell.Text $"{optional format value} ({Cell.Number(theirs, format)})"
            optional format (if firstLevel = 0 then mean runs Solver.psdMads else None)
        ]

    let b250, b500 = [ 764.741; 112.522; 70.121 ], [ 869.559; 662.841; 463.969 ]

    {
        Headings = [ "problem"; "ℓ₀"; "runs"; "pGPS"; "pMADS"; "PSD-MADS"; "psd-mads" ]
        Rows =
            List.map row [
                "G2-20", 0, 30, [ -0.450; -0.592; -0.666 ]
                "G2-50", 0, 30, [ -0.279; -0.457; -0.663 ]
                "G2-250", 0, 10, [ -0.089; -0.444; -0.603 ]
                "G2-500", 0, 4, [ -0.073; -0.443; -0.576 ]
                "B250", 0, 30, b250
                "B250", 1, 30, b250
                "B500", 0, 30, b500
                "B500", 1, 30, b500
            ]
    }

/// The runs of LTMADS on each problem of chapter 5, which has 30.
let private ltmadsRuns: int = 10

/// The values that chapter 5 compares on one problem.
type private Finals = {
    Ltmads: float list
    Filter: float
    Extreme: float
    Orthomads: float
    Tuned: float
    /// Where the minimum is 0, the tables count all values that print as 0.00 as equal.
    Resolution: float
}

let private finals (name: string) : Finals =
    // The statements of the thesis have Δ₀ = 1, with the ranges of three problems scaled to 100.
    let problem =
        match name, problemOf name with
        | ("B250" | "B500" | "HS114-LV"), usual -> withMeshOfRange 0.01 usual
        | "PENTAGON", usual ->
            usual |> Problem.startingFrom [ Array.zeroCreate 6 ] |> Problem.scaledBy (Array.create 6 1.0)
        | _, usual -> Problem.scaledBy (Array.create (Problem.dimension usual) 1.0) usual

    let value (perVariable: int) (solver: Solver) =
        run 1 (perVariable * Problem.dimension problem) problem solver >> fst

    let filter =
        Stage.firstSuccess [
            SearchStep.speculative
            Proposal.opportunistic (Poll.from Barrier.filterCentres Directions.coordinate)
        ]
        >=> Barrier.filter
        >=> Mesh.isotropic
        |> DirectSearch.define "filter"

    let extreme = value 1000 (barred Directions.coordinate Mesh.isotropic) 0

    {
        Ltmads = List.init ltmadsRuns (value 1000 (barred triangular Mesh.isotropic))
        Filter = if (Problem.constraints problem).Length = 0 then extreme else value 1000 filter 0
        Extreme = extreme
        Orthomads = value 1000 (barred Directions.orthogonal Mesh.isotropic) 0
        Tuned = value 50 Solver.mads 0
        Resolution =
            if (Suites.find name).BestKnown |> Option.exists (fun best -> best.Value = 0.0) then
                0.005
            else
                -infinity
    }

/// The share of the runs of LTMADS that a value is as good as within 1%, out of 30.
let private score (value: Finals -> float) (finals: Finals) : float =
    finals.Ltmads
    |> List.averageBy (fun rival ->
        if value finals <= max finals.Resolution (rival + 0.01 * abs rival) then 30.0 else 0.0)

let private methods: (string * (Finals -> float)) list = [
    "GPS, filter", _.Filter
    "GPS, extreme barrier", _.Extreme
    "OrthoMADS", _.Orthomads
]

/// The problems of table 5.8, each with its values: the worst and the best LTMADS, and then those of `methods`.
let private constrained: Lazy<(string * float list * Finals) list> =
    lazy
        ([
            "CRESCENT10", [ -8.26; -8.95; -6.19; -2.32; -8.97 ]
            "DISK10", [ -17.2; -17.3; -13.0; -10.0; -17.2 ]
            "B250", [ 15.41; 7.99; 1142.01; 1116.03; 16.92 ]
            "B500", [ 557.0; 104.0; 1235.0; 1254.0; 277.0 ]
            "G2-10", [ -0.181; -0.728; -0.221; -0.706; -0.561 ]
            "G2-20", [ -0.203; -0.736; -0.241; -0.721; -0.711 ]
            "HS114-LV", [ -1012.0; -1312.0; -968.0; -968.0; -1016.0 ]
            "MAD6", [ 0.113; 0.102; 0.103; 0.103; 0.108 ]
            "PENTAGON", [ -1.60; -1.86; 0.0; 0.0; -1.81 ]
         ]
         |> List.map (fun (name, paper) -> name, paper, finals name))

let private constraints () : Table =
    let shown (value: float) =
        Cell.Number(value + 0.0, (if abs value < 100.0 then "G3" else "F0"))

    {
        Headings = [ "problem"; "LTMADS, worst"; "best"; yield! List.map fst methods; "mads" ]
        Rows = [
            for name, paper, found in constrained.Value ->
                let ours = List.max found.Ltmads :: List.min found.Ltmads :: [ for _, value in methods -> value found ]

                [
                    Cell.Text name
                    for value, theirs in List.zip ours paper do
                        Cell.Text $"{shown value} ({shown theirs})"
                    shown found.Tuned
                ]
        ]
    }

let private scores () : Table =
    let smooth = [
        for stem in [ "ARWHEAD"; "BDQRTIC"; "BROWNAL"; "PENALTY1"; "PENALTY2"; "SROSENBR"; "TRIDIA"; "VARDIM" ] do
            yield! [ $"{stem}-10"; $"{stem}-20" ]
        yield! [ "BIGGS6"; "POWELLSG12"; "POWELLSG20"; "WOODS12"; "WOODS20" ]
    ]

    let nonsmooth =
        [ "ELATTAR"; "EVD61"; "FILTER"; "GOFFIN"; "HS78-LV"; "L1HILB"; "MXHILB" ]
        @ [ "OSBORNE2"; "PBC1"; "POLAK2"; "SHOR"; "WONG1"; "WONG2" ]

    let row (group: string, found: Finals list, paper: float list) = [
        Cell.Text $"{found.Length} {group}"
        for (_, value), theirs in List.zip methods paper do
            Cell.Text $"%.1f{List.averageBy (score value) found} (%.1f{theirs})"
        Cell.Number(List.averageBy (score _.Tuned) found, "F1")
    ]

    {
        Headings = [ "problems"; yield! List.map fst methods; "mads" ]
        Rows =
            List.map row [
                "smooth", List.map finals smooth, [ 20.2; 20.2; 26.6 ]
                "nonsmooth", List.map finals nonsmooth, [ 10.2; 10.2; 18.3 ]
                "constrained", [ for _, _, found in constrained.Value -> found ], [ 3.2; 8.9; 16.3 ]
            ]
    }

let studies: Study list = [
    { Name = "le-digabel-table-3.2"; Title = "VNS on Trefethen's function"; Run = vns }
    {
        Name = "le-digabel-table-4.1"
        Title = "PSD-MADS, with the thesis's means in brackets"
        Run = decomposition
    }
    {
        Name = "le-digabel-table-5.8"
        Title = "constrained problems, with the thesis's values in brackets"
        Run = constraints
    }
    {
        Name = "le-digabel-table-5.10"
        Title = "scores against LTMADS, with the thesis's in brackets"
        Run = scores
    }
]
