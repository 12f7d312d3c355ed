using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt;

internal sealed partial class AnyTrain
{
    /// <summary>
    /// Without some variables, each summed with weights that are a product over its digits. The result has no history.
    /// </summary>
    /// <param name="weights">For each such axis, and each of its digits, the weight of each value.</param>
    /// <param name="cancellation">Stops the work.</param>
    public AnyTrain Reduced(IReadOnlyDictionary<int, double[][]> weights, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        if (weights.Count == grid.Dimensions)
        {
            throw new QttInputException($"no variable would be left; use integrate or eval for a single number");
        }

        Core[] Weighted(Core[] plane) => [.. plane.Select((core, site) => ReducedCore(core, grid, site, weights))];

        // The real form of a complex train keeps its pairs of indices through a contraction.
        BalancedTrain real = IsComplex
            ? ComplexCores.Map(Weighted).Paired()
            : RealCores.Balanced with
            {
                Cores = Weighted(RealCores.Balanced.Cores),
            };
        long exponent = real.Exponent;
        HostMatrix? OnlySlice(int site) => real.Cores[site].Mode == 1 ? real.Cores[site].Scaled(1).Tall : null;

        Core[] cores = ExactAlgebra.Contract(real.Cores[..SiteCount], OnlySlice, shift => exponent += shift);
        Grid kept = grid.Restrict([.. Enumerable.Range(0, grid.Dimensions).Where(axis => !weights.ContainsKey(axis))]);
        AnyTrain rest = IsComplex
            ? new(ComplexCores.OfPaired(new([.. cores, real.Cores[^1]], exponent)).Balanced(), kept)
            : new(BalancedTrain.Of(cores, exponent), kept);

        // The digits that are gone leave their ranks between those that stay.
        return grid.Order == SiteOrder.Serial || weights.Count == 0 ? rest : rest.Round(Lossless, cancellation).Train;
    }

    /// <summary>Its digit is that of the variables that stay.</summary>
    private static Core ReducedCore(Core core, Grid grid, int site, IReadOnlyDictionary<int, double[][]> weights)
    {
        if (!grid.Layout[site].Any(place => weights.ContainsKey(place.Axis)))
        {
            return core;
        }

        // For each value of the core's digit, the first variable's being the slowest.
        List<(int Digit, double Weight)> targets = [(0, 1)];
        foreach ((int axis, int place) in grid.Layout[site])
        {
            int radix = grid.Axes[axis].Base;
            (int, double) Next((int Digit, double Weight) before, int value) =>
                weights.TryGetValue(axis, out double[][]? own)
                    ? (before.Digit, before.Weight * own[place][value])
                    : ((before.Digit * radix) + value, before.Weight);

            targets = [.. targets.SelectMany(_ => Enumerable.Range(0, radix), Next)];
        }

        Core reduced = new(core.LeftRank, targets[^1].Digit + 1, core.RightRank);
        for (int row = 0; row < core.Tall.Rows; row++)
        {
            (int digit, double weight) = targets[row % core.Mode];
            Span<double> sum = reduced.Slice(digit).Row(row / core.Mode);
            TensorPrimitives.MultiplyAdd(core.Tall.Row(row), weight, sum, sum);
        }

        return reduced;
    }
}
