using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Output;

namespace Dfo.Cli.Studies;

/// <summary>The study that a command names.</summary>
internal static class StudyFile
{
    public static readonly Argument<string> Argument = new("STUDY") { Description = "A study file, in TOML." };

    public static Study Read(ParseResult options)
    {
        var study = StudyModule.read(options.GetRequiredValue(Argument));
        Warn(study.Warnings);
        return study;
    }

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Console.Error.WriteLine($"warning: {Text.Printable(warning)}");
        }
    }

    /// <summary>The path of its journal, which must exist.</summary>
    public static string BegunJournal(Study study) => File.Exists(study.Journal.Path)
        ? study.Journal.Path
        : throw new ArgumentException(
            $"{study.Path} has no journal {study.Journal.Path} yet; begin with {(study.IsByHand ? "dfo ask" : "dfo run")}");

    /// <summary>Does one thing to an experiment by hand, as its journal has it.</summary>
    public static int ByHand(Study study, Action<OpenRun> act)
    {
        if (!study.IsByHand)
        {
            throw new ArgumentException($"{study.Path} has a command, so use dfo run; remove the command to work by hand");
        }

        try
        {
            using var run = StudyModule.start(study);
            Warn(run.Warnings);
            act(run);
            return SessionModule.result(run.Session).Stop is StopReason.Faulted fault
                ? throw new IOException(fault.cause)
                : ExitStatus.Finished;
        }
        finally
        {
            if (new FileInfo(study.Journal.Path) is { Exists: true, Length: 0 } unused)
            {
                unused.Delete();
            }
        }
    }
}
