using System.Numerics;
using Qtt.Grids;

namespace Qtt;

/// <summary>One variable's points: point i is Lower + (Upper − Lower)·i/Base^Digits, so Upper is excluded.</summary>
public sealed partial record Axis
{
    internal const int MaxBase = 1 << 16;

    // Below this count, an index estimated in doubles is off by far less than one.
    private const long SmallCountLimit = 1L << 48;

    // From the largest double to the last bit of the smallest, with some to spare.
    private const int BitsOfDoubles = 2200;

    private readonly long smallCount;

    /// <summary>
    /// Creates the axis of <paramref name="base"/>^<paramref name="digits"/> points on [lower, upper).
    /// </summary>
    /// <exception cref="QttInputException">
    /// The domain is reversed, empty or not finite, or a count is out of range.
    /// </exception>
    public Axis(double lower, double upper, int digits, int @base = 2)
    {
        if (!double.IsFinite(upper - lower))
        {
            throw new QttInputException($"the domain {lower}:{upper} is not finite");
        }

        if (lower >= upper)
        {
            string fault = lower == upper ? "empty" : "reversed";
            throw new QttInputException(
                $"the domain {lower}:{upper} is {fault}: its lower end must be below its upper end"
            );
        }

        if (digits is < 1 or > Grid.MaxSites)
        {
            throw new QttInputException($"a variable needs 1 to {Grid.MaxSites} digits, not {digits}");
        }

        if (@base is < 2 or > MaxBase)
        {
            throw new QttInputException($"the base must be 2 to {MaxBase}, not {@base}");
        }

        Lower = lower;
        Upper = upper;
        Digits = digits;
        Base = @base;
        Count = BigInteger.Pow(@base, digits);
        Spacing = (upper - lower) * Math.Pow(@base, -digits);
        bool moderate = Math.Max(Math.Abs(lower), Math.Abs(upper)) is > 1e-250 and < 1e250;
        smallCount = moderate && Count <= SmallCountLimit ? (long)Count : 0;
        Last = Coordinate(Count - 1);
        int toldApart = (int)Math.Ceiling(BitsOfDoubles / Math.Log2(@base));
        Leading = digits > toldApart ? new Axis(lower, upper, toldApart, @base) : null;

        // Every point is a multiple of any unit that divides both the first and the spacing.
        double unit = Math.ScaleB(1, Math.ILogB(Math.Max(Math.Abs(lower), Math.Abs(upper))) - 52);
        HasExactPoints = int.IsPow2(@base) && Spacing > 0 && lower % unit == 0 && Spacing % unit == 0;
    }

    /// <summary>The first point.</summary>
    public double Lower { get; }

    /// <summary>The excluded end of the domain.</summary>
    public double Upper { get; }

    /// <summary>The number of digits of an index.</summary>
    public int Digits { get; }

    /// <summary>The number of values of a digit.</summary>
    public int Base { get; }

    /// <summary>The number of points.</summary>
    public BigInteger Count { get; }

    internal WideNumber WideCount => WideNumber.Product(Enumerable.Repeat(Base, Digits));

    /// <summary>The distance between neighbouring points.</summary>
    public double Spacing { get; }

    internal double Last { get; }

    /// <summary>Whether no point's coordinate is rounded.</summary>
    internal bool HasExactPoints { get; }

    /// <summary>The same axis with the digits that a double can tell; null if that is all of them.</summary>
    internal Axis? Leading { get; }

    internal double Width => Upper - Lower;

    /// <summary>The coordinate of a point, rounded once.</summary>
    public double Coordinate(BigInteger index)
    {
        if (index.Sign < 0 || index >= Count)
        {
            throw new QttInputException($"index {index} is outside an axis of {Base}^{Digits} points");
        }

        return smallCount > 0
            ? ExactCoordinates.Compensated(Lower, Upper, (long)index, smallCount)
            : ExactCoordinates.Rational(Lower, Upper, index, Count);
    }

    /// <summary>
    /// The index of the point nearest to a coordinate in [Lower, Upper]. It inverts <see cref="Coordinate"/> exactly
    /// wherever neighbouring points are different doubles.
    /// </summary>
    public BigInteger NearestIndex(double coordinate)
    {
        if (!(coordinate >= Lower && coordinate <= Upper))
        {
            throw new QttInputException($"{coordinate} is outside the domain {Lower}:{Upper}");
        }

        if (smallCount == 0)
        {
            return BigInteger.Min(Count - 1, ExactCoordinates.NearestIndex(Lower, Upper, coordinate, Count));
        }

        return NearestSmallIndex(coordinate);
    }

    /// <summary>
    /// What one step of a digit adds to a position: an index, or a share of the axis where indices do not fit a double.
    /// </summary>
    internal double PlaceValue(int digit) =>
        smallCount > 0 ? (double)BigInteger.Pow(Base, Digits - 1 - digit) : Math.Pow(Base, -1 - digit);

    /// <summary>Turns positions, which are sums of <see cref="PlaceValue"/>s, into coordinates.</summary>
    internal void ToCoordinates(Span<double> positions)
    {
        bool hasExactSpacing = int.IsPow2(Base) && Upper - Width == Lower && Lower + Width == Upper;
        if (smallCount == 0 || hasExactSpacing)
        {
            // The spacing is exact, so one fused operation rounds once.
            double unit = smallCount > 0 ? Spacing : Width;
            double start = Lower;
            foreach (ref double position in positions)
            {
                position = Math.FusedMultiplyAdd(position, unit, start);
            }

            return;
        }

        foreach (ref double position in positions)
        {
            position = ExactCoordinates.Compensated(Lower, Upper, (long)position, smallCount);
        }
    }

    /// <summary>The grid point nearest to any number.</summary>
    internal double Snap(double coordinate) => Coordinate(NearestIndex(Math.Clamp(coordinate, Lower, Upper)));

    /// <summary>The coordinate whose digits, most significant first, stand at <paramref name="sites"/>.</summary>
    internal double ReadDigits(ReadOnlySpan<int> digits, ReadOnlySpan<int> sites)
    {
        if (Leading is { } leading)
        {
            return leading.ReadDigits(digits, sites[..leading.Digits]);
        }

        return smallCount == 0
            ? Coordinate(IndexOf(digits, sites))
            : ExactCoordinates.Compensated(Lower, Upper, Accumulate(digits, sites), smallCount);
    }

    /// <summary>Puts the digits of the point nearest to a coordinate at <paramref name="sites"/>.</summary>
    internal void WriteDigits(double coordinate, Span<int> digits, ReadOnlySpan<int> sites)
    {
        BigInteger index = NearestIndex(coordinate);
        if (smallCount == 0)
        {
            Spread(index, digits, sites);
        }
        else if (Base == 2)
        {
            long bits = (long)index;
            for (int k = sites.Length - 1; k >= 0; k--, bits >>= 1)
            {
                digits[sites[k]] = (int)bits & 1;
            }
        }
        else
        {
            Spread((long)index, digits, sites);
        }
    }

    /// <summary>An index's digits, most significant first.</summary>
    internal int[] DigitsOf(BigInteger index)
    {
        int[] digits = new int[Digits];
        Spread(index, digits, [.. Enumerable.Range(0, Digits)]);
        return digits;
    }

    private long NearestSmallIndex(double coordinate)
    {
        double position = (coordinate - Lower) / Width * smallCount;
        return Math.Min(smallCount - 1, double.ConvertToIntegerNative<long>(position + 0.5));
    }

    private long Accumulate(ReadOnlySpan<int> digits, ReadOnlySpan<int> sites)
    {
        long index = 0;
        foreach (int site in sites)
        {
            index = (index * Base) + digits[site];
        }

        return index;
    }

    /// <summary>By halves, since digit by digit the time would grow as the square of their number.</summary>
    private BigInteger IndexOf(ReadOnlySpan<int> digits, ReadOnlySpan<int> sites)
    {
        int half = sites.Length / 2;
        return sites.Length <= 2 * DigitsInWord
            ? Accumulate(digits, sites)
            : (IndexOf(digits, sites[..^half]) * PowerOfBase(half)) + IndexOf(digits, sites[^half..]);
    }

    private void Spread(BigInteger index, Span<int> digits, ReadOnlySpan<int> sites)
    {
        if (sites.Length <= 2 * DigitsInWord)
        {
            Spread((long)index, digits, sites);
            return;
        }

        int half = sites.Length / 2;
        (BigInteger high, BigInteger low) = BigInteger.DivRem(index, PowerOfBase(half));
        Spread(high, digits, sites[..^half]);
        Spread(low, digits, sites[^half..]);
    }

    private void Spread(long index, Span<int> digits, ReadOnlySpan<int> sites)
    {
        for (int k = sites.Length - 1; k >= 0; k--)
        {
            (index, long digit) = Math.DivRem(index, Base);
            digits[sites[k]] = (int)digit;
        }
    }

    private BigInteger PowerOfBase(int digits) => Base == 2 ? BigInteger.One << digits : BigInteger.Pow(Base, digits);
}
