using Microsoft.FSharp.Core;

namespace Dfo.CSharp;

/// <summary>A parameter of a calibration, and how well the data decide it.</summary>
public sealed class ParameterEstimate
{
    private readonly Estimate core;

    internal ParameterEstimate(Estimate core) => this.core = core;

    /// <summary>The name of its variable.</summary>
    public string Name => core.Name;

    /// <summary>Its value at the best point.</summary>
    public double Value => core.Value;

    /// <summary>The label of that value; null unless it is a choice.</summary>
    public string? Label => core.Label?.Value;

    /// <summary>Whether it has an error, or why not.</summary>
    public ParameterStatus Status => core.Status switch
    {
        { IsEstimated: true } => ParameterStatus.Estimated,
        { IsOnBound: true } => ParameterStatus.OnBound,
        { IsConstrained: true } => ParameterStatus.Constrained,
        { IsUndetermined: true } => ParameterStatus.Undetermined,
        { IsDiscrete: true } => ParameterStatus.Discrete,
        { IsFixed: true } => ParameterStatus.Fixed,
        _ => ParameterStatus.Unknown,
    };

    /// <summary>Its standard error; null unless it is estimated.</summary>
    public double? StandardError => OptionModule.ToNullable(core.StandardError);

    /// <summary>Its 95% confidence interval by the linear theory, cut at its bounds; null unless it is estimated.</summary>
    public (double Lower, double Upper)? Interval => core.Interval?.Value.ToValueTuple();

    /// <summary>A number, such as the value or an end of the interval, rounded at the second digit of the error.</summary>
    public string Round(double number) => core.Round(number);

    /// <summary>Such as "k = 0.81 ± 0.12".</summary>
    public override string ToString() => core.ToString();
}
