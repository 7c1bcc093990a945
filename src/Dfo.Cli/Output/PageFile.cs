using System.CommandLine;

namespace Dfo.Cli.Output;

/// <summary>The file that <c>--report</c> names.</summary>
internal sealed class PageFile(string path)
{
    public static readonly Option<string> Option = new("--report")
    {
        Description = "Write a page with charts, which needs no network.",
        HelpName = "FILE.html",
    };

    /// <summary>Checks before the work that the page can be written, and that a slip cannot replace an input file.</summary>
    public static PageFile? Requested(ParseResult options)
    {
        if (options.GetValue(Option) is not { } path)
        {
            return null;
        }

        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw new ArgumentException($"--report takes a name that ends in .html, not '{path}'");
        }

        try
        {
            var cleanUp = Path.Exists(path) ? FileOptions.None : FileOptions.DeleteOnClose;
            File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, cleanUp).Dispose();
            return new PageFile(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"the report cannot be written: {error.Message}");
        }
    }

    public void Write(string page)
    {
        File.WriteAllText(path, page);
        Console.Error.WriteLine($"wrote {Text.Printable(path)}");
    }
}
