using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>
/// A kernel as the matrix whose entry (i, j) is h·kernel[i − j + offset]. That index is formed digit by digit, so a
/// bond holds the kernel's own index and the carry of each variable that spans it.
/// </summary>
internal sealed class Convolution
{
    private readonly Grid kernel;
    private readonly int[] axes;
    private readonly Dictionary<int, int> ownAxes;
    private readonly Carries[] carries;
    private readonly bool[] ascends;

    // The train's sites, and beside each variable's top digit those that only the kernel has. Place 0 is the lowest.
    private readonly List<(int Axis, int Place)> sites = [];

    public Convolution(Grid grid, Grid kernel, TransformOptions options)
    {
        this.kernel = kernel;
        axes = options.AxesOn(grid);
        ownAxes = axes.Index().ToDictionary(own => own.Item, own => own.Index);
        if (kernel.Dimensions != axes.Length)
        {
            throw new QttInputException(
                $"the kernel has {kernel.Dimensions} variables, but the convolution is over {axes.Length}"
            );
        }

        Carries CarriesOf(int axis, int own)
        {
            Axis line = grid.Axes[axis];
            int places = Math.Max(line.Digits, KernelDigits(axis));
            return new(line, places, OffsetOf(line, kernel.Axes[own], axis), options.Boundary == Boundary.Periodic);
        }

        carries = [.. axes.Select(CarriesOf)];
        Layout = grid.Monotone(axes);
        ascends = [.. Enumerable.Range(0, grid.Dimensions).Select(Layout.AscendsAlong)];
        foreach ((int axis, int digit) in Layout.Sites)
        {
            int digits = grid.Axes[axis].Digits;
            int extra = digit == 0 ? Math.Max(0, KernelDigits(axis) - digits) : 0;
            IEnumerable<(int, int)> places = Enumerable
                .Range(digits - 1 - digit, 1 + extra)
                .Select(place => (axis, place));
            sites.AddRange(ascends[axis] ? places.Reverse() : places);
        }

        (int, int)[] DigitOf((int Axis, int Place) site) =>
            [(ownAxes[site.Axis], KernelDigits(site.Axis) - 1 - site.Place)];
        KernelLayout = Grid.FromLayout(
            kernel.Axes,
            sites.Where(site => site.Place < KernelDigits(site.Axis)).Select(DigitOf)
        );
    }

    /// <summary>The train's points, as the matrix has them.</summary>
    public Grid Layout { get; }

    /// <summary>The kernel's points, with their digits in step with the train's.</summary>
    public Grid KernelLayout { get; }

    /// <summary>From the kernel on <see cref="KernelLayout"/>.</summary>
    public BalancedTrain Entries(BalancedTrain train) => Entries(train, isPaired: false);

    public ComplexCores Entries(ComplexCores train)
    {
        // A first site of one value makes every bond of the paired form even, those before the kernel's digits too.
        Core one = Core.Identity(1, 1);
        ComplexCores longer = new([one, .. train.Real], [one.Scaled(0), .. train.Imaginary], train.Exponent);
        return ComplexCores.OfPaired(Entries(longer.Paired(), isPaired: true));
    }

    private BalancedTrain Entries(BalancedTrain train, bool isPaired)
    {
        List<Core> cores = [.. train.Cores[..(isPaired ? 1 : 0)]];

        // The variables with several states at the bond, those that vary fastest first.
        List<(int Axis, int States)> open = [];
        int next = cores.Count;
        foreach ((int axis, int place) in sites)
        {
            bool hasDigit = place < KernelDigits(axis);
            int rank = next == 0 ? 1 : train.Cores[next - 1].RightRank;
            Core own = hasDigit ? train.Cores[next++] : Core.Identity(rank, 1);
            long faster = StatesOf(open.TakeWhile(other => other.Axis != axis));
            open.RemoveAll(other => other.Axis == axis);
            Passage passage = PassageAt(axis, place);
            cores.Add(CoreOf(passage, own, StatesOf(open), faster));
            if (passage.OnRight > 1)
            {
                open.Add((axis, passage.OnRight));
            }
        }

        WideNumber cell = axes.Aggregate(new WideNumber(1), (volume, axis) => volume.Times(Layout.Axes[axis].Spacing));
        Core[] joined = ExactAlgebra.Contract([.. cores], site => cores[site].Mode == 1 ? cores[site].Tall : null);
        joined[^1] = joined[^1].Scaled(cell.Mantissa);
        return BalancedTrain.Of(
            [.. joined, .. train.Cores[next..]],
            train.Exponent + cell.Exponent,
            isPaired: isPaired
        );
    }

    /// <summary>The kernel's index of the point 0.</summary>
    private static BigInteger OffsetOf(Axis line, Axis own, int axis)
    {
        if (own.Base != line.Base || Math.Abs((own.Spacing / line.Spacing) - 1) > 8 * Precision.Epsilon)
        {
            throw new QttInputException(
                $"in variable {axis + 1} the kernel needs the train's base and spacing, {line.Base} and {line.Spacing}, not {own.Base} and {own.Spacing}"
            );
        }

        Turns steps = Turns.OffsetOf(own).Times(-own.Count);
        BigInteger twice = (2 * steps.Numerator) + (steps.Numerator.Sign * steps.Denominator);
        BigInteger nearest = twice / (2 * steps.Denominator);
        double miss =
            Math.Abs((double)(((steps.Numerator - (nearest * steps.Denominator)) << 60) / steps.Denominator))
            / (1L << 60);

        // The ends of a domain such as −0.3:0.5 are themselves rounded.
        if (miss * own.Spacing > 8 * Precision.Epsilon * Math.Max(Math.Abs(own.Lower), Math.Abs(own.Upper)))
        {
            throw new QttInputException(
                $"in variable {axis + 1} the kernel's points are {miss:0.##} of a step away from the differences of the train's; start its domain at a multiple of {own.Spacing}"
            );
        }

        return nearest;
    }

    private static long StatesOf(IEnumerable<(int Axis, int States)> open) =>
        open.Aggregate(1L, (count, variable) => count * variable.States);

    private int KernelDigits(int axis) => ownAxes.TryGetValue(axis, out int own) ? kernel.Axes[own].Digits : 0;

    /// <summary>The ways through a site, with the variable's own states on its left and right.</summary>
    private Passage PassageAt(int axis, int place)
    {
        if (!ownAxes.TryGetValue(axis, out int own))
        {
            int size = Layout.Axes[axis].Base;
            return new(size, 1, 1, [.. Enumerable.Range(0, size).Select(digit => (digit * (size + 1), 0, 0, 0))]);
        }

        Carries chain = carries[own];
        Passage upward = new(
            chain.SizeAt(place),
            chain.StatesInto(place),
            chain.StatesInto(place + 1),
            [.. chain.Through(place)]
        );
        return ascends[axis] ? upward.Mirrored : upward;
    }

    /// <summary>
    /// A bond's index is (the carries' states, the kernel's index). Of the other variables' states, some vary faster
    /// than this one's on the left, and all do on the right.
    /// </summary>
    private static Core CoreOf(Passage passage, Core own, long others, long faster)
    {
        long leftRank = others * passage.OnLeft * own.LeftRank;
        long rightRank = others * passage.OnRight * own.RightRank;
        Core.CheckedCount(leftRank, passage.Size * passage.Size, rightRank);
        Core core = new((int)leftRank, passage.Size * passage.Size, (int)rightRank);
        for (int state = 0; state < others; state++)
        {
            (long slow, long fast) = Math.DivRem(state, faster);
            foreach ((int pair, int digit, int onLeft, int onRight) in passage.Ways)
            {
                int from = (int)(fast + (faster * (onLeft + (passage.OnLeft * slow)))) * own.LeftRank;
                int to = (int)(state + (others * onRight)) * own.RightRank;
                for (int left = 0; left < own.LeftRank && digit < own.Mode; left++)
                {
                    Span<double> row = core.Slice(pair).Row(from + left).Slice(to, own.RightRank);
                    TensorPrimitives.Add(row, own.Slice(digit).Row(left), row);
                }
            }
        }

        return core;
    }

    /// <summary>The values of i and j, the number of a variable's states on each side, and the ways between.</summary>
    private sealed record Passage(int Size, int OnLeft, int OnRight, (int Pair, int Digit, int Left, int Right)[] Ways)
    {
        public Passage Mirrored =>
            new(Size, OnRight, OnLeft, Array.ConvertAll(Ways, way => (way.Pair, way.Digit, way.Right, way.Left)));
    }
}
