namespace Dfo.Benchmarks

open System
open System.IO

/// What another solver needed on one problem, against a target that is then fixed for all.
[<StructuredFormatDisplay("{Display}")>]
type RecordedCosts = {
    /// The name of the test problem.
    Problem: string
    /// The name of the solver whose run was recorded.
    Solver: string
    /// The best value and the scale that the tolerances refer to.
    Target: Target
    /// For each tolerance, the evaluations that it needed; `None` if it never got there.
    Evaluations: (float * int option) list
} with

    /// A summary in a line.
    override this.ToString() : string =
        let needed (tolerance: float, count: int option) =
            $"""{Words.number tolerance} {count |> Option.fold (fun _ count -> $"after {count}") "never"}"""

        $"{this.Solver} on {this.Problem}: {Words.listed (List.map needed this.Evaluations)}"

    member private this.Display: string = this.ToString()

/// Reads recorded costs: CSV with the columns problem, solver, best, scale, and one for each tolerance, such as 1e-3.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module RecordedCosts =

    let private cost (column: int) (row: Row) : int option =
        match Sheet.number column row with
        | value when Double.IsNaN value || value = infinity -> None
        | value when value >= 1.0 && value <= float Int32.MaxValue && Double.IsInteger value -> Some(int value)
        | _ -> Sheet.fail row $"'{Sheet.cell column row}' is not a number of evaluations"

    let private reader (header: Row) : Row -> RecordedCosts =
        let column name =
            Sheet.tryColumn [ name ] header
            |> Option.defaultWith (fun () -> Sheet.fail header $"there is no column '{name}'")

        let problem, solver, best, scale = column "problem", column "solver", column "best", column "scale"

        let tolerances = [
            for i, heading in Array.indexed header.Cells do
                for tolerance in Option.toList (Sheet.tryNumber heading) -> i, tolerance
        ]

        if tolerances.IsEmpty then
            Sheet.fail header "no column is headed by a tolerance, such as 1e-3"

        fun row ->
            Sheet.requireWidth header.Cells.Length row
            let target = { Best = Sheet.number best row; Scale = Sheet.number scale row }

            if not (Double.IsFinite target.Best && target.Scale >= 0.0 && target.Scale < infinity) then
                Sheet.fail row "best and scale must be finite numbers, and scale not negative"

            if Sheet.cell problem row = "" || Sheet.cell solver row = "" then
                Sheet.fail row "the problem or the solver has no name"

            {
                Problem = Sheet.cell problem row
                Solver = Sheet.cell solver row
                Target = target
                Evaluations = [ for i, tolerance in tolerances -> tolerance, cost i row ]
            }

    let internal parse (path: string) (text: string) : RecordedCosts list =
        match Sheet.rows path text |> List.skipWhile (Sheet.tryColumn [ "problem" ] >> Option.isNone) with
        | header :: rows -> List.map (reader header) rows
        | [] -> malformed path 1 "there is no column 'problem'"

    /// Reads a file. Raises `InvalidDataException`, with the line, if it is malformed.
    let read (path: string) : RecordedCosts list = parse path (readText path)

/// Recorded runs of public solvers on the built-in suites, one each, with the budget of `Budget.usualFor`.
[<RequireQualifiedAccess>]
module Peers =

    let private read (name: string) : RecordedCosts list =
        use reader = new StreamReader(typeof<RecordedCosts>.Assembly.GetManifestResourceStream name)
        RecordedCosts.parse name (reader.ReadToEnd())

    /// A file has one set of tolerances.
    let private recorded: Lazy<RecordedCosts list> =
        lazy
            (List.collect
                read
                ("peers.csv"
                 :: [
                     for suite in [ "granular"; "categorical"; "stochastic"; "global"; "failing"; "pareto" ] ->
                         $"peers-{suite}.csv"
                 ]))

    /// Their costs at the three tolerances of each suite.
    let costs () : RecordedCosts list = recorded.Value

    /// Their versions and settings, in a paragraph.
    [<Literal>]
    let Provenance: string =
        "Recorded peers: NOMAD 4.5.1, COBYQA 1.1.3, PRIMA at 0b267dd, NLopt 2.7.1, SciPy 1.10, pycma 4.4, "
        + "Py-BOBYQA 1.5 and Nevergrad 1.0.12. One run each of 100(n + 1) evaluations, with default settings "
        + "but for stopping tolerances, tightened so that the budget is spent. On calibrations: "
        + "DFO-LS 1.6.5 and SciPy 1.15, with 25(n + 1) evaluations. On grids and choices: 50(n + 1) evaluations, "
        + "and also Optuna 4.8, whose Gaussian process was stopped after 25 s of CPU, so that its score is a lower bound. "
        + "On many minima: 40(n + 1) evaluations, and also NLopt 2.10.1's DIRECT-L and SciPy 1.15's dual annealing. "
        + "On fronts: NOMAD's DMulti-MADS, Optuna, and NSGA-II of pymoo 0.6.1."
