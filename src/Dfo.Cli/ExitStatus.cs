namespace Dfo.Cli;

/// <summary>What the tool tells the shell.</summary>
internal static class ExitStatus
{
    public const int Finished = 0;

    /// <summary>No evaluation succeeded, or something else went wrong.</summary>
    public const int Failed = 1;

    /// <summary>Refused before any evaluation.</summary>
    public const int BadInput = 2;

    public const int Interrupted = 130;
}
