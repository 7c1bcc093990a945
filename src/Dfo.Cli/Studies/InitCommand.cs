using System.CommandLine;
using Dfo.Blackbox;
using Dfo.Cli.Output;

namespace Dfo.Cli.Studies;

/// <summary><c>dfo init</c>.</summary>
internal static class InitCommand
{
    private static readonly Argument<string> Target = new("STUDY")
    {
        Description = "The file to write.",
        DefaultValueFactory = _ => "study.toml",
    };

    public static Command Create()
    {
        var command = new Command("init", "Write a commented study to start from.") { Target };
        command.SetAction(options => Write(options.GetRequiredValue(Target)));
        return command;
    }

    private static int Write(string path)
    {
        var fault = !StudyModule.isStudy(path) ? "the name of a study ends in .toml"
            : Path.Exists(path) ? "it exists already, and stays as it is"
            : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "its folder does not exist"
            : null;
        if (fault is not null)
        {
            throw new ArgumentException($"{path}: {fault}");
        }

        using var starter = typeof(InitCommand).Assembly.GetManifestResourceStream("starter.toml")!;
        using var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write);
        starter.CopyTo(file);
        Console.WriteLine(Text.Printable($"wrote {path}; edit it, then try it with dfo check {path}"));
        return ExitStatus.Finished;
    }
}
