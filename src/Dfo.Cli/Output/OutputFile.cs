namespace Dfo.Cli.Output;

/// <summary>A file that the tool writes for others to read. Where it can be replaced, they never find it half written.</summary>
internal sealed class OutputFile
{
    private readonly string path;

    private OutputFile(string path) => this.path = path;

    /// <summary>The file itself, if the path is a link to it.</summary>
    private FileInfo Target => new(Link.target(path));

    /// <summary>Checks before the work that the file can be written, and that a slip cannot replace one of another kind.</summary>
    public static OutputFile Checked(string option, string what, string path, params string[] endings)
    {
        if (!endings.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
        {
            throw new ArgumentException($"{option} takes a name that ends in {endings[0]}, not '{path}'");
        }

        try
        {
            var file = new OutputFile(path);
            file.Probe();
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"{what} cannot be written: {error.Message}");
        }
    }

    /// <summary>Writes the final text, and says so.</summary>
    public void Write(string text)
    {
        Update(text);
        Console.Error.WriteLine($"wrote {Text.Printable(path)}");
    }

    /// <summary>Replaces the file in one step, or writes into it where it cannot be replaced.</summary>
    public void Update(string text)
    {
        try
        {
            if (!TryReplace(Target, text))
            {
                File.WriteAllText(path, text);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last is what .NET raises beyond the limit on a file's size.
            throw new IOException($"{path} cannot be written: {error.Message}", error);
        }
    }

    private static string DraftFor(FileInfo target) => Path.Combine(target.DirectoryName!, $".dfo-{Guid.NewGuid():N}.tmp");

    /// <summary>A full disk raises an exception here, and the old text stays.</summary>
    private static bool TryReplace(FileInfo target, string text)
    {
        // A device or a pipe has no length, and must stay what it is. A folder may take no new file.
        var draft = DraftFor(target);
        if (target is { Exists: true, Length: 0 } || !Succeeds(() => File.Create(draft).Dispose()))
        {
            return false;
        }

        try
        {
            // A private file stays private, where the file system has permissions.
            _ = Succeeds(() => CopyPermissions(target, draft));
            File.WriteAllText(draft, text);

            // This fails for a file that is mounted by itself, as into a container.
            return Succeeds(() => File.Move(draft, target.FullName, overwrite: true));
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static void CopyPermissions(FileInfo target, string draft)
    {
        if (target.Exists && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(draft, target.UnixFileMode);
        }
    }

    private static bool Succeeds(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private void Probe()
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
        }
        catch (FileNotFoundException)
        {
            // Under another name, or whoever waits for the file would find it empty.
            File.OpenHandle(DraftFor(Target), FileMode.CreateNew, FileAccess.Write, options: FileOptions.DeleteOnClose).Dispose();
        }
    }
}
