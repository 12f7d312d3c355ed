namespace Qtt.Tests.Building;

/// <summary>A train beside an evaluation of its function that shares no code with the product.</summary>
internal sealed class Reference
{
    private const double LargestDenseGrid = 1 << 18;

    // The median over groups of uniform points is not thrown off by one point on a rare, tall error.
    private const int Groups = 9;
    private const int PointsOfGroup = 200;

    public Reference(RandomBuild build, TensorTrain train)
    {
        Grid grid = build.Grid;
        Random random = new(build.Options.Seed);
        IsWhole = grid.Axes.Sum(axis => Math.Log((double)axis.Count)) <= Math.Log(LargestDenseGrid);
        double[][] probes = IsWhole ? [] : Probes.Of(grid, build.Near, random);
        double[][] even = IsWhole ? Dense.Points(grid) : Probes.Uniform(grid, Groups * PointsOfGroup, random);
        Points = [.. even, .. probes];

        double[] exact = [.. Points.Select(build.Formula.Function)];
        double[] actual = IsWhole ? train.ToDense() : [.. train.Evaluate(Points)];
        double[] gaps = [.. exact.Zip(actual, (a, b) => Math.Abs(a - b))];
        LargestValue = exact.Max(Math.Abs);
        LargestError = gaps.Max();
        WorstAt = Points[Array.IndexOf(gaps, LargestError)];
        RmsValue = Rms(exact[..even.Length]);
        RmsError = IsWhole
            ? Rms(gaps)
            : gaps[..even.Length].Chunk(PointsOfGroup).Select(Rms).Order().ElementAt(Groups / 2);
    }

    /// <summary>Whether the points are the whole grid, and not a sample of it.</summary>
    public bool IsWhole { get; }

    public double[][] Points { get; }

    public double LargestValue { get; }

    public double LargestError { get; }

    public double[] WorstAt { get; }

    public double RmsValue { get; }

    public double RmsError { get; }

    /// <summary>The values may be near either end of a double's range.</summary>
    private static double Rms(double[] values)
    {
        double unit = Math.Max(values.Max(Math.Abs), double.Epsilon);
        return unit * Math.Sqrt(values.Average(value => Math.Pow(value / unit, 2)));
    }
}
