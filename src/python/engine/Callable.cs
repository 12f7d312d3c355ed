using System.Numerics;
using System.Runtime.InteropServices;

namespace Qtt.Python;

/// <summary>
/// A function that Python evaluates. After its values, Python answers with the calls that it has made besides, and the
/// relative noise of their type.
/// </summary>
internal sealed class Callable(Session session, Action<long, double>? hear)
{
    public void OfReal(ReadOnlySpan<double> points, Span<double> values) => Ask(points, values.Length, values);

    public void OfComplex(ReadOnlySpan<double> points, Span<Complex> values) =>
        Ask(points, values.Length, MemoryMarshal.Cast<Complex, double>(values));

    private void Ask(ReadOnlySpan<double> points, int count, Span<double> numbers)
    {
        double[] answer = session.Ask(new Message(MessageKind.Points, $"{count}", points));
        answer.AsSpan(..^2).CopyTo(numbers);
        hear?.Invoke((long)answer[^2], answer[^1]);
    }
}
