namespace Dfo.Benchmarks

open System
open Dfo
open Dfo.Numerics

/// Where a best known value comes from.
[<RequireQualifiedAccess>]
type Evidence =
    /// The optimum in closed form.
    | Exact
    /// A published figure, to the digits printed.
    | Published
    /// The lowest value in recorded runs of public derivative-free solvers, with every violation within 1e-7.
    | Recorded
    /// The value at a published minimizer or at one found with derivatives, where no other is as low or as precise.
    | Computed
    /// The value of the problem without its noise. Noisy values can lie a little beyond it.
    | NoiseFree
    /// Stated with `TestProblem.withBestKnown`.
    | Given

/// The best objective value known at a feasible point, in the problem's own sign.
type BestKnown = {
    /// The objective at that point, not negated for a maximum.
    Value: float
    /// Where the value comes from, and so how far to trust it.
    Evidence: Evidence
}

module internal Freedom =

    /// The values within its bounds of a variable that takes one of a list.
    let listed (problem: Problem) (i: int) : float[] option =
        match problem.Variables[i] with
        | Variable.Ordered values -> Some(List.sort values)
        | Variable.Unordered values -> Some values
        | Variable.Categorical labels -> Some(List.init labels.Length float)
        | _ -> None
        |> Option.map (List.filter (fun value -> problem.LowerBounds[i] <= value && value <= problem.UpperBounds[i]))
        |> Option.filter (List.isEmpty >> not)
        |> Option.map Array.ofList

    let degrees (problem: Problem) : int =
        let lower, upper, kinds = Problem.lower problem, Problem.upper problem, Problem.variableKinds problem

        let isFree (i: int) =
            lower[i] < upper[i]
            && not kinds[i].IsFixed
            && listed problem i |> Option.forall (fun all -> all.Length > 1)

        let free = Array.filter isFree [| 0 .. kinds.Length - 1 |]

        let restrict (row: LinearRow) =
            free |> Array.map (fun i -> row.Coefficients[i])

        match Problem.equalityRows problem with
        | rows when rows.Length = 0 || free.Length = 0 -> free.Length
        | rows -> free.Length - (Mat.toMathNet (Array.map (restrict >> Vec.normalize) rows)).Rank()

/// A problem with what a comparison of solvers needs to know about it. The arrays that it returns are copies.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type TestProblem
    internal
    (
        name: string,
        baseName: string,
        source: string,
        bestKnown: BestKnown option,
        build: int -> Problem,
        extent: Extent option
    ) =
    // Only the outputs depend on the seed.
    let shape = lazy (build 0)
    let freedom = lazy (Freedom.degrees shape.Value)

    internal new(name, baseName, source, bestKnown, build) = TestProblem(name, baseName, source, bestKnown, build, None)

    /// With several objectives, their best and worst values on the true front, as ones to minimize.
    member internal _.Extent: Extent option = extent

    /// Its name on the command line and in tables.
    member _.Name: string = name
    /// The name of the problem that it is a form or a transformation of; else its own.
    member _.BaseName: string = baseName
    /// Where it was published; empty for a problem of your own.
    member _.Source: string = source
    /// The best value known, if any. With several objectives it is minus the hypervolume of a long run.
    member _.BestKnown: BestKnown option = bestKnown
    /// Whether the objective is minimized, as in all built-in problems, or maximized.
    member this.Sense: Sense = if this.Objectives > 1 then Sense.Minimize else Problem.sense shape.Value
    /// The number of variables.
    member _.Dimension: int = Problem.dimension shape.Value
    /// The variables that are not fixed, less the rank of the known linear equalities: the n of a budget of k(n + 1).
    member _.DegreesOfFreedom: int = freedom.Value
    /// The lower bounds; −∞ is none.
    member _.Lower: float[] = Problem.lower shape.Value
    /// The upper bounds; +∞ is none.
    member _.Upper: float[] = Problem.upper shape.Value
    /// The kinds of the outputs after the objective.
    member _.Constraints: ConstraintKind[] = Problem.constraints shape.Value

    /// The number of objectives.
    member _.Objectives: int = Problem.objectiveCount shape.Value

    /// The number of residuals of a calibration; 0 for any other problem.
    member _.Residuals: int = Problem.residualCount shape.Value

    /// The first start; for a problem that states none, the centre of the box and the middle of each list.
    member this.Start: float[] =
        match Problem.starts shape.Value with
        | first :: _ -> first
        | [] ->
            let middle (i: int) (low: float) (high: float) =
                match Freedom.listed shape.Value i with
                | Some values -> values[values.Length / 2]
                | None -> 0.5 * low + 0.5 * high

            Array.mapi2 middle this.Lower this.Upper

    /// The equalities that are known before any evaluation. They are not among the outputs.
    member _.LinearEqualities: LinearRow[] = Problem.equalityRows shape.Value

    member internal _.Build(seed: int) : Problem =
        // A noisy problem counts its calls, so no two runs may share one.
        if seed = 0 && not (Problem.isNoisy shape.Value) then shape.Value else build seed

    member internal _.Leading: int = Problem.leadingOutputs shape.Value
    member internal this.Bounds: int = (Array.append this.Lower this.Upper |> Array.filter Double.IsFinite).Length
    member internal this.Inequalities: int = (this.Constraints |> Array.filter (_.IsEquality >> not)).Length
    member internal this.Equalities: int = this.Constraints.Length - this.Inequalities + this.LinearEqualities.Length

    /// A summary in a line.
    override this.ToString() : string =
        let parts =
            [
                this.Dimension, "variable"
                this.Residuals, "residual"
                (if this.Objectives > 1 then this.Objectives else 0), "objective"
                this.Bounds, "bound"
                this.Inequalities, "inequality"
                this.Equalities, "equality"
            ]
            |> List.filter (fun (number, _) -> number > 0)
            |> List.map (fun (number, noun) -> Words.count number noun)

        let best = bestKnown |> Option.fold (fun _ best -> $"; best known {Words.number best.Value}") ""
        $"{name}: {Words.listed parts}{best}"

    member private this.Display: string = this.ToString()

/// Makes test problems of your own, and turns any into a problem to solve.
[<RequireQualifiedAccess>]
module TestProblem =

    let private requireName (name: string) : unit =
        if String.IsNullOrWhiteSpace name then
            invalidArg (nameof name) "a test problem needs a name"

    /// Any problem as a test problem, external programs included.
    let ofProblem (name: string) (problem: Problem) : TestProblem =
        requireName name
        let positional = Evaluator.positional problem
        TestProblem(name, name, "", None, fun _ -> positional)

    /// The same problem under another name.
    let named (name: string) (problem: TestProblem) : TestProblem =
        requireName name
        TestProblem(name, problem.BaseName, problem.Source, problem.BestKnown, problem.Build, problem.Extent)

    /// States the best value known.
    let withBestKnown (value: float) (problem: TestProblem) : TestProblem =
        if not (Double.IsFinite value) then
            invalidArg (nameof value) $"the best known value of {problem.Name} must be finite"

        let best = { Value = value; Evidence = Evidence.Given }
        TestProblem(problem.Name, problem.BaseName, problem.Source, Some best, problem.Build, problem.Extent)

    /// States the best and the worst value of each of several objectives on the true front. A run is then scored by minus
    /// its hypervolume, with each objective scaled from 0 to 1 between them and the reference at 1.1.
    let withFront (ideal: float[]) (nadir: float[]) (problem: TestProblem) : TestProblem =
        let signs = Problem.signs (problem.Build 0)

        if signs.Length < 2 || ideal.Length <> signs.Length || nadir.Length <> signs.Length then
            invalidArg (nameof ideal) $"{problem.Name} needs several objectives, and a best and a worst value of each"

        let extent = { Ideal = Vec.multiply signs ideal; Ranges = Vec.multiply signs (Vec.subtract nadir ideal) }

        if not (extent.Ranges |> Array.forall (fun range -> range > 0.0 && range < infinity)) then
            invalidArg (nameof nadir) "each worst value must be finite, and worse than the best"

        TestProblem(problem.Name, problem.BaseName, problem.Source, problem.BestKnown, problem.Build, Some extent)

    /// The problem to solve. Random noise and random failures are a pure function of the seed and the point; in the
    /// suite `stochastic`, also of how often this problem has evaluated that point.
    let toProblem (seed: int) (problem: TestProblem) : Problem = problem.Build seed

    /// The objectives and then the constraints at a point, or the failure. Bounds and known constraints are not checked.
    let evaluate (seed: int) (x: float[]) (problem: TestProblem) : Outcome =
        if x.Length <> problem.Dimension then
            invalidArg (nameof x) $"{problem.Name} has {problem.Dimension} variables but x has {x.Length} values"

        let posed = toProblem seed problem

        match Evaluator.evaluate x posed with
        | Outcome.Values values when problem.Residuals > 0 ->
            Outcome.Values [| Problem.objectiveOf values posed; yield! values[problem.Leading ..] |]
        | other -> other
