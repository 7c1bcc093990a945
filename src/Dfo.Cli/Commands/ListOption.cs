using System.CommandLine;

namespace Dfo.Cli.Commands;

/// <summary>Options that take several words, between commas or by being given again.</summary>
internal static class ListOption
{
    public static Option<string[]> Create(string name, string placeholder, string description) => new(name)
    {
        Description = description,
        HelpName = placeholder,
        CustomParser = argument =>
            [.. argument.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))],
    };

    /// <summary>None if the option was not given.</summary>
    public static string[] Words(this ParseResult options, Option<string[]> option) => options.GetValue(option) ?? [];
}
