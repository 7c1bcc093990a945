namespace Dfo

open Dfo.Numerics

/// The one place where the user's variables and outputs become the solver's: it minimizes, has no fixed variables, and
/// sees only real ones and ones on a grid.
[<NoEquality; NoComparison>]
type internal Translation = {
    Variables: Subspace
    /// One for each of the user's variables; none if all are plain.
    Axes: Axis[]
    Problem: Problem
    /// −1 for each objective that is maximized.
    Signs: float[]
    /// How many outputs stand before the constraints.
    Leading: int
    Observations: Observations option
    Constraints: ConstraintKind[]
    Tolerance: float
    /// The index of the output that says whether an evaluation is charged.
    Charge: int option
}

module internal Translation =

    let private along (change: Axis -> float -> float) (translation: Translation) (values: float[]) : float[] =
        if translation.Axes.Length = 0 then values else Array.map2 change translation.Axes values

    /// The axis of one of the solver's variables.
    let axis (translation: Translation) (i: int) : Axis =
        if translation.Axes.Length = 0 then Axis.Plain else translation.Axes[translation.Variables.Free[i]]

    /// A new array in the user's variables.
    let toUser (translation: Translation) (x: float[]) : float[] =
        Subspace.embed translation.Variables x |> along Axis.toUser translation

    /// `toUser` for a reader: x itself where that is the same, so that a history holds each point once.
    let view (translation: Translation) (x: float[]) : float[] =
        if x.Length = translation.Variables.Anchor.Length && translation.Axes.Length = 0 then
            x
        else
            toUser translation x

    /// Like `toUser`, for a short step from a point.
    let stepToUser (translation: Translation) (x: float[]) (step: float[]) : float[] =
        step
        |> Array.mapi (fun i length -> length * Axis.slope (axis translation i) x[i])
        |> Subspace.embed { translation.Variables with Anchor = Array.zeroCreate translation.Variables.Anchor.Length }

    /// A new array in the solver's variables.
    let toSolver (translation: Translation) (values: float[]) : float[] =
        along Axis.toSolver translation values |> Subspace.pick translation.Variables

    /// The one point that stands for all the solver's points that are the same to the user.
    let canonical (translation: Translation) (x: float[]) : float[] =
        if translation.Axes.Length = 0 then x else toSolver translation (toUser translation x)

    /// The constraints among the user's outputs, in a new array.
    let constraints (translation: Translation) (outputs: float[]) : float[] =
        match translation.Constraints.Length with
        | 0 -> Array.empty
        | count -> Array.sub outputs translation.Leading count

    /// Each objective as one to minimize, from the user's first objective and all the outputs.
    let costs (translation: Translation) (objective: float, outputs: float[]) : float[] =
        translation.Signs |> Array.mapi (fun i sign -> sign * (if i = 0 then objective else outputs[i]))

    /// The objective of a trial.
    let cost (translation: Translation) (objective: float, outputs: float[]) : float =
        match translation.Problem.Focus with
        | Some focus -> Focus.objective focus (costs translation (objective, outputs))
        | None -> translation.Signs[0] * objective

    /// The constraints that a solver sees: the user's, and then the limits on objectives.
    let private kinds (translation: Translation) : ConstraintKind[] =
        match translation.Problem.Focus with
        | Some focus ->
            Array.append translation.Constraints (Focus.limited focus |> Array.map (fun _ -> ConstraintKind.Inequality))
        | None -> translation.Constraints

    /// The trial of a solver's point, from the user's objective and outputs, which are null for a failure. It shares no
    /// array with either, so a stage that writes to it cannot change the history.
    let toTrial (translation: Translation) (number: int) (x: float[]) (objective: float, outputs: float[]) : Trial =
        let kinds, x = kinds translation, Vec.copy x

        if isNull outputs then
            { Trial.withoutValues Standing.Failed kinds.Length x with Number = number }
        else
            // A limit has no tolerance, so the solver's is taken back.
            let withLimits (own: float[]) (focus: Focus) =
                Focus.excesses focus (costs translation (objective, outputs))
                |> Array.map ((+) translation.Tolerance)
                |> Array.append own

            let constraints = Option.fold withLimits (constraints translation outputs) translation.Problem.Focus
            let cost = cost translation (objective, outputs)
            { Trial.ofValues kinds translation.Tolerance x cost constraints with Number = number }

    /// The operations that sampled starts may take: a few tenths of a second.
    let private startingWork: float = 5.1e8

    let private sampledStarts (seed: int) (lower: float[]) (upper: float[]) (problem: Problem) : float[] list =
        for i in 0 .. lower.Length - 1 do
            if lower[i] = -infinity || upper[i] = infinity then
                refuse $"there is no x0, and none can be drawn because {problem.VariableNames[i]} lacks a bound"

        // All are made before the first evaluation, and each is projected on the linear constraints.
        let n, rows = float lower.Length, float (problem.EqualityRows.Length + problem.InequalityRows.Length)
        let work = 1e3 * n + (if rows > 0.0 then 3.0 * n * n * (n + rows) else 0.0)
        let count = min (2 * lower.Length + 2) (max 1 (int (startingWork / work)))
        LatinHypercube.sample count lower upper (Rng.ofSeed seed) |> fst |> List.ofArray

    /// A start on the solver's axes. A choice cannot be moved to the nearest one.
    let private placeStart (translation: Translation) (start: float[]) : float[] =
        let problem = translation.Problem

        problem.Variables
        |> Array.iteri (fun i kind ->
            match kind with
            | Variable.Categorical labels when (kind.TryLabel start[i]).IsNone ->
                refuse
                    $"{problem.VariableNames[i]} cannot start at {start[i]}: its choices are 0 to {labels.Length - 1}"
            | Variable.Unordered values when not (List.contains start[i] values) ->
                refuse
                    $"{problem.VariableNames[i]} cannot start at {start[i]}: its choices are {Print.vector (Array.ofList values)}"
            | _ -> ())

        along Axis.toSolver translation start

    /// The setup in all variables. An inequality that is not linear on the solver's axes becomes a known constraint.
    let private onAxes (seed: int) (lower: float[]) (upper: float[]) (translation: Translation) : Setup =
        let problem, isPlain = translation.Problem, translation.Axes.Length = 0

        let straight, curved =
            problem.InequalityRows
            |> Array.partition (fun row ->
                isPlain
                || Array.forall2 (fun (axis: Axis) a -> axis.IsPlain || a = 0.0) translation.Axes row.Coefficients)

        let excess (row: LinearRow) (x: float[]) =
            Vec.dot row.Coefficients x - row.Bound - 1e-12 * Vec.sumOfTerms (abs row.Bound) row.Coefficients x

        let starts =
            if problem.StartPoints.IsEmpty then
                sampledStarts seed lower upper problem
            else
                List.map (placeStart translation) problem.StartPoints

        {
            Setup.ofBox lower upper lower with
                Starts = starts
                Granularity =
                    problem.Variables
                    |> Array.map (fun kind -> if kind.IsOrdered || kind.IsUnordered then 1.0 else kind.Granularity)
                Scales =
                    problem.StepSizes
                    |> Option.map (fun steps ->
                        if isPlain then steps else Vec.divide steps (along Axis.slope translation starts.Head))
                Constraints = kinds translation
                LinearEqualities = problem.EqualityRows
                LinearInequalities = straight
                KnownConstraints =
                    Array.append (Problem.knownConstraints problem) (Array.map excess curved)
                    |> Array.map (fun known -> if isPlain then known else along Axis.toUser translation >> known)
                Tolerance = problem.FeasibleWithin
                HasSurrogate = problem.Surrogate.IsSome
                Seed = seed
        }

    let private requireConsistent (problem: Problem) : unit =
        let isCalibration, hasSeveral = problem.Traits.Observations.IsSome, problem.Senses.Length > 1

        if isCalibration && hasSeveral then
            refuse "a calibration cannot have several objectives: let the simulation return its loss as one of them"

        if isCalibration && problem.Sense.IsMaximize then
            refuse "the residuals of a calibration cannot be maximized"

        if isCalibration && problem.Traits.IsNoisy then
            refuse "a calibration cannot be declared noisy: let the simulation return its loss as the objective"

        if hasSeveral && problem.Traits.IsNoisy then
            refuse
                "a problem with several objectives cannot be declared noisy, since its front would hold the values that were low by chance: let the simulation return means"

    /// The setup of a problem, and what the user should be told about it.
    let pose (seed: int) (problem: Problem) : Translation * Setup * string list =
        let axes, lower, upper = problem.Variables |> Array.mapi (Axis.ofVariable problem) |> Array.unzip3
        let free = [| 0 .. lower.Length - 1 |] |> Array.filter (fun i -> lower[i] < upper[i])

        requireConsistent problem

        let translation = {
            Variables = { Free = free; Anchor = lower }
            Axes = if Array.forall (fun (axis: Axis) -> axis.IsPlain) axes then [||] else axes
            Problem = problem
            Signs = Problem.signs problem
            Leading = Problem.leadingOutputs problem
            Observations = problem.Traits.Observations
            Constraints = Problem.constraints problem
            Tolerance = problem.FeasibleWithin
            Charge =
                problem.Simulation.Extras
                |> Array.tryFindIndex _.IsCharge
                |> Option.map ((+) (Problem.neededOutputs problem))
        }

        let setup = onAxes seed lower upper translation |> Subspace.restrict translation.Variables
        let snapped = setup.Starts |> List.map (fun x -> Setup.snap x setup)

        let isUnlisted (start: float[]) =
            Array.exists2
                (fun (axis: Axis) value -> axis.IsIndex && Axis.toUser axis (Axis.toSolver axis value) <> value)
                axes
                start

        let notes = [
            if
                not problem.StartPoints.IsEmpty
                && (snapped <> setup.Starts || List.exists isUnlisted problem.StartPoints)
            then
                "x0 was moved to the nearest point within the bounds and on the grid"

            for i in free do
                if axes[i].IsPlain && (problem.Variables[i].IsLogarithmic || problem.Variables[i].IsPeriodic) then
                    $"{problem.VariableNames[i]} is in a linear constraint, so it is treated as a plain real variable"
        ]

        translation, { setup with Starts = snapped }, notes

    /// What the solver is told beside the setup.
    let traits (translation: Translation) : Traits =
        let problem = translation.Problem

        let isChoice (i: int) =
            Variable.isChoice problem.Variables[translation.Variables.Free[i]]

        {
            problem.Traits with
                Choices = List.filter isChoice [ 0 .. translation.Variables.Free.Length - 1 ]
                Objectives = if problem.Focus.IsSome then 1 else problem.Senses.Length
        }
