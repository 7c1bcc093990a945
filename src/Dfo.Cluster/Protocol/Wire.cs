namespace Dfo.Cluster.Protocol;

/// <summary>
/// The format of messages: the version, the kind, then the fields in order. Numbers are little-endian, doubles keep
/// their bits, and a list begins with its length. No message names a type.
/// </summary>
internal static class Wire
{
    /// <summary>Raise it with any change of the format or of the protocol.</summary>
    public const byte Version = 1;

    /// <summary>The longest message.</summary>
    public const int MostBytes = 8 << 20;

    /// <summary>A longer text is cut. This holds all that a failed program's message keeps.</summary>
    public const int MostLetters = 2000;

    /// <summary>How the text of a refusal begins that stands for <see cref="SetAside"/>.</summary>
    public const string SetAsideMark = "it is set aside, since ";

    public enum Kind : byte
    {
        Invitation, Application, Admission, Refusal, Capacity, Evaluate, Holding, Cancel, Finished, Goodbye,
        WrittenOff, Dismissal, RollCall,
    }

    public enum OutcomeKind : byte
    {
        Values, Threw, Crashed, TimedOut, NotANumber, WrongCount, Other,
    }

    /// <summary>How many of a problem's points fit in one message, with their outcomes.</summary>
    public static int MostPoints(Problem problem)
    {
        const int tagsAndLengths = 64, bytesPerLetter = 3;
        long numbers = (long)ProblemModule.dimension(problem) + ProblemModule.valueCount(problem);
        return (int)(MostBytes / ((numbers * sizeof(double)) + (MostLetters * bytesPerLetter) + tagsAndLengths));
    }
}
