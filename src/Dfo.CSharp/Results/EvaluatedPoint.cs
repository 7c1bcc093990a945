using Microsoft.FSharp.Core;

namespace Dfo.CSharp;

/// <summary>One call of the blackbox, in your variables and signs. The arrays that it returns are copies.</summary>
public sealed class EvaluatedPoint
{
    internal EvaluatedPoint(Evaluation core) => Core = core;

    /// <summary>Its place in the history, from 1.</summary>
    public int Number => Core.Number;

    /// <summary>The id under which it was asked for: see <see cref="OptimizationSession.Pending"/>.</summary>
    public int Id => Core.Id;

    /// <summary>The point that was evaluated, with a value for each variable, fixed ones included.</summary>
    public double[] X => Core.X;

    /// <summary>The objective, or the first of several; NaN if it failed.</summary>
    public double Objective => Core.Objective;

    /// <summary>All objectives; NaN if it failed.</summary>
    public double[] Objectives => Core.Objectives;

    /// <summary>With several objectives, how many designs the front had after it.</summary>
    public int FrontSize => Core.FrontSize;

    /// <summary>With several objectives, the hypervolume that it added to the front, as a share of the box around that.</summary>
    public double FrontGain => Core.FrontGain;

    /// <summary>The constraints' values in their declared order; NaN if it failed.</summary>
    public double[] Constraints => Core.Constraints;

    /// <summary>In a calibration, what the simulator returned for each observation. Else, or if it failed, none.</summary>
    public double[] Predictions => Core.Predictions;

    /// <summary>Each prediction less its datum, over its standard deviation, as far as those are given.</summary>
    public double[] Residuals => Core.Residuals;

    /// <summary>The outputs that follow the constraints; none if it failed.</summary>
    public double[] Extras => Core.Extras;

    /// <summary>The largest violation of a constraint; +∞ if it failed.</summary>
    public double Violation => Core.Violation;

    /// <summary>Whether the violation is within the problem's tolerance.</summary>
    public bool Feasible => Core.Feasible;

    /// <summary>Whether it counts against the budget: not if it came from before the run, or the blackbox said no.</summary>
    public bool IsCharged => Core.IsCharged;

    /// <summary>Why it failed; null if it did not.</summary>
    public EvaluationFailure? Failure => Core.Failure is { Value: var cause } ? new(cause) : null;

    /// <summary>Null but for the best point of a noisy problem, whose values are means of several calls.</summary>
    public ResultUncertainty? Uncertainty => Core.Uncertainty is { Value: var known } ? new(known) : null;

    internal Evaluation Core { get; }

    /// <summary>The value of the variable, the objective or the constraint of this name.</summary>
    /// <exception cref="KeyNotFoundException">Nothing has this name.</exception>
    public double this[string name] => Core[name];

    /// <summary>The label of the choice that the categorical variable of this name has.</summary>
    /// <exception cref="KeyNotFoundException">No categorical variable has this name.</exception>
    public string Label(string name) => Core.Label(name);

    /// <summary>A summary in a line.</summary>
    public override string ToString() => Core.ToString();

    internal static EvaluatedPoint? OrNull(FSharpOption<Evaluation>? evaluation) => evaluation is null ? null : new(evaluation.Value);
}
