using System.Numerics;

namespace Qtt.Expectations;

/// <summary>
/// A piece of an axis on which a payoff is taken as a polynomial: the points that share some leading digits, or else a
/// part of the last such block, which may be far narrower than a cell.
/// </summary>
/// <param name="Axis">The axis.</param>
/// <param name="Level">The number of those digits.</param>
/// <param name="Prefix">Their value.</param>
/// <param name="Part">The part of the block, within [0, 1].</param>
internal sealed record Panel(Axis Axis, int Level, BigInteger Prefix, Interval Part)
{
    // A block's last cell is extrapolated, so it should be one of many.
    private const int FewestInBlock = 64;

    // Some hundreds of kinks, each followed to the last digit.
    private const int Most = 1 << 14;

    /// <summary>Its share of the axis.</summary>
    public double Share => Math.Pow(Axis.Base, -Level) * Part.Width;

    public Interval Window
    {
        get
        {
            double start = Axis.Coordinate(Prefix * BigInteger.Pow(Axis.Base, Axis.Digits - Level));
            double width = Axis.Width * Math.Pow(Axis.Base, -Level);
            return new(start + (width * Part.Low), Math.Min(Axis.Upper, start + (width * Part.High)));
        }
    }

    public static Panel Whole(Axis axis) => new(axis, 0, 0, new(0, 1));

    /// <summary>The number of digits before the last block.</summary>
    public static int BlockLevel(Axis axis) =>
        Math.Max(0, axis.Digits - (int)Math.Ceiling((Math.Log(FewestInBlock) / Math.Log(axis.Base)) - 1e-9));

    /// <summary>Divides panels until each gives a result; null if that takes too many.</summary>
    public static List<T>? Refined<T>(IEnumerable<Panel> start, Func<Panel, T?> settle, CancellationToken cancellation)
        where T : class
    {
        List<T> settled = [];
        Queue<Panel> open = new(start);
        while (open.TryDequeue(out Panel? panel))
        {
            cancellation.ThrowIfCancellationRequested();
            if (settle(panel) is { } result)
            {
                settled.Add(result);
                continue;
            }

            foreach (Panel part in panel.Parts())
            {
                open.Enqueue(part);
            }

            if (settled.Count + open.Count > Most)
            {
                return null;
            }
        }

        return settled;
    }

    private IEnumerable<Panel> Parts() =>
        Level < BlockLevel(Axis)
            ? Enumerable
                .Range(0, Axis.Base)
                .Select(digit => new Panel(Axis, Level + 1, (Prefix * Axis.Base) + digit, Part))
            : [this with { Part = new(Part.Low, Part.Middle) }, this with { Part = new(Part.Middle, Part.High) }];
}
