namespace Dfo.CSharp;

/// <summary>What a run's evaluations say of its best point. It costs no evaluation.</summary>
public sealed class ResultExplanation
{
    private readonly Explanation core;

    internal ResultExplanation(Explanation core) => this.core = core;

    /// <summary>For each active constraint: by how much the best objective changes for each unit that its limit rises.</summary>
    /// <remarks>A value is null where the evaluations are too few to tell.</remarks>
    public IReadOnlyDictionary<string, double?> Sensitivities =>
        field ??= core.Sensitivities.DistinctBy(one => one.Item1).ToDictionary(one => one.Item1, one => one.Item2?.Value);

    /// <summary>The constraints, and then the bounds that the best point lies on.</summary>
    public IReadOnlyList<ExplainedLimit> Limits => field ??= [.. core.Limits.Select(limit => new ExplainedLimit(limit, core.Describe(limit)))];

    /// <summary>Each variable that is neither fixed nor a choice. Empty without a feasible point, and with several objectives.</summary>
    public IReadOnlyList<ExplainedVariable> Variables =>
        field ??= [.. core.Variables.Select(variable => new ExplainedVariable(variable, core.Describe(variable)))];

    /// <summary>Whether as many evaluations again are likely to gain more than 1%; null if the run does not tell.</summary>
    public bool? RunLonger => core.Prospect.RunLonger.IsCannotTell ? null : core.Prospect.RunLonger.IsYes;

    /// <summary>The reason for <see cref="RunLonger"/>.</summary>
    public string Reason => core.Prospect.Reason;

    /// <summary>The costs of the limits, the ranges of the variables and whether to run longer, one to a line.</summary>
    public override string ToString() => core.ToString();
}
