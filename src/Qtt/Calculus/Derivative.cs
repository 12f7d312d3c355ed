using System.Numerics;
using Qtt.Calculus;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt;

/// <summary>A derivative by finite differences, and how far to trust it.</summary>
public sealed class Derivative
{
    private const int Points = 5, Reach = Points / 2;

    // Coarser steps than this can alias an oscillation into something that looks converged.
    private const int FewestSteps = 64;

    private Derivative(TensorTrain train, double step, double estimate) => (Train, Step, RelativeErrorEstimate) = (train, step, estimate);

    /// <summary>The derivative, on the same grid.</summary>
    public TensorTrain Train { get; }

    /// <summary>The distance between the stencil's points.</summary>
    public double Step { get; }

    /// <summary>The relative RMS difference from the derivative over the next longer step; NaN if the axis has room for only one.</summary>
    public double RelativeErrorEstimate { get; }

    /// <summary>
    /// On a fine grid, neighbours differ by little more than the train's own error, so the stencil acts on the leading
    /// digits alone. More of them are taken for as long as the result keeps settling.
    /// </summary>
    internal static Derivative Of(TensorTrain train, int axis, int order, CancellationToken cancellation)
    {
        Axis line = train.RequireGrid().Axes[axis];
        int DigitsFor(int count) => Enumerable.Range(1, Points * 2).First(digits => Math.Pow(line.Base, digits) >= count);
        if (line.Count < Points)
        {
            throw new QttInputException($"a derivative needs at least {Points} points on its axis, not {line.Count}");
        }

        int most = Math.Min(line.Digits, (int)(44 / Math.Log2(line.Base))), start = Math.Max(DigitsFor(Points), Math.Min(most - 1, DigitsFor(FewestSteps)));
        Derivative best = new(Difference(train, axis, order, start, cancellation), line.Width * Math.Pow(line.Base, -start), double.NaN);
        TensorTrain before = best.Train;
        for (int digits = start + 1, settled = start; digits <= most; digits++)
        {
            TensorTrain current = Difference(train, axis, order, digits, cancellation);
            double change = Math.Exp(current.Distance(before).Log - current.Norm().Log) is var ratio && !double.IsNaN(ratio) ? ratio : 0;
            (best, settled) = change >= best.RelativeErrorEstimate ? (best, settled) : (new Derivative(current, line.Width * Math.Pow(line.Base, -digits), change), digits);
            if (best.RelativeErrorEstimate < 1e-2 && digits >= settled + 2)
            {
                break;
            }

            before = current;
        }

        return best;
    }

    private static TensorTrain Difference(TensorTrain train, int axis, int order, int digits, CancellationToken cancellation)
    {
        Grid grid = train.RequireGrid();
        Axis coarse = new(grid.Axes[axis].Lower, grid.Axes[axis].Upper, digits, grid.Axes[axis].Base);
        double[] Stencil(int first) => Weights.OnNodes([.. Enumerable.Range(first, Points)], [.. Enumerable.Range(0, Points).Select(power => power == order ? order : 0.0)]);

        // Near an end the stencil moves inwards: those rows get their own weights, less the central ones.
        double[] central = Stencil(-Reach);
        List<(int[] Digits, double Value)> corrections = [];
        foreach (BigInteger row in Enumerable.Range(0, Reach).SelectMany(offset => new[] { offset, coarse.Count - 1 - offset }))
        {
            int first = (int)(BigInteger.Clamp(row - Reach, 0, coarse.Count - Points) - row);
            corrections.AddRange(Stencil(first).Select((weight, index) => (
                coarse.DigitsOf(row).Zip(coarse.DigitsOf(row + first + index), (down, across) => (down * coarse.Base) + across).ToArray(),
                weight - central.ElementAtOrDefault(first + index + Reach))));
        }

        WideNumber scale = new(Math.Pow(coarse.Spacing, -order));
        BalancedTrain entries = ExactAlgebra.Combine([(scale, Stencils.Band(coarse, central, Boundary.Zero)), (scale, Weights.Sparse([.. corrections], coarse.Base * coarse.Base))]);
        BalancedTrain compact = new TensorTrain(entries, null).Round(0).Train.Balanced;
        return new TrainOperator(new TensorTrain(Stencils.On(grid, axis, compact), null), grid).Apply(train, new RoundingOptions { Tolerance = 1e-12 }, cancellation).Train;
    }
}
