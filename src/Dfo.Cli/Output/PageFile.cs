using System.CommandLine;
using Dfo.Blackbox;

namespace Dfo.Cli.Output;

/// <summary>The file that <c>--report</c> names.</summary>
internal sealed class PageFile(string path)
{
    public static readonly Option<string> Option = new("--report")
    {
        Description = "Write a page with charts, which needs no network.",
        HelpName = "FILE.html",
    };

    public static PageFile? Requested(ParseResult options, Study? study = null) =>
        (options.GetValue(Option) ?? study?.Report?.Value) is { } path
            ? new(OutputPath.Checked(Option.Name, "the report", path, ".html", ".htm"))
            : null;

    public void Write(string page)
    {
        File.WriteAllText(path, page);
        Console.Error.WriteLine($"wrote {Text.Printable(path)}");
    }

    /// <summary>Replaces the page in one step, so that a browser never loads half of one.</summary>
    public void Replace(string page)
    {
        var target = new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(true)!.FullName : path;
        var draft = $"{target}.{Environment.ProcessId}.tmp";
        try
        {
            File.WriteAllText(draft, page);
            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
