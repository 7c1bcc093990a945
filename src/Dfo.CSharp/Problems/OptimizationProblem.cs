using MathNet.Numerics.LinearAlgebra;

namespace Dfo.CSharp;

/// <summary>What to optimize. It is immutable: each method returns a new problem.</summary>
/// <remarks>
/// A value that does not suit the problem, such as a vector of another length, throws <see cref="ArgumentException"/> at once.
/// Your functions get their own copy of each point. An exception or NaN from one is a failed evaluation, and the run goes on.
/// </remarks>
/// <example>
/// <code>
/// var problem = OptimizationProblem
///     .Minimizing(x => x[0] + x[1], start: [0, 0])
///     .WithBounds([-2, -2], [2, 2])
///     .SubjectTo(x => x[0] * x[0] + x[1] * x[1] - 1);
/// </code>
/// </example>
public sealed partial class OptimizationProblem
{
    private OptimizationProblem(Problem core) => Core = core;

    /// <summary>The number of variables, fixed ones included.</summary>
    public int Dimension => ProblemModule.dimension(Core);

    /// <summary>The number of residuals of a calibration; 0 for any other problem.</summary>
    public int ResidualCount => ProblemModule.residualCount(Core);

    /// <summary>The number of objectives.</summary>
    public int ObjectiveCount => ProblemModule.objectiveCount(Core);

    internal Problem Core { get; }

    /// <summary>The problem of minimizing a function from a start.</summary>
    /// <param name="objective">Gives the value at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>
    /// var problem = OptimizationProblem.Minimizing(x => Math.Pow(x[0] - 1, 2) + Math.Abs(x[1]), start: [3, 1]);
    /// </code></example>
    public static OptimizationProblem Minimizing(Func<double[], double> objective, IEnumerable<double> start) =>
        Minimizing(Simulator.Of(objective), start);

    /// <summary>The same for an asynchronous function. Its token is cancelled at a time-out, and when the run is.</summary>
    public static OptimizationProblem Minimizing(
        Func<double[], CancellationToken, Task<double>> objective, IEnumerable<double> start) =>
        Minimizing(Simulator.Of(objective), start);

    /// <summary>The problem of minimizing the first output of a simulator from a start.</summary>
    public static OptimizationProblem Minimizing(Simulator simulator, IEnumerable<double> start)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        var point = Arguments.Copy(start);
        return Checked(
            nameof(start), () => ProblemModule.startingFrom([point], ProblemModule.ofSimulation(point.Length, simulator.Core)));
    }

    /// <summary>The same without a start: a run begins with a Latin hypercube sample within the bounds.</summary>
    public static OptimizationProblem Minimizing(Simulator simulator, int dimension)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        return new(ProblemModule.ofSimulation(dimension, simulator.Core));
    }

    /// <summary>The problem of maximizing a function from a start. Results and targets keep your sign.</summary>
    /// <param name="objective">Gives the value at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>var problem = OptimizationProblem.Maximizing(x => x[0] * (4 - x[0]), start: [1]);</code></example>
    public static OptimizationProblem Maximizing(Func<double[], double> objective, IEnumerable<double> start) =>
        Minimizing(objective, start).Reversed();

    /// <summary>The same for an asynchronous function. Its token is cancelled at a time-out, and when the run is.</summary>
    public static OptimizationProblem Maximizing(
        Func<double[], CancellationToken, Task<double>> objective, IEnumerable<double> start) =>
        Minimizing(objective, start).Reversed();

    /// <summary>The problem of maximizing the first output of a simulator from a start.</summary>
    public static OptimizationProblem Maximizing(Simulator simulator, IEnumerable<double> start) =>
        Minimizing(simulator, start).Reversed();

    /// <summary>The same without a start: a run begins with a Latin hypercube sample within the bounds.</summary>
    public static OptimizationProblem Maximizing(Simulator simulator, int dimension) =>
        Minimizing(simulator, dimension).Reversed();

    /// <summary>The problem of finding the parameters whose predictions come nearest to the data, from a start.</summary>
    /// <param name="data">The measured values, all finite.</param>
    /// <param name="predict">Gives a prediction of each datum from the parameters, in the order of the data.</param>
    /// <param name="start">A first guess of each parameter.</param>
    /// <example><code>var problem = OptimizationProblem.Calibrating([2.1, 3.9], x => [x[0], 2 * x[0]], start: [1]);</code></example>
    public static OptimizationProblem Calibrating(
        IEnumerable<double> data, Func<double[], double[]> predict, IEnumerable<double> start)
    {
        ArgumentNullException.ThrowIfNull(predict);
        return Minimizing(Simulator.From([], predict), start).WithData(data);
    }

    /// <summary>The problem of minimizing the sum of squares of <paramref name="count"/> residuals, from a start.</summary>
    public static OptimizationProblem LeastSquares(int count, Func<double[], double[]> residuals, IEnumerable<double> start)
    {
        ArgumentNullException.ThrowIfNull(residuals);
        return Minimizing(Simulator.From([], residuals), start).WithResiduals(count);
    }

    /// <summary>The problem of finding the best compromises between the values of a function, from a start.</summary>
    /// <param name="senses">For each objective, whether it is minimized or maximized.</param>
    /// <param name="objectives">Gives all objectives at a point, in the order of the senses.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <example><code>
    /// var problem = OptimizationProblem.TradingOff(
    ///     [ObjectiveSense.Minimize, ObjectiveSense.Maximize], x => [x[0] * x[0], x[0]], start: [1]);
    /// </code></example>
    public static OptimizationProblem TradingOff(
        IEnumerable<ObjectiveSense> senses, Func<double[], double[]> objectives, IEnumerable<double> start)
    {
        ArgumentNullException.ThrowIfNull(objectives);
        return Minimizing(Simulator.From([], objectives), start).WithObjectives(senses);
    }

    /// <summary>Gives it an objective for each sense: the simulator returns them all, and then the constraints.</summary>
    /// <remarks>With two or more, the result has their trade-offs as its <see cref="OptimizationResult.Front"/>.</remarks>
    public OptimizationProblem WithObjectives(params IEnumerable<ObjectiveSense> senses)
    {
        var stated = Array.ConvertAll(Arguments.Copy(senses), sense => sense switch
        {
            ObjectiveSense.Minimize => Sense.Minimize,
            ObjectiveSense.Maximize => Sense.Maximize,
            _ => throw new ArgumentOutOfRangeException(nameof(senses), sense, "there is no such sense"),
        });
        return Checked(nameof(senses), () => ProblemModule.withObjectives(stated, Core));
    }

    /// <summary>The problem of refining the design that a preference picks from a result: see <see cref="Optimizer.Refine"/>.</summary>
    /// <remarks>Its outputs are the same, so the journal or the history of that result serves it.</remarks>
    public OptimizationProblem FocusingOn(DesignPreference preference, OptimizationResult result)
    {
        ArgumentNullException.ThrowIfNull(preference);
        ArgumentNullException.ThrowIfNull(result);
        return Checked(nameof(preference), () => Front.focusing(preference.Core, result.Core, Core));
    }

    /// <summary>Makes it a calibration: the simulator returns a prediction of each datum in place of the objective.</summary>
    /// <remarks>The constraints follow the predictions. A residual is the prediction less the datum.</remarks>
    public OptimizationProblem WithData(IEnumerable<double> data) =>
        Checked(nameof(data), () => ProblemModule.fitting(Arguments.Copy(data), Core));

    /// <summary>Makes it a calibration: the simulator returns <paramref name="count"/> residuals in place of the objective.</summary>
    /// <remarks>The constraints follow the residuals.</remarks>
    public OptimizationProblem WithResiduals(int count) => Checked(nameof(count), () => ProblemModule.withResiduals(count, Core));

    /// <summary>Divides each residual of a calibration by the standard deviation of its measurement.</summary>
    /// <remarks>With the sum of squares, standard errors then rest on these, and not on the scatter about the fit.</remarks>
    public OptimizationProblem WithDeviations(IEnumerable<double> deviations) =>
        Checked(nameof(deviations), () => ProblemModule.withDeviations(Arguments.Copy(deviations), Core));

    /// <summary>Sets how the residuals of a calibration become its objective; the sum of squares by default.</summary>
    public OptimizationProblem WithLoss(LossFunction loss)
    {
        ArgumentNullException.ThrowIfNull(loss);
        return Checked(nameof(loss), () => ProblemModule.withLoss(loss.Core, Core));
    }

    /// <summary>Says when or where each observation was made, for charts: a quantity such as time, and its values.</summary>
    public OptimizationProblem WithAbscissa(string name, IEnumerable<double> values)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Checked(nameof(values), () => ProblemModule.withAbscissa(name, Arguments.Copy(values), Core));
    }

    /// <summary>Says whether a calibration spends part of its budget on the standard errors. It does by default.</summary>
    public OptimizationProblem WithStandardErrors(bool estimate) =>
        Checked(nameof(estimate), () => ProblemModule.withStandardErrors(estimate, Core));

    /// <summary>
    /// Replaces the starts. All are evaluated, and the solver goes on from the best. With none, the bounds are sampled.
    /// </summary>
    public OptimizationProblem WithStarts(params IEnumerable<IEnumerable<double>> starts) =>
        Checked(nameof(starts), () => ProblemModule.startingFrom(Arguments.CopyRows(starts), Core));

    /// <summary>Sets the bounds; an infinity is no bound. No point outside them is evaluated.</summary>
    public OptimizationProblem WithBounds(IEnumerable<double> lower, IEnumerable<double> upper) =>
        Checked(null, () => ProblemModule.within(Arguments.Copy(lower), Arguments.Copy(upper), Core));

    /// <summary>Sets the type of every variable.</summary>
    public OptimizationProblem WithVariables(params IEnumerable<VariableType> types) =>
        Checked(nameof(types), () => ProblemModule.variables(Arguments.Copy(types).Select(type => type.Core), Core));

    /// <summary>Sets the type of one variable, counted from zero.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no variable at <paramref name="index"/>.</exception>
    public OptimizationProblem WithVariable(int index, VariableType type)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Dimension);
        ArgumentNullException.ThrowIfNull(type);
        return Checked(nameof(type), () => ProblemModule.variable(index, type.Core, Core));
    }

    /// <summary>
    /// Sets the size of a sensible first step in each variable. By default solvers guess it from bounds and start.
    /// </summary>
    public OptimizationProblem WithScales(params IEnumerable<double> scales) =>
        Checked(nameof(scales), () => ProblemModule.scaledBy(Arguments.Copy(scales), Core));

    /// <summary>Adds the constraint <c>value(x) ≤ 0</c>, which is called at each evaluation.</summary>
    public OptimizationProblem SubjectTo(Func<double[], double> value) => SubjectTo(ConstraintType.Inequality, value);

    /// <summary>Adds a constraint of any type, which is called at each evaluation.</summary>
    public OptimizationProblem SubjectTo(ConstraintType type, Func<double[], double> value) =>
        new(ProblemModule.constrain(type.ToCore(nameof(type)), Functions.Evaluating(value), Core));

    /// <summary>Adds the constraint <c>value(x) = 0</c>, which is called at each evaluation.</summary>
    public OptimizationProblem SubjectToEquality(Func<double[], double> value) => SubjectTo(ConstraintType.Equality, value);

    /// <summary>Adds a yes/no constraint, which is called at each evaluation.</summary>
    public OptimizationProblem Requiring(Func<double[], bool> holds) =>
        new(ProblemModule.requiring(Functions.Evaluating(holds), Core));

    /// <summary>Adds a cheap, pure constraint <c>value(x) ≤ 0</c>. No point that violates it is evaluated, or counted.</summary>
    public OptimizationProblem SubjectToKnown(Func<double[], double> value)
    {
        ArgumentNullException.ThrowIfNull(value);
        return new(ProblemModule.subjectToKnown(Functions.Pure(value), Core));
    }

    /// <summary>Adds the known constraints <c>A x = b</c>, with A by its rows. No point off them is evaluated.</summary>
    public OptimizationProblem SubjectToLinearEqualities(IEnumerable<IEnumerable<double>> a, IEnumerable<double> b) =>
        Checked(null, () => ProblemModule.linearEqualities(Arguments.CopyRows(a), Arguments.Copy(b), Core));

    /// <summary>The same with a Math.NET matrix, dense or sparse.</summary>
    public OptimizationProblem SubjectToLinearEqualities(Matrix<double> a, IEnumerable<double> b) =>
        SubjectToLinearEqualities(Rows(a), b);

    /// <summary>Adds the known constraints <c>A x ≤ b</c>, with A by its rows. No point that violates them is evaluated.</summary>
    public OptimizationProblem SubjectToLinearInequalities(IEnumerable<IEnumerable<double>> a, IEnumerable<double> b) =>
        Checked(null, () => ProblemModule.linearInequalities(Arguments.CopyRows(a), Arguments.Copy(b), Core));

    /// <summary>The same with a Math.NET matrix, dense or sparse.</summary>
    public OptimizationProblem SubjectToLinearInequalities(Matrix<double> a, IEnumerable<double> b) =>
        SubjectToLinearInequalities(Rows(a), b);

    /// <summary>Sets the largest violation that still counts as feasible; 1e-7 by default.</summary>
    public OptimizationProblem WithFeasibilityTolerance(double tolerance) =>
        Checked(nameof(tolerance), () => ProblemModule.feasibleWithin(tolerance, Core));

    /// <summary>Says whether solvers may take a large round objective, such as 1e20 beside 10, for a failure.</summary>
    /// <remarks>They do by default, since many programs report a failure so. Pass false where such values are real.</remarks>
    public OptimizationProblem WithPenaltyGuess(bool guess) =>
        Checked(nameof(guess), () => ProblemModule.guessingPenalties(guess, Core));

    /// <summary>Says that the outputs are random, so that the same point gives other values each time.</summary>
    /// <remarks>Points may then be repeated, and the result is a recommended point with its <see cref="OptimizationResult.Uncertainty"/>.</remarks>
    public OptimizationProblem Noisy() => Checked("problem", () => ProblemModule.noisy(Core));

    /// <summary>Gives an evaluation up as failed after this long.</summary>
    /// <remarks>Its token is cancelled. A function that does not watch one cannot be ended, and its result is ignored.</remarks>
    public OptimizationProblem WithTimeout(TimeSpan limit) =>
        Checked(nameof(limit), () => ProblemModule.timingOutAfter(limit, Core));

    /// <summary>Adds a static surrogate: a cheaper, rougher simulator with the same outputs. Its calls are counted apart.</summary>
    public OptimizationProblem WithSurrogate(Simulator surrogate)
    {
        ArgumentNullException.ThrowIfNull(surrogate);
        return new(ProblemModule.withSurrogate(surrogate.Core, Core));
    }

    /// <summary>Names the variables, for messages, the journal and reports; x1, x2, … by default.</summary>
    public OptimizationProblem WithVariableNames(params IEnumerable<string> names) =>
        Checked(nameof(names), () => ProblemModule.namingVariables(Arguments.Copy(names), Core));

    /// <summary>Names the objectives and then the constraints stated so far; f (or f1, f2, …), c1, c2, … by default.</summary>
    public OptimizationProblem WithOutputNames(params IEnumerable<string> names) =>
        Checked(nameof(names), () => ProblemModule.namingOutputs(Arguments.Copy(names), Core));

    /// <summary>Says what the simulation returns, in this order. The objectives and constraints follow from their goals and limits.</summary>
    /// <remarks>A journal keeps the values themselves, so a run with other goals or limits reuses every evaluation.</remarks>
    public OptimizationProblem WithOutputs(params IEnumerable<SimulatorOutput> outputs) =>
        Checked(nameof(outputs), () => ProblemModule.withOutputs(Arguments.Copy(outputs).Select(output => output.Core), Core));

    /// <summary>A summary in a line.</summary>
    public override string ToString() => Core.ToString();

    internal static OptimizationProblem Checked(string? parameter, Func<Problem> build) =>
        new(Arguments.Checked(parameter, build));

    internal OptimizationProblem Reversed() => new(ProblemModule.maximizing(Core));

    private static double[][] Rows(Matrix<double> a)
    {
        ArgumentNullException.ThrowIfNull(a);
        return a.ToRowArrays();
    }
}
