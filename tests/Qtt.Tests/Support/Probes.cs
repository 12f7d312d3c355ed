using System.Numerics;

namespace Qtt.Tests;

/// <summary>Grid points where people look, drawn without the product's help.</summary>
internal static class Probes
{
    private const int EachKind = 150;

    /// <summary>Uniform points, corners, round points and those below, and points on and near given ones.</summary>
    public static double[][] Of(Grid grid, IReadOnlyList<double[]> near, Random random)
    {
        List<double[]> points = [];
        void Add(Func<Axis, int, BigInteger> index) =>
            points.Add([
                .. grid.Axes.Select(
                    (axis, number) => axis.Coordinate(BigInteger.Clamp(index(axis, number), 0, axis.Count - 1))
                ),
            ]);

        Add((axis, _) => Nearest(axis, 0));
        for (int draw = 0; draw < EachKind; draw++)
        {
            double shared = random.NextDouble();
            int kept = draw % 6;
            int below = draw / 6 % 2;
            double lean = random.NextDouble();
            Add((axis, _) => Share(axis, random.NextDouble()));
            Add((axis, _) => random.NextDouble() < lean ? 0 : axis.Count);
            Add((axis, _) => Rounded(axis, random.NextDouble(), kept) - below);
            Add((axis, _) => Rounded(axis, shared, kept) - below);
        }

        foreach (double[] point in near)
        {
            for (int step = -2; step <= 2; step++)
            {
                double spread = Math.Pow(10, -10 * random.NextDouble());
                Add((axis, number) => Nearest(axis, point[number]) + step);
                Add((axis, number) => Nearest(axis, point[number] + (spread * (random.NextDouble() - 0.5))));
            }
        }

        return [.. points];
    }

    /// <summary>Every digit is drawn, so that the finest ones vary too.</summary>
    public static double[][] Uniform(Grid grid, int count, Random random)
    {
        double Coordinate(Axis axis) =>
            axis.Coordinate(
                Enumerable
                    .Range(0, axis.Digits)
                    .Aggregate(BigInteger.Zero, (index, _) => (index * axis.Base) + random.Next(axis.Base))
            );

        return [.. Enumerable.Range(0, count).Select(_ => grid.Axes.Select(Coordinate).ToArray())];
    }

    private static BigInteger Nearest(Axis axis, double x) => axis.NearestIndex(Math.Clamp(x, axis.Lower, axis.Upper));

    private static BigInteger Share(Axis axis, double share) => new(share * (double)axis.Count);

    private static BigInteger Rounded(Axis axis, double share, int kept)
    {
        BigInteger cell = BigInteger.Pow(axis.Base, Math.Max(0, axis.Digits - kept));
        return (Share(axis, share) + (cell / 2)) / cell * cell;
    }
}
