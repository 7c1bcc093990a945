using Microsoft.FSharp.Collections;

namespace Dfo.CSharp;

/// <summary>Solves problems. It is immutable: each <c>With</c> method returns a new optimizer, and runs share nothing.</summary>
/// <remarks>
/// A run throws only before its first evaluation. After that it always has a result, with every finished evaluation:
/// a spent budget, a cancellation and a fault are each a <see cref="StopCause"/>, not an exception.
/// </remarks>
/// <example>
/// <code>
/// var result = new Optimizer().WithStop(StopRule.Evaluations(500)).WithJobs(4).Solve(problem);
/// </code>
/// </example>
public sealed partial class Optimizer
{
    /// <summary>The default solver, with seed 0 and one evaluation at a time, until it converges.</summary>
    public Optimizer()
        : this(new Settings())
    {
    }

    internal Optimizer(Settings settings) => Settings = settings;

    internal Settings Settings { get; }

    /// <summary>Minimizes a function from a start with the default solver, until it converges or the budget is spent.</summary>
    /// <param name="objective">Gives the value at a point. An exception or NaN is a failed evaluation.</param>
    /// <param name="start">The first point to evaluate. Its length is the number of variables.</param>
    /// <param name="budget">The most evaluations, failed ones included.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or the budget is below 1.</exception>
    /// <example><code>
    /// var result = Optimizer.Minimize(x => Math.Pow(x[0] - 1, 2) + Math.Abs(x[1]), start: [3, 1], budget: 200);
    /// </code></example>
    public static OptimizationResult Minimize(Func<double[], double> objective, IEnumerable<double> start, int budget) =>
        new Optimizer().WithStop(StopRule.Evaluations(budget)).Solve(OptimizationProblem.Minimizing(objective, start));

    /// <summary>The same within bounds; an infinity is no bound.</summary>
    /// <exception cref="ArgumentException">The start and the bounds do not fit together, or the budget is below 1.</exception>
    public static OptimizationResult Minimize(
        Func<double[], double> objective, IEnumerable<double> start, IEnumerable<double> lower, IEnumerable<double> upper, int budget) =>
        new Optimizer()
            .WithStop(StopRule.Evaluations(budget))
            .Solve(OptimizationProblem.Minimizing(objective, start).WithBounds(lower, upper));

    /// <summary>Sets the solver: one of <see cref="Solvers"/>.</summary>
    public Optimizer WithSolver(NamedSolver solver)
    {
        ArgumentNullException.ThrowIfNull(solver);
        return new(Settings with { Solver = solver });
    }

    /// <summary>Sets the stop rules, in place of any earlier ones. A run ends as soon as one of them holds.</summary>
    public Optimizer WithStop(params IEnumerable<StopRule> rules) => new(Settings with { Stop = StopRule.Any(rules) });

    /// <summary>Sets the seed. The same seed gives the same run.</summary>
    public Optimizer WithSeed(int seed) => new(Settings with { Seed = seed });

    /// <summary>Sets how many calls of the blackbox run at once. Above 1, it must be safe to call from several threads.</summary>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="jobs"/> is below 1.</exception>
    public Optimizer WithJobs(int jobs)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(jobs);
        return new(Settings with { Jobs = jobs });
    }

    /// <summary>Runs without rounds: each result is taken in as it arrives, and its job gets a new point at once.</summary>
    /// <remarks>The run then depends on the order of the results. A static surrogate is not used.</remarks>
    public Optimizer WithAsynchronous() => Guarding(ProblemModule.asynchronous);

    /// <summary>Sets an action that a run calls after each evaluation, in order, and waits for.</summary>
    /// <remarks>An exception from it ends the run as <see cref="StopCause.Faulted"/>.</remarks>
    public Optimizer WithObserver(Action<OptimizationProgress> observer)
    {
        ArgumentNullException.ThrowIfNull(observer);
        return new(Settings with { Observer = observer });
    }

    /// <summary>Stores each result in a file before the solver sees it. If the file exists, a run continues from it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="name">Names the problem, since functions cannot be compared. A journal under another name is refused.</param>
    /// <param name="version">Names the function's version. After a change, the best stored point is verified.</param>
    public Optimizer WithJournal(string path, string name = "", string version = "")
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(version);
        return new(Settings with { Journal = new Journal(path, name, version) });
    }

    /// <summary>After <paramref name="failures"/> failures in a row, evaluates again points that worked before.</summary>
    /// <remarks>
    /// If they fail too, the machine is at fault: the failures are taken back, from the budget and the journal too,
    /// and the run ends as <see cref="StopCause.Faulted"/>.
    /// </remarks>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="failures"/> is below 1.</exception>
    public Optimizer WithCheckAfter(int failures)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(failures);
        return Guarding(problem => Safeguard.checkAfter(failures, problem));
    }

    /// <summary>Like <see cref="WithCheckAfter"/>, but the run waits, and checks at this interval until the machine works.</summary>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="interval"/> is not above zero, or is over a day.</exception>
    public Optimizer WithRetryEvery(TimeSpan interval)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(interval, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(interval, TimeSpan.FromDays(1));
        return Guarding(problem => Safeguard.retryEvery(interval, problem));
    }

    /// <summary>Says whether a run first evaluates its best stored or earlier point again, and starts afresh if that differs.</summary>
    /// <remarks>By default it does after the journal's version has changed. Pass false for outputs that are random.</remarks>
    public Optimizer WithVerify(bool verify = true) => Guarding(problem => Safeguard.verify(verify, problem));

    /// <summary>Forgets the stored and earlier failures, gives their cost back to the budget, and tries their points again.</summary>
    public Optimizer WithRetryFailed() => Guarding(Safeguard.retryFailed);

    /// <summary>Adds evaluations that are already paid for, such as another result's history.</summary>
    /// <remarks>
    /// None is asked for again or counts against the budget. The solver starts from them, and the best may be the result.
    /// </remarks>
    public Optimizer WithEarlier(IEnumerable<EvaluatedPoint> evaluations) =>
        Knowing(Arguments.Copy(evaluations).Select(evaluation => Tuple.Create(evaluation.X, evaluation.Core.Outcome)));

    /// <summary>The same for points and outcomes from elsewhere, such as a table of measurements.</summary>
    public Optimizer WithEarlier(IEnumerable<(double[] X, EvaluationOutcome Outcome)> evaluations) =>
        Knowing(Arguments.Copy(evaluations).Select(evaluation => evaluation is ({ } x, { } outcome)
            ? Tuple.Create(x.ToArray(), EvaluationOutcome.ToCore(outcome))
            : throw new ArgumentException("no point or outcome may be null", nameof(evaluations))));

    /// <summary>Runs the solver until a stop rule holds or it converges, and returns the best point with the history. With one job and no
    /// time-out, your function is called on this thread.</summary>
    /// <param name="problem">What to optimize.</param>
    /// <param name="cancellationToken">Ends the run as <see cref="StopCause.Cancelled"/>, with its result so far.</param>
    /// <exception cref="ArgumentException">The problem is invalid, or the solver or its options do not suit it.</exception>
    /// <exception cref="IOException">The journal cannot be opened, is in use, or is that of another problem.</exception>
    /// <example><code>var result = new Optimizer().WithStop(StopRule.Evaluations(200)).Solve(problem);</code></example>
    public OptimizationResult Solve(OptimizationProblem problem, CancellationToken cancellationToken = default) =>
        new(Settings.For(null, cancellationToken).Run(Dfo.Solve.runWith, problem));

    /// <summary>Improves the design that a preference picks from a front, with all of the result's evaluations reused.</summary>
    /// <remarks>The new result has that design as its best point, and the whole front too.</remarks>
    /// <exception cref="ArgumentException">No design meets the limits, or the result came from a journal and has no function.</exception>
    public OptimizationResult Refine(OptimizationResult result, DesignPreference preference, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        var problem = OptimizationProblem.Checked(nameof(result), () => result.Core.Problem).FocusingOn(preference, result);
        return WithEarlier(result.History).Solve(problem, cancellationToken);
    }

    /// <summary>Optimizes on the thread pool, and blocks no thread while an asynchronous function works.</summary>
    /// <param name="problem">What to optimize.</param>
    /// <param name="cancellationToken">Ends the run as <see cref="StopCause.Cancelled"/>, with its result so far.</param>
    /// <inheritdoc cref="Solve" path="/exception"/>
    /// <example><code>var result = await new Optimizer().WithStop(StopRule.Evaluations(200)).SolveAsync(problem);</code></example>
    public Task<OptimizationResult> SolveAsync(OptimizationProblem problem, CancellationToken cancellationToken = default) =>
        SolveAsync(problem, null, cancellationToken);

    /// <summary>The same, with a report after each evaluation.</summary>
    /// <param name="problem">What to optimize.</param>
    /// <param name="progress">Gets the reports.</param>
    /// <param name="cancellationToken">Ends the run as <see cref="StopCause.Cancelled"/>, with its result so far.</param>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public Task<OptimizationResult> SolveAsync(
        OptimizationProblem problem, IProgress<OptimizationProgress>? progress, CancellationToken cancellationToken = default) =>
        OptimizationRun.Launch(Settings.For(progress is null ? null : progress.Report, cancellationToken), problem);

    /// <summary>Begins to optimize on the thread pool, for you to follow with <c>await foreach</c>.</summary>
    /// <inheritdoc cref="Solve" path="/param|/exception"/>
    public OptimizationRun Start(OptimizationProblem problem, CancellationToken cancellationToken = default) =>
        new(Settings.For(null, cancellationToken), problem);

    /// <summary>Begins a run whose points you evaluate yourself, or takes it up from its journal.</summary>
    /// <param name="problem">What to optimize. Its function is not called.</param>
    /// <inheritdoc cref="Solve" path="/exception"/>
    /// <example><code>
    /// using var session = new Optimizer().WithStop(StopRule.Evaluations(20)).StartSession(problem);
    /// while (session.Pending() is [var (id, x), ..])
    /// {
    ///     session.TellOne(id, EvaluationOutcome.Of(x[0] * x[0]));
    /// }
    /// </code></example>
    public OptimizationSession StartSession(OptimizationProblem problem) => new(Settings.Run(Dfo.Solve.start, problem));

    private Optimizer Guarding(Func<Problem, Problem> safeguard) =>
        new(Settings with { Safeguards = problem => safeguard(Settings.Safeguards(problem)) });

    private Optimizer Knowing(IEnumerable<Tuple<double[], Outcome>> evaluations) =>
        new(Settings with { Earlier = ListModule.OfSeq(Settings.Earlier.Concat(evaluations)) });
}
