using Qtt.Devices.Cpu;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>One variable of a train as polynomials on the widest cells of its digits that hold nothing more.</summary>
internal sealed class TrainPieces
{
    private const int MostPieces = 400;

    // More cells than this that are followed down to their points are no isolated jumps, but a coarse grid.
    private const int MostAtBottom = 32;

    private const double NarrowestShare = 1e-13;

    // A polynomial that leaves this share of a cell's variation has a jump in it, around which it would overshoot.
    private const double RoughShare = 0.02;

    private const double Loosening = 4;

    private readonly DigitPolynomials source;
    private readonly double rms;
    private readonly List<(double Start, double Share, Core Polynomial)> pieces = [];
    private int atBottom;
    private double squaresOfInterpolation;
    private double ofJumps;

    private TrainPieces(DigitPolynomials source, double accuracy)
    {
        this.source = source;
        Accuracy = accuracy;
        rms = Math.Max(source.Rms, double.Epsilon);
        Add(0, source.Start, 0, 1);
    }

    /// <summary>The relative RMS error that each piece may leave.</summary>
    public double Accuracy { get; }

    /// <summary>The relative mean error from not knowing where between two points a jump is.</summary>
    public double OfJumps => ofJumps / rms;

    public bool IsConstant => pieces is [var only] && VariationOf(source.Weighted(only.Polynomial)) <= Accuracy * rms;

    private bool IsTooMany => pieces.Count > MostPieces || atBottom > MostAtBottom;

    /// <summary>At this accuracy, or else at the best that the grid and the number of pieces allow.</summary>
    public static TrainPieces Of(DigitPolynomials source, double accuracy)
    {
        TrainPieces found = new(source, accuracy);
        while (found.IsTooMany || Math.Sqrt(found.squaresOfInterpolation) > found.Accuracy * found.rms)
        {
            found = new(source, Loosening * found.Accuracy);
        }

        return found;
    }

    /// <summary>The core whose digit counts some places of the range, from 0 to 1.</summary>
    public Core At(double[] places) => ValuesOf([.. pieces.Select(piece => piece.Polynomial)], places);

    /// <summary>Of one random mixture of the other variables, which has the features of them all.</summary>
    public Outline OutlineOn(Axis box, Random random)
    {
        Core shape = source.Weighted(pieces[0].Polynomial);
        HostMatrix left = HostMatrix.Of(1, shape.LeftRank, (_, _) => Sign());
        HostMatrix right = HostMatrix.Of(shape.RightRank, 1, (_, _) => Sign());
        Core[] mixed =
        [
            .. pieces.Select(piece =>
                DigitPolynomials.Following(left, source.Weighted(piece.Polynomial)).ClosedBy(right)
            ),
        ];
        double[] Values(double[] points) =>
            ValuesOf(mixed, Array.ConvertAll(points, point => (point - box.Lower) / box.Width)).Values;

        double[] ends = UnitLegendre.At(DigitPolynomials.Length, -1, 1);
        double EndOf(int piece, int end) =>
            Summed.Products(mixed[piece].Values, ends.AsSpan(end * DigitPolynomials.Length, DigitPolynomials.Length));

        double leastJump = Math.Max(1e-4, 100 * Accuracy) * rms;
        IEnumerable<double> breaks = Enumerable
            .Range(1, pieces.Count - 1)
            .Where(piece => Math.Abs(EndOf(piece, 0) - EndOf(piece - 1, 1)) > leastJump)
            .Select(piece => pieces[piece].Start);
        IEnumerable<double> witnesses = pieces.SelectMany(
            _ => GaussCell.Of(DigitPolynomials.Length).Nodes,
            (piece, node) => piece.Start + (node * piece.Share)
        );
        double[] OnBox(IEnumerable<double> places) => [.. places.Select(place => box.Lower + (place * box.Width))];

        return new(Values, OnBox(breaks), OnBox(witnesses), rms) { Noise = Accuracy };

        // No two sizes are alike, so that nothing cancels by symmetry.
        double Sign() => (0.5 + random.NextDouble()) * ((2 * random.Next(2)) - 1);
    }

    /// <summary>The length of all coefficients from a degree on.</summary>
    private static double VariationOf(Core polynomial, int degree = 1) =>
        Summed.Length([
            .. polynomial.Values.Where((_, index) => index / polynomial.RightRank % polynomial.Mode >= degree),
        ]);

    private static Core Constant(Core core, int digit) =>
        Core.Of(core.LeftRank, DigitPolynomials.Length, core.RightRank, (left, degree, right) =>
            degree == 0 ? core[left, digit, right] : 0
        );

    private Core ValuesOf(Core[] polynomials, double[] places)
    {
        double[] starts = [.. pieces.Select(piece => piece.Start)];
        Core values = new(polynomials[0].LeftRank, places.Length, polynomials[0].RightRank);
        foreach ((int point, double place) in places.Index())
        {
            int own = Math.Max(0, Survey.FirstNotBelow(starts, Math.BitIncrement(place)) - 1);
            double within = (2 * (place - starts[own]) / pieces[own].Share) - 1;
            HostMatrix legendre = new(UnitLegendre.At(DigitPolynomials.Length, within), DigitPolynomials.Length, 1);
            values.Slice(point).Add(polynomials[own].Along(legendre).Slice(0));
        }

        return values;
    }

    private void Add(int level, HostMatrix leading, double start, double share)
    {
        double remainder = source.RemainderAfter(level, leading);
        bool isResolved = remainder * Math.Sqrt(share) <= Accuracy * rms;
        if (level == source.Bottom)
        {
            AddPoints(leading, start, share);
        }
        else if (isResolved || share < NarrowestShare)
        {
            Core polynomial = source.PolynomialAfter(level, leading);
            bool isRough =
                remainder > RoughShare * VariationOf(source.Weighted(polynomial)) && remainder > Accuracy * rms;
            pieces.Add((start, share, isRough ? Constant(polynomial, 0) : polynomial));
        }
        else
        {
            double part = share / source.Base;
            for (int digit = 0; digit < source.Base && !IsTooMany; digit++)
            {
                Add(level + 1, leading * source.Digits[level].Slice(digit), start + (digit * part), part);
            }
        }
    }

    /// <summary>Around a jump, each point's value holds until the next point.</summary>
    private void AddPoints(HostMatrix leading, double start, double share)
    {
        atBottom++;
        Core polynomial = source.PolynomialAfter(source.Bottom, leading);
        Core weighted = source.Weighted(polynomial);
        double last = double.Hypot(
            VariationOf(weighted, source.LastLength - 1),
            source.RemainderAfter(source.Bottom, leading)
        );
        if (last <= RoughShare * VariationOf(weighted) || source.Bottom == 0)
        {
            squaresOfInterpolation += share * last * last;
            pieces.Add((start, share, polynomial));
            return;
        }

        Core points = DigitPolynomials.Following(leading, source.LastPoints);
        double part = share / points.Mode;
        ofJumps += part * VariationOf(weighted);
        pieces.AddRange(
            Enumerable.Range(0, points.Mode).Select(point => (start + (point * part), part, Constant(points, point)))
        );
    }
}
