using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Commands;
using Dfo.Cli.Output;

namespace Dfo.Cli.Studies;

/// <summary><c>dfo ask</c>. Points that have no result yet come first, so a repeated line changes nothing.</summary>
internal static class AskCommand
{
    private static readonly Option<int?> Count =
        NumberOption.Create("--count", "N", 1, 1024, "How many points, those without a result included. [default: 1]");

    private static readonly Option<bool> Json = new("--json") { Description = "Print the points as a JSON list." };

    public static Command Create()
    {
        var command = new Command("ask", "Show the next points of an experiment by hand.") { StudyFile.Argument, Count, Json };
        command.SetAction(options =>
        {
            var study = StudyFile.Read(options);
            return StudyFile.ByHand(study, run => Ask(study, run, options));
        });
        return command;
    }

    private static void Ask(Study study, OpenRun run, ParseResult options)
    {
        var (count, open) = (options.GetValue(Count) ?? 1, SessionModule.pending(run.Session).Length);
        List<Pending> points = [];
        while (points.Count < count && run.AskOne() is { } next)
        {
            points.Add(next.Value);
        }

        if (options.GetValue(Json))
        {
            PrintJson(study, points);
        }
        else
        {
            points.ForEach(point => Console.Out.WriteRow($"id {point.Id}", string.Join(", ", Variables(study, point).Select(DesignText.Rounded))));
        }

        if (open > 0)
        {
            Console.Error.WriteLine($"note: {Print.count(open, "point")} had no result yet; --count {open + 1} adds a new one");
        }

        if (points.Count < count)
        {
            Console.Error.WriteLine(run.IsFinished
                ? $"note: the experiment has ended: {SessionModule.result(run.Session).Stop}; dfo report shows its result"
                : "note: there are no more points until a result is told, or the budget is raised");
        }
    }

    private static IEnumerable<NamedValue> Variables(Study study, Pending point) => NamedValue.Variables(study.Problem, point.X);

    private static void PrintJson(Study study, List<Pending> points)
    {
        using var output = new JsonLines(Console.OpenStandardOutput());
        output.WriteArray(points, (json, point) =>
        {
            json.WriteNumber("id", point.Id);
            json.WriteByName("variables", Variables(study, point));
        });
    }
}
