namespace Dfo.CSharp;

/// <summary>What a run found: the best feasible point that it evaluated, else the least infeasible one.</summary>
/// <remarks>The arrays that it returns are copies.</remarks>
public sealed class OptimizationResult
{
    internal OptimizationResult(Result core) => Core = core;

    /// <summary>The best evaluation; null if all failed.</summary>
    public EvaluatedPoint? Best => EvaluatedPoint.OrNull(Core.Best);

    /// <summary>The best point; empty if all evaluations failed.</summary>
    public double[] X => Core.X;

    /// <summary>Its objective; NaN if all evaluations failed.</summary>
    public double Objective => Core.Objective;

    /// <summary>All its objectives; empty if all evaluations failed.</summary>
    public double[] Objectives => Core.Objectives;

    /// <summary>Each feasible evaluation that no other dominates, from the best in the first objective on.</summary>
    public IReadOnlyList<EvaluatedPoint> Front => field ??= [.. Core.Front.Select(design => new EvaluatedPoint(design))];

    /// <summary>Its constraints; empty if all evaluations failed.</summary>
    public double[] Constraints => Core.Constraints;

    /// <summary>Its largest violation; +∞ if all evaluations failed.</summary>
    public double Violation => Core.Violation;

    /// <summary>Whether it satisfies every constraint.</summary>
    public bool Feasible => Core.Feasible;

    /// <summary>In a calibration with a best point: its fit, and each parameter's standard error. Else null.</summary>
    public CalibrationResult? Calibration => field ??= Core.Calibration is { Value: var fit } ? new(fit) : null;

    /// <summary>For a noisy problem with a best point, whose values are then means: how sure they are. Else null.</summary>
    public ResultUncertainty? Uncertainty => Best?.Uncertainty;

    /// <summary>What the limits cost, which variables matter and how far they may move, and whether to run longer.</summary>
    public ResultExplanation Explanation => field ??= new(ExplanationModule.ofResult(Core));

    /// <summary>For a study, the full path of the folder in which the best point ran; null if that was not kept.</summary>
    public string? Folder => WorkFolder.tryBest(Core)?.Value;

    /// <summary>For a study, the folders that were kept of failed evaluations.</summary>
    public IReadOnlyList<string> FailedFolders => [.. WorkFolder.ofFailures(Core)];

    /// <summary>A warning if the outputs look random although the problem was not declared noisy; else null.</summary>
    public string? NoiseWarning => Core.NoiseWarning?.Value;

    /// <summary>The evaluations that count against the budget, failed ones included.</summary>
    public int Evaluations => Core.Evaluations;

    /// <summary>The evaluations from before the run. The history begins with them.</summary>
    public int EarlierEvaluations => Core.EarlierEvaluations;

    /// <summary>How many of the history were read from the journal, and not evaluated now.</summary>
    public int StoredEvaluations => Core.StoredEvaluations;

    /// <summary>The run's own evaluations that failed.</summary>
    public int Failures => Core.Failures;

    /// <summary>How often a known point was evaluated again, outside the budget, to test the machine or the journal.</summary>
    public int Checks => Core.Checks;

    /// <summary>The calls of the static surrogate.</summary>
    public int SurrogateEvaluations => Core.SurrogateEvaluations;

    /// <summary>Every evaluation, in order.</summary>
    public IReadOnlyList<EvaluatedPoint> History => field ??= [.. Core.History.Select(evaluation => new EvaluatedPoint(evaluation))];

    /// <summary>What the solver had to say, and any warnings about the journal, in order.</summary>
    public IReadOnlyList<string> Notes => field ??= [.. Core.Notes.Select(note => note.Text)];

    /// <summary>Why the run ended.</summary>
    public StopCause Stop => Core.Stop switch
    {
        { IsUnfinished: true } => StopCause.Unfinished,
        { IsBudgetSpent: true } => StopCause.BudgetSpent,
        { IsTimeSpent: true } => StopCause.TimeSpent,
        { IsTargetReached: true } => StopCause.TargetReached,
        { IsNoProgress: true } => StopCause.NoProgress,
        { IsSmallStep: true } => StopCause.SmallStep,
        { IsCancelled: true } => StopCause.Cancelled,
        { IsConverged: true } => StopCause.Converged,
        { IsUnbounded: true } => StopCause.Unbounded,
        { IsStalled: true } => StopCause.Stalled,
        _ => StopCause.Faulted,
    };

    /// <summary>What broke the run off, such as a full disk or an exception in an observer; else null.</summary>
    public string? Fault => (Core.Stop as StopReason.Faulted)?.cause;

    /// <summary>The exception behind <see cref="Fault"/>, with its stack trace; else null.</summary>
    public Exception? FaultException => Core.Fault?.Value;

    /// <summary>The run's wall-clock time.</summary>
    public TimeSpan Elapsed => Core.Elapsed;

    /// <summary>The share of their time that several jobs spent on evaluations; null with one job, or in a session.</summary>
    public double? BusyShare => Core.BusyShare?.Value;

    /// <summary>The solver's name.</summary>
    public string Solver => Core.Solver;

    internal Result Core { get; }

    /// <summary>The value at the best point of the variable, the objective or the constraint of this name.</summary>
    /// <exception cref="KeyNotFoundException">Nothing has this name.</exception>
    /// <exception cref="InvalidOperationException">No evaluation succeeded.</exception>
    public double this[string name] => Core[name];

    /// <summary>All that a journal holds, also while its run goes on. The notes name any damage.</summary>
    /// <exception cref="IOException">The file is missing, or is no journal.</exception>
    public static OptimizationResult FromJournal(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(Arguments.Checked(nameof(path), () => JournalModule.read(path)));
    }

    /// <summary>The label of the best point's choice for the categorical variable of this name.</summary>
    /// <exception cref="KeyNotFoundException">No categorical variable has this name.</exception>
    /// <exception cref="InvalidOperationException">No evaluation succeeded.</exception>
    public string Label(string name) => Core.Label(name);

    /// <summary>The design of the front that is within a preference's limits, and whose largest weighted shortfall is least.</summary>
    /// <returns>Null if no design meets the limits.</returns>
    /// <exception cref="ArgumentException">The preference names something that is no objective.</exception>
    public EvaluatedPoint? Pick(DesignPreference preference)
    {
        ArgumentNullException.ThrowIfNull(preference);
        return EvaluatedPoint.OrNull(Arguments.Checked(nameof(preference), () => Dfo.Front.tryPick(preference.Core, Core)));
    }

    /// <summary>A summary in a line.</summary>
    public override string ToString() => Core.ToString();
}
