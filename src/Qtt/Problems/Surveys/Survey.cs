namespace Qtt.Problems;

/// <summary>A window of a survey.</summary>
/// <param name="Window">Where it is.</param>
/// <param name="Focus">The argument in it that says most of what made it narrow.</param>
/// <param name="Strength">How much that varies in it. Only its neighbours' strengths compare with it.</param>
internal readonly record struct Piece(Interval Window, double Focus, double Strength)
{
    /// <summary>Whether it is no wider than the grid's spacing, and still holds a jump or a kink.</summary>
    public bool IsBreak { get; init; }

    /// <summary>Whether a part of the formula may be unbounded in it, as at a pole or at 0/0.</summary>
    public bool IsPole { get; init; }
}

/// <summary>
/// A function of one argument, cut into pieces in which nothing hides from a few samples. Those samples are its
/// witnesses: an approximation that is smooth and agrees with them all has missed no feature.
/// </summary>
internal sealed class Survey
{
    private readonly double[] arguments;
    private readonly double[] values;
    private readonly Windows breaks;
    private readonly Windows poles;

    /// <summary>Pieces and witnesses may come in any order.</summary>
    public Survey(Interval range, List<Piece> pieces, List<double> arguments, List<double> values)
    {
        pieces.Sort((a, b) => a.Window.Low.CompareTo(b.Window.Low));
        Pieces = pieces;
        this.arguments = [.. arguments];
        this.values = [.. values];
        Array.Sort(this.arguments, this.values);

        breaks = new Windows(pieces.FindAll(piece => piece.IsBreak));
        poles = new Windows(pieces.FindAll(piece => piece.IsPole));
        Narrowest = range.Width > 0 ? pieces.Min(piece => piece.Window.Width) / range.Width : 1;
        Features = FindFeatures(pieces, range);
    }

    /// <summary>In ascending order. Together they cover the range.</summary>
    public IReadOnlyList<Piece> Pieces { get; }

    /// <summary>One for each peak, steep flank, kink or jump, in ascending order, on axis 0.</summary>
    public List<Feature> Features { get; }

    /// <summary>The narrowest piece's share of the range.</summary>
    public double Narrowest { get; }

    public bool HasBreaks => !breaks.IsEmpty;

    /// <summary>False if there were too many features to follow, so that some pieces may still hide one.</summary>
    public bool IsComplete { get; init; } = true;

    /// <summary>The largest size of a witness, away from breaks and poles.</summary>
    public double Peak { get; init; }

    /// <summary>A rough RMS value over the range, right in size however concentrated the function is.</summary>
    public double Rms { get; init; }

    /// <summary>For a delegate, the polynomials that were found to fit it, as a function.</summary>
    public Func<double, double>? Model { get; init; }

    public bool HasBreakIn(Interval window) => breaks.Meet(window);

    public bool HasPoleIn(Interval window) => poles.Meet(window);

    public Witnesses WitnessesIn(Interval window) => new Witnesses(arguments, values).In(window);

    /// <summary>The index of the first of some ascending numbers that is at least the bound.</summary>
    public static int FirstNotBelow(ReadOnlySpan<double> ascending, double bound)
    {
        int low = 0;
        int high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (ascending[middle] < bound)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private static List<Feature> FindFeatures(List<Piece> pieces, Interval range)
    {
        List<Feature> features = [];
        for (int index = 0; index < pieces.Count && pieces.Count > 1; index++)
        {
            Piece piece = pieces[index];
            Piece before = index > 0 ? pieces[index - 1] : default;
            Piece after = index < pieces.Count - 1 ? pieces[index + 1] : default;
            bool isStrongest = piece.Strength > before.Strength && piece.Strength >= after.Strength;
            if (piece.IsBreak ? !before.IsBreak : isStrongest && !before.IsBreak && !after.IsBreak)
            {
                features.Add(new Feature([0], [piece.Focus], piece.Window.Width / range.Width));
            }
        }

        return features;
    }

    /// <summary>The windows of some pieces, in ascending order.</summary>
    private sealed class Windows(List<Piece> pieces)
    {
        private readonly double[] ends = [.. pieces.Select(piece => piece.Window.High)];

        public bool IsEmpty => ends.Length == 0;

        public bool Meet(Interval window)
        {
            int first = FirstNotBelow(ends, window.Low);
            return first < ends.Length && pieces[first].Window.Low <= window.High;
        }
    }
}

/// <summary>Known values of a function, by ascending argument.</summary>
internal readonly ref struct Witnesses(ReadOnlySpan<double> arguments, ReadOnlySpan<double> values)
{
    public ReadOnlySpan<double> Arguments { get; } = arguments;

    public ReadOnlySpan<double> Values { get; } = values;

    public Witnesses In(Interval window)
    {
        int start = Survey.FirstNotBelow(Arguments, window.Low);
        int end = Survey.FirstNotBelow(Arguments, Math.BitIncrement(window.High));
        return new Witnesses(Arguments[start..end], Values[start..end]);
    }
}
