using System.Collections.Immutable;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// The most extreme value that a search found. It is known to be the true one only if <see cref="IsProved"/>.
/// </summary>
public sealed class Extremum
{
    // The share of the train's largest magnitude within which a bound agrees with a value.
    private const double Agreement = 1e-9;

    // What the search for each extreme may spend; about a second at rank 100.
    private const int ExtremeBranchings = 200_000;

    private Extremum(TensorTrain train, int[] digits, double bound, double size)
    {
        Value = train.Entry(digits);
        At = [.. train.RequireGrid().PointOf(digits)];
        Digits = digits;
        Bound = bound;
        IsProved = Math.Abs(bound - Value) <= Agreement * size;
    }

    /// <summary>The train's value at <see cref="At"/>.</summary>
    public double Value { get; }

    /// <summary>The grid point.</summary>
    public ImmutableArray<double> At { get; }

    /// <summary>
    /// A value that the cores prove no point to pass. In many dimensions it may be far from the value.
    /// </summary>
    public double Bound { get; }

    /// <summary>Whether <see cref="Bound"/> agrees with the value. If not, the value is only the best found.</summary>
    public bool IsProved { get; }

    /// <summary>Of the unfused grid. They tell the point where a double cannot.</summary>
    internal int[] Digits { get; }

    /// <summary>The train is unfused.</summary>
    internal static (Extremum Min, Extremum Max) Find(TensorTrain train, CancellationToken cancellation)
    {
        RequireValuesInRange(train, cancellation);
        int branchings = ExtremeBranchings * 16 / Math.Max(16, train.MaxRank);
        TrainExtremes found = TrainExtremes.Find(train, 1e-13, branchings, cancellation, isThorough: true);
        Interval proved = found.Bounds.Enclosure;
        double size = Math.Max(Math.Abs(train.Entry(found.Least)), Math.Abs(train.Entry(found.Greatest)));
        Extremum min = new(train, found.Least, proved.Low, size);
        return (min, new Extremum(train, found.Greatest, proved.High, size));
    }

    /// <summary>The search works in doubles. A point drawn by f² is about as large as f gets.</summary>
    private static void RequireValuesInRange(TensorTrain train, CancellationToken cancellation)
    {
        const int SafeExponent = 500;
        if (Math.Abs(train.Balanced.Exponent) < SafeExponent)
        {
            return;
        }

        int[] digits = new int[train.SiteCount];
        MassSampler.OfSquares(train, cancellation).Draw(new Random(0), digits);
        WideNumber large = Evaluation.Wide(train.Balanced, digits, cancellation)[0];
        if (large.Sign != 0 && !double.IsNormal(large.ToDouble()))
        {
            throw new QttInputException(
                $"the train's values, such as {large}, are beyond the range of a double; scale it, or take a marginal or a slice"
            );
        }
    }
}
