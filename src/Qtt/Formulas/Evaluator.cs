using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Qtt.Formulas;

/// <summary>
/// Makes every call of one caller's delegate, in whichever graphs it stands, on one thread at a time. A call is the
/// value at one point, however many go in a batch.
/// </summary>
internal sealed class Evaluator
{
    private Delegate? owned;

    // It writes each point's parts side by side.
    private BatchFunction? function;
    private int parts;
    private ValueCache? cache;
    private bool isChecking;

    // The two parts of a complex function are asked for one after the other.
    private double[] lastPoints = [];
    private double[] lastPairs = [];

    /// <summary>The most calls that may be made outside checks; null for no limit.</summary>
    public long? MostCalls { get; init; }

    /// <summary>The most by which a value may be off. A build treats it as it does a formula's round-off.</summary>
    public double Noise { get; init; }

    /// <summary>Where a value is not finite, each of these is added to the arguments in turn, until it is.</summary>
    public IReadOnlyList<double[]> Retries { get; set; } = [];

    /// <summary>All the calls made so far.</summary>
    public long Calls { get; private set; }

    public long CallsOfChecks { get; private set; }

    /// <summary>Takes over the delegate, and gives its value at some arguments.</summary>
    public Value Apply(BatchFunction real, Graph graph, IEnumerable<Node> arguments)
    {
        Own(real, real, partCount: 1);
        return new Value(graph.BlackBox(new BlackBox(this, Part: 0), arguments));
    }

    public Value Apply(ComplexBatchFunction complex, Graph graph, IEnumerable<Node> arguments)
    {
        Own(complex, (points, pairs) => complex(points, MemoryMarshal.Cast<double, Complex>(pairs)), partCount: 2);
        Node[] shared = [.. arguments];
        Node NodeOf(int part) => graph.BlackBox(new BlackBox(this, part), shared);
        return new Value(NodeOf(0), NodeOf(1));
    }

    /// <summary>
    /// Runs a check. It is outside the budget, since a result without its error is worth nothing. It gets fresh values,
    /// so that it still sees a delegate that does not repeat itself.
    /// </summary>
    public T Checking<T>(Func<T> check)
    {
        isChecking = true;
        try
        {
            return check();
        }
        finally
        {
            isChecking = false;
        }
    }

    public void Evaluate(ReadOnlySpan<double> points, Span<double> values, int part)
    {
        if (parts == 1)
        {
            Fetch(points, values);
            return;
        }

        if (!points.SequenceEqual(lastPoints))
        {
            double[] pairs = new double[parts * values.Length];
            Fetch(points, pairs);
            lastPairs = pairs;
            lastPoints = points.ToArray();
        }

        for (int point = 0; point < values.Length; point++)
        {
            values[point] = lastPairs[(parts * point) + part];
        }
    }

    private void Own(Delegate callers, BatchFunction inParts, int partCount)
    {
        if (owned is not null && owned != callers)
        {
            throw new InvalidOperationException("A second delegate would get the first one's values.");
        }

        owned = callers;
        function = inParts;
        parts = partCount;
    }

    private void Fetch(ReadOnlySpan<double> points, Span<double> values)
    {
        // Under a budget, any call that is saved is worth the search.
        bool skipsCache = isChecking || (cache is { SeldomHits: true } && MostCalls is null);
        if (skipsCache || values.IsEmpty)
        {
            Call(points, values);
            return;
        }

        cache ??= new ValueCache(Call, points.Length / (values.Length / parts), parts);
        cache.Evaluate(points, values);
    }

    private void Call(ReadOnlySpan<double> points, Span<double> values)
    {
        CallOnce(points, values);
        foreach (double[] shift in Retries)
        {
            List<int> failed = [];
            List<double> moved = [];
            for (int point = 0; point < values.Length / parts; point++)
            {
                if (!TensorPrimitives.IsFiniteAll<double>(values.Slice(point * parts, parts)))
                {
                    failed.Add(point);
                    moved.AddRange(
                        points.Slice(point * shift.Length, shift.Length).ToArray().Zip(shift, (x, by) => x + by)
                    );
                }
            }

            if (failed.Count == 0)
            {
                return;
            }

            double[] again = new double[failed.Count * parts];
            CallOnce([.. moved], again);
            foreach ((int place, int point) in failed.Index())
            {
                again.AsSpan(place * parts, parts).CopyTo(values[(point * parts)..]);
            }
        }
    }

    private void CallOnce(ReadOnlySpan<double> points, Span<double> values)
    {
        int count = values.Length / parts;
        if (!isChecking && Calls - CallsOfChecks + count > MostCalls)
        {
            throw new OutOfCallsException();
        }

        Calls += count;
        CallsOfChecks += isChecking ? count : 0;

        // A value that the delegate leaves unwritten is then reported, not taken from an earlier batch.
        values.Fill(double.NaN);
        function!(points, values);
    }
}

/// <summary>A caller's delegate as a real function: itself, or its real (0) or imaginary (1) part.</summary>
internal sealed record BlackBox(Evaluator Evaluator, int Part)
{
    public void Evaluate(ReadOnlySpan<double> points, Span<double> values) => Evaluator.Evaluate(points, values, Part);
}

/// <summary>Cancels work before a batch that would pass its evaluator's budget.</summary>
internal sealed class OutOfCallsException : OperationCanceledException;
