using System.Runtime.CompilerServices;
using Dfo.Cli.Output;
using Dfo.Plots;

namespace Dfo.Cli.Running;

/// <summary>Follows a run, and writes its page.</summary>
internal sealed class RunReport(RunPlan plan, PageFile page)
{
    /// <summary>More than the step-by-step picture shows.</summary>
    private const int MostSteps = 2000;

    private readonly List<Progress> steps = [];

    public void Observe(Progress progress)
    {
        // After an outage the run goes back to before the failures.
        while (steps.Count > 0 && steps[^1].Latest.Number >= progress.Latest.Number)
        {
            steps.RemoveAt(steps.Count - 1);
        }

        if (steps.Count < MostSteps)
        {
            steps.Add(progress);
        }
    }

    /// <summary>Not inlined, so that a run without a page never loads the charts.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Write(Result result)
    {
        // Only a built-in problem is free to evaluate.
        var contours = plan.IsBuiltIn ? Contours.Evaluated : Contours.Interpolated;
        var history = result.History.ToArray();
        var kept = steps.TakeWhile(step => history.ElementAtOrDefault(step.Latest.Number - 1)?.Id == step.Latest.Id);
        page.Write(Report.ofRunWith(new ReportOptions(plan.Name, [.. kept], contours), result));
    }
}
