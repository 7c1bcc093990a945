using System.Diagnostics;
using Dfo.Blackbox;
using Dfo.Cli.Output;

namespace Dfo.Cli.Running;

/// <summary>Decides what the user is told during a run.</summary>
internal sealed class Narrator(RunPlan plan, IProgressView view)
{
    /// <summary>One failure may be a bad start; so many in a row are more likely a bad set-up.</summary>
    private const int SuspiciousFailures = 5;

    /// <summary>A result that waits for its round is shown once that has taken so long. Quicker ones would only flood the log.</summary>
    private static readonly TimeSpan SlowRound = TimeSpan.FromSeconds(1);

    private readonly Stopwatch round = Stopwatch.StartNew();
    private readonly HashSet<Note> notesShown = [];
    private readonly HashSet<string> warned = [];

    /// <summary>Null once an evaluation has succeeded.</summary>
    private int? failuresFromStart = 0;

    public void Begin(OpenRun run, JournalFile? journal)
    {
        Warn(plan.Warnings.Concat(run.Warnings));
        run.Warned += (_, warning) => Warn([warning]);
        run.Arrived += (_, early) => ShowArrival(early, run.Waiting.Length);
        var start = SessionModule.result(run.Session);
        foreach (var line in journal?.Describe(start) ?? [])
        {
            view.WriteLine(line);
        }

        ShowNotes(start.Notes);
    }

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            warned.Add(warning);
            view.WriteLine($"warning: {warning}");
        }
    }

    public void Observe(Progress progress)
    {
        round.Restart();
        view.Update(progress);
        if (progress.IsStored)
        {
            notesShown.UnionWith(progress.Notes);
            return;
        }

        ShowNotes(progress.Notes);
        if (DisplayModule.line(progress, plan.Display) is { } line)
        {
            view.WriteLine(line.Value + NamedPoint(progress, line.Value));
        }

        // Stored successes say nothing about today's set-up.
        failuresFromStart = progress.Latest.Failure is null ? null : failuresFromStart + 1;
        if (failuresFromStart is 1 or SuspiciousFailures)
        {
            ShowFailures(failuresFromStart.Value, progress.Latest);
        }
    }

    public void End(Result result, JournalFile? journal)
    {
        ShowNotes(result.Notes);
        if (result.Stop is StopReason.Faulted fault)
        {
            view.WriteLine($"error: the run broke off: {fault.cause}");
            if (journal is not null)
            {
                view.WriteLine($"note: once that is mended, continue with --journal {journal.Journal.Path}");
            }
        }
        else if (result.Best is null && !result.Stop.IsCancelled)
        {
            var cause = !result.History.IsEmpty
                ? $"the last failed with: {result.History[result.History.Length - 1].Failure.Value}"
                : "no point was found that satisfies the linear constraints and the bounds";
            view.WriteLine($"error: no evaluation succeeded; {cause}");
        }
        else if (result.History.LastOrDefault(evaluation => evaluation.IsCharged && evaluation.Failure is not null) is { } last)
        {
            view.WriteLine($"note: {result.Failures} of the evaluations failed, the last with: {last.Failure.Value}");
        }

        // Only stored failures can be the remains of a fault that has been mended since.
        if (result.StoredEvaluations > 0 && result.History.Take(result.StoredEvaluations).Any(stored => stored.Failure is not null))
        {
            view.WriteLine("note: --retry-failed tries the stored failures again");
        }
    }

    /// <summary>The usual line of a better point also says where that is, by name. DISPLAY_STATS may ask for another.</summary>
    private static string NamedPoint(Progress progress, string line) =>
        NamedValue.AreNamed(progress.Latest.Problem) && line == DisplayModule.line(progress, DisplayModule.defaults)?.Value
            ? $" at {ProblemModule.describe(progress.Latest.X, progress.Latest.Problem)}"
            : "";

    private void ShowArrival(Evaluation early, int awaited)
    {
        if (round.Elapsed >= SlowRound && !DisplayModule.isQuiet(plan.Display))
        {
            view.WriteLine($"arrived: {early}; its round waits for {awaited} more");
        }
    }

    private void ShowNotes(IEnumerable<Note> notes)
    {
        foreach (var note in notes.Where(note => !warned.Contains(note.Text) && notesShown.Add(note)))
        {
            view.WriteLine($"note: {note.Text}");
        }
    }

    private void ShowFailures(int count, Evaluation latest)
    {
        var which = count == 1 ? "the first evaluation failed" : $"the first {count} evaluations all failed";
        view.WriteLine($"warning: {which}: {latest.Failure.Value}");
        if (plan.Program is { } program)
        {
            view.WriteLine($"  the command was: {program} POINT-FILE");
            view.WriteLine($"  in the folder:   {program.Folder}");
            view.WriteLine($"  with the point:  {string.Join(' ', latest.X)}");
        }
        else if (WorkFolder.tryFind(latest) is { } folder)
        {
            view.WriteLine($"  its files are in {folder.Value}");
        }
    }
}
