using Microsoft.FSharp.Collections;

namespace Dfo.CSharp;

/// <summary>States variables by making your own value of them.</summary>
/// <example>
/// <code>
/// var space = SearchSpace.Of(v => new Network(v.Logarithmic("rate", 1e-5, 1), v.Integer("hidden", 2, 48)));
/// var best = space.Best(new Optimizer().WithStop(StopRule.Evaluations(200)).Solve(space.Minimizing(Loss)));
/// </code>
/// </example>
public static class SearchSpace
{
    /// <summary>The space of the variables that a function takes.</summary>
    /// <param name="make">
    /// Makes your value, and takes the same variables each time. It is called once now, with each variable at its start,
    /// its lower bound or its first value, and later for each point.
    /// </param>
    /// <exception cref="ArgumentException">A variable is invalid, or two have the same name.</exception>
    public static SearchSpace<T> Of<T>(Func<VariableSet, T> make)
    {
        ArgumentNullException.ThrowIfNull(make);
        return Arguments.Checked(nameof(make), () =>
        {
            var variables = new VariableSet();
            make(variables);
            var named = Space.all<Space<Tuple<string, object?>>, Tuple<string, object?>>(variables.Stated);
            var made = Functions.Pure((FSharpList<Tuple<string, object?>> values) => make(new VariableSet(values)));
            return new SearchSpace<T>(Space.map(made, named));
        });
    }
}

/// <summary>Named variables, and how a value of your own type is made of them. See <see cref="SearchSpace.Of"/>.</summary>
/// <typeparam name="T">What your functions take, and what a result gives back.</typeparam>
public sealed class SearchSpace<T>
{
    private readonly Space<T> core;

    internal SearchSpace(Space<T> core) => this.core = core;

    /// <summary>The problem of minimizing a function.</summary>
    public OptimizationProblem Minimizing(Func<T, double> objective) => Minimizing(Simulator.Of(On(objective)));

    /// <summary>The same for an asynchronous function. Its token is cancelled at a time-out, and when the run is.</summary>
    public OptimizationProblem Minimizing(Func<T, CancellationToken, Task<double>> objective) =>
        Minimizing(Simulator.Of(On(objective)));

    /// <summary>The problem of minimizing the first output of a simulator, whose function comes from <c>On</c>.</summary>
    public OptimizationProblem Minimizing(Simulator simulator)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return OptimizationProblem.Checked(null, () => Space.toProblem(simulator.Core, core));
    }

    /// <summary>The problem of maximizing a function. Results and targets keep your sign.</summary>
    public OptimizationProblem Maximizing(Func<T, double> objective) => Minimizing(objective).Reversed();

    /// <summary>The same for an asynchronous function. Its token is cancelled at a time-out, and when the run is.</summary>
    public OptimizationProblem Maximizing(Func<T, CancellationToken, Task<double>> objective) =>
        Minimizing(objective).Reversed();

    /// <summary>The problem of maximizing the first output of a simulator, whose function comes from <c>On</c>.</summary>
    public OptimizationProblem Maximizing(Simulator simulator) => Minimizing(simulator).Reversed();

    /// <summary>The problem of finding the value whose predictions come nearest to the data.</summary>
    public OptimizationProblem Calibrating(IEnumerable<double> data, Func<T, double[]> predict) =>
        Minimizing(Simulator.From([], On(predict))).WithData(data);

    /// <summary>The problem of minimizing the sum of squares of <paramref name="count"/> residuals.</summary>
    public OptimizationProblem LeastSquares(int count, Func<T, double[]> residuals) =>
        Minimizing(Simulator.From([], On(residuals))).WithResiduals(count);

    /// <summary>Your function as one of a point, for a constraint or a <see cref="Simulator"/>.</summary>
    public Func<double[], TResult> On<TResult>(Func<T, TResult> evaluate)
    {
        ArgumentNullException.ThrowIfNull(evaluate);
        return x => evaluate(Decode(x));
    }

    /// <summary>The same for an asynchronous function.</summary>
    public Func<double[], CancellationToken, Task<TResult>> On<TResult>(Func<T, CancellationToken, Task<TResult>> evaluate)
    {
        ArgumentNullException.ThrowIfNull(evaluate);
        return (x, token) => evaluate(Decode(x), token);
    }

    /// <summary>The value that a point stands for, such as one from <see cref="OptimizationSession.Ask"/>.</summary>
    /// <exception cref="ArgumentException">The point is not of this space.</exception>
    public T Decode(IEnumerable<double> x) => core.Decode(Arguments.Copy(x));

    /// <summary>The value that was evaluated. It goes by names and labels, so it suits a journal too.</summary>
    /// <exception cref="KeyNotFoundException">The evaluation is of another space.</exception>
    public T Read(EvaluatedPoint evaluation)
    {
        ArgumentNullException.ThrowIfNull(evaluation);
        return core.Read(evaluation.Core);
    }

    /// <summary>The value at a result's best point.</summary>
    /// <exception cref="InvalidOperationException">No evaluation succeeded.</exception>
    public T Best(OptimizationResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return core.Best(result.Core);
    }

    /// <summary>The names of its variables.</summary>
    public override string ToString() => core.ToString();
}
