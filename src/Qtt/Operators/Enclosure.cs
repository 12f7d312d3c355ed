using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>Bounds on an operator that follow from its terms. None comes from a sample.</summary>
/// <param name="Range">Holds the real part of v†·A·v for all unit vectors, and so a Hermitian one's spectrum.</param>
/// <param name="Norm">The most that it lengthens a vector.</param>
/// <param name="Fill">The most entries in a row or a column of its parts left of a bond; ∞ if unknown.</param>
internal sealed record Enclosure(Interval Range, double Norm, double Fill)
{
    public static Enclosure OfIdentity { get; } = new(Interval.Point(1), 1, 1);

    /// <summary>Of the multiplication by a train.</summary>
    public static Enclosure OfValues(AnyTrain values)
    {
        Interval[] parts = Array.ConvertAll(values.RealArguments(), RangeOf);
        return new(parts[0], parts.Aggregate(0.0, (norm, part) => double.Hypot(norm, part.Magnitude)), 1);
    }

    /// <summary>
    /// Of a Hermitian matrix, from its cores alone: no eigenvalue passes the largest sum of a row's moduli. Cores that
    /// mix signs, as rounded ones do, make this loose.
    /// </summary>
    public static Enclosure OfEntries(AnyTrain entries)
    {
        Core RowSums(int site)
        {
            (Core real, Core? imaginary) = entries.PlainCore(site);
            int size = Pairing.Compose.Size(real.Mode);
            double Sum(int left, int row, int right) =>
                Enumerable
                    .Range(row * size, size)
                    .Sum(digit => double.Hypot(real[left, digit, right], imaginary?[left, digit, right] ?? 0));

            return Core.Of(real.LeftRank, size, real.RightRank, Sum);
        }

        Core[] sums = [.. Enumerable.Range(0, entries.SiteCount).Select(RowSums)];
        return Disc(Math.Min(LargestOf(sums), LargestOf(Core.Mirrored(sums))), double.PositiveInfinity);
    }

    public Enclosure Plus(Enclosure other) => new(Range + other.Range, Norm + other.Norm, Fill + other.Fill);

    public Enclosure Times(Complex factor)
    {
        double norm = Complex.Abs(factor) * Norm;
        Interval turned = Disc(Math.Abs(factor.Imaginary) * Norm, Fill).Range;
        return new(((Interval.Point(factor.Real) * Range) + turned).Within(-norm, norm), norm, Fill);
    }

    public Enclosure Times(Enclosure other) => Disc(Norm * other.Norm, Fill * other.Fill);

    /// <summary>Of a Hermitian operator's square.</summary>
    public Enclosure Squared() =>
        new(Range.Abs.Map(size => size * size), Range.Magnitude * Range.Magnitude, Fill * Fill);

    private static Enclosure Disc(double radius, double fill) => new(new Interval(-radius, radius), radius, fill);

    /// <summary>A bound on a train whose cores have no negative entry: each index takes its best digit.</summary>
    private static double LargestOf(Core[] cores)
    {
        HostMatrix bounds = new([1], 1, 1);
        foreach (Core core in cores)
        {
            double[] next = new double[core.RightRank];
            for (int digit = 0; digit < core.Mode; digit++)
            {
                TensorPrimitives.Max(next, (bounds * core.Slice(digit)).Values, next);
            }

            bounds = new(next, 1, next.Length);
        }

        return bounds[0, 0];
    }

    /// <summary>Where the proof from the cores is loose, interval arithmetic on a formula may do better.</summary>
    private static Interval RangeOf(TensorTrain train)
    {
        RangeBounds ofCores = Problem.Search(Rearrangement.Unfused(train), CancellationToken.None).Bounds;
        if (ofCores.IsTight || train.Any.History.Error is not { Formula: { } formula } error)
        {
            return ofCores.Enclosure;
        }

        Interval exact = train.Any.Posed(formula, error.Limit, CancellationToken.None).Whole.Range.Enclosure;
        double margin = error.Size.Max.ToFinite();
        return exact.IsFinite ? ofCores.Enclosure.Within(exact.Low - margin, exact.High + margin) : ofCores.Enclosure;
    }
}
