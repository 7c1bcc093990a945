using System.CommandLine;
using Dfo.Benchmarks;
using Dfo.Cli.Commands;
using Dfo.Cli.Output;
using Dfo.Plots;
using Microsoft.FSharp.Collections;

namespace Dfo.Cli.Benchmarking;

/// <summary>How <c>dfo bench</c> and <c>dfo report</c> judge an experiment and show it.</summary>
internal sealed class Presentation
{
    private readonly ParseResult options;
    private readonly FSharpList<RunRecord> histories;
    private readonly FSharpList<RecordedCosts> costs;
    private readonly Func<Comparison, Table>[] tables;
    private readonly OutputFile? page;

    /// <summary>Reads and checks all that it needs besides the runs, so that no mistake shows only after them.</summary>
    public Presentation(ParseResult options, ExperimentRecord plan, RunRecord[] histories)
    {
        this.options = options;
        this.histories = ListModule.OfSeq(histories);
        costs = ListModule.OfSeq(options.Words(Options.Costs).SelectMany(path => ReadCosts(path, plan)));
        tables = [.. options.Words(Options.Tables).DefaultIfEmpty("scores").Select(FindTable)];
        page = PageFile.Requested(options);
        if (tables.Length > 1 && TableFormat.IsCsv(options))
        {
            throw new ArgumentException("CSV holds one table: give --table once");
        }

        foreach (var suite in ExperimentRecordModule.bySuite(plan))
        {
            Compare(suite);
        }
    }

    /// <summary>Those that say how solvers are compared.</summary>
    public static Option[] ComparisonOptions =>
        [Options.Costs, Options.NoPeers, Options.Target, Options.Tolerances, Options.Tables];

    public static void AddOptions(Command command) =>
        Array.ForEach([.. ComparisonOptions, TableFormat.Option, PageFile.Option], command.Add);

    public void Show(ExperimentRecord record)
    {
        var common = ExperimentRecordModule.common(record);
        if (common.Problems.IsEmpty)
        {
            throw new ArgumentException("there is nothing to compare: no problem has been run by every solver");
        }

        var (finished, planned) = (record.Runs.Length, record.PlannedRuns);
        if (finished < planned)
        {
            Note($"only {finished} of {planned} runs are finished; {common.Problems.Length} problems are compared");
        }

        var suites = ExperimentRecordModule.bySuite(common).Select(Compare).ToArray();
        foreach (var comparison in suites)
        {
            ComparisonModule.remarks(comparison).ToList().ForEach(remark => Note($"{comparison.Name}: {remark}"));
        }

        Print(suites);
        page?.Write(Report.ofComparisons(suites));
    }

    private static void Note(string text) => Console.Error.WriteLine($"note: {Text.Printable(text)}");

    private static FSharpList<RecordedCosts> ReadCosts(string path, ExperimentRecord plan)
    {
        var costs = RecordedCostsModule.read(path);
        return costs.IntersectBy(plan.Problems.Select(problem => problem.Name), cost => cost.Problem).Any()
            ? costs
            : throw new ArgumentException($"{path} has no costs on these problems, such as {plan.Problems.Head.Name}");
    }

    private static Func<Comparison, Table> FindTable(string name) => name switch
    {
        "scores" => Tables.scores,
        "costs" => Tables.costs,
        "runs" => Tables.runs,
        "hypervolume" => Tables.hypervolume,
        _ => throw new ArgumentException($"there is no table '{name}'; there are scores, costs, runs, hypervolume"),
    };

    private static double Tolerance(string text) =>
        double.TryParse(text, out var value) ? value : throw new ArgumentException($"the tolerance '{text}' is not a number");

    private Comparison Compare(ExperimentRecord suite)
    {
        var rule = options.GetValue(Options.Target) == "best-found" ? TargetRule.BestFound : TargetRule.BestKnown;
        var comparison = ComparisonModule.withRule(rule, ComparisonModule.ofRecord(suite));
        if (options.Words(Options.Tolerances) is [_, ..] tolerances)
        {
            comparison = ComparisonModule.withTolerances(tolerances.Select(Tolerance), comparison);
        }

        comparison = ComparisonModule.withCosts(costs, ComparisonModule.withHistories(histories, comparison));

        // The peers' targets would overrule the one that was asked for.
        return options.GetValue(Options.NoPeers) || rule.IsBestFound ? comparison : ComparisonModule.withPeers(comparison);
    }

    private void Print(Comparison[] suites)
    {
        if (TableFormat.IsCsv(options))
        {
            var parts = suites.Select(suite => Tuple.Create(suite.Name, tables[0](suite)));
            TableFormat.Write(options, TableModule.stack("suite", ListModule.OfSeq(parts)));
            return;
        }

        foreach (var comparison in suites)
        {
            Console.WriteLine($"{Text.Printable(comparison.Title)}\n");
            foreach (var table in tables)
            {
                TableFormat.Write(options, table(comparison));
                Console.WriteLine();
            }
        }
    }

    private static class Options
    {
        public static readonly Option<string[]> Costs = new("--costs")
        {
            Description = "Add solvers by their recorded costs, in CSV.",
            HelpName = "FILE",
        };

        public static readonly Option<bool> NoPeers = new("--no-peers") { Description = "Leave out the recorded public solvers." };

        public static readonly Option<string> Target = new Option<string>("--target")
        {
            Description = "Aim at the best value known, or at the best that these runs found.",
            DefaultValueFactory = _ => "best-known",
        }.AcceptOnlyFromAmong("best-known", "best-found");

        public static readonly Option<string[]> Tolerances =
            ListOption.Create("--tolerance", "T,...", "When a problem counts as solved. [default: 1e-1,1e-3,1e-5]");

        public static readonly Option<string[]> Tables =
            ListOption.Create("--table", "NAME,...", "What to print: scores, costs (by problem), runs, hypervolume. [default: scores]");
    }
}
