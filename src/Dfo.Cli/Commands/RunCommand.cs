using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Clustering;
using Dfo.Cli.Output;
using Dfo.Cli.Running;

namespace Dfo.Cli.Commands;

/// <summary><c>dfo run</c>. An option overrides what the file says.</summary>
internal static class RunCommand
{
    public static readonly Argument<string> File = new("FILE")
    {
        Description = "A study, which ends in .toml, or a parameter file in NOMAD's syntax.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static readonly Option<string> ProblemName = new("--problem")
    {
        Description = "A built-in problem instead of a file: see dfo problems.",
        HelpName = "NAME",
    };

    private static readonly Option<string> SolverName = new("--solver")
    {
        Description = "One of those that dfo solvers lists. [default: auto]",
        HelpName = "NAME",
    };

    private static readonly Option<int?> MaxEvaluations =
        NumberOption.Create("--max-evaluations", "N", 1, int.MaxValue, "The budget, failed evaluations included.");

    private static readonly Option<int?> Seed =
        NumberOption.Create("--seed", "N", 0, int.MaxValue, "The same seed and jobs give the same run.");

    public static readonly Option<int?> Jobs =
        NumberOption.Create("--jobs", "N", 1, 1024, "How many evaluations run at once. [default: 1]");

    public static readonly Option<bool> Asynchronous = new("--asynchronous")
    {
        Description = "Give each free job a new point at once, without rounds. The run then depends on the order of the results.",
    };

    private static readonly Option<double?> Timeout =
        NumberOption.Create("--timeout", "SECONDS", 0.001, 4e6, "End an evaluation after this long, as failed.");

    private static readonly Option<bool> NoPenaltyGuess = new("--no-penalty-guess")
    {
        Description = "Take a large round objective, such as 1e20, as real and not as a failure.",
    };

    private static readonly Option<bool> Noisy = new("--noisy")
    {
        Description = "The outputs are random: repeat points, and give an estimate with its standard error.",
    };

    private static readonly Option<string[]> Imports = new("--import")
    {
        Description = "Start from earlier evaluations: CSV, or a history or cache file of NOMAD. May be repeated.",
        HelpName = "FILE",
    };

    public static Command Create()
    {
        var command = new Command("run", "Optimize a study, the program of a parameter file, or a built-in problem.") { File };
        Option[] options =
        [
            ProblemName, SolverName, MaxEvaluations, .. StopOptions.All, Seed, Jobs, Asynchronous, Timeout, NoPenaltyGuess, Noisy,
            JournalFile.Named, JournalFile.Omit, Imports, .. PreferenceOptions.All, .. SafeguardOptions.All,
            PageFile.Option, FrontFile.Option, ResultJson.Option,
            Listener.Address, SharedOptions.Certificates, SharedOptions.Label, Listener.Patience,
        ];
        MaxEvaluations.Aliases.Add("--evaluations");
        Array.ForEach(options, command.Add);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var seed = options.GetValue(Seed);
        var stated = Override(Plan(options, seed ?? 0, study => StudyModule.withSeed(seed ?? study.Seed, study)), options);
        stated = SafeguardOptions.Apply(options, StopOptions.Apply(options, stated));
        var imports = options.GetValue(Imports) ?? [];
        var plan = imports.Aggregate(stated, (sum, path) => sum.Importing(path));
        if (PreferenceOptions.Requested(options) is { } preference)
        {
            plan = plan.Refining(preference, options.GetValue(JournalFile.Named) ?? plan.Study?.Journal.Path);
        }

        var report = PageFile.Requested(options, plan.Study) is { } page ? new RunReport(plan, page) : null;
        using var journal = JournalFile.Requested(options, plan);
        var front = FrontFile.Requested(options, plan.Problem, journal?.Journal.Path, imports);
        using var interruption = new Interruption();
        using var listener = Listener.Requested(options, plan, journal);
        var result = Runner.Run(listener?.Plan ?? plan, journal, report, view => listener?.View = view, interruption.Token);
        if (result is null)
        {
            return ExitStatus.Interrupted;
        }

        listener?.End(result);
        if (options.GetValue(ResultJson.Option))
        {
            ResultJson.Print(result);
            ResultText.WriteIdleness(Console.Error, result);
        }
        else
        {
            ResultText.Write(Console.Out, result);
        }

        front?.Write(result);
        report?.Write(result);
        return result.Stop.IsCancelled ? ExitStatus.Interrupted
            : result.Best is null || result.Stop.IsFaulted ? ExitStatus.Failed
            : ExitStatus.Finished;
    }

    /// <summary>The plan of the file, or of the built-in problem with this seed.</summary>
    public static RunPlan Plan(ParseResult options, int seed, Func<Study, Study> change) =>
        (options.GetValue(File), options.GetValue(ProblemName)) switch
        {
            ({ } path, null) => RunPlan.Read(path, change),
            (null, { } name) => RunPlan.OfBuiltIn(name, seed) with { Seed = seed },
            _ => throw new ArgumentException("give either a FILE or --problem NAME"),
        };

    private static RunPlan Override(RunPlan plan, ParseResult options)
    {
        var problem = options.GetValue(NoPenaltyGuess) ? ProblemModule.guessingPenalties(false, plan.Problem) : plan.Problem;
        problem = options.GetValue(Noisy) ? ProblemModule.noisy(problem) : problem;
        problem = options.GetValue(Asynchronous) ? ProblemModule.asynchronous(problem) : problem;
        return (options.GetValue(SolverName) is { } name ? plan.Using(name) : plan) with
        {
            Problem = options.GetValue(Timeout) is { } seconds
                ? ProblemModule.timingOutAfter(TimeSpan.FromSeconds(seconds), problem)
                : problem,
            Budget = options.GetValue(MaxEvaluations) ?? plan.Budget,
            Seed = options.GetValue(Seed) ?? plan.Seed,
            Jobs = options.GetValue(Jobs) ?? plan.Jobs,
        };
    }
}
