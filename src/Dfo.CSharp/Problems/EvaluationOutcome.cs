namespace Dfo.CSharp;

/// <summary>What one evaluation gave: values, or a failure with its cause.</summary>
public sealed partial class EvaluationOutcome
{
    private readonly Outcome core;

    private EvaluationOutcome(Outcome core) => this.core = core;

    /// <summary>The objective, then the constraints in their declared order, then any extra outputs.</summary>
    /// <remarks>
    /// In a calibration the residuals or predictions stand in place of the objective. NaN, or a wrong number of values,
    /// makes a failed evaluation.
    /// </remarks>
    public static EvaluationOutcome Of(params IEnumerable<double> values) => new(Outcome.NewValues(Arguments.Copy(values)));

    /// <summary>No values: the point violates a hidden constraint. The run goes on.</summary>
    public static EvaluationOutcome Failed(string cause)
    {
        ArgumentNullException.ThrowIfNull(cause);
        return new(Outcome.NewFailed(FailureCause.NewOther(cause)));
    }

    /// <summary>A function that returns null has given no values, as one that returns a null array.</summary>
    internal static Outcome ToCore(EvaluationOutcome? outcome) => outcome?.core ?? Outcome.NewValues([]);
}
