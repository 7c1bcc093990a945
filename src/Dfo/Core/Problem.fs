namespace Dfo

open System
open System.Threading
open System.Threading.Tasks
open MathNet.Numerics.LinearAlgebra

/// States a problem step by step, and reads it back. Bad input raises `InvalidProblemException`.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Problem =

    /// The number of variables, fixed ones included.
    let dimension (problem: Problem) : int = problem.Variables.Length

    /// The kinds of the outputs after the objective.
    let constraints (problem: Problem) : ConstraintKind[] =
        Array.append problem.Simulation.Kinds (Array.map fst problem.Separate)

    /// How many outputs stand before the constraints: the objectives, or the residuals of a calibration.
    let leadingOutputs (problem: Problem) : int =
        problem.Traits.Observations |> Option.fold (fun _ some -> some.Count) problem.Senses.Length

    /// How many outputs stand before the extra ones.
    let internal neededOutputs (problem: Problem) : int =
        leadingOutputs problem + problem.Simulation.Kinds.Length + problem.Separate.Length

    /// How many values an outcome has.
    let valueCount (problem: Problem) : int =
        match problem.Named with
        | Some layout -> layout.ValueNames.Length
        | None -> neededOutputs problem + problem.Simulation.Extras.Length

    /// Of the values of an outcome, the one behind each objective or prediction, and then behind each constraint.
    let internal neededValues (values: float[]) (problem: Problem) : float[] =
        match problem.Named with
        | Some layout -> OutputLayout.needed layout |> Array.map (Array.get values)
        | None -> Array.truncate (neededOutputs problem) values

    /// The objectives or predictions, the constraints and the extra outputs that the values of an outcome amount to.
    let expand (values: float[]) (problem: Problem) : float[] =
        problem.Named |> Option.fold (fun _ layout -> OutputLayout.expand layout values) values

    /// The outcome as a run records it: a copy, or the failure that it amounts to.
    let internal verify (outcome: Outcome) (problem: Problem) : Outcome =
        match problem.Named with
        | Some layout -> OutputLayout.verify layout outcome
        | None ->
            let count = problem.Simulation.Kinds.Length + problem.Separate.Length
            Outcome.verify (leadingOutputs problem) count problem.Simulation.Extras outcome

    let private requireUnnamed (what: string) (problem: Problem) : unit =
        if problem.Named.IsSome then
            refuse $"the problem has named outputs, so state {what} there"

    let private sized (name: string) (items: 'T seq) (problem: Problem) : 'T[] =
        let copy = if isNull items then [||] else Array.ofSeq items

        if copy.Length <> dimension problem then
            refuse $"the problem has {dimension problem} variables but {name} has {copy.Length} values"

        copy

    let private numbers (name: string) (isValid: float -> bool) (values: float seq) (problem: Problem) : float[] =
        let copy = sized name values problem

        match Array.tryFindIndex (isValid >> not) copy with
        | Some i -> refuse $"{name} cannot be {copy[i]} for {problem.VariableNames[i]}"
        | None -> copy

    /// <summary>Minimizes the first output of a simulation. Without <c>startingFrom</c>, a run starts with a Latin
    /// hypercube sample within the bounds.</summary>
    /// <param name="dimension">The number of variables, at least 1.</param>
    /// <param name="simulation">The blackbox, from a function of the <c>Simulation</c> module.</param>
    /// <example><code>Problem.ofSimulation 2 (Simulation.ofFunction [] (fun x -> [| x[0] * x[1] |]))</code></example>
    let ofSimulation (dimension: int) (simulation: Simulation) : Problem =
        if dimension < 1 then
            refuse "a problem needs at least one variable"

        {
            Simulation = simulation
            Separate = [||]
            Surrogate = None
            Timeout = None
            Locate = None
            Capacity = None
            Safeguards = { CheckAfter = None; RetryEvery = None; Verifies = None; RetriesFailed = false }
            Senses = [| Sense.Minimize |]
            Focus = None
            Variables = Array.create dimension Variable.Real
            LowerBounds = Array.create dimension -infinity
            UpperBounds = Array.create dimension infinity
            StartPoints = []
            StepSizes = None
            EqualityRows = [||]
            InequalityRows = [||]
            Known = [||]
            FeasibleWithin = 1e-7
            Traits = Traits.usual
            VariableNames = Array.init dimension (fun i -> "x" + string<int>(i + 1))
            OutputNames = [||]
            Named = None
            NamedRows = []
            WorkFolder = None
            KeepsAllFolders = false
            IsExperiment = false
        }

    /// Replaces the starts. All are evaluated, and the solver goes on from the best.
    let startingFrom (starts: float[] seq) (problem: Problem) : Problem = {
        problem with
            StartPoints = [ for start in starts -> numbers "x0" Double.IsFinite start problem ]
    }

    let private startedAt (start: float[]) (simulation: Simulation) : Problem =
        simulation |> ofSimulation (if isNull start then 0 else start.Length) |> startingFrom [ start ]

    /// <summary>Minimizes the first value of one call that returns the objective and then all constraints.</summary>
    /// <param name="constraints">The kind of each value after the objective, in order.</param>
    /// <param name="simulation">Gives the values at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>
    /// Problem.simulate [ ConstraintKind.Inequality ] (fun x -> [| x[0] * x[0]; 1.0 - x[0] |]) [| 3.0 |]
    /// </code></example>
    let simulate (constraints: ConstraintKind seq) (simulation: float[] -> float[]) (start: float[]) : Problem =
        Simulation.ofFunction constraints simulation |> startedAt start

    /// Like `simulate`, for an asynchronous call.
    let simulateAsync
        (constraints: ConstraintKind seq)
        (simulation: float[] -> CancellationToken -> Task<float[]>)
        (start: float[])
        : Problem =
        Simulation.ofValuesTask constraints simulation |> startedAt start

    /// Makes the objective, or each of several, one to maximize. Results and targets keep your sign.
    let maximizing (problem: Problem) : Problem =
        requireUnnamed "its goals" problem
        { problem with Senses = Array.create problem.Senses.Length Sense.Maximize }

    /// Gives it an objective for each sense: the simulation returns them all, and then the constraints. With two or
    /// more, the result has their trade-offs as its `Front`.
    let withObjectives (senses: Sense seq) (problem: Problem) : Problem =
        let senses = if isNull senses then [||] else Array.ofSeq senses
        requireUnnamed "its goals" problem

        if senses.Length = 0 then
            refuse "a problem needs at least one objective"

        if senses.Length <> problem.Senses.Length && problem.OutputNames.Length > 0 then
            refuse "state the objectives before the names of the outputs"

        { problem with Senses = senses; Focus = None; Problem.Traits.Objectives = senses.Length }

    /// <summary>Finds the best compromises between several objectives. The result has them as its
    /// <c>Front</c>.</summary>
    /// <param name="senses">For each objective, whether it is minimized or maximized.</param>
    /// <param name="objectives">Gives all objectives at a point, in the order of the senses.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>
    /// Problem.tradeOff [ Sense.Minimize; Sense.Maximize ] (fun x -> [| x[0] * x[0]; x[0] |]) [| 1.0 |]
    /// </code></example>
    let tradeOff (senses: Sense seq) (objectives: float[] -> float[]) (start: float[]) : Problem =
        simulate [] objectives start |> withObjectives senses

    /// <summary>States the problem of minimizing a function from a start. <c>Solve.run</c> solves it.</summary>
    /// <param name="objective">Gives the value at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>Problem.minimize (fun x -> (x[0] - 1.0) ** 2.0 + abs x[1]) [| 3.0; 1.0 |]</code></example>
    let minimize (objective: float[] -> float) (start: float[]) : Problem =
        simulate [] (fun x -> [| objective x |]) start

    /// <summary>States the problem of maximizing a function. Results and targets keep your sign.</summary>
    /// <param name="objective">Gives the value at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>Problem.maximize (fun x -> x[0] * (4.0 - x[0])) [| 1.0 |]</code></example>
    let maximize (objective: float[] -> float) (start: float[]) : Problem = minimize objective start |> maximizing

    let private observing (observations: Observations) (problem: Problem) : Problem =
        if observations.Count < 1 then
            refuse $"a calibration needs at least one residual, not {observations.Count}"

        { problem with Problem.Traits.Observations = Some observations }

    /// What was stated for as many observations stays, so that other data can be put in.
    let private beginning (count: int) (data: float[] option) (problem: Problem) : Problem =
        match problem.Traits.Observations with
        | Some old when old.Count = count -> observing { old with Data = data } problem
        | Some old -> refuse $"the problem has {old.Count} residuals already, not {count}"
        | None ->
            requireUnnamed "its data" problem
            observing (Observations.create count data) problem

    /// Makes it a calibration: the simulation returns `count` residuals in place of the objective, and then the
    /// constraints. The objective is their sum of squares.
    let withResiduals (count: int) (problem: Problem) : Problem = beginning count None problem

    /// Makes it a calibration: the simulation returns a prediction of each datum in place of the objective, and then
    /// the constraints. A residual is the prediction less the datum.
    let fitting (data: float seq) (problem: Problem) : Problem =
        let data = Observations.check "datum" Double.IsFinite None data
        beginning data.Length (Some data) problem

    /// <summary>Minimizes the sum of squares of the residuals that a function returns, from a start.</summary>
    /// <param name="count">The number of residuals, at least 1.</param>
    /// <param name="residuals">Gives all residuals at a point, not squared.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>
    /// Problem.leastSquares 2 (fun x -> [| x[0] - 1.0; x[0] * x[1] - 2.0 |]) [| 3.0; 3.0 |]
    /// </code></example>
    let leastSquares (count: int) (residuals: float[] -> float[]) (start: float[]) : Problem =
        simulate [] residuals start |> withResiduals count

    /// <summary>Finds the parameters whose predictions come nearest to the data, by least squares.</summary>
    /// <param name="data">The measured values, all finite.</param>
    /// <param name="predict">Gives a prediction of each datum from the parameters, in the order of the data.</param>
    /// <param name="start">A first guess of each parameter.</param>
    /// <example><code>Problem.calibrate [ 2.1; 3.9 ] (fun x -> [| x[0]; 2.0 * x[0] |]) [| 1.0 |]</code></example>
    let calibrate (data: float seq) (predict: float[] -> float[]) (start: float[]) : Problem =
        simulate [] predict start |> fitting data

    /// <summary>Says what the simulation returns: the values of these outputs, in their order, units and signs. The
    /// objectives and constraints follow from their goals and limits. A journal keeps the values themselves, so a run
    /// with other goals or limits reuses every evaluation.</summary>
    /// <param name="outputs">At least one has a goal, or data to fit.</param>
    /// <param name="problem">A problem without other blackbox constraints. Earlier named outputs are replaced.</param>
    /// <example><code>
    /// Problem.simulate [] (fun x -> [| x[0] + x[1]; x[0] * x[1] |]) [| 3.0; 3.0 |]
    /// |> Problem.withOutputs [ NamedOutput.minimize "fence"; NamedOutput.named "area" |> NamedOutput.atLeast 4.0 ]
    /// </code></example>
    let withOutputs (outputs: NamedOutput seq) (problem: Problem) : Problem =
        if
            problem.Named.IsNone
            && (valueCount problem > leadingOutputs problem || problem.Traits.Observations.IsSome)
        then
            refuse "named outputs state all that the simulation returns, so state its constraints and data there"

        let layout = OutputLayout.create (if isNull outputs then [||] else Array.ofSeq outputs)
        let data = layout.Outputs |> Array.choose _.Data |> Array.concat

        let objectives, senses =
            match layout.Outputs |> Array.filter _.Goal.IsSome with
            | [||] -> [| "loss" |], [| Sense.Minimize |]
            | goals -> goals |> Array.map _.Name, goals |> Array.choose _.Goal

        {
            problem with
                Named = Some layout
                Simulation = {
                    problem.Simulation with
                        Kinds = layout.Limits |> Array.map _.Kind
                        Extras = Array.create layout.ValueNames.Length ExtraKind.Kept
                }
                Senses = senses
                Focus = None
                OutputNames = Array.append objectives (layout.Limits |> Array.map _.Name)
                Traits = {
                    problem.Traits with
                        Objectives = senses.Length
                        Observations =
                            if data.Length = 0 then None else Some(Observations.create data.Length (Some data))
                }
        }

    /// The outputs of `withOutputs`; none for any other problem.
    let outputs (problem: Problem) : NamedOutput list =
        problem.Named |> Option.fold (fun _ layout -> List.ofArray layout.Outputs) []

    let private amend (what: string) (change: Observations -> Observations) (problem: Problem) : Problem =
        match problem.Traits.Observations with
        | Some observations -> observing (change observations) problem
        | None -> refuse $"only a calibration has {what}: state its residuals or its data first"

    /// Divides each residual by the standard deviation of its measurement. Under the sum of squares, standard errors
    /// then rest on these, and not on the scatter about the fit.
    let withDeviations (deviations: float seq) (problem: Problem) : Problem =
        let checkedFor (count: int) =
            Observations.check
                "standard deviation"
                (fun value -> value > 0.0 && value < infinity)
                (Some count)
                deviations

        problem
        |> amend "standard deviations" (fun old -> { old with Deviations = Some(checkedFor old.Count) })

    /// Sets how the residuals become the objective.
    let withLoss (loss: Loss) (problem: Problem) : Problem =
        match loss with
        | Loss.Huber limit when not (limit > 0.0 && limit < infinity) ->
            refuse $"the threshold of Huber's loss must be positive, not {limit}"
        | _ -> problem |> amend "a loss" (fun old -> { old with Loss = loss })

    /// Says when or where each observation was made, for charts: the name of a quantity such as time, and its values.
    let withAbscissa (name: string) (values: float seq) (problem: Problem) : Problem =
        let checkedFor (count: int) =
            name, Observations.check $"abscissa {name}" Double.IsFinite (Some count) values

        problem |> amend "observations" (fun old -> { old with Abscissa = Some(checkedFor old.Count) })

    /// Says whether a run spends about 2n evaluations of its budget on the standard errors. It does by default.
    let withStandardErrors (estimates: bool) (problem: Problem) : Problem =
        problem |> amend "standard errors" (fun old -> { old with EstimatesErrors = estimates })

    /// The number of residuals of a calibration; 0 for any other problem.
    let residualCount (problem: Problem) : int =
        problem.Traits.Observations |> Option.fold (fun _ observations -> observations.Count) 0

    /// The objective that the values of an outcome amount to: the first or, in a calibration, the loss.
    let objectiveOf (outputs: float[]) (problem: Problem) : float =
        Observations.objective problem.Traits.Observations (expand outputs problem)

    /// <summary>Sets the bounds. No point outside them is evaluated.</summary>
    /// <param name="lower">The least value of each variable; <c>-infinity</c> for no bound.</param>
    /// <param name="upper">The greatest value of each variable; <c>infinity</c> for no bound.</param>
    /// <param name="problem">Its earlier bounds are replaced.</param>
    /// <example><code>problem |> Problem.within [| 0.0; 0.0 |] [| 9.0; infinity |]</code></example>
    let within (lower: float[]) (upper: float[]) (problem: Problem) : Problem =
        let lower = numbers "lower" (fun bound -> bound < infinity) lower problem
        let upper = numbers "upper" (fun bound -> bound > -infinity) upper problem

        for i in 0 .. lower.Length - 1 do
            if lower[i] > upper[i] then
                refuse $"the lower bound {lower[i]} of {problem.VariableNames[i]} is above its upper bound {upper[i]}"

        { problem with LowerBounds = lower; UpperBounds = upper }

    /// Sets the kind of every variable.
    let variables (kinds: Variable seq) (problem: Problem) : Problem =
        let kinds = sized "the list of kinds" kinds problem

        Array.iter2 Variable.check problem.VariableNames kinds
        { problem with Variables = kinds }

    /// Sets the kind of one variable, counted from zero.
    let variable (index: int) (kind: Variable) (problem: Problem) : Problem =
        if index < 0 || index >= dimension problem then
            refuse $"there is no variable at index {index}: they run from 0 to {dimension problem - 1}"

        variables (Array.updateAt index kind problem.Variables) problem

    /// Sets the size of a sensible first step in each variable. By default solvers guess it from bounds and start.
    let scaledBy (scales: float[]) (problem: Problem) : Problem =
        let isValid scale = scale > 0.0 && scale < infinity
        { problem with StepSizes = Some(numbers "the scale" isValid scales problem) }

    /// Adds a constraint of any kind with a function of its own, called at each evaluation.
    let constrain (kind: ConstraintKind) (value: float[] -> float) (problem: Problem) : Problem =
        requireUnnamed "its constraints" problem
        { problem with Separate = Array.append problem.Separate [| kind, value |] }

    /// <summary>Adds the constraint value(x) ≤ 0. A solver may evaluate points that violate it.</summary>
    /// <param name="value">Called at each evaluation. It is positive where the constraint is violated.</param>
    /// <param name="problem">A problem without named outputs. It keeps its other constraints.</param>
    /// <example><code>problem |> Problem.subjectTo (fun x -> 4.0 - x[0] * x[1])</code></example>
    let subjectTo (value: float[] -> float) (problem: Problem) : Problem =
        constrain ConstraintKind.Inequality value problem

    /// Adds the constraint value(x) = 0.
    let subjectToEquality (value: float[] -> float) (problem: Problem) : Problem =
        constrain ConstraintKind.Equality value problem

    /// Adds a yes/no constraint.
    let requiring (holds: float[] -> bool) (problem: Problem) : Problem =
        constrain ConstraintKind.Unrelaxable (fun x -> if holds x then 0.0 else 1.0) problem

    /// Adds a cheap, pure constraint value(x) ≤ 0 that is checked before any evaluation, at no cost to the budget.
    let subjectToKnown (value: float[] -> float) (problem: Problem) : Problem = {
        problem with
            Known = Array.append problem.Known [| value |]
    }

    let private rows (name: string) (a: float[][]) (b: float[]) (problem: Problem) : LinearRow[] =
        if a.Length <> b.Length then
            refuse $"the linear {name} have {a.Length} rows but {b.Length} right-hand sides"

        let row i bound =
            if not (Double.IsFinite bound) then
                refuse $"the right-hand side of row {i + 1} of the linear {name} cannot be {bound}"

            let coefficients = numbers $"row {i + 1} of the linear {name}" Double.IsFinite a[i] problem
            { Coefficients = coefficients; Bound = bound }

        Array.mapi row b

    /// Adds the known constraints A x = b. No point off them is evaluated.
    let linearEqualities (a: float[][]) (b: float[]) (problem: Problem) : Problem = {
        problem with
            EqualityRows = Array.append problem.EqualityRows (rows "equalities" a b problem)
    }

    /// Adds the known constraints A x ≤ b. No point that violates them is evaluated.
    let linearInequalities (a: float[][]) (b: float[]) (problem: Problem) : Problem = {
        problem with
            InequalityRows = Array.append problem.InequalityRows (rows "inequalities" a b problem)
    }

    /// `linearEqualities` from a Math.NET matrix, dense or sparse.
    let linearEqualitiesOfMatrix (a: Matrix<float>) (b: Vector<float>) (problem: Problem) : Problem =
        linearEqualities (a.ToRowArrays()) (b.ToArray()) problem

    /// `linearInequalities` from a Math.NET matrix, dense or sparse.
    let linearInequalitiesOfMatrix (a: Matrix<float>) (b: Vector<float>) (problem: Problem) : Problem =
        linearInequalities (a.ToRowArrays()) (b.ToArray()) problem

    /// Sets the largest violation that still counts as feasible; 1e-7 by default. An unrelaxable constraint has none.
    let feasibleWithin (tolerance: float) (problem: Problem) : Problem =
        if not (tolerance >= 0.0 && tolerance < infinity) then
            refuse $"the feasibility tolerance cannot be {tolerance}"

        { problem with FeasibleWithin = tolerance }

    /// Says whether solvers may take an objective for a failure because it is large and round, such as 1e20 beside 10.
    /// They do by default, since many programs report a failure so. Pass false where such values are real.
    let guessingPenalties (guesses: bool) (problem: Problem) : Problem = {
        problem with
            Problem.Traits.GuessesPenalties = guesses
    }

    /// Says that the outputs are random, so that the same point gives other values each time. Points may then be
    /// repeated, and the result is a recommended point with the mean of fresh evaluations there and its standard error.
    let noisy (problem: Problem) : Problem = { problem with Problem.Traits.IsNoisy = true }

    /// Whether its outputs were declared random.
    let isNoisy (problem: Problem) : bool = problem.Traits.IsNoisy

    /// What its solver is told beside the `Setup`.
    let traits (problem: Problem) : Traits = problem.Traits

    /// Gives an evaluation up as failed after this long. Its token is cancelled; a function that does not
    /// watch one cannot be ended, so it runs on and its result is ignored.
    let timingOutAfter (limit: TimeSpan) (problem: Problem) : Problem =
        // The longest delay that .NET's timers take.
        if limit <= TimeSpan.Zero || limit > TimeSpan.FromDays 49.0 then
            refuse $"the time-out must be above zero and at most 49 days, not {limit.TotalSeconds} s"

        { problem with Timeout = Some limit }

    /// Adds a static surrogate: a cheaper, rougher simulation with the same outputs. Its calls are counted apart.
    let withSurrogate (surrogate: Simulation) (problem: Problem) : Problem = { problem with Surrogate = Some surrogate }

    /// The most points that one call of its blackbox takes.
    let blockSize (problem: Problem) : int = Simulation.blockSize problem.Simulation

    /// The same problem, evaluated elsewhere: the function gets up to `blockSize` points and gives all their outputs.
    /// The time-out is then its concern. A surrogate stays as it is.
    let delegating (evaluate: float[][] -> CancellationToken -> Task<Outcome[]>) (problem: Problem) : Problem = {
        problem with
            Simulation = {
                problem.Simulation with
                    Kinds = constraints problem
                    Call = Call.Block(blockSize problem, evaluate)
            }
            Separate = [||]
            Timeout = None
    }

    /// Says where evaluations run, for the journal, which otherwise names this machine. The function is called with
    /// each point right after its result.
    let locatedBy (place: float[] -> string) (problem: Problem) : Problem = { problem with Locate = Some place }

    /// Runs without rounds: each result is taken in as it arrives, and its job gets a new point at once. The run then
    /// depends on the order of the results. A static surrogate is not used.
    let asynchronous (problem: Problem) : Problem = { problem with Problem.Traits.IsAsynchronous = true }

    /// Says how many calls can run at once just now, such as on workers that come and go. An asynchronous run follows
    /// that number, up to its jobs.
    let withCapacity (capacity: unit -> int) (problem: Problem) : Problem = { problem with Capacity = Some capacity }

    /// Names the variables; x1, x2, … by default.
    let namingVariables (names: string seq) (problem: Problem) : Problem = {
        problem with
            VariableNames = sized "the list of names" names problem
    }

    /// Names the objectives and then the constraints stated so far; f (or f1, f2, …), c1, c2, … by default.
    let namingOutputs (names: string seq) (problem: Problem) : Problem =
        let names, count = Array.ofSeq names, problem.Senses.Length + (constraints problem).Length
        requireUnnamed "their names" problem

        if names.Length <> count then
            refuse $"the problem has {count} outputs but the list of names has {names.Length}"

        { problem with OutputNames = names }

    /// Whether the objective, or the first of several, is minimized or maximized.
    let sense (problem: Problem) : Sense = problem.Sense

    /// The sense of each objective.
    let senses (problem: Problem) : Sense[] = Array.copy problem.Senses

    /// −1 for each objective that is maximized, and 1 for the others.
    let internal signs (problem: Problem) : float[] =
        problem.Senses |> Array.map (fun sense -> if sense.IsMaximize then -1.0 else 1.0)

    /// The number of objectives.
    let objectiveCount (problem: Problem) : int = problem.Senses.Length

    /// The lower bounds, as stated.
    let lower (problem: Problem) : float[] = Array.copy problem.LowerBounds

    /// The upper bounds, as stated.
    let upper (problem: Problem) : float[] = Array.copy problem.UpperBounds

    /// The starts, as stated.
    let starts (problem: Problem) : float[] list = List.map Array.copy problem.StartPoints

    /// The kind of each variable.
    let variableKinds (problem: Problem) : Variable[] = Array.copy problem.Variables

    let private copyRows (rows: LinearRow[]) : LinearRow[] =
        rows |> Array.map (fun row -> { row with Coefficients = Array.copy row.Coefficients })

    /// The rows of A x = b.
    let equalityRows (problem: Problem) : LinearRow[] = copyRows problem.EqualityRows

    /// The rows of A x ≤ b.
    let inequalityRows (problem: Problem) : LinearRow[] = copyRows problem.InequalityRows

    /// The known constraints, each guarded: it gets its own copy of x, and an exception or NaN is a violation.
    let knownConstraints (problem: Problem) : (float[] -> float)[] =
        let guarded (value: float[] -> float) (x: float[]) =
            try
                let result = value (Array.copy x)
                if Double.IsNaN result then infinity else result
            with _ ->
                infinity

        Array.map guarded problem.Known

    /// The first steps of `scaledBy`, if any.
    let scales (problem: Problem) : float[] option = Option.map Array.copy problem.StepSizes

    /// The kinds of the outputs that follow the constraints.
    let extras (problem: Problem) : ExtraKind[] = Array.copy problem.Simulation.Extras

    /// The time-out of `timingOutAfter`, if any.
    let timeout (problem: Problem) : TimeSpan option = problem.Timeout

    /// Whether it has a static surrogate.
    let hasSurrogate (problem: Problem) : bool = problem.Surrogate.IsSome

    /// The largest violation that counts as feasible.
    let tolerance (problem: Problem) : float = problem.FeasibleWithin

    /// A point in a line, for people: with the names of its variables and the labels of its choices, if there are any.
    let describe (x: float[]) (problem: Problem) : string =
        Variable.describe problem.VariableNames problem.Variables x

    /// The name of each variable.
    let variableNames (problem: Problem) : string[] = Array.copy problem.VariableNames

    /// The names of the objectives and the constraints.
    let outputNames (problem: Problem) : string[] =
        let count = problem.Senses.Length

        let usual (i: int) =
            if i >= count then "c" + string<int>(i + 1 - count)
            elif count = 1 then "f"
            else "f" + string<int>(i + 1)

        Array.init (count + (constraints problem).Length) (fun i ->
            defaultArg (Array.tryItem i problem.OutputNames) (usual i))

    /// The names of the objectives.
    let objectiveNames (problem: Problem) : string[] =
        Array.take problem.Senses.Length (outputNames problem)
