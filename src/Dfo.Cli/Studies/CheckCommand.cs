using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Output;
using Dfo.Cli.Running;

namespace Dfo.Cli.Studies;

/// <summary><c>dfo check</c>.</summary>
internal static class CheckCommand
{
    public static Command Create()
    {
        var command = new Command("check", "Validate a study, run its start once, and show what was read for each output.") { StudyFile.Argument };
        command.SetAction(Check);
        return command;
    }

    private static int Check(ParseResult options)
    {
        var (study, output) = (StudyFile.Read(options), Console.Out);
        output.WriteRow("problem", study.Problem);
        using var interruption = new Interruption();
        if (StudyModule.tryOut(interruption.Token, study)?.Value is not { } trial)
        {
            output.WriteRows("outputs", ProblemModule.outputs(study.Problem));
            output.WriteRow("ok", "there is no command; dfo ask gives the first point");
            return ExitStatus.Finished;
        }

        output.WriteRows("variables", NamedValue.Variables(study.Problem, trial.Start).Select(DesignText.Rounded));
        output.WriteRows("outputs", trial.Readings.Select(Describe));
        output.WriteRow("folder", trial.Folder?.Value ?? "none");
        if (trial.Outcome is Outcome.Failed failed)
        {
            Console.Error.WriteLine($"error: the start failed: {Text.Printable($"{failed.Item}")}");
            return interruption.Token.IsCancellationRequested ? ExitStatus.Interrupted : ExitStatus.Failed;
        }

        output.WriteRow("ok", "every output was read; dfo run optimizes the study");
        return ExitStatus.Finished;
    }

    private static string Describe(Reading reading)
    {
        var values = reading.Values.Select(NumberText.print).ToList();
        var demands = reading.Output.IsNeeded ? $"; {reading.Output.Demands}" : "";
        return reading.Fault?.Value
            ?? $"{reading.Output.Name} = {(reading.Output.IsFitted ? Print.list(values) : values[0])}  ({reading.Source}{demands})";
    }
}
