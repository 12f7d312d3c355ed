using System.Numerics;

namespace Qtt.Cli.Output;

/// <summary>The part of a variable that a picture shows.</summary>
internal sealed record AxisView(Axis Axis, (double Lower, double Upper) Window, string Label)
{
    public bool Surrounds(double coordinate) => coordinate > Window.Lower && coordinate < Window.Upper;

    /// <summary>The window's grid points, or so many of them, evenly spaced.</summary>
    public double[] Coordinates(int most)
    {
        BigInteger first = Axis.NearestIndex(Window.Lower);
        BigInteger span = Axis.NearestIndex(Window.Upper) - first;
        if (span <= 0)
        {
            throw new QttInputException($"the window {Window.Lower}:{Window.Upper} holds fewer than two grid points");
        }

        int steps = (int)BigInteger.Min(span, most - 1);
        return [.. Enumerable.Range(0, steps + 1).Select(step => Axis.Coordinate(first + (span * step / steps)))];
    }
}
