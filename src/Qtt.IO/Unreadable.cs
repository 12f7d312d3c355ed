namespace Qtt.IO;

/// <summary>The exception for a file that cannot be read as it is, where its message names a remedy.</summary>
internal static class Unreadable
{
    public static InvalidDataException Because(FormattableString reason, Exception? cause = null)
    {
        Phrase message = new(reason);
        return message.KeptIn(new InvalidDataException(message.ToString(), cause));
    }
}
