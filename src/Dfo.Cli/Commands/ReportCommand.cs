using System.CommandLine;
using Dfo.Benchmarks;
using Dfo.Cli.Benchmarking;

namespace Dfo.Cli.Commands;

/// <summary><c>dfo report</c>.</summary>
internal static class ReportCommand
{
    private static readonly Argument<string> File = new("EXPERIMENT-FILE") { Description = "From dfo bench --save." };

    public static Command Create()
    {
        var command = new Command("report", "Show a saved experiment, without running anything.") { File };
        Presentation.AddOptions(command);
        command.SetAction(Show);
        return command;
    }

    private static int Show(ParseResult options)
    {
        var record = ExperimentFile.read(options.GetRequiredValue(File));
        new Presentation(options, record, []).Show(record);
        return ExitStatus.Finished;
    }
}
