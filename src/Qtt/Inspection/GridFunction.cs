using System.Collections.Immutable;
using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Inspection;

/// <summary>
/// An expression as a function on the grid of some axes, with what is known of it. Each fact is found once, when first
/// needed.
/// </summary>
internal sealed class GridFunction(Problem problem, Node node, ImmutableArray<int> axes)
{
    // Enough for a budget, which needs the RMS value only within a factor of two.
    private const int PilotPoints = 256;

    private Tape? tape;
    private SiteWeights? siteWeights;
    private double? rms;
    private RangeBounds? range;
    private List<Feature>? features;
    private Cloud[]? clouds;

    public Node Node => node;

    public CancellationToken Cancellation => problem.Cancellation;

    /// <summary>Which of the problem's axes the grid has.</summary>
    public ImmutableArray<int> Axes => axes;

    public Grid Grid { get; } = problem.Grid.Restrict(axes);

    public SiteWeights Sites => siteWeights ??= new SiteWeights(Grid.ModeSizes);

    public Tape Tape => tape ??= new Tape(node);

    public long Evaluations => tape?.Evaluations ?? 0;

    /// <summary>
    /// An estimate from a few points. For a concentrated function it errs low, which is the safe side.
    /// </summary>
    public double Rms => rms ??= PilotRms();

    /// <summary>Plain interval arithmetic on the whole grid.</summary>
    public Interval Enclosure => Tape.Enclose(WholeBox().Sides);

    public RangeBounds Range => range ??= FindRange();

    /// <summary>
    /// The formula's features, the inputs' extremes and the caller's pivots, on this grid's own axes.
    /// </summary>
    public List<Feature> Features => features ??= FindFeatures();

    public Cloud[] Clouds => clouds ??= [.. Features.Select(feature => Cloud.Around(Grid, feature))];

    public BalancedTrain InputOf(Node leaf) => problem.Inputs[leaf.Index].Balanced;

    /// <summary>The grid's own number for a variable's axis.</summary>
    public int AxisOf(Node leaf) => axes.BinarySearch(leaf.Index);

    /// <summary>The digits of uniformly random points, one after another.</summary>
    public int[] Uniform(int count, Random random)
    {
        int[] digits = new int[count * Grid.SiteCount];
        Grid.DrawDigits(random, digits);
        return digits;
    }

    /// <summary>The digits of as many points in each cloud.</summary>
    public int[] InClouds(IReadOnlyList<Cloud> some, int each, Random random)
    {
        int[] digits = Uniform(each * some.Count, random);
        foreach ((int index, Cloud cloud) in some.Index())
        {
            cloud.Gather(random, digits.AsSpan(index * each * Grid.SiteCount, each * Grid.SiteCount));
        }

        return digits;
    }

    /// <summary>
    /// The digits of the features themselves, with random values for the variables that a feature leaves open.
    /// </summary>
    public int[] AtFeatures(Random random)
    {
        int[] digits = Uniform(Features.Count, random);
        foreach ((int point, Feature feature) in Features.Index())
        {
            foreach ((int axis, double coordinate) in feature.Axes.Zip(feature.Centre))
            {
                Grid.Axes[axis].WriteDigits(coordinate, digits.AsSpan(point * Grid.SiteCount), Grid.SitesOf(axis));
            }
        }

        return digits;
    }

    /// <summary>The values at points given by their digits.</summary>
    public double[] Evaluate(ReadOnlySpan<int> digits, bool mustBeFinite = true)
    {
        int sites = Grid.SiteCount;
        int count = digits.Length / sites;
        double[] leaves = new double[Tape.Leaves.Length * count];
        foreach ((int index, Node leaf) in Tape.Leaves.Index())
        {
            Span<double> column = leaves.AsSpan(index * count, count);
            if (leaf.Kind == NodeKind.Input)
            {
                Evaluation.Run(InputOf(leaf), digits, column, problem.Cancellation);
                continue;
            }

            int axis = AxisOf(leaf);
            for (int point = 0; point < count; point++)
            {
                column[point] = Grid.Axes[axis].ReadDigits(digits[(point * sites)..], Grid.SitesOf(axis));
            }
        }

        problem.Cancellation.ThrowIfCancellationRequested();
        double[] values = new double[count];
        Tape.Evaluate(leaves, values);
        int bad = mustBeFinite ? Array.FindIndex(values, value => !double.IsFinite(value)) : -1;
        if (bad >= 0)
        {
            throw NotFinite(values[bad], Grid.PointOf(digits.Slice(bad * sites, sites)));
        }

        return values;
    }

    /// <summary>Every value of a small grid, the first site's digit being the most significant.</summary>
    public double[] EvaluateAll()
    {
        PartialPoints points = new(this);
        int middle = Grid.SiteCount / 2;
        HostMatrix prefixes = points.Empty;
        for (int site = 0; site < middle; site++)
        {
            HostMatrix extended = points.Extend(prefixes, site, leftward: false);
            prefixes = WithDigitFastest(extended, Grid.ModeSizes[site]);
        }

        HostMatrix suffixes = points.Empty;
        for (int site = Grid.SiteCount - 1; site >= middle; site--)
        {
            suffixes = points.Extend(suffixes, site, leftward: true);
        }

        double[] values = new double[prefixes.Rows * suffixes.Rows];
        points.Evaluate(prefixes, suffixes, middle, values);
        return values;
    }

    /// <summary>The error for a value that is not finite, at a point of this grid.</summary>
    public QttInputException NotFinite(double value, double[] point) => problem.NotFinite(node, value, axes, point);

    private static HostMatrix WithDigitFastest(HostMatrix extended, int mode)
    {
        int members = extended.Rows / mode;
        int[] rows = [.. Enumerable.Range(0, extended.Rows).Select(row => (row % mode * members) + (row / mode))];
        return PartialPoints.Rows(extended, rows);
    }

    private double PilotRms()
    {
        int[] pilot = Uniform(PilotPoints, new Random(problem.Seed));
        return Statistics.Rms(Evaluate(pilot, mustBeFinite: false));
    }

    private RangeBounds FindRange()
    {
        if (node.Kind == NodeKind.Input)
        {
            return problem.ExtremesOf(node.Index).Bounds;
        }

        if (node.IsFormula)
        {
            return RangeSearch.Find(node, WholeBox());
        }

        return new RangeBounds(Enclosure, Attained: new Interval(double.NaN, double.NaN));
    }

    private List<Feature> FindFeatures()
    {
        IEnumerable<Feature> own = problem.FeaturesOf(node).Select(feature => feature.On(axes));
        return [.. own.Where(feature => !feature.Axes.IsEmpty)];
    }

    private Box WholeBox()
    {
        IEnumerable<int> IndicesOf(NodeKind kind) =>
            Tape.Leaves.Where(leaf => leaf.Kind == kind).Select(leaf => leaf.Index);

        Axis[] variables = [.. IndicesOf(NodeKind.Variable).Select(axis => problem.Grid.Axes[axis])];
        IEnumerable<TrainExtremes> inputs = IndicesOf(NodeKind.Input).Select(problem.ExtremesOf);
        return Box.Whole(variables, inputs.Select(input => input.Bounds.Enclosure));
    }
}
