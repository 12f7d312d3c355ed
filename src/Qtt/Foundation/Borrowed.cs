using System.Buffers;

namespace Qtt;

/// <summary>
/// Pooled memory with undefined contents, for loops in which fresh arrays cost more than the work. There is room past
/// its end, so that a loop over whole vectors needs no remainder.
/// </summary>
internal readonly struct Borrowed<T>(int length) : IDisposable
{
    private const int Slack = 16;

    public T[] Array { get; } = ArrayPool<T>.Shared.Rent(checked(length + Slack));

    public Span<T> Span => Array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(Array);
}
