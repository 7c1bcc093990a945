using Microsoft.FSharp.Collections;

namespace Dfo.CSharp;

/// <summary>Ask and tell: a run whose points you evaluate yourself. See <see cref="Optimizer.StartSession"/>.</summary>
/// <remarks>It is for one thread at a time. Dispose of it to release its journal; a later session goes on from there.</remarks>
public sealed partial class OptimizationSession : IDisposable
{
    private readonly OpenRun run;
    private bool isDisposed;

    internal OptimizationSession(OpenRun run) => this.run = run;

    /// <summary>Whether the run has ended.</summary>
    public bool IsFinished => run.IsFinished;

    /// <summary>Whether the points of <see cref="Ask"/> are for the problem's surrogate. Never true without one.</summary>
    public bool AsksSurrogate => run.AsksSurrogate;

    /// <summary>The result so far.</summary>
    public OptimizationResult Result => new(SessionModule.result(run.Session));

    private OpenRun Open
    {
        get
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            return run;
        }
    }

    /// <summary>The points to evaluate next: at most one, or one block, for each job, and none once the run has ended.</summary>
    /// <remarks>They stay the same until you answer them.</remarks>
    public IReadOnlyList<double[]> Ask() => [.. Open.Ask()];

    /// <summary>
    /// Answers the points of <see cref="Ask"/>, in order. With a journal, they are on the disk before the solver sees them.
    /// </summary>
    /// <exception cref="ArgumentException">There is not one outcome for each point.</exception>
    /// <exception cref="InvalidOperationException">The run has ended.</exception>
    public void Tell(params IEnumerable<EvaluationOutcome> outcomes)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (IsFinished)
        {
            throw new InvalidOperationException("the run has ended, and asks for no more points");
        }

        run.Tell(ListModule.OfSeq(Arguments.Copy(outcomes).Select(EvaluationOutcome.ToCore)));
    }

    /// <summary>The points of <see cref="Ask"/> with their ids, to be answered one at a time with <see cref="TellOne"/>.</summary>
    public IReadOnlyList<(int Id, double[] X)> Pending() => [.. Open.Pending().Select(point => (point.Id, point.X))];

    /// <summary>Answers one point of <see cref="Pending"/>, in any order. With a journal, it is on the disk at once.</summary>
    /// <exception cref="ArgumentException">No point with this id is waiting, or the number of values is wrong.</exception>
    public void TellOne(int id, EvaluationOutcome outcome) => Open.TellOne(id, Core(outcome));

    /// <summary>One more point, whatever the jobs; after resuming, first those that were under way.</summary>
    /// <returns>Null if the budget has no room, the solver must first hear of a point under way, or the run has ended.</returns>
    /// <exception cref="InvalidOperationException">The run goes in rounds: see <see cref="Optimizer.WithAsynchronous"/>.</exception>
    public (int Id, double[] X)? AskOne() => Open.AskOne()?.Value is { } point ? (point.Id, point.X) : null;

    /// <summary>Like <see cref="TellOne"/>, with the setting that was really achieved. The problem must allow it.</summary>
    /// <inheritdoc cref="AskOne" path="/exception"/>
    public void TellAt(int id, IEnumerable<double> x, EvaluationOutcome outcome) => Open.TellAt(id, Arguments.Copy(x), Core(outcome));

    /// <summary>Gives up a point. It costs nothing, and is not asked for again.</summary>
    /// <inheritdoc cref="AskOne" path="/exception"/>
    public void GiveUp(int id) => Open.GiveUp(id);

    /// <summary>Tells of a point that was not asked for, and gives its id. It counts as an evaluation of the run.</summary>
    /// <inheritdoc cref="AskOne" path="/exception"/>
    public int TellOther(IEnumerable<double> x, EvaluationOutcome outcome) => Open.TellOther(Arguments.Copy(x), Core(outcome));

    /// <summary>Replaces a result that was told. The journal keeps both.</summary>
    /// <inheritdoc cref="AskOne" path="/exception"/>
    public void Correct(int id, EvaluationOutcome outcome) => Open.Correct(id, Core(outcome));

    /// <summary>Releases the journal. <see cref="Result"/> can still be read.</summary>
    public void Dispose()
    {
        if (!isDisposed)
        {
            isDisposed = true;
            ((IDisposable)run).Dispose();
        }
    }

    private static Outcome Core(EvaluationOutcome outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        return EvaluationOutcome.ToCore(outcome);
    }
}
