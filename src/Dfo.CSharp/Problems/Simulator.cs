namespace Dfo.CSharp;

/// <summary>A blackbox: one call that gives the objective and all constraints of a point, or fails.</summary>
/// <remarks>
/// The function gets its own copy of the point. An exception, NaN or a wrong number of values is a failed evaluation,
/// and the run goes on; only <see cref="BlackboxUnavailableException"/> ends it.
/// </remarks>
public sealed partial class Simulator
{
    private Simulator(Simulation core) => Core = core;

    internal Simulation Core { get; }

    /// <summary>A function that returns the objective and then the constraints.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    /// <param name="simulate">The function.</param>
    public static Simulator From(IEnumerable<ConstraintType> constraints, Func<double[], double[]> simulate) =>
        new(SimulationModule.ofFunction(OutputTypes.ToCore(constraints), Functions.Evaluating(simulate)));

    /// <summary>A function that returns its values or names its failure.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    /// <param name="simulate">The function.</param>
    public static Simulator From(IEnumerable<ConstraintType> constraints, Func<double[], EvaluationOutcome> simulate)
    {
        ArgumentNullException.ThrowIfNull(simulate);
        return new(SimulationModule.ofOutcome(
            OutputTypes.ToCore(constraints), Functions.Evaluating(x => EvaluationOutcome.ToCore(simulate(x)))));
    }

    /// <summary>An asynchronous function that returns the objective and then the constraints.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    /// <param name="simulate">The function. Its token is cancelled at a time-out, and when the run is.</param>
    public static Simulator From(
        IEnumerable<ConstraintType> constraints, Func<double[], CancellationToken, Task<double[]>> simulate) =>
        new(SimulationModule.ofTask(OutputTypes.ToCore(constraints), Functions.Awaiting(simulate, Outcome.NewValues)));

    /// <summary>An asynchronous function that returns its values or names its failure.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    /// <param name="simulate">The function. Its token is cancelled at a time-out, and when the run is.</param>
    public static Simulator From(
        IEnumerable<ConstraintType> constraints, Func<double[], CancellationToken, Task<EvaluationOutcome>> simulate) =>
        new(SimulationModule.ofTask(OutputTypes.ToCore(constraints), Functions.Awaiting(simulate, EvaluationOutcome.ToCore)));

    /// <summary>An asynchronous function of several points. A job is then one call, and a time-out is for the whole call.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    /// <param name="size">The most points in a call.</param>
    /// <param name="simulate">Gives an outcome for each point, in order.</param>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="size"/> is below 1.</exception>
    public static Simulator FromBlock(
        IEnumerable<ConstraintType> constraints, int size, Func<double[][], CancellationToken, Task<EvaluationOutcome[]>> simulate)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        var call = Functions.Awaiting(simulate, outcomes => Array.ConvertAll(outcomes ?? [], EvaluationOutcome.ToCore));
        return new(SimulationModule.ofBlock(OutputTypes.ToCore(constraints), size, call));
    }

    /// <summary>No function at all: you evaluate, and answer with <see cref="OptimizationSession.Tell(IEnumerable{EvaluationOutcome})"/>.</summary>
    /// <param name="constraints">The types of the outputs that follow the objective.</param>
    public static Simulator ByHand(params IEnumerable<ConstraintType> constraints) =>
        new(SimulationModule.byHand(OutputTypes.ToCore(constraints)));

    /// <summary>The same simulator, with outputs that follow the constraints.</summary>
    public Simulator WithExtras(params IEnumerable<ExtraType> extras) =>
        new(SimulationModule.withExtras(Arguments.Copy(extras).Select(type => type.ToCore(nameof(extras))), Core));

    internal static Simulator Of(Func<double[], double> objective)
    {
        ArgumentNullException.ThrowIfNull(objective);
        return From([], x => [objective(x)]);
    }

    internal static Simulator Of(Func<double[], CancellationToken, Task<double>> objective) =>
        new(SimulationModule.ofTask([], Functions.Awaiting(objective, value => Outcome.NewValues([value]))));
}
