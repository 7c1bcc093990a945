namespace Dfo.Cli.Output;

/// <summary>Progress for a pipe or a log file.</summary>
internal sealed class PlainLines : IProgressView
{
    public void WriteLine(string line) => Console.Error.WriteLine(Text.Printable(line));

    public void Update(Progress progress)
    {
    }
}
