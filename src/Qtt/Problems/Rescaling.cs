using Qtt.Formulas;
using Qtt.Searching;

namespace Qtt.Problems;

/// <summary>
/// Divides a formula by a power of two if all its values are too small, or all too large, for the methods' doubles.
/// </summary>
internal static class Rescaling
{
    // Beyond 2^±900, a function's round-off or its squares' sums leave a double's range.
    private const int LargestScale = 900;
    private const int UniformPoints = 16;

    // The last bit of a larger logarithm changes the value by a factor.
    private const double LargestLog = 1e15;

    private static readonly double Largest = Math.ScaleB(1, LargestScale);

    /// <summary>The problem itself, unless it needs an <see cref="Problem.Exponent"/>.</summary>
    /// <param name="problem">The function as it was posed.</param>
    /// <param name="cancellation">Stops the search. A deadline may not, since any result needs the scale.</param>
    public static Problem InRange(Problem problem, CancellationToken cancellation)
    {
        if (!problem.Root.IsFormula || HasOrdinaryValue(problem))
        {
            return problem;
        }

        RangeBounds range = problem.Whole.Range;
        bool reachesOrdinary = IsOrdinary(range.Attained.Magnitude);
        if (reachesOrdinary || PeakOf(problem, cancellation) is not (double[] point, double log))
        {
            return problem;
        }

        long exponent = (long)Math.Round(log / Math.Log(2));
        if (Math.Abs(exponent) < LargestScale)
        {
            return problem;
        }

        Multiples multiples = new(problem.Graph, problem.Root, point);
        Problem scaled = problem.Divided(exponent, part => multiples.Of(part, WideReal.Pow(2, -exponent)));

        // The climb may have ended far below a narrow peak, which would now overflow.
        bool isSafe = exponent > 0 || range.Enclosure.Magnitude < 1 / Largest || scaled.Whole.Range.Enclosure.IsFinite;
        return isSafe ? scaled : problem;
    }

    private static bool IsOrdinary(double value) => Math.Abs(value) >= 1 / Largest && Math.Abs(value) <= Largest;

    private static double[][] Samples(Grid grid)
    {
        int[] uniform = new int[UniformPoints * grid.SiteCount];
        grid.DrawDigits(new FastRandom(0), uniform);
        return
        [
            .. RoundPoints.Foremost(grid).Concat(uniform.Chunk(grid.SiteCount)).Select(digits => grid.PointOf(digits)),
        ];
    }

    /// <summary>Nearly every formula has one at its first point.</summary>
    private static bool HasOrdinaryValue(Problem problem)
    {
        Tape tape = new(problem.Root, capacity: 1);
        bool IsOrdinaryAt(Func<int, double> coordinate) =>
            IsOrdinary(tape.Evaluate([.. tape.Leaves.Select(leaf => coordinate(leaf.Index))]));

        return IsOrdinaryAt(axis => problem.Grid.Axes[axis].Last)
            || Array.Exists(Samples(problem.Grid), point => IsOrdinaryAt(axis => point[axis]));
    }

    /// <summary>
    /// Where it is largest, and the logarithm of its size there. The tape finds that in wide arithmetic.
    /// </summary>
    private static (double[] Point, double Log)? PeakOf(Problem problem, CancellationToken cancellation)
    {
        Graph graph = problem.Graph;
        Node logarithm = graph.Call(MathFunction.Log, graph.Call(MathFunction.Abs, problem.Root));
        GridFunction logs = new Problem(graph, logarithm, problem.Grid, [], cancellation).Whole;
        (double[] Point, double Log)[] Finite(double[][] points) =>
            [.. points.Zip(logs.EvaluateAt(points)).Where(pair => Math.Abs(pair.Second) < LargestLog)];

        double[][] samples = Samples(problem.Grid);
        if (Finite(samples).Length == 0)
        {
            return null;
        }

        return Finite([.. samples, AxisClimb.Highest(logs, sign: 1, new Random(0))]).MaxBy(pair => pair.Log);
    }
}
