using System.CommandLine;

namespace Dfo.Cli.Running;

/// <summary>The journal of <c>dfo run</c>: the file that <c>--journal</c> names, else the study's own or a new one.</summary>
/// <param name="Journal">The file, and what its evaluations are of.</param>
/// <param name="IsChosenHere">Whether the user left its name to the tool.</param>
/// <param name="Predecessor">The journal that an earlier run of the same command has left.</param>
internal sealed record JournalFile(Journal Journal, bool IsChosenHere, string? Predecessor) : IDisposable
{
    public static readonly Option<string> Named = new("--journal")
    {
        Description = "Keep the evaluations in this file; if it exists, continue its run. [default: the study's, else a new file]",
        HelpName = "FILE",
    };

    public static readonly Option<bool> Omit = new("--no-journal") { Description = "Keep no journal." };

    public static JournalFile? Requested(ParseResult options, RunPlan plan)
    {
        Journal At(string path) => new(path, plan.IsBuiltIn ? plan.Name : "", plan.Fingerprint);

        switch (options.GetValue(Named), options.GetValue(Omit))
        {
            case (not null, true):
                throw new ArgumentException("give either --journal or --no-journal");
            case ({ } path, _):
                return new(At(path), IsChosenHere: false, Predecessor: null);
            case (_, true):
                return null;
            case var _ when plan.Study is { } study:
                return new(study.Journal, IsChosenHere: true, Predecessor: null);
            default:
                var (fresh, predecessor) = Reserve(plan);
                return new(At(fresh), IsChosenHere: true, predecessor);
        }
    }

    /// <summary>What the user is told of it, given the run as the journal has restored it.</summary>
    public IEnumerable<string> Describe(Result start)
    {
        var resumed = start.History.Length > start.EarlierEvaluations ? $"; the run continues after {start.Evaluations} evaluations" : "";
        var warm = start.EarlierEvaluations > 0 ? $"; {start.EarlierEvaluations} evaluations from before this run are its warm start" : "";
        yield return $"journal: {Journal.Path}{resumed}{warm}";
        if (Predecessor is not null)
        {
            yield return $"note: this is a new run; to continue the last one instead, add --journal {Predecessor}";
        }
    }

    /// <summary>Gives the name back if the run was refused.</summary>
    public void Dispose()
    {
        if (IsChosenHere && new FileInfo(Journal.Path) is { Exists: true, Length: 0 } unused)
        {
            unused.Delete();
        }
    }

    /// <summary>Beside the parameter file, or in the current folder where that one is read-only.</summary>
    private static (string Fresh, string? Predecessor) Reserve(RunPlan plan)
    {
        var stem = plan.IsBuiltIn ? plan.Name : Path.ChangeExtension(plan.Name, null);
        var cause = "";
        foreach (var candidate in new[] { stem, Path.GetFileName(stem) })
        {
            try
            {
                return ReserveNumbered(candidate);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                cause = error.Message;
            }
        }

        throw new ArgumentException($"no journal can be made here; name one with --journal, or give --no-journal. {cause}");
    }

    /// <summary>Creating the file claims its name, so runs that begin together get one each.</summary>
    private static (string Fresh, string? Predecessor) ReserveNumbered(string stem)
    {
        string Name(int number) => number == 1 ? $"{stem}.journal" : $"{stem}.{number}.journal";

        for (var number = 1; ; number++)
        {
            try
            {
                File.OpenHandle(Name(number), FileMode.CreateNew, FileAccess.Write).Dispose();
                return (Name(number), number == 1 ? null : Name(number - 1));
            }
            catch (IOException) when (Path.Exists(Name(number)))
            {
                // Taken: on to the next.
            }
        }
    }
}
