using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Commands;
using Dfo.Cli.Output;
using Dfo.Cli.Running;
using Dfo.Cluster;

namespace Dfo.Cli.Clustering;

/// <summary><c>dfo worker</c>.</summary>
internal static class WorkerCommand
{
    private static readonly Option<string> Join = new("--join")
    {
        Description = "The address that the coordinator listens at.",
        HelpName = "[HOST:]PORT",
        Required = true,
    };

    private static readonly Option<int?> Jobs =
        NumberOption.Create("--jobs", "N", 1, 1024, "How many evaluations run at once on this machine. [default: 1]");

    private static readonly Option<double?> Wait = NumberOption.Create(
        "--wait", "SECONDS", 0.0, 1e9, "Give up after this long with no coordinator and nothing to do. [default: 3600]");

    private static readonly Option<int?> Seed =
        NumberOption.Create("--seed", "N", 0, int.MaxValue, "The run's seed, which a built-in problem needs. [default: 0]");

    public static Command Create()
    {
        var command = new Command("worker", "Evaluate points for a dfo run --listen, with this machine's own program.")
        {
            RunCommand.File, RunCommand.ProblemName, Join, Jobs, Wait, Seed, SharedOptions.Certificates, SharedOptions.Label,
        };
        command.SetAction(Run);
        return command;
    }

    /// <summary>A worker never learns which point is the best. Its own seed keeps two workers from repeating one draw.</summary>
    private static Study OnWorker(Study study) =>
        StudyModule.withSeed(Random.Shared.Next(), study.Keeps.IsBest ? StudyModule.keeping(KeptFolders.Failures, study) : study);

    private static int Run(ParseResult options)
    {
        var plan = RunCommand.Plan(options, options.GetValue(Seed) ?? 0, OnWorker);
        var view = new PlainLines();
        var settings = new WorkerOptions(options.GetRequiredValue(Join))
        {
            Certificates = options.GetValue(SharedOptions.Certificates),
            Label = SharedOptions.LabelOf(options, plan),
            Jobs = options.GetValue(Jobs) ?? 1,
            Log = view.WriteLine,
        };
        var wait = options.GetValue(Wait) is { } seconds ? TimeSpan.FromSeconds(seconds) : settings.Wait;

        using var interruption = new Interruption();
        var ending = Worker.Run(settings with { Wait = wait }, plan.Problem, interruption.Token);
        var status = ending.Stop switch
        {
            WorkerStop.Dismissed => ExitStatus.Finished,
            WorkerStop.Cancelled => ExitStatus.Interrupted,
            WorkerStop.Refused => ExitStatus.BadInput,
            _ => ExitStatus.Failed,
        };
        view.WriteLine(status is ExitStatus.Finished or ExitStatus.Interrupted
            ? $"{ending.Cause}; evaluations by this worker: {ending.Evaluations}"
            : $"error: {ending.Cause}");
        if (!plan.IsBuiltIn && ending.Cause.Contains(plan.Fingerprint, StringComparison.Ordinal))
        {
            view.WriteLine("note: if the program is the same but for its bytes, give both sides the same --label");
        }

        return status;
    }
}
