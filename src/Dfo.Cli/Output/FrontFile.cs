using System.CommandLine;
using Dfo.Blackbox;

namespace Dfo.Cli.Output;

/// <summary>The table of a front's designs.</summary>
internal sealed class FrontFile(OutputFile file)
{
    public static readonly Option<string> Option = new("--front")
    {
        Description = "With several objectives, write the designs of the front here. [default of dfo run: beside the journal]",
        HelpName = "FILE.csv",
    };

    /// <summary>The file that the option names, else one beside the journal, if any. It must be none of the inputs.</summary>
    public static FrontFile? Requested(ParseResult options, Problem problem, string? journal, IEnumerable<string> inputs)
    {
        var named = options.GetValue(Option);
        if (ProblemModule.objectiveCount(problem) == 1)
        {
            return named is null ? null : throw new ArgumentException("--front is for a problem with several objectives");
        }

        if ((named ?? (journal is null ? null : Path.ChangeExtension(journal, "front.csv"))) is not { } path)
        {
            return null;
        }

        return inputs.Any(input => Path.GetFullPath(input).Equals(Path.GetFullPath(path), StringComparison.OrdinalIgnoreCase))
            ? throw new ArgumentException($"the front would replace {path}, which is an input; name another file with --front")
            : new(OutputFile.Checked(Option.Name, "the front", path, ".csv"));
    }

    public void Write(Result result)
    {
        using var table = new StringWriter();
        EvaluationFileModule.writeFront(table, result);
        file.Write(table.ToString());
    }
}
