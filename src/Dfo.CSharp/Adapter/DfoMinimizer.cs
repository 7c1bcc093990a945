using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Dfo.CSharp;

/// <summary>Stands in for Math.NET's <see cref="NelderMeadSimplex"/>, with bounds, and a result when the budget is spent.</summary>
/// <remarks>
/// An exception or NaN from the objective is a failed evaluation, and the run goes on. The best point is not evaluated again:
/// read it from the result, and not from the objective that you passed in.
/// </remarks>
/// <param name="convergenceTolerance">See <see cref="ConvergenceTolerance"/>.</param>
/// <param name="maximumIterations">See <see cref="MaximumIterations"/>.</param>
public sealed class DfoMinimizer(double convergenceTolerance, int maximumIterations) : IUnconstrainedMinimizer
{
    /// <summary>The patience, in multiples of n + 1 evaluations: enough for the default solver to try a second method.</summary>
    private const int Patience = 20;

    /// <summary>The relative gain in the objective, over 20(n + 1) evaluations, at or below which the run ends.</summary>
    public double ConvergenceTolerance { get; set; } = convergenceTolerance;

    /// <summary>The most evaluations. A run that spends them ends as <see cref="ExitCondition.ExceedIterations"/>.</summary>
    public int MaximumIterations { get; set; } = maximumIterations;

    /// <summary>The lower bounds, if any. No point below them is evaluated.</summary>
    public IEnumerable<double>? LowerBound { get; set; }

    /// <summary>The upper bounds, if any. No point above them is evaluated.</summary>
    public IEnumerable<double>? UpperBound { get; set; }

    /// <summary>The solver; <see cref="Solvers.Auto"/> by default.</summary>
    public NamedSolver Solver { get; set; } = Solvers.Auto;

    /// <summary><see cref="FindMinimum(IObjectiveFunction, Vector{double})"/> in one call, without bounds.</summary>
    public static MinimizationResult Minimum(
        IObjectiveFunction objectiveFunction,
        Vector<double> initialGuess,
        double convergenceTolerance = 1e-8,
        int maximumIterations = 1000) =>
        new DfoMinimizer(convergenceTolerance, maximumIterations).FindMinimum(objectiveFunction, initialGuess);

    /// <summary>The same, with the size of a first step in each variable.</summary>
    public static MinimizationResult Minimum(
        IObjectiveFunction objectiveFunction,
        Vector<double> initialGuess,
        Vector<double> initialPerturbation,
        double convergenceTolerance = 1e-8,
        int maximumIterations = 1000) =>
        new DfoMinimizer(convergenceTolerance, maximumIterations).FindMinimum(objectiveFunction, initialGuess, initialPerturbation);

    /// <summary>Minimizes from a guess. The result's <see cref="MinimizationResult.Iterations"/> are its evaluations.</summary>
    /// <exception cref="ArgumentException">The guess, the bounds or a setting is invalid.</exception>
    /// <exception cref="EvaluationException">No evaluation succeeded, or the run broke off.</exception>
    public MinimizationResult FindMinimum(IObjectiveFunction objective, Vector<double> initialGuess) =>
        Find(objective, initialGuess, problem => problem);

    /// <summary>
    /// The same, with the size of a first step in each variable. Its signs do not matter, and a zero fixes a variable.
    /// </summary>
    /// <inheritdoc cref="FindMinimum(IObjectiveFunction, Vector{double})" path="/exception"/>
    public MinimizationResult FindMinimum(IObjectiveFunction objective, Vector<double> initialGuess, Vector<double> initialPerturbation)
    {
        var steps = Arguments.Copy(initialPerturbation);
        return Find(objective, initialGuess, problem => problem
            .WithScales(steps.Select(step => step == 0 ? 1 : Math.Abs(step)))
            .WithVariables(steps.Select((step, i) => step == 0 ? VariableType.Fixed(initialGuess[i]) : VariableType.Real)));
    }

    private static ExitCondition ExitConditionOf(StopCause cause) => cause switch
    {
        StopCause.BudgetSpent => ExitCondition.ExceedIterations,
        StopCause.Unbounded => ExitCondition.InvalidValues,
        StopCause.Stalled => ExitCondition.LackOfProgress,
        _ => ExitCondition.Converged,
    };

    private MinimizationResult Find(
        IObjectiveFunction objective, Vector<double> initialGuess, Func<OptimizationProblem, OptimizationProblem> refine)
    {
        ArgumentNullException.ThrowIfNull(objective);
        ArgumentNullException.ThrowIfNull(initialGuess);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaximumIterations);

        // NaN compares as less than any number here.
        ArgumentOutOfRangeException.ThrowIfLessThan(ConvergenceTolerance, 0);

        var watched = new WatchedObjective(objective, ConvergenceTolerance);
        var result = Run(watched, refine(Bounded(OptimizationProblem.Minimizing(watched.Evaluate, initialGuess))));
        if (result.Fault is null && watched.AtBest is { } best)
        {
            return new MinimizationResult(best, result.Evaluations, ExitConditionOf(result.Stop));
        }

        var cause = result.Fault ?? $"all {result.Evaluations} evaluations failed; the first: {result.History[0].Failure}";
        throw new EvaluationException(cause, watched.AtBest ?? objective, watched.FirstError);
    }

    private OptimizationProblem Bounded(OptimizationProblem problem) => problem.WithBounds(
        LowerBound ?? Enumerable.Repeat(double.NegativeInfinity, problem.Dimension),
        UpperBound ?? Enumerable.Repeat(double.PositiveInfinity, problem.Dimension));

    private OptimizationResult Run(WatchedObjective watched, OptimizationProblem problem)
    {
        using var convergence = new CancellationTokenSource();
        return new Optimizer()
            .WithSolver(Solver)
            .WithStop(StopRule.Evaluations(MaximumIterations))
            .WithObserver(_ =>
            {
                if (watched.SinceGain >= Patience * (problem.Dimension + 1))
                {
                    convergence.Cancel();
                }
            })
            .Solve(problem, convergence.Token);
    }
}
