using System.CommandLine;
using Dfo.Blackbox;

namespace Dfo.Cli.Output;

/// <summary>The file that <c>--report</c> names.</summary>
internal static class PageFile
{
    public static readonly Option<string> Option = new("--report")
    {
        Description = "Write a page with charts, which needs no network.",
        HelpName = "FILE.html",
    };

    public static OutputFile? Requested(ParseResult options, Study? study = null) =>
        (options.GetValue(Option) ?? study?.Report?.Value) is { } path
            ? OutputFile.Checked(Option.Name, "the report", path, ".html", ".htm")
            : null;
}
