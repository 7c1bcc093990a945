using Dfo.Benchmarks;
using Dfo.Blackbox;
using Dfo.Cli.Output;
using Dfo.Cli.Running;
using Microsoft.FSharp.Collections;

namespace Dfo.Cli.Benchmarking;

/// <summary>The suites, problems and parameter files that a command names. The last two form one more suite.</summary>
internal sealed class Selection
{
    private readonly Dictionary<string, RunPlan> files = [];

    public Selection(IEnumerable<string> names)
    {
        List<TestProblem> single = [];
        foreach (var name in names)
        {
            if (Benchmarks.Suites.tryFindSuite(name) is { IsOk: true } suite)
            {
                Suites.Add(suite.ResultValue);
            }
            else
            {
                single.AddRange(IsParameterFile(name) ? [Read(name)] : BuiltIn(name));
            }
        }

        if (single.Count > 0)
        {
            Suites.Add(new Suite("problems", "", ListModule.OfSeq(single)));
        }
    }

    public List<Suite> Suites { get; } = [];

    public IEnumerable<TestProblem> Problems => Suites.SelectMany(suite => suite.Problems);

    public bool HasPrograms => files.Count > 0;

    /// <summary>The problems of a suite, or one problem.</summary>
    public static IEnumerable<TestProblem> BuiltIn(string name)
    {
        var (suite, problem) = (Benchmarks.Suites.tryFindSuite(name), Benchmarks.Suites.tryFind(name));
        return suite.IsOk ? suite.ResultValue.Problems
            : problem.IsOk ? [problem.ResultValue]
            : throw new ArgumentException($"{problem.ErrorValue}. And {suite.ErrorValue}");
    }

    /// <summary>The plan of the file that a problem, or the problem that it is a variant of, came from.</summary>
    public RunPlan? FileOf(TestProblem problem) => files.GetValueOrDefault(problem.BaseName);

    public Budget BudgetOf(TestProblem problem) =>
        FileOf(problem)?.Budget is { } stated ? Budget.NewEvaluations(stated) : BudgetModule.usualFor(problem);

    /// <summary>A built-in name wins, so that a problem of one's own is never scored against its recorded peers.</summary>
    private static bool IsParameterFile(string name) =>
        Benchmarks.Suites.tryFind(name).IsError && (File.Exists(name) || Path.HasExtension(name) || Path.GetFileName(name) != name);

    private TestProblem Read(string path)
    {
        var file = files[path] = RunPlan.Read(path, study => StudyModule.keeping(KeptFolders.Nothing, study));
        string[] unused = !file.OtherStops.Any() ? [] : [$"{path}: in a comparison only the budget ends a run"];
        foreach (var warning in file.Warnings.Concat(unused))
        {
            Console.Error.WriteLine($"warning: {Text.Printable(warning)}");
        }

        return TestProblemModule.ofProblem(path, file.Problem);
    }
}
