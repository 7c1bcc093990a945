namespace Dfo.CSharp;

/// <summary>What one variable does near the best point, while all others stay there.</summary>
public sealed class ExplainedVariable
{
    private readonly Influence core;
    private readonly string range;

    internal ExplainedVariable(Influence core, string range) => (this.core, this.range) = (core, range);

    /// <summary>The variable's name.</summary>
    public string Name => core.Name;

    /// <summary>Its value at the best point.</summary>
    public double Best => core.Best;

    /// <summary>Its share, from 0 to 1, in what a move by 5% of each range does; null if the evaluations are too few to tell.</summary>
    public double? Importance => core.Importance?.Value;

    /// <summary>The least value that is known to lose no more than 1% of the objective, and to break no limit.</summary>
    public double Lowest => core.Lowest;

    /// <summary>The greatest such value.</summary>
    public double Highest => core.Highest;

    /// <summary>What ends the range below: <c>objective</c>, <c>bound</c> or a limit's name; null if the evaluations do not tell.</summary>
    public string? Below => Cause(core.Below);

    /// <summary>What ends the range above, in the same words.</summary>
    public string? Above => Cause(core.Above);

    /// <summary>The model of the objective along this variable, as far as the evaluations reach.</summary>
    public IReadOnlyList<(double At, double Objective, double StandardError, bool IsFeasible)> Slice =>
        field ??= [.. core.Slice.Select(point => (point.At, point.Objective, point.StandardError, point.IsFeasible))];

    /// <summary>How far it may move, in a phrase.</summary>
    public override string ToString() => $"{Name}: {range}";

    private static string? Cause(RangeEnd end) => end.IsObjective ? "objective" : end.IsBound ? "bound" : (end as RangeEnd.Limit)?.name;
}
