using System.Numerics.Tensors;
using Qtt.Formulas;
using Qtt.Polynomials;

namespace Qtt.Problems;

/// <summary>
/// Decides whether a formula of one variable can hide anything from a few samples of a window. It can only through a
/// wild step: one whose operand, by interval arithmetic, comes near a break or spans far more than its function's own
/// scale.
/// </summary>
internal sealed class PieceInspector
{
    public const int Samples = 9;

    // Every function of the language is tame over so short a span, away from its breaks.
    private const double ShortSpan = 4;

    // A function is steep if a quarter of its operand's span holds this much of its variation: for exp, a span of 7.6.
    private const double SteepShare = 0.85;
    private const double SteepRatio = 3000;

    // A break within this share of the operand's span, beyond either end, is near.
    private const double NearShare = 1.0 / 16;

    private const double Underflowed = 1e-307;

    private static readonly double[] Nodes = ChebyshevNodes.Lobatto(Samples - 1);

    private readonly Tape tape;
    private readonly RoundOff roundOff;
    private readonly Interval[] enclosures;
    private readonly Interval[] atPoint;
    private readonly bool[] isSmooth;
    private readonly bool[] isWild;
    private readonly bool[] isExempt;
    private readonly Interval[] gathered;

    public PieceInspector(Node expression)
    {
        tape = new Tape(expression, capacity: 16);
        roundOff = new RoundOff(tape);
        enclosures = new Interval[tape.Length];
        atPoint = new Interval[tape.Length];
        isSmooth = new bool[tape.Length];
        isWild = new bool[tape.Length];
        isExempt = new bool[tape.Length];
        gathered = new Interval[tape.Length + expression.Subexpressions().Max(node => node.Operands.Length)];
    }

    public int Steps => tape.Length;

    /// <summary>The samples of the last window.</summary>
    public double[] Arguments { get; } = new double[Samples];

    public double[] Values { get; } = new double[Samples];

    /// <summary>Whether a wild step of the last window has a jump or a kink in it, and no pole.</summary>
    public bool HasBreak { get; private set; }

    /// <summary>Whether a wild step of the last window has a pole in it, or near it.</summary>
    public bool HasPole { get; private set; }

    /// <summary>Samples a window, and returns its wild steps.</summary>
    public int[] Inspect(Interval window)
    {
        Sample(window);
        HasBreak = false;
        HasPole = false;
        List<int>? wild = null;
        for (int step = 0; step < tape.Length; step++)
        {
            Node node = tape.NodeAt(step);
            if (node.Operands.IsEmpty)
            {
                enclosures[step] = node.IsLeaf ? window : Interval.Point(node.Value);
                isSmooth[step] = true;
                continue;
            }

            Inspect(step, node);
            if (isWild[step])
            {
                wild ??= [];
                wild.Add(step);
            }
        }

        return wild is null ? [] : [.. wild];
    }

    /// <summary>Whether the last window's wild steps could change the result by more than round-off.</summary>
    public bool WildStepsMatter(double scale) => MattersAt(2, scale) || MattersAt(5, scale);

    /// <summary>The last window as a piece, given the steps for which it was cut from a wider one.</summary>
    public Piece AsPiece(Interval window, int[] causes)
    {
        double strength = 0;
        double focus = window.Middle;
        foreach (int step in causes)
        {
            double variation = enclosures[step].IsBounded ? enclosures[step].Width : double.MaxValue;
            if (variation > strength)
            {
                strength = variation;
                focus = Arguments[TensorPrimitives.IndexOfMaxMagnitude(tape.ValuesOf(step, Samples))];
            }
        }

        return new Piece(window, focus, strength) { IsPole = HasPole };
    }

    /// <summary>
    /// Stops counting as wild the steps that are often in both halves of their range, as a steep function of a fast
    /// wave is. Any sampling sees those.
    /// </summary>
    public void ExemptWhatSamplingSees(IReadOnlyList<Interval> windows)
    {
        const double Often = 0.04;
        int[] high = new int[tape.Length];
        int[] low = new int[tape.Length];
        bool[] breaks = new bool[tape.Length];
        foreach (Interval window in windows)
        {
            foreach (int step in Inspect(window))
            {
                bool isHigh = tape.ValuesOf(step, Samples)[3] > enclosures[step].Middle;
                (isHigh ? high : low)[step]++;
                breaks[step] |= Operation.Breaks(tape.NodeAt(step), Gather(step, enclosures));
            }
        }

        for (int step = 0; step < tape.Length; step++)
        {
            bool isEverywhere = high[step] + low[step] == windows.Count;
            isExempt[step] |= isEverywhere && !breaks[step] && Math.Min(high[step], low[step]) > Often * windows.Count;
        }
    }

    /// <summary>Whether all of it has overflowed or underflowed, after which intervals say no more.</summary>
    private static bool IsOutOfRange(Interval span) =>
        span.Width != 0 && (span.Magnitude < Underflowed || span.Abs.Low >= double.MaxValue);

    private static bool IsSteep(Node node, ReadOnlySpan<Interval> operands, Interval image)
    {
        if (!image.IsBounded)
        {
            return true;
        }

        if (node.Kind == NodeKind.Power)
        {
            return node.WholePower is null && image.Magnitude > SteepRatio * image.Abs.Low;
        }

        Interval span = operands[0];
        if (node.Function is not { IsWave: false } function || span.Width <= ShortSpan)
        {
            return false;
        }

        // The quarters overlap, so that no flank can lie between two. The last ends exactly where the span does.
        for (int eighth = 0; eighth < 7; eighth++)
        {
            double start = span.Low + (span.Width * eighth / 8);
            double end = span.High - (span.Width * (6 - eighth) / 8);
            if (function.Enclose(new Interval(start, end)).Width > SteepShare * image.Width)
            {
                return true;
            }
        }

        return false;
    }

    private void Sample(Interval window)
    {
        for (int node = 0; node < Samples; node++)
        {
            Arguments[node] = Math.Clamp(window.Middle + (window.Radius * Nodes[node]), window.Low, window.High);
        }

        tape.Evaluate(Arguments, Values);
    }

    private Span<Interval> Gather(int step, Interval[] from)
    {
        ReadOnlySpan<int> sources = tape.SourcesOf(step);
        for (int index = 0; index < sources.Length; index++)
        {
            gathered[index] = from[sources[index]];
        }

        return gathered.AsSpan(0, sources.Length);
    }

    private void Inspect(int step, Node node)
    {
        Span<Interval> operands = Gather(step, enclosures);
        Interval image = Operation.Enclose(node, operands);
        bool operandsAreSmooth = true;
        bool operandsAreInRange = true;
        foreach (int source in tape.SourcesOf(step))
        {
            operandsAreSmooth &= isSmooth[source];
            operandsAreInRange &= enclosures[source].IsBounded && !IsOutOfRange(enclosures[source]);
        }

        // Beside 0/0 a numerator may cancel to nothing, and then the quotient looks tame.
        HasPole |= node.Kind == NodeKind.Product && Operation.Breaks(node, operands);

        // An operand that is unbounded has overflowed, or comes from a step that is itself wild.
        bool isFastWave = node.Function?.IsWave == true && !(operands[0].Width <= 1.5 * ShortSpan);
        bool mayBeWild =
            !node.IsArithmetic && operandsAreInRange && image.Width > 0 && !IsOutOfRange(image) && !isExempt[step];
        isWild[step] = mayBeWild && IsWild(step, node, operands, image, operandsAreSmooth);
        isSmooth[step] = operandsAreSmooth && !isWild[step] && !isFastWave && !isExempt[step];

        // Where a variable is used twice, intervals overstate the range, and a smooth step's samples say better.
        bool mayOverstate = isSmooth[step] && (node.Kind is NodeKind.Sum or NodeKind.Product);
        enclosures[step] = mayOverstate ? Narrowed(image, tape.ValuesOf(step, Samples)) : image;
    }

    private static Interval Narrowed(Interval image, ReadOnlySpan<double> samples)
    {
        Interval seen = new Interval(TensorPrimitives.Min(samples), TensorPrimitives.Max(samples)).Widened(1);
        return seen.IsBounded && image.IsBounded
            ? seen.Within(image.Low, image.High) with
            {
                Undefined = false,
            }
            : image;
    }

    private bool IsWild(int step, Node node, Span<Interval> operands, Interval image, bool operandsAreSmooth)
    {
        if (node.Kind is NodeKind.Min or NodeKind.Max)
        {
            bool mayCross = Operation.Breaks(node, operands) && (!operandsAreSmooth || SamplesMayCross(step));
            HasBreak |= mayCross;
            return mayCross;
        }

        if (Operation.Breaks(node, operands))
        {
            bool isPole = node.Kind == NodeKind.Product || !image.IsBounded;
            HasBreak |= !isPole;
            HasPole |= isPole;
            return true;
        }

        if (IsSteep(node, operands, image))
        {
            return true;
        }

        foreach (ref Interval operand in operands)
        {
            operand = operand.Widened(NearShare);
        }

        bool isNear = Operation.Breaks(node, operands);
        HasPole |= isNear && (node.Kind is NodeKind.Product or NodeKind.Power);
        return isNear;
    }

    /// <summary>Whether the two smooth operands of a min or a max may change places. Equal ones do not.</summary>
    private bool SamplesMayCross(int step)
    {
        Interval gap = new(double.PositiveInfinity, double.NegativeInfinity);
        for (int sample = 0; sample < Samples; sample++)
        {
            ReadOnlySpan<int> sources = tape.SourcesOf(step);
            gap = gap.Hull(Interval.Point(SampleOf(sources[0], sample) - SampleOf(sources[1], sample)));
        }

        return gap.Width != 0 && gap.Widened(1).Contains(0);
    }

    private double SampleOf(int step, int sample) =>
        tape.NodeAt(step).IsLeaf ? Arguments[sample] : tape.ValuesOf(step, Samples)[sample];

    /// <summary>Encloses the result at one sample, with each wild step free to take any of its values.</summary>
    private bool MattersAt(int sample, double scale)
    {
        for (int step = 0; step < tape.Length; step++)
        {
            bool isReached = false;
            foreach (int source in tape.SourcesOf(step))
            {
                isReached |= atPoint[source].Width != 0;
            }

            if (isWild[step])
            {
                atPoint[step] = enclosures[step];
            }
            else
            {
                atPoint[step] = isReached
                    ? Operation.Enclose(tape.NodeAt(step), Gather(step, atPoint))
                    : Interval.Point(SampleOf(step, sample));
            }
        }

        double effect = atPoint[^1].Width;
        if (effect <= 4 * Precision.Epsilon * Math.Max(scale, Math.Abs(Values[sample])))
        {
            return !double.IsFinite(effect);
        }

        double noise = roundOff.At(Arguments.AsSpan(sample, 1), [0]);
        return roundOff.WasAtJump || !(effect <= 4 * noise);
    }
}
