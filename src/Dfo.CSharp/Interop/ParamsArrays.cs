// A project for .NET 8 has C# 12, in which only an array can be params. With these, the same calls compile there.
#if !NET9_0_OR_GREATER
namespace Dfo.CSharp;

public sealed partial class EvaluationOutcome
{
    /// <inheritdoc cref="Of(IEnumerable{double})"/>
    public static EvaluationOutcome Of(params double[] values) => Of(values.AsEnumerable());
}

public sealed partial class OptimizationProblem
{
    /// <inheritdoc cref="WithObjectives(IEnumerable{ObjectiveSense})"/>
    public OptimizationProblem WithObjectives(params ObjectiveSense[] senses) => WithObjectives(senses.AsEnumerable());

    /// <inheritdoc cref="WithStarts(IEnumerable{IEnumerable{double}})"/>
    public OptimizationProblem WithStarts(params IEnumerable<double>[] starts) => WithStarts(starts.AsEnumerable());

    /// <inheritdoc cref="WithVariables(IEnumerable{VariableType})"/>
    public OptimizationProblem WithVariables(params VariableType[] types) => WithVariables(types.AsEnumerable());

    /// <inheritdoc cref="WithScales(IEnumerable{double})"/>
    public OptimizationProblem WithScales(params double[] scales) => WithScales(scales.AsEnumerable());

    /// <inheritdoc cref="WithVariableNames(IEnumerable{string})"/>
    public OptimizationProblem WithVariableNames(params string[] names) => WithVariableNames(names.AsEnumerable());

    /// <inheritdoc cref="WithOutputNames(IEnumerable{string})"/>
    public OptimizationProblem WithOutputNames(params string[] names) => WithOutputNames(names.AsEnumerable());

    /// <inheritdoc cref="WithOutputs(IEnumerable{SimulatorOutput})"/>
    public OptimizationProblem WithOutputs(params SimulatorOutput[] outputs) => WithOutputs(outputs.AsEnumerable());
}

public sealed partial class Simulator
{
    /// <inheritdoc cref="ByHand(IEnumerable{ConstraintType})"/>
    public static Simulator ByHand(params ConstraintType[] constraints) => ByHand(constraints.AsEnumerable());

    /// <inheritdoc cref="WithExtras(IEnumerable{ExtraType})"/>
    public Simulator WithExtras(params ExtraType[] extras) => WithExtras(extras.AsEnumerable());
}

public sealed partial class VariableType
{
    /// <inheritdoc cref="Ordered(IEnumerable{double})"/>
    public static VariableType Ordered(params double[] values) => Ordered(values.AsEnumerable());

    /// <inheritdoc cref="Unordered(IEnumerable{double})"/>
    public static VariableType Unordered(params double[] values) => Unordered(values.AsEnumerable());

    /// <inheritdoc cref="Categorical(IEnumerable{string})"/>
    public static VariableType Categorical(params string[] labels) => Categorical(labels.AsEnumerable());
}

public sealed partial class OptimizationSession
{
    /// <inheritdoc cref="Tell(IEnumerable{EvaluationOutcome})"/>
    public void Tell(params EvaluationOutcome[] outcomes) => Tell(outcomes.AsEnumerable());
}

public sealed partial class Optimizer
{
    /// <inheritdoc cref="WithStop(IEnumerable{StopRule})"/>
    public Optimizer WithStop(params StopRule[] rules) => WithStop(rules.AsEnumerable());
}

public sealed partial class StopRule
{
    /// <inheritdoc cref="Any(IEnumerable{StopRule})"/>
    public static StopRule Any(params StopRule[] rules) => Any(rules.AsEnumerable());

    /// <inheritdoc cref="All(IEnumerable{StopRule})"/>
    public static StopRule All(params StopRule[] rules) => All(rules.AsEnumerable());
}
#endif
