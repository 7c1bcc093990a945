using System.CommandLine;
using System.Globalization;
using Dfo.Blackbox;
using Dfo.Cli.Output;

namespace Dfo.Cli.Studies;

/// <summary><c>dfo tell</c>. Nothing is stored unless the whole line is right.</summary>
internal static class TellCommand
{
    private const string New = "new";

    private static readonly Argument<string> Id = new("ID") { Description = $"From dfo ask; or {New}, for a point of your own." };

    private static readonly Argument<string[]> Values = new("NAME=VALUE")
    {
        Description = "Each output, and any variable whose setting was not the one asked for.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option<bool> Failed = new("--failed") { Description = "The experiment cannot be done at this point." };

    private static readonly Option<bool> GiveUp = new("--give-up") { Description = "The experiment will not be done. It costs nothing." };

    private static readonly Option<bool> Correct = new("--correct") { Description = "Replace the result that was told for this id." };

    public static Command Create()
    {
        var command = new Command("tell", "Store a result of an experiment by hand.") { StudyFile.Argument, Id, Values, Failed, GiveUp, Correct };
        command.SetAction(options =>
        {
            var study = StudyFile.Read(options);
            var measurement = new Measurement(study, options.GetValue(Values) ?? []);
            return StudyFile.ByHand(study, run => Report(Tell(run, measurement, options), run));
        });
        return command;
    }

    private static string Tell(OpenRun run, Measurement measurement, ParseResult options)
    {
        var (word, corrects) = (options.GetRequiredValue(Id), options.GetValue(Correct));
        if (options.GetValue(GiveUp))
        {
            Require(!(corrects || options.GetValue(Failed) || measurement.HasOutputs || measurement.HasSetting), "--give-up takes only the id");
            run.GiveUp(Asked(run, word).Id);
            return $"gave up id {word}";
        }

        Require(!(options.GetValue(Failed) && measurement.HasOutputs), "a failed experiment has no outputs");
        var outcome = options.GetValue(Failed) ? Outcome.NewFailed(FailureCause.NewOther("the experiment failed")) : measurement.Outcome();
        if (corrects)
        {
            Require(!measurement.HasSetting, "--correct replaces the outputs, and cannot move the point");
            run.Correct(Number(word), outcome);
            return $"corrected id {word}";
        }

        if (word == New)
        {
            var x = measurement.Point(null);
            var same = SessionModule.result(run.Session).History.FirstOrDefault(told => told.X.SequenceEqual(x) && told.Outcome.Equals(outcome));
            Require(same is null, $"this point is already stored with these values, as id {same?.Id}");
            return $"stored id {run.TellOther(x, outcome)}";
        }

        var asked = Asked(run, word);
        if (measurement.HasSetting)
        {
            run.TellAt(asked.Id, measurement.Point(asked.X), outcome);
        }
        else
        {
            run.TellOne(asked.Id, outcome);
        }

        return $"stored id {word}";
    }

    private static Pending Asked(OpenRun run, string word)
    {
        var (id, open) = (Number(word), SessionModule.pending(run.Session));
        var isTold = SessionModule.result(run.Session).History.Any(told => told.Id == id);
        var others = open.IsEmpty ? "no point waits for one" : $"those that do are {Print.list(open.Select(point => $"{point.Id}"))}";
        return open.FirstOrDefault(point => point.Id == id) ?? throw new ArgumentException(
            isTold ? $"id {id} already has its result; --correct replaces it" : $"id {id} does not wait for a result; {others}");
    }

    private static int Number(string word) => int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var id)
        ? id
        : throw new ArgumentException($"'{word}' is not an id from dfo ask");

    private static void Require(bool holds, string cause)
    {
        if (!holds)
        {
            throw new ArgumentException(cause);
        }
    }

    private static void Report(string done, OpenRun run)
    {
        var result = SessionModule.result(run.Session);
        if (!result.Stop.IsFaulted)
        {
            var best = result.Best?.Value is { Feasible: true } found ? $"; the best is {found}" : "";
            Console.WriteLine(Text.Printable($"{done}; {Print.count(result.History.Length, "result")} so far{best}"));
        }
    }
}
