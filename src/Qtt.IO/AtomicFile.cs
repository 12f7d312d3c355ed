namespace Qtt.IO;

/// <summary>Writes a file so that a kill or a full disk leaves either the old one or the whole new one.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        string target = Resolve(path);
        string temporary = Beside(target);
        try
        {
            using (FileStream stream = Create(temporary, path))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            }

            File.Move(temporary, target, overwrite: true);
        }
        catch (IOException failure)
        {
            string reason = failure.Message.Split(" : '")[0];
            throw new IOException($"cannot write {path}: {reason}", failure);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Fails as <see cref="Write"/> would for a bad path, and leaves nothing behind.</summary>
    public static void RequireWritable(string path)
    {
        string temporary = Beside(Resolve(path));
        Create(temporary, path).Dispose();
        File.Delete(temporary);
    }

    /// <summary>A link is written through, not replaced.</summary>
    private static string Resolve(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        bool isMalformed = path.Length == 0 || path.Contains('\0', StringComparison.Ordinal);
        if (isMalformed || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
        {
            throw new QttInputException($"cannot write '{path}': it must name a file, not a folder");
        }

        FileInfo file = new(path);
        if (file.Name.Length > 255)
        {
            throw new QttInputException($"cannot write {path}: the name is too long");
        }

        FileSystemInfo? linked = file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true);
        string target = (linked ?? file).FullName;

        // Renaming over a device such as /dev/null would replace it.
        bool isDevice =
            target.StartsWith("/dev/", StringComparison.Ordinal)
            && !target.StartsWith("/dev/shm/", StringComparison.Ordinal);
        return isDevice ? throw new QttInputException($"cannot write {path}: it is a device, not a file") : target;
    }

    private static string Beside(string target) =>
        Path.Join(Path.GetDirectoryName(target), $".qtt-{Path.GetRandomFileName()}.tmp");

    private static FileStream Create(string temporary, string path)
    {
        try
        {
            return new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite);
        }
        catch (Exception failure)
            when (failure is DirectoryNotFoundException or FileNotFoundException or UnauthorizedAccessException)
        {
            bool hasFolder = Directory.Exists(Path.GetDirectoryName(temporary));
            string problem = hasFolder ? "is not writable" : "does not exist";
            throw new QttInputException($"cannot write {path}: its folder {problem}");
        }
    }
}
