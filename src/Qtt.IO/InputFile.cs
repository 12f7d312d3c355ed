namespace Qtt.IO;

/// <summary>Opens a user's file, and turns whatever a parser makes of damage into one clear error.</summary>
internal static class InputFile
{
    public static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception failure) when (IsBadPath(failure))
        {
            if (Directory.Exists(path))
            {
                throw new QttInputException($"cannot read {path}: it is a folder");
            }

            string reason = failure is UnauthorizedAccessException ? "permission is denied" : "there is no such file";
            throw new QttInputException($"cannot read {path}: {reason}");
        }
    }

    public static T Parse<T>(string path, string format, Func<Stream, T> parse)
    {
        using FileStream stream = Open(path);
        try
        {
            return parse(stream);
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            // The libraries that parse these formats throw all kinds of exception, plain ones included, on damaged
            // input.
            bool isExplained = failure is InvalidDataException or QttInputException;
            Phrase reason = isExplained ? Phrase.Of(failure) : new($"it is damaged, or is not {format}");
            throw Unreadable.Because($"{path}: {reason}", failure);
        }
    }

    private static bool IsBadPath(Exception failure) =>
        failure
            is FileNotFoundException
                or DirectoryNotFoundException
                or UnauthorizedAccessException
                or ArgumentException
                or PathTooLongException;
}
