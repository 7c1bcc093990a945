namespace Dfo.CSharp;

/// <summary>A constraint or a bound at the best point, in its own unit and sign.</summary>
public sealed class ExplainedLimit
{
    private readonly LimitAtBest core;
    private readonly string sentence;

    internal ExplainedLimit(LimitAtBest core, string sentence) => (this.core, this.sentence) = (core, sentence);

    /// <summary>The name of the output, the constraint or the variable.</summary>
    public string Name => core.Name;

    /// <summary>One of ≥, ≤ and =; or yes/no, for an answer that has no slope.</summary>
    public string Relation => core.Relation;

    /// <summary>The limit that <see cref="Value"/> is compared with; 0 for a constraint c(x) ≤ 0.</summary>
    public double Bound => core.Bound;

    /// <summary>The value at the best point.</summary>
    public double Value => core.Value;

    /// <summary>Whether it is a bound of a variable.</summary>
    public bool IsBound => core.IsBound;

    /// <summary>Whether the best point lies on it.</summary>
    public bool IsActive => core.Status.IsActive;

    /// <summary>Whether the best point breaks it.</summary>
    public bool IsViolated => core.Status.IsViolated;

    /// <summary>The objective's change for each unit that the limit rises; null if it is slack, or the evaluations are too few.</summary>
    public double? Sensitivity => core.Sensitivity?.Value;

    /// <summary>The standard error of that; NaN if there is none.</summary>
    public double SensitivityError => core.SensitivityError;

    /// <summary>What it costs, in a sentence.</summary>
    public override string ToString() => sentence;
}
