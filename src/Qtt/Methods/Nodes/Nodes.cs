using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>
/// A smooth function of several variables, by cross interpolation on polynomial nodes. It gets its digits afterwards,
/// so the values that it takes do not depend on their number.
/// </summary>
internal sealed class Nodes
{
    public const string Name = "nodes";

    private const int FirstDegree = 16;
    private const int MostSweeps = 40;
    private const int MostWholePoints = 32;
    private const int FirstRandomPoints = 4;

    // A sweep is the last if the ranks before it would have left no more than so many thresholds.
    private const double Tolerated = 8;

    // What elimination leaves behind, relative to the largest value, once only round-off remains.
    private const double RoundOff = 32 * Precision.Epsilon;

    // What it leaves of the function's noise, and the highest level at which a lack of progress is put down to that.
    private const double GainOfNoise = 1.5;
    private const double HighestNoise = 1e-11;

    private const double ShareOfExpansion = 0.1;

    private readonly GridFunction function;
    private readonly int largestDegree;
    private readonly List<double[]> whole;

    private Nodes(GridFunction function, int largestDegree)
    {
        this.function = function;
        this.largestDegree = largestDegree;
        Grid grid = function.Grid;
        int[] candidates = [.. function.LargestPilot, .. function.Landmarks.AtFeatures(new Random(0))];
        double[] sizes = Array.ConvertAll(function.Evaluate(candidates), Math.Abs);
        IEnumerable<double[]> points = candidates.Chunk(grid.SiteCount).Select(digits => grid.PointOf(digits));
        whole =
        [
            .. points
                .Zip(sizes)
                .OrderByDescending(pair => pair.Second)
                .Take(MostWholePoints)
                .Select(pair => pair.First),
        ];
        Size = sizes.Max();
    }

    /// <summary>By axis.</summary>
    public int[] Degrees { get; private set; } = [];

    private double Size { get; }

    /// <summary>Null unless that degree resolves each variable on a line through the function's peak.</summary>
    public static Nodes? Plan(GridFunction function, double tolerance, int largestDegree)
    {
        Nodes nodes = new(function, largestDegree);
        double threshold = nodes.Threshold(new Budget(0, tolerance), nodes.Size, tightest: allowed => allowed);
        nodes.Degrees =
        [
            .. Enumerable
                .Range(0, function.Grid.Dimensions)
                .Select(axis => nodes.DegreeOf(axis, threshold))
                .TakeWhile(degree => degree > 0),
        ];
        return nodes.Degrees.Length == function.Grid.Dimensions ? nodes : null;
    }

    public Built Build(LoadContext context, Budget budget)
    {
        context.Follow(Name);
        NodeLine[] lines =
        [
            .. function.Grid.Axes.Zip(Degrees, (axis, degree) => new NodeLine(axis, degree, function.CallsDelegate)),
        ];
        NodeSweeper sweeper = new(context, function, lines);
        NodeSweep last = Interpolate(context, sweeper, size => Threshold(budget, size, context.Tightest));
        context.UsedDegree(lines.Max(line => line.Degree), resolved: true);

        PolynomialTrain polynomials = PolynomialTrain.OfChebyshev(last.Cores);
        WideNumber rms = polynomials.Rms;
        double allowed = Math.Max(budget.Absolute, rms.Times(budget.Relative).ToDouble());
        Truncation truncation = new(ShareOfExpansion * context.Tightest(allowed), 0, context.MaxRank)
        {
            PointFactor = context.Settings.PointFactor,
            Crest = rms.Sign == 0 ? 1 : Math.Max(1, new WideNumber(sweeper.Size).Over(rms).ToFinite()),
        };
        using DeviceTrain train = context.Noted(polynomials.Expand(context.Engine, function.Grid, truncation)).Train;
        Rounded rounded = context.Finish([new Term(1, train)], budget, Budget.NoiseToDrop(function.Noise, train.Sites));
        context.Report(Name, 1, 1, rounded.Train);
        return new Built(rounded.Train, null);
    }

    private NodeSweep Interpolate(LoadContext context, NodeSweeper sweeper, Func<double, double> thresholdFor)
    {
        Grid grid = function.Grid;
        Random random = new(context.Settings.Seed + 1);
        IEnumerable<double[]> Points(IEnumerable<int[]> digits) => digits.Select(own => grid.PointOf(own));

        List<double[]> known = [.. whole, .. Points(context.Suspects?.For(function) ?? [])];
        NodeSweep? last = null;
        double noise = 0;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            int[] uniform = function.Uniform(sweep == 0 ? FirstRandomPoints : 1, random);
            double before = last?.Surprise ?? double.PositiveInfinity;
            try
            {
                List<double[]> points = [.. known, .. Points(uniform.Chunk(grid.SiteCount))];
                last = sweeper.Run(sweep % 2 == 1, points, size => Math.Max(noise, thresholdFor(size)), largestDegree);
            }
            catch (OutOfCallsException) when (last is not null)
            {
                context.Reached(StopReason.ErrorTooLarge);
                return last;
            }

            context.Report(Name, sweep + 1, 0, last.Cores.Select(core => core.RightRank));
            if (
                sweep > 0
                && (last.WasCapped || last.Surprise <= Tolerated * Math.Max(noise, thresholdFor(sweeper.Size)))
            )
            {
                return last;
            }

            bool isNoise = last.Surprise < HighestNoise * sweeper.Size && last.Surprise > before / Tolerated;
            noise = isNoise ? 2 * last.Surprise : noise;
        }

        return last!;
    }

    /// <summary>
    /// The error that may be left at a single point. Where a function is concentrated, so are its errors, and they may
    /// be far larger than its RMS value would allow everywhere.
    /// </summary>
    private double Threshold(Budget budget, double size, Func<double, double> tightest)
    {
        size = Math.Max(size, Size);
        double rms = Math.Max(function.Rms, 1e-4 * size);
        double concentration = rms > 0 ? Math.Max(1, Math.Sqrt(size / rms) / 4) : 1;
        double allowed = tightest(Math.Max(budget.Absolute, budget.Relative * rms)) * concentration;
        double noise = Math.Max(function.Noise, size * function.Tape.Evaluator?.RelativeNoise ?? 0);
        double floor = Math.Max(RoundOff * size, GainOfNoise * noise);
        return Math.Max(Budget.ShareOfWork * allowed / Math.Sqrt(function.Grid.Dimensions), floor);
    }

    /// <summary>With some room, since other lines may need more; 0 if there is none.</summary>
    private int DegreeOf(int axis, double threshold)
    {
        double[] Moved(double coordinate) => [.. whole[0][..axis], coordinate, .. whole[0][(axis + 1)..]];

        NodeLine? line = new(function.Grid.Axes[axis], FirstDegree, function.CallsDelegate);
        if (line.IsExact)
        {
            return line.Degree;
        }

        for (; line?.Degree <= largestDegree; line = line.Finer(largestDegree))
        {
            double[] coefficients = line.Coefficients(function.EvaluateAt([.. line.Nodes.Select(Moved)]), inner: 1);
            int needed = Array.FindLastIndex(coefficients, coefficient => !(Math.Abs(coefficient) <= threshold));
            if (needed < line.Degree - (line.Degree / 8) - 1)
            {
                return Math.Min(line.Degree, 4 + (needed * 9 / 8));
            }
        }

        return 0;
    }
}
