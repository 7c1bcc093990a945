namespace Dfo.Cli.Serving;

/// <summary>Splits a stream into lines of bytes, in one buffer of bounded size.</summary>
internal sealed class LineReader(Stream input)
{
    /// <summary>Room for a dense matrix of a thousand rows and columns, three times over.</summary>
    private const int MaxMebibytes = 64;

    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;

    /// <summary>Gives the next line, which is valid until the next call; false at the end of input.</summary>
    /// <exception cref="InvalidDataException">The line was too long, and has been skipped.</exception>
    public bool TryRead(out ReadOnlyMemory<byte> line)
    {
        var searched = 0;
        var tooLong = false;
        int found;
        while ((found = buffer.AsSpan((start + searched)..end).IndexOf((byte)'\n')) < 0)
        {
            if (end - start == MaxMebibytes << 20)
            {
                (tooLong, start) = (true, end);
            }

            searched = end - start;
            if (!Fill())
            {
                break;
            }
        }

        line = buffer.AsMemory(start, searched + found + 1);
        start += line.Length;
        return tooLong ? throw new InvalidDataException($"the line is longer than {MaxMebibytes} MiB") : !line.IsEmpty;
    }

    private bool Fill()
    {
        if (start > 0)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
        }

        if (end == buffer.Length)
        {
            Array.Resize(ref buffer, 2 * buffer.Length);
        }

        var count = input.Read(buffer.AsSpan(end));
        end += count;
        return count > 0;
    }
}
