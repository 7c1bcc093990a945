using System.Diagnostics;
using System.Runtime.CompilerServices;
using Dfo.Cli.Output;
using Dfo.Plots;

namespace Dfo.Cli.Running;

/// <summary>Follows a run, and writes its page.</summary>
internal sealed class RunReport(RunPlan plan, OutputFile page)
{
    /// <summary>More than the step-by-step picture shows.</summary>
    private const int MostSteps = 2000;

    /// <summary>The pause between two pages is so many times the work of one, so they take little from the simulations.</summary>
    private const int PausePerWork = 10;

    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(2);

    private readonly List<Progress> steps = [];

    public void Observe(Progress progress)
    {
        lock (steps)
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
    }

    /// <summary>Writes the page anew from time to time, beside the run, until the token is cancelled.</summary>
    public async Task Follow(OpenRun run, CancellationToken token)
    {
        var (pause, shown) = (FirstPause, 0);
        while (!token.IsCancellationRequested)
        {
            await Task.Delay(pause, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // A session is immutable, so it can be read while the run goes on.
            var session = run.Session;
            if (!token.IsCancellationRequested && session.Ledger.Count != shown)
            {
                var began = Stopwatch.GetTimestamp();
                shown = session.Ledger.Count;
                TryUpdate(SessionModule.result(session));
                pause = FirstPause + (Stopwatch.GetElapsedTime(began) * PausePerWork);
            }
        }
    }

    public void Write(Result result) => page.Write(Render(result));

    /// <summary>A page that cannot be written must not end the run. The last one tells why.</summary>
    private void TryUpdate(Result result)
    {
        try
        {
            page.Update(Render(result));
        }
        catch (IOException)
        {
            // The next try may succeed.
        }
    }

    /// <summary>Not inlined, so that a run without a page never loads the charts.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private string Render(Result result)
    {
        // Only a built-in problem is free to evaluate, and only once the run has stopped doing so.
        var contours = plan.IsBuiltIn && !result.Stop.IsUnfinished ? Contours.Evaluated : Contours.Interpolated;
        var history = result.History.ToArray();
        Progress[] kept;
        lock (steps)
        {
            kept = [.. steps.TakeWhile(step => history.ElementAtOrDefault(step.Latest.Number - 1)?.Id == step.Latest.Id)];
        }

        return Report.ofRunWith(new ReportOptions(plan.Name, kept, contours), result);
    }
}
