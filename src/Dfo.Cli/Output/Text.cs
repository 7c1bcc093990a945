using System.Globalization;

namespace Dfo.Cli.Output;

/// <summary>Makes values fit to print.</summary>
internal static class Text
{
    /// <summary>The text in one line, with nothing that a terminal would obey.</summary>
    public static string Printable(string text) =>
        string.Concat(text.ReplaceLineEndings(" | ").Select(Printable));

    private static string Printable(char letter) => letter switch
    {
        '\t' => " ",
        _ when char.GetUnicodeCategory(letter) is UnicodeCategory.Control or UnicodeCategory.Format =>
            $"\\u{(int)letter:x4}",
        _ => letter.ToString(),
    };
}
