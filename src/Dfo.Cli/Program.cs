using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Dfo.Cli.Clustering;
using Dfo.Cli.Commands;
using Dfo.Cli.Output;
using Dfo.Cli.Running;
using Dfo.Cli.Studies;

namespace Dfo.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        var dfo = new Command("dfo", "Optimizes expensive simulations without derivatives.")
        {
            RunCommand.Create(),
            InitCommand.Create(),
            CheckCommand.Create(),
            AskCommand.Create(),
            TellCommand.Create(),
            WorkerCommand.Create(),
            CertificatesCommand.Create(),
            ServeCommand.Create(),
            SolversCommand.Create(),
            ProblemsCommand.Create(),
            BenchCommand.Create(),
            ReportCommand.Create(),
            new HelpOption(),
            new VersionOption(),
        };

        // A file name may begin with @.
        var parsed = dfo.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            var causes = string.Join(" ", parsed.Errors.Select(error => error.Message));
            return Fail(ExitStatus.BadInput, $"{causes} Try dfo --help.");
        }

        using var fileSizeSignal = Interruption.SurviveFileSizeLimit();
        try
        {
            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error is ArgumentException or InvalidDataException)
        {
            return Fail(ExitStatus.BadInput, error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fail(ExitStatus.Failed, error.Message);
        }
    }

    private static int Fail(int status, string cause)
    {
        Console.Error.WriteLine($"error: {Text.Printable(cause)}");
        return status;
    }
}
