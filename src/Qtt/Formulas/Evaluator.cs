using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Qtt.Formulas;

/// <summary>
/// Makes every call of one caller's delegate, in whichever graphs it stands, and asks for no point twice. A call is the
/// value at one point, however many go in a batch.
/// </summary>
internal sealed class Evaluator
{
    // The values that stand for the function's usual size. The first that a build asks for are spread evenly.
    private const int TypicalCount = 256;

    private const double HighestLog = 500;

    private Delegate? owned;

    // It writes each point's parts side by side.
    private BatchFunction? function;
    private int parts;
    private ValueCache? cache;
    private bool asksAgain;
    private double typicalLength;
    private int typicalCount;

    // The two parts of a complex function are asked for one after the other.
    private double[] lastPoints = [];
    private double[] lastPairs = [];

    public CallBudget Budget { get; init; } = new(null, null);

    /// <summary>Runs the parts of each batch at once; null for one thread at a time.</summary>
    public TaskScheduler? Scheduler { get; init; }

    /// <summary>Whether the delegate gives the function's logarithm.</summary>
    public bool IsLogarithmic { get; init; }

    /// <summary>The values of a logarithmic one are given in units of 2^Exponent.</summary>
    public long Exponent { get; set; }

    /// <summary>
    /// The share of its size by which a value may be off. A front may learn it from the first values.
    /// </summary>
    public double RelativeNoise { get; set; }

    /// <summary>Whether a value has been given as smaller than it is, so that no result can be right.</summary>
    public bool WasHeldDown { get; private set; }

    /// <summary>The largest finite size of a value so far.</summary>
    public double Largest { get; private set; }

    /// <summary>
    /// The most by which a usual value may be off. A build treats it as it does a formula's round-off.
    /// </summary>
    public double Noise => RelativeNoise * typicalLength * Math.Sqrt(2.0 / Math.Max(1, typicalCount));

    /// <summary>Where a value is not finite, each of these is added to the arguments in turn, until it is.</summary>
    public IReadOnlyList<double[]> Retries { get; set; } = [];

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

    /// <summary>Runs work that gets fresh values, and so sees a delegate that does not repeat itself.</summary>
    public T AskingAgain<T>(Func<T> work)
    {
        asksAgain = true;
        lastPoints = [];
        try
        {
            return work();
        }
        finally
        {
            asksAgain = false;
        }
    }

    public void Evaluate(ReadOnlySpan<double> points, Span<double> values, int part)
    {
        if (parts == 1)
        {
            Fetch(points, values);
            Finish(values);
            return;
        }

        if (!points.SequenceEqual(lastPoints))
        {
            double[] pairs = new double[parts * values.Length];
            Fetch(points, pairs);
            Finish(pairs);
            lastPairs = pairs;
            lastPoints = points.ToArray();
        }

        for (int point = 0; point < values.Length; point++)
        {
            values[point] = lastPairs[(parts * point) + part];
        }
    }

    /// <summary>
    /// The logarithm of the function's modulus at some points, whatever its size; −∞ where that fails.
    /// </summary>
    public double[] LogSizes(IReadOnlyList<double[]> points)
    {
        double[] values = new double[parts * points.Count];
        Fetch([.. points.SelectMany(point => point)], values);
        double LogSize(double[] value) => IsLogarithmic ? value[0] : Math.Log(Statistics.Length(value));

        return
        [
            .. values.Chunk(parts).Select(LogSize).Select(log => double.IsFinite(log) ? log : double.NegativeInfinity),
        ];
    }

    private void Own(Delegate callers, BatchFunction inParts, int partCount)
    {
        if (owned is not null && owned != callers)
        {
            throw new InvalidOperationException("A second delegate would get the first one's values.");
        }

        owned = callers;
        parts = partCount;
        function = Scheduler is null ? inParts : Batched.SharedOut(inParts, partCount, Scheduler);
    }

    /// <summary>Turns what the delegate gave into the function's values, and notes their sizes.</summary>
    private void Finish(Span<double> values)
    {
        for (int start = 0; IsLogarithmic && start < values.Length; start += parts)
        {
            double size = Math.Exp(InUnits(values[start]));
            double angle = parts == 1 ? 0 : values[start + 1];
            values[start + parts - 1] = size * Math.Sin(angle);
            values[start] = size * Math.Cos(angle);
        }

        for (int index = 0; index < values.Length && typicalCount < TypicalCount; index++, typicalCount++)
        {
            typicalLength = double.Hypot(typicalLength, double.IsFinite(values[index]) ? values[index] : 0);
        }

        double largest = values.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
        Largest = double.IsFinite(largest) ? Math.Max(Largest, largest) : Largest;
    }

    /// <summary>
    /// A logarithm that would overflow needs other units. With no calls left for that, it is held down.
    /// </summary>
    private double InUnits(double log)
    {
        double scaled = Math.FusedMultiplyAdd(-Exponent, Math.Log(2), log);
        if (scaled <= HighestLog || !double.IsFinite(log))
        {
            return scaled;
        }

        if (Budget.AffordsRestart)
        {
            Exponent = (long)(log / Math.Log(2));
            Largest = 0;
            typicalLength = 0;
            typicalCount = 0;
            lastPoints = [];
            throw new RescaledException();
        }

        WasHeldDown = true;
        return HighestLog;
    }

    private void Recall(ReadOnlySpan<double> points, Span<double> values)
    {
        if (values.IsEmpty)
        {
            return;
        }

        cache ??= new ValueCache(Call, points.Length / (values.Length / parts), parts);
        if (asksAgain)
        {
            Call(points, values);
            return;
        }

        cache.Evaluate(points, values);
    }

    private void Fetch(ReadOnlySpan<double> points, Span<double> values)
    {
        Recall(points, values);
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

            double[] again = new double[failed.Count * parts];
            Recall([.. moved], again);
            foreach ((int place, int point) in failed.Index())
            {
                again.AsSpan(place * parts, parts).CopyTo(values[(point * parts)..]);
            }
        }
    }

    private void Call(ReadOnlySpan<double> points, Span<double> values)
    {
        // A value that the delegate leaves unwritten is then reported, not taken from an earlier batch.
        values.Fill(double.NaN);
        while (!values.IsEmpty)
        {
            int left = values.Length / parts;
            int count = Math.Min(left, Budget.MostInBatch);
            int coordinates = points.Length / left * count;
            Budget.Require(left);
            Budget.Count(count);
            long start = Stopwatch.GetTimestamp();
            function!(points[..coordinates], values[..(count * parts)]);
            Budget.Time(count, Stopwatch.GetElapsedTime(start));
            points = points[coordinates..];
            values = values[(count * parts)..];
        }
    }
}

/// <summary>A caller's delegate as a real function: itself, or its real (0) or imaginary (1) part.</summary>
internal sealed record BlackBox(Evaluator Evaluator, int Part)
{
    public void Evaluate(ReadOnlySpan<double> points, Span<double> values) => Evaluator.Evaluate(points, values, Part);
}

/// <summary>A logarithmic delegate has changed its units, so all that was learnt from its values is void.</summary>
internal sealed class RescaledException : Exception;
