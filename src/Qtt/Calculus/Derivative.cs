using System.Numerics;
using Qtt.Calculus;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt;

/// <summary>A derivative by finite differences, and how far to trust it.</summary>
public sealed class Derivative
{
    private const int Points = 5;
    private const int Reach = Points / 2;

    // Coarser steps than this can alias an oscillation into something that looks converged.
    private const int FewestSteps = 64;

    private Derivative(TensorTrain train, double step, double estimate)
    {
        Train = train;
        Step = step;
        RelativeErrorEstimate = estimate;
    }

    /// <summary>The derivative, on the same grid.</summary>
    public TensorTrain Train { get; }

    /// <summary>The distance between the stencil's points.</summary>
    public double Step { get; }

    /// <summary>
    /// The relative RMS difference from the derivative over the next longer step; NaN if the axis has room for only
    /// one.
    /// </summary>
    public double RelativeErrorEstimate { get; }

    /// <summary>
    /// On a fine grid, neighbours differ by little more than the train's own error, so the stencil acts on the leading
    /// digits alone. More of them are taken for as long as the result keeps settling.
    /// </summary>
    internal static Derivative Of(TensorTrain train, int axis, int order, CancellationToken cancellation)
    {
        Axis line = train.RequireGrid().Axes[axis];
        if (line.Count < Points)
        {
            throw new QttInputException($"a derivative needs at least {Points} points on its axis, not {line.Count}");
        }

        int DigitsFor(int count) =>
            Enumerable.Range(1, Points * 2).First(digits => Math.Pow(line.Base, digits) >= count);
        double StepOf(int digits) => line.Width * Math.Pow(line.Base, -digits);

        int most = Math.Min(line.Digits, (int)(44 / Math.Log2(line.Base)));
        int start = Math.Max(DigitsFor(Points), Math.Min(most - 1, DigitsFor(FewestSteps)));
        TensorTrain before = Difference(train, axis, order, start, cancellation);
        Derivative best = new(before, StepOf(start), double.NaN);
        int settled = start;
        for (int digits = start + 1; digits <= most; digits++)
        {
            TensorTrain current = Difference(train, axis, order, digits, cancellation);
            double change = RelativeChange(current, before);
            if (double.IsNaN(best.RelativeErrorEstimate) || change < best.RelativeErrorEstimate)
            {
                best = new Derivative(current, StepOf(digits), change);
                settled = digits;
            }

            if (best.RelativeErrorEstimate < 1e-2 && digits >= settled + 2)
            {
                break;
            }

            before = current;
        }

        return best;
    }

    private static double RelativeChange(TensorTrain current, TensorTrain before)
    {
        double ratio = Math.Exp(current.Distance(before).Log - current.Norm().Log);
        return double.IsNaN(ratio) ? 0 : ratio;
    }

    private static TensorTrain Difference(
        TensorTrain train,
        int axis,
        int order,
        int digits,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        Axis fine = grid.Axes[axis];
        Axis coarse = new(fine.Lower, fine.Upper, digits, fine.Base);
        TensorTrain entries = new(Stencils.On(grid, axis, DifferenceMatrix(coarse, order)), null);
        RoundingOptions rounding = new() { Tolerance = 1e-12 };
        return new TrainOperator(entries, grid).Apply(train, rounding, cancellation).Train;
    }

    private static BalancedTrain DifferenceMatrix(Axis axis, int order)
    {
        double[] central = Stencil(-Reach, order);

        // Near an end the stencil moves inwards: those rows get their own weights, less the central ones.
        IEnumerable<BigInteger> endRows = Enumerable
            .Range(0, Reach)
            .SelectMany(offset => new[] { offset, axis.Count - 1 - offset });
        List<(int[] Digits, double Value)> corrections = [];
        foreach (BigInteger row in endRows)
        {
            int first = (int)(BigInteger.Clamp(row - Reach, 0, axis.Count - Points) - row);
            foreach ((int index, double weight) in Stencil(first, order).Index())
            {
                int offset = first + index;
                double correction = weight - central.ElementAtOrDefault(offset + Reach);
                corrections.Add((DigitsOfEntry(axis, row, row + offset), correction));
            }
        }

        WideNumber scale = new(Math.Pow(axis.Spacing, -order));
        BalancedTrain band = Stencils.Band(axis, central, Boundary.Zero);
        BalancedTrain ends = Weights.Sparse([.. corrections], axis.Base * axis.Base);
        BalancedTrain entries = ExactAlgebra.Combine([(scale, band), (scale, ends)]);
        return new TensorTrain(entries, null).Round(0).Train.Balanced;
    }

    /// <summary>The weights of a derivative at 0, on unit steps from <paramref name="first"/>.</summary>
    private static double[] Stencil(int first, int order)
    {
        double[] moments = new double[Points];
        moments[order] = order;
        return Weights.OnNodes([.. Enumerable.Range(first, Points)], moments);
    }

    private static int[] DigitsOfEntry(Axis axis, BigInteger row, BigInteger column) =>
        [.. axis.DigitsOf(row).Zip(axis.DigitsOf(column), (down, across) => (down * axis.Base) + across)];
}
