namespace Qtt;

internal enum FailureKind
{
    Interrupted,
    BadInput,
    File,
    OutOfMemory,
    Device,
    Internal,
}

/// <summary>What an exception means to someone who does not see exceptions.</summary>
internal sealed record Failure(FailureKind Kind, Phrase Message)
{
    public static Failure Of(Exception failure) =>
        failure switch
        {
            OperationCanceledException => new(FailureKind.Interrupted, new($"interrupted")),
            QttInputException or InvalidDataException => new(FailureKind.BadInput, Phrase.Of(failure)),
            OutOfMemoryException => new(
                FailureKind.OutOfMemory,
                new($"out of memory; lower {Setting.MaxRank}, or set {Setting.MaxMemory} to what this process may have")
            ),
            IOException or UnauthorizedAccessException => new(FailureKind.File, Phrase.Of(failure)),
            DeviceException => new(FailureKind.Device, Phrase.Of(failure)),
            _ => new(
                FailureKind.Internal,
                new($"internal error, please report it: {failure.GetType().Name}: {failure.Message}")
            ),
        };
}
