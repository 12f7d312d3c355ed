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

    /// <summary>
    /// A function whose values have so many parts, with each batch in pieces that a scheduler runs at once.
    /// </summary>
    public static BatchFunction SharedOut(BatchFunction function, int parts, TaskScheduler scheduler) =>
        (points, values) =>
        {
            // A few pieces for each worker even out their times.
            int count = values.Length / parts;
            int pieces = (int)Math.Min(count, 4L * Math.Min(scheduler.MaximumConcurrencyLevel, 64));
            int dimensions = points.Length / count;
            double[] all = points.ToArray();
            double[] results = values.ToArray();
            void Run(int piece)
            {
                int first = (int)((long)count * piece / pieces);
                int end = (int)((long)count * (piece + 1) / pieces);
                function(
                    all.AsSpan((first * dimensions)..(end * dimensions)),
                    results.AsSpan((first * parts)..(end * parts))
                );
            }

            Task Start(int piece) =>
                Task.Factory.StartNew(() => Run(piece), default, TaskCreationOptions.None, scheduler);

            Task.WhenAll(Enumerable.Range(0, pieces).Select(Start)).GetAwaiter().GetResult();
            results.CopyTo(values);
        };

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
