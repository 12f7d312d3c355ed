using System.Numerics;
using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>
/// A kernel as the matrix whose entry (i, j) is h·kernel[i − j + offset]. That index is formed digit by digit, so a
/// bond holds the kernel's own index and the carry of each variable that spans it.
/// </summary>
internal sealed class Convolution
{
    // A carry is −1, 0 or 1.
    private const int Carries = 3;

    private readonly Grid kernel;
    private readonly int[] axes;
    private readonly bool isPeriodic;
    private readonly BigInteger[] offsets;

    // The train's sites, and beside each variable's top digit those that only the kernel has. Place 0 is the lowest.
    private readonly List<(int Axis, int Place)> sites = [];

    public Convolution(Grid grid, Grid kernel, TransformOptions options)
    {
        this.kernel = kernel;
        axes = options.AxesOn(grid);
        isPeriodic = options.Boundary == Boundary.Periodic;
        if (kernel.Dimensions != axes.Length)
        {
            throw new QttInputException(
                $"the kernel has {kernel.Dimensions} variables, but the convolution is over {axes.Length}"
            );
        }

        offsets = [.. axes.Select((axis, own) => OffsetOf(grid.Axes[axis], kernel.Axes[own], axis))];
        Layout = grid.Monotone(axes);
        foreach ((int axis, int digit) in Layout.Sites)
        {
            int digits = grid.Axes[axis].Digits;
            int extra = digit == 0 ? Math.Max(0, KernelDigits(axis) - digits) : 0;
            IEnumerable<(int, int)> places = Enumerable
                .Range(digits - 1 - digit, 1 + extra)
                .Select(place => (axis, place));
            sites.AddRange(Layout.AscendsAlong(axis) ? places.Reverse() : places);
        }

        (int, int)[] DigitOf((int Axis, int Place) site) =>
            [(OwnAxis(site.Axis), KernelDigits(site.Axis) - 1 - site.Place)];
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
        List<int> open = [];
        int next = cores.Count;
        foreach ((int index, (int axis, int place)) in sites.Index())
        {
            bool hasDigit = place < KernelDigits(axis);
            int rank = next == 0 ? 1 : train.Cores[next - 1].RightRank;
            Core own = hasDigit ? train.Cores[next++] : Core.Identity(rank, 1);
            int[] before = [.. open];
            open.Remove(axis);
            if (OwnAxis(axis) >= 0 && sites.FindIndex(index + 1, site => site.Axis == axis) >= 0)
            {
                open.Add(axis);
            }

            cores.Add(CoreAt(axis, place, own, before, [.. open]));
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

    private static int StatesOf(int[] open) => (int)Math.Min(int.MaxValue, Math.Pow(Carries, open.Length));

    private int OwnAxis(int axis) => Array.IndexOf(axes, axis);

    private int KernelDigits(int axis) => OwnAxis(axis) is >= 0 and int own ? kernel.Axes[own].Digits : 0;

    /// <summary>A bond's index is (the carries of its open variables, the kernel's index).</summary>
    private Core CoreAt(int axis, int place, Core own, int[] before, int[] after)
    {
        Axis line = Layout.Axes[axis];
        int size = place < line.Digits ? line.Base : 1;
        long rightRank = (long)StatesOf(after) * own.RightRank;
        Core.CheckedCount((long)StatesOf(before) * own.LeftRank, (long)size * size, rightRank);
        Core core = new(StatesOf(before) * own.LeftRank, size * size, (int)rightRank);
        int[] carries = new int[Layout.Dimensions];
        for (int state = 0; state < StatesOf(before); state++)
        {
            int rest = state;
            foreach (int other in before)
            {
                (rest, carries[other]) = Math.DivRem(rest, Carries);
            }

            int onLeft = carries[axis] - 1;
            foreach (
                (int pair, int digit, int onRight) in Steps(axis, place, size, before.Contains(axis) ? onLeft : null)
            )
            {
                carries[axis] = onRight + 1;
                int target = Enumerable.Reverse(after).Aggregate(0, (sum, other) => (sum * Carries) + carries[other]);
                for (int left = 0; left < own.LeftRank && digit < own.Mode; left++)
                {
                    Span<double> row = core.Slice(pair)
                        .Row((state * own.LeftRank) + left)
                        .Slice(target * own.RightRank, own.RightRank);
                    System.Numerics.Tensors.TensorPrimitives.Add(row, own.Slice(digit).Row(left), row);
                }
            }
        }

        return core;
    }

    /// <summary>
    /// The ways through a site from a carry on its left, which is null at the variable's first: the pair (i, j), the
    /// kernel's digit, and the carry on its right.
    /// </summary>
    private IEnumerable<(int Pair, int Digit, int OnRight)> Steps(int axis, int place, int size, int? onLeft)
    {
        if (OwnAxis(axis) < 0)
        {
            return Enumerable.Range(0, size).Select(digit => (digit * (size + 1), 0, 0));
        }

        bool ascends = Layout.AscendsAlong(axis);
        return Sums(axis, place, size)
            .Where(sum => onLeft is null || onLeft == (ascends ? sum.Above : sum.Below))
            .Select(sum => (sum.Pair, sum.Digit, ascends ? sum.Below : sum.Above));
    }

    /// <summary>
    /// Every i − j + offset + carry from below at one place, as the kernel's digit and the carry above.
    /// </summary>
    private IEnumerable<(int Pair, int Digit, int Below, int Above)> Sums(int axis, int place, int size)
    {
        Axis line = Layout.Axes[axis];
        if (isPeriodic && place >= line.Digits)
        {
            // A kernel longer than the period wraps round, so all its higher digits add up.
            return Enumerable.Range(0, line.Base).Select(digit => (0, digit, 0, 0));
        }

        BigInteger ShiftedBy(int places)
        {
            BigInteger unit = BigInteger.Pow(line.Base, places);
            BigInteger offset = offsets[OwnAxis(axis)];
            return (offset.Sign < 0 ? offset - unit + 1 : offset) / unit;
        }

        BigInteger higher = ShiftedBy(place + 1);
        int added = (int)(ShiftedBy(place) - (higher * line.Base));
        bool wraps = isPeriodic && place == line.Digits - 1;
        bool isTop = !isPeriodic && place == Math.Max(line.Digits, KernelDigits(axis)) - 1;
        List<(int, int, int, int)> sums = [];
        foreach (int below in place == 0 ? [0] : new[] { -1, 0, 1 })
        {
            for (int pair = 0; pair < size * size; pair++)
            {
                (int above, int digit) = Math.DivRem(
                    (pair / size) - (pair % size) + added + below + line.Base,
                    line.Base
                );
                if (!isTop || higher + above - 1 == 0)
                {
                    sums.Add((pair, digit, below, wraps ? 0 : above - 1));
                }
            }
        }

        return sums;
    }
}
