using Qtt.Formulas;
using Qtt.Searching;

namespace Qtt.Problems;

/// <summary>
/// For each part f(G) of a function, points at which G takes every value that matters to f. In many variables, uniform
/// points give a sum only its typical values. These lie on paths from where G is least to where it is greatest.
/// </summary>
internal sealed class LevelPoints
{
    private const int PathsInAll = 192;
    private const int FewestPaths = 8;
    private const int RandomEnds = 32;
    private const int Bisections = 50;

    private readonly Problem problem;
    private readonly Random random;

    public LevelPoints(Problem problem, Node root, Random random)
    {
        this.problem = problem;
        this.random = random;
        List<Node> parts = CompositionsIn(root);
        try
        {
            parts.ForEach(part => Add(part, Math.Max(FewestPaths, PathsInAll / parts.Count)));
        }
        catch (OutOfCallsException)
        {
            IsComplete = false;
        }
    }

    /// <summary>On the problem's axes. They leave open the variables that G does not have.</summary>
    public List<Feature> Points { get; } = [];

    /// <summary>False if some f has more features than could be followed.</summary>
    public bool IsComplete { get; private set; } = true;

    /// <summary>Whether some f has a jump or a narrow peak.</summary>
    public bool HasNarrow { get; private set; }

    private static List<Node> CompositionsIn(Node root)
    {
        static bool IsComposition(Node node)
        {
            bool isOfOneVariable = node.Argument.IsFormula && node.Argument.Axes.Length <= 1;
            return node.Argument != node && !node.IsPolynomialOfArgument && !isOfOneVariable;
        }

        List<Node> parts = FeatureMap.Outermost(root, IsComposition);
        for (int index = 0; index < parts.Count; index++)
        {
            parts.AddRange([.. FeatureMap.Outermost(parts[index].Argument, IsComposition).Except(parts)]);
        }

        return parts;
    }

    private void Add(Node part, int paths)
    {
        GridFunction argument = problem.FunctionOf(part.Argument);
        (double[] least, double[] greatest) = EndsOf(argument);
        List<double[]> points = [least, greatest];
        for (int path = 0; path < paths; path++)
        {
            points.Add(new Path(least, greatest, BendsFor(path, least.Length)).At(random.NextDouble()));
        }

        IEnumerable<int[]> uniform = argument.Uniform(RandomEnds, random).Chunk(argument.Grid.SiteCount);
        double[][] ends = [least, greatest, .. uniform.Select(digits => argument.Grid.PointOf(digits))];
        double[] values = argument.EvaluateAt(ends);
        Interval range = new(values[0], values[1]);
        if (range.IsBounded && range.Width > 1e3 * Precision.Epsilon * range.Magnitude)
        {
            Survey survey = problem.ProfileOf(part, range).Survey;
            IsComplete &= survey.IsComplete;
            double[] levels =
            [
                .. survey.Features.Where(feature => feature.IsNarrow).Select(feature => feature.Centre[0]),
            ];
            HasNarrow |= levels.Length > 0;
            points.AddRange(AtLevels(argument, levels, Math.Max(2, paths / Math.Max(1, levels.Length)), ends, values));
        }

        Points.AddRange(points.Select(point => new Feature(argument.Axes, point, Size: 0)));
    }

    private (double[] Least, double[] Greatest) EndsOf(GridFunction argument)
    {
        if (argument.Node.Kind != NodeKind.Input)
        {
            return (AxisClimb.Highest(argument, sign: -1, random), AxisClimb.Highest(argument, sign: 1, random));
        }

        TrainExtremes found = problem.ExtremesOf(argument.Node.Index);
        return (argument.Grid.PointOf(found.Least), argument.Grid.PointOf(found.Greatest));
    }

    /// <summary>On every fourth path the variables move in step, which keeps their digits alike, and so rare.</summary>
    private double[] BendsFor(int path, int dimensions) =>
        [.. Enumerable.Range(0, dimensions).Select(_ => path % 4 == 0 ? 1 : Math.Exp((4 * random.NextDouble()) - 2))];

    /// <summary>The points on both sides of each level, on so many paths. The first two are the extremes.</summary>
    private IEnumerable<double[]> AtLevels(
        GridFunction argument,
        double[] levels,
        int each,
        double[][] ends,
        double[] values
    )
    {
        double[] EndWhere(Func<double, bool> fits, int extreme, int path)
        {
            int[] fitting = [.. Enumerable.Range(0, ends.Length).Where(end => fits(values[end]))];
            return ends[path < 2 || fitting.Length == 0 ? extreme : fitting[random.Next(fitting.Length)]];
        }

        Path PathTo(double level, int path) =>
            new(
                EndWhere(value => value < level, 0, path),
                EndWhere(value => value > level, 1, path),
                BendsFor(path, ends[0].Length)
            );

        Path[] paths = [.. levels.SelectMany(level => Enumerable.Range(0, each).Select(path => PathTo(level, path)))];
        Interval[] brackets = [.. paths.Select(_ => new Interval(0, 1))];
        double finest = argument.Grid.Axes.Max(axis => axis.Digits * Math.Log2(axis.Base));
        for (int step = 0; step < Math.Min(Bisections, finest + 4) && paths.Length > 0; step++)
        {
            double[] found = argument.EvaluateAt([.. paths.Zip(brackets, (path, bracket) => path.At(bracket.Middle))]);
            foreach ((int index, Interval bracket) in brackets.Index())
            {
                bool isBelow = found[index] < levels[index / each];
                brackets[index] = isBelow
                    ? bracket with
                    {
                        Low = bracket.Middle,
                    }
                    : bracket with
                    {
                        High = bracket.Middle,
                    };
            }
        }

        return paths
            .Zip(brackets)
            .SelectMany(pair => new[] { pair.First.At(pair.Second.Low), pair.First.At(pair.Second.High) });
    }

    /// <summary>Each variable goes from one end to the other at a pace of its own.</summary>
    private sealed record Path(double[] From, double[] To, double[] Bends)
    {
        public double[] At(double share)
        {
            double[] point = new double[From.Length];
            for (int axis = 0; axis < point.Length; axis++)
            {
                double own = share * Bends[axis] / ((share * Bends[axis]) + 1 - share);
                point[axis] = From[axis] + ((To[axis] - From[axis]) * own);
            }

            return point;
        }
    }
}
