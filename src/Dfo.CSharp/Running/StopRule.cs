using Microsoft.FSharp.Collections;

namespace Dfo.CSharp;

/// <summary>When to end a run. A run also ends when its solver converges.</summary>
/// <remarks>A limit that cannot be met, such as a budget of zero, throws <see cref="ArgumentOutOfRangeException"/>.</remarks>
public sealed partial class StopRule
{
    internal StopRule(Stop core) => Core = core;

    /// <summary>No rule: the run ends only when the solver converges.</summary>
    public static StopRule Convergence { get; } = new(StopModule.convergence);

    internal Stop Core { get; }

    /// <summary>Ends when the budget of evaluations is spent. Failed ones count too.</summary>
    public static StopRule Evaluations(int budget) => Checked(StopModule.evaluations, budget, nameof(budget));

    /// <summary>
    /// Like <see cref="Evaluations"/>, but also counts the calls that <see cref="ExtraType.Charge"/> declares free.
    /// </summary>
    public static StopRule Calls(int budget) => Checked(StopModule.calls, budget, nameof(budget));

    /// <summary>Like <see cref="Calls"/>, but also counts the evaluations from before the run.</summary>
    public static StopRule HistoryLength(int budget) => Checked(StopModule.historyLength, budget, nameof(budget));

    /// <summary>Starts no evaluation after this long. Those under way are finished and kept.</summary>
    public static StopRule Time(TimeSpan limit) => Checked(StopModule.time, limit, nameof(limit));

    /// <summary>Ends at a feasible point that is at least this good.</summary>
    public static StopRule Target(double objective) => Checked(StopModule.target, objective, nameof(objective));

    /// <summary>Ends after the given number of evaluations in a row without a better point.</summary>
    public static StopRule NoProgress(int patience) => Checked(StopModule.noProgress, patience, nameof(patience));

    /// <summary>Ends once the given number of evaluations in a row have changed at most the sixth digit of the best value.</summary>
    public static StopRule Stall(int patience) => Checked(StopModule.stall, patience, nameof(patience));

    /// <summary>
    /// The same with a tolerance of your own. A gain matters if it is above the tolerance times the size of the best value
    /// (at least 1), or above the tolerance times all that the run has gained.
    /// </summary>
    public static StopRule Stall(int patience, double tolerance) =>
        Checked(count => StopModule.stallWithin(tolerance, count), patience, patience < 1 ? nameof(patience) : nameof(tolerance));

    /// <summary>Ends when the solver's frame, simplex or trust region is this small along every variable.</summary>
    public static StopRule StepSize(double size) => Checked(StopModule.stepSize, size, nameof(size));

    /// <summary>Ends as soon as one of the rules holds.</summary>
    public static StopRule Any(params IEnumerable<StopRule> rules) => new(StopModule.any(Cores(rules)));

    /// <summary>Ends when all the rules hold together; the cause is that of the last.</summary>
    public static StopRule All(params IEnumerable<StopRule> rules) => new(StopModule.all(Cores(rules)));

    /// <summary>The same rule, which also holds once the token is cancelled.</summary>
    internal StopRule Or(CancellationToken token) => token.CanBeCanceled ? Any(this, new(StopModule.cancellation(token))) : this;

    private static FSharpList<Stop> Cores(IEnumerable<StopRule> rules) => ListModule.OfSeq(Arguments.Copy(rules).Select(rule => rule.Core));

    private static StopRule Checked<T>(Func<T, Stop> rule, T limit, string parameter)
    {
        try
        {
            return new(rule(limit));
        }
        catch (InvalidProblemException refusal)
        {
            throw new ArgumentOutOfRangeException(parameter, refusal.Message);
        }
    }
}
