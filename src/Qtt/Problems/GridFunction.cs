using System.Collections.Immutable;
using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Grids;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>
/// An expression as a function on the grid of some axes, with what is known of it. Each fact is found once, when first
/// needed.
/// </summary>
internal sealed partial class GridFunction(Problem problem, Node node, ImmutableArray<int> axes)
{
    // Enough for a budget, which needs the RMS value only within a factor of two.
    private const int PilotPoints = 256;
    private const int NoisePoints = 32;

    private Tape? tape;
    private SiteWeights? siteWeights;
    private PilotSample? pilot;
    private RangeBounds? range;
    private Landmarks? landmarks;
    private Lazy<Ridge?>? ridge;
    private double? noise;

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
    public double Rms => Pilot.Rms;

    /// <summary>The largest value over the RMS value, from the same points.</summary>
    public double Crest => Rms > 0 ? Pilot.Peak / Rms : 1;

    /// <summary>
    /// The largest size at those points, at the function's features and at the foremost round points.
    /// </summary>
    public double Peak
    {
        get
        {
            int[] digits =
            [
                .. Landmarks.AtFeatures(new Random(0)),
                .. RoundPoints.Foremost(Grid).SelectMany(point => point),
            ];
            return Evaluate(digits, mustBeFinite: false).Where(double.IsFinite).Append(Pilot.Peak).Max(Math.Abs);
        }
    }

    public bool CallsDelegate => Tape.HasDelegate;

    public bool HasInputs => Array.Exists(Tape.Leaves, leaf => leaf.Kind == NodeKind.Input);

    public bool IsWhole => this == problem.Whole;

    /// <summary>The digits of the one of the pilot's points at which it is largest.</summary>
    public int[] LargestPilot => Pilot.Largest;

    /// <summary>The RMS value of its own round-off, away from the places where that is far larger.</summary>
    public double Noise => Tape.Evaluator is null ? UsualRoundOff : Math.Max(UsualRoundOff, Tape.Evaluator.Noise);

    /// <summary>Plain interval arithmetic on the whole grid.</summary>
    public Interval Enclosure => Tape.Enclose(WholeBox().Sides);

    public RangeBounds Range => range ??= FindRange();

    public Landmarks Landmarks => landmarks ??= new Landmarks(problem, this);

    /// <summary>Null unless it is a function of one weighted sum of its variables.</summary>
    public Ridge? Ridge => LazyRidge.Value;

    private Lazy<Ridge?> LazyRidge => ridge ??= new Lazy<Ridge?>(() => Ridge.Of(problem, this));

    private double UsualRoundOff =>
        noise ??= Statistics.TypicalRms(NoiseAt(Uniform(NoisePoints, new Random(problem.Seed)), decidesTies: false));

    private PilotSample Pilot => pilot ??= DrawPilot();

    public BalancedTrain InputOf(Node leaf) => problem.Inputs[leaf.Index].Balanced;

    /// <summary>The grid's own number for a variable's axis.</summary>
    public int AxisOf(Node leaf) => axes.BinarySearch(leaf.Index);

    /// <summary>Whether a formula may have a kink, a jump, a branch point or a pole on its grid.</summary>
    public bool IsRough()
    {
        // Enclosing the whole leaves each subexpression's enclosure on the tape.
        _ = Enclosure;
        bool MayHavePole(Node part) => part.IsFormula && !Tape.EnclosureOf(part).IsBounded;
        return node.Subexpressions().Any(part => FeatureSearch.Breaks(part, Tape) || MayHavePole(part));
    }

    /// <summary>Runs a check, which may use the calls of a delegate that were kept for it.</summary>
    public T Checking<T>(Func<T> check) => Tape.Evaluator is { } evaluator ? evaluator.Budget.Checking(check) : check();

    /// <inheritdoc cref="CallBudget.Afford"/>
    public int Afford(int wanted, double share) => Tape.Evaluator?.Budget.Afford(wanted, share) ?? wanted;

    /// <summary>Whether its grid has no more than so many points, and calls are left for them all.</summary>
    public bool AffordsEveryPoint(int most) => Grid.PointCount.ToDouble() <= Afford(most, 1);

    /// <summary>A black box that was zero wherever it was asked may be anything elsewhere.</summary>
    public bool SawOnlyZeros => Tape.Evaluator is { Largest: 0 } && !HasInputs;

    /// <summary>The digits of uniformly random points, one after another.</summary>
    public int[] Uniform(int count, Random random)
    {
        int[] digits = new int[count * Grid.SiteCount];
        Grid.DrawDigits(random, digits);
        return digits;
    }

    /// <summary>As many points in each cloud.</summary>
    public PointBatch InClouds(IReadOnlyList<Cloud> some, int each, FastRandom random)
    {
        PointBatch points = Grid.Draw(each * some.Count, random);
        for (int index = 0; index < some.Count; index++)
        {
            some[index].Gather(random, points, index * each, each);
        }

        return points;
    }

    /// <summary>The error for a value that is not finite, at a point of this grid.</summary>
    public QttInputException NotFinite(double value, double[] point) => problem.NotFinite(node, value, axes, point);

    private PilotSample DrawPilot()
    {
        int[] digits = Uniform(Afford(PilotPoints, 1.0 / 64), new Random(problem.Seed));
        double[] sizes = Evaluate(digits, mustBeFinite: false);
        int largest = 0;
        for (int point = 0; point < sizes.Length; point++)
        {
            sizes[point] = double.IsFinite(sizes[point]) ? Math.Abs(sizes[point]) : 0;
            largest = sizes[point] > sizes[largest] ? point : largest;
        }

        int[] own = digits.AsSpan(largest * Grid.SiteCount, Grid.SiteCount).ToArray();
        return new PilotSample(Statistics.Length(sizes) / Math.Sqrt(sizes.Length), sizes[largest], own);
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

    private Box WholeBox()
    {
        IEnumerable<int> IndicesOf(NodeKind kind) =>
            Tape.Leaves.Where(leaf => leaf.Kind == kind).Select(leaf => leaf.Index);

        Axis[] variables = [.. IndicesOf(NodeKind.Variable).Select(axis => problem.Grid.Axes[axis])];
        IEnumerable<TrainExtremes> inputs = IndicesOf(NodeKind.Input).Select(problem.ExtremesOf);
        return Box.Whole(variables, inputs.Select(input => input.Bounds.Enclosure));
    }

    private sealed record PilotSample(double Rms, double Peak, int[] Largest);
}
