namespace Dfo.CSharp;

/// <summary>Why a run ended. Later versions may add more.</summary>
public enum StopCause
{
    /// <summary>The run has not ended: this is the result so far.</summary>
    Unfinished,

    /// <summary>The budget of <see cref="StopRule.Evaluations"/>, or of another rule that counts, is spent.</summary>
    BudgetSpent,

    /// <summary>The time limit of <see cref="StopRule.Time"/> has passed.</summary>
    TimeSpent,

    /// <summary>A feasible point is at least as good as the objective of <see cref="StopRule.Target"/>.</summary>
    TargetReached,

    /// <summary>The latest evaluations gained nothing, or too little: see <see cref="StopRule.NoProgress"/>.</summary>
    NoProgress,

    /// <summary>The solver's steps shrank to the size of <see cref="StopRule.StepSize"/>.</summary>
    SmallStep,

    /// <summary>The run was cancelled. Every finished evaluation is kept.</summary>
    Cancelled,

    /// <summary>The solver's own convergence test holds.</summary>
    Converged,

    /// <summary>A feasible point has an infinitely good objective.</summary>
    Unbounded,

    /// <summary>The solver went on asking only for points that were known or not allowed.</summary>
    Stalled,

    /// <summary>The run broke off: see <see cref="OptimizationResult.Fault"/>. The evaluations up to then are kept.</summary>
    Faulted,
}
