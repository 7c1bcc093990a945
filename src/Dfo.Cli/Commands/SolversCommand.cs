using System.CommandLine;

namespace Dfo.Cli.Commands;

/// <summary><c>dfo solvers</c>.</summary>
internal static class SolversCommand
{
    public static Command Create()
    {
        var command = new Command("solvers", "List the solvers.");
        command.SetAction(_ => List());
        return command;
    }

    private static int List()
    {
        var width = SolverModule.all.Max(solver => solver.Name.Length);
        foreach (var solver in SolverModule.all)
        {
            Console.WriteLine($"{solver.Name.PadRight(width)}  {solver.Summary}");
        }

        return ExitStatus.Finished;
    }
}
