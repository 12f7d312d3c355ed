using System.Numerics;

namespace Qtt;

/// <summary>A function of a point's coordinates.</summary>
public delegate double PointFunction(ReadOnlySpan<double> point);

/// <summary>
/// A function evaluated at many points in one call. The points' coordinates come one point after another.
/// </summary>
public delegate void BatchFunction(ReadOnlySpan<double> points, Span<double> values);

/// <summary>A complex function of a point's coordinates.</summary>
public delegate Complex ComplexPointFunction(ReadOnlySpan<double> point);

/// <summary>A complex function evaluated at many points in one call, which come one after another.</summary>
public delegate void ComplexBatchFunction(ReadOnlySpan<double> points, Span<Complex> values);

/// <summary>Turns functions of one point into functions of many.</summary>
internal static class Batched
{
    public static BatchFunction Of(Func<double, double> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return Of(point => function(point[0]), 1);
    }

    public static BatchFunction Of(PointFunction function, int dimensions)
    {
        ArgumentNullException.ThrowIfNull(function);
        return (points, values) =>
        {
            for (int point = 0; point < values.Length; point++)
            {
                values[point] = function(points.Slice(point * dimensions, dimensions));
            }
        };
    }
}
