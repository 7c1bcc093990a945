using System.CommandLine;
using System.Runtime.CompilerServices;
using Dfo.Cli.Commands;
using Dfo.Cli.Output;
using Dfo.Cli.Running;
using Dfo.Cluster;

namespace Dfo.Cli.Clustering;

/// <summary>The coordinator of <c>dfo run --listen</c>. Nothing of it is inlined, so that other runs never load Akka.</summary>
internal sealed class Listener : IDisposable
{
    public static readonly Option<string> Address = new("--listen")
    {
        Description = "Leave the evaluations to the workers that join at this address; a port alone means loopback.",
        HelpName = "[HOST:]PORT",
    };

    public static readonly Option<double?> Patience = NumberOption.Create(
        "--patience", "SECONDS", 1.0, 86_400.0, "Give a silent worker's points to others after this long. [default: 30]");

    /// <summary>The limit of an asynchronous run that follows its workers.</summary>
    private const int MostJobs = 1024;

    private readonly Coordinator coordinator;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Listener(ParseResult options, RunPlan plan, JournalFile? journal)
    {
        var settings = new CoordinatorOptions(options.GetRequiredValue(Address))
        {
            Certificates = options.GetValue(SharedOptions.Certificates),
            Label = SharedOptions.LabelOf(options, plan),
            Log = line => View.WriteLine(line),
        };
        var patience = options.GetValue(Patience) is { } seconds ? TimeSpan.FromSeconds(seconds) : settings.Patience;
        settings = settings with { Patience = patience };
        coordinator = journal is null
            ? Coordinator.Start(settings, plan.Problem)
            : Coordinator.StartWithJournal(settings, journal.Journal, plan.Problem);
        Plan = plan with { Problem = coordinator.Problem, Jobs = HasJobs(options, plan) ? plan.Jobs : MostJobs };
    }

    /// <summary>The same plan, evaluated by the workers.</summary>
    public RunPlan Plan { get; }

    /// <summary>Where the comings and goings of workers are shown.</summary>
    public IProgressView View { get; set; } = new PlainLines();

    public static Listener? Requested(ParseResult options, RunPlan plan, JournalFile? journal)
    {
        if (options.GetValue(Address) is null)
        {
            Option[] dependent = [SharedOptions.Certificates, SharedOptions.Label, Patience];
            return Array.Find(dependent, option => options.GetResult(option) is not null) is { } stray
                ? throw new ArgumentException($"{stray.Name} is only for a run with --listen")
                : null;
        }

        // The usual default would leave all workers but one idle, and the width of rounds cannot follow the workers.
        return !HasJobs(options, plan) && !plan.Problem.Traits.IsAsynchronous
            ? throw new ArgumentException(
                "--listen needs --jobs N: how many evaluations run at once on all workers together; or --asynchronous, to follow them")
            : new Listener(options, plan, journal);
    }

    /// <summary>After an interruption or a fault the workers stay, for the run to be resumed.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void End(Result result)
    {
        View = new PlainLines();
        if (result.Stop.IsCancelled || result.Stop.IsFaulted)
        {
            View.WriteLine($"note: any workers wait for this run to be resumed at {coordinator.Address}");
        }
        else
        {
            coordinator.Dismiss();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Dispose() => coordinator.Dispose();

    private static bool HasJobs(ParseResult options, RunPlan plan) => plan.Jobs > 1 || options.GetValue(RunCommand.Jobs) is not null;
}
