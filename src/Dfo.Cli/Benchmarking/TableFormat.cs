using System.CommandLine;
using Dfo.Benchmarks;

namespace Dfo.Cli.Benchmarking;

/// <summary>The option <c>--format</c>.</summary>
internal static class TableFormat
{
    public static readonly Option<string> Option =
        new Option<string>("--format") { Description = "How to print tables.", DefaultValueFactory = _ => "text" }
            .AcceptOnlyFromAmong("text", "markdown", "csv");

    public static bool IsCsv(ParseResult options) => options.GetValue(Option) == "csv";

    public static void Write(ParseResult options, Table table) => Console.Write(options.GetValue(Option) switch
    {
        "markdown" => TableModule.toMarkdown(table),
        "csv" => TableModule.toCsv(table),
        _ => TableModule.toText(table),
    });
}
