namespace Qtt;

/// <summary>
/// Encloses what double arithmetic gives on a set of operands. Rounding to nearest is monotone, so the ends need no
/// outward rounding. Undefined says that some operands may give NaN.
/// </summary>
internal readonly record struct Interval(double Low, double High, bool Undefined = false)
{
    public static Interval Unknown => new(double.NegativeInfinity, double.PositiveInfinity, true);

    public double Width => High - Low;

    public double Middle => (Low / 2) + (High / 2);

    public double Radius => (High / 2) - (Low / 2);

    public double Magnitude => Math.Max(Math.Abs(Low), Math.Abs(High));

    public bool IsBounded => double.IsFinite(Low) && double.IsFinite(High);

    public bool IsFinite => IsBounded && !Undefined;

    public bool IsZero => Low == 0 && High == 0;

    public Interval Abs => new(Contains(0) ? 0 : Math.Min(Math.Abs(Low), Math.Abs(High)), Magnitude, Undefined);

    public static Interval Point(double value) => double.IsNaN(value) ? Unknown : new(value, value);

    public static Interval Between(double a, double b, bool undefined = false) =>
        double.IsNaN(a) || double.IsNaN(b) ? Unknown : new(Math.Min(a, b), Math.Max(a, b), undefined);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low, a.Undefined);

    public static Interval operator +(Interval a, Interval b)
    {
        bool infinitiesCancel = double.IsNaN(a.Low + b.High) || double.IsNaN(a.High + b.Low);
        return Between(a.Low + b.Low, a.High + b.High, a.Undefined || b.Undefined || infinitiesCancel);
    }

    public static Interval operator *(Interval a, Interval b)
    {
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;

        bool zeroTimesInfinity = (a.Contains(0) && !b.IsBounded) || (b.Contains(0) && !a.IsBounded);
        bool undefined = a.Undefined || b.Undefined || zeroTimesInfinity;
        Interval likeEnds = Between(Times(a.Low, b.Low), Times(a.High, b.High), undefined);
        Interval oppositeEnds = Between(Times(a.Low, b.High), Times(a.High, b.Low));
        return likeEnds.Hull(oppositeEnds);
    }

    public static Interval operator /(Interval a, Interval b)
    {
        if (b.Contains(0))
        {
            double low = b.Low == 0 ? 1 / b.High : double.NegativeInfinity;
            double high = b.High == 0 && b.Low < 0 ? 1 / b.Low : double.PositiveInfinity;
            return a * new Interval(low, high, b.Undefined);
        }

        Interval likeEnds = Between(a.Low / b.Low, a.High / b.High, a.Undefined || b.Undefined);
        Interval oppositeEnds = Between(a.Low / b.High, a.High / b.Low);
        return likeEnds.Hull(oppositeEnds);
    }

    public bool Contains(double value) => Low <= value && value <= High;

    public Interval Hull(Interval other) =>
        new(Math.Min(Low, other.Low), Math.Max(High, other.High), Undefined || other.Undefined);

    /// <summary>Longer at each end by a share of its width.</summary>
    public Interval Widened(double share) => new(Low - (share * Width), High + (share * Width), Undefined);

    /// <summary>The part inside a function's domain, marked undefined if there is more.</summary>
    public Interval Within(double low, double high) =>
        new(Math.Clamp(Low, low, high), Math.Clamp(High, low, high), Undefined || Low < low || High > high);

    /// <summary>The image under a function that is monotone here.</summary>
    public Interval Map(Func<double, double> monotone) => Between(monotone(Low), monotone(High), Undefined);

    /// <summary>Widened to hold the true values, where an end has overflowed or the whole has underflowed.</summary>
    public Interval WithRangeErrors(bool isTrulyZero)
    {
        if (isTrulyZero || (double.IsNormal(Low) && double.IsNormal(High)))
        {
            return this;
        }

        // A zero that underflow made keeps the sign of what it was.
        bool hasUnderflowed = Magnitude == 0 || double.IsSubnormal(Magnitude);
        bool lowers = double.IsSubnormal(Low) || (hasUnderflowed && double.IsNegative(Low));
        bool raises = double.IsSubnormal(High) || (hasUnderflowed && double.IsPositive(High));
        double low = lowers ? Low - double.Epsilon : Math.Min(Low, double.MaxValue);
        double high = raises ? High + double.Epsilon : Math.Max(High, double.MinValue);
        return new Interval(low, high, Undefined);
    }

    public Interval Power(Interval exponent)
    {
        if (exponent.Width != 0)
        {
            return (exponent * Within(0, double.PositiveInfinity).Map(Math.Log)).Map(Math.Exp);
        }

        double power = Math.Abs(exponent.Low);
        Interval source = double.IsInteger(power) ? this : Within(0, double.PositiveInfinity);
        if (double.IsEvenInteger(power))
        {
            source = Abs;
        }

        Interval positive =
            power == 2
                ? new(source.Low * source.Low, source.High * source.High, source.Undefined)
                : Between(Math.Pow(source.Low, power), Math.Pow(source.High, power), source.Undefined);
        return exponent.Low < 0 ? Point(1) / positive : positive;
    }

    public override string ToString() => FormattableString.Invariant($"[{Low:G6}, {High:G6}]");
}
