using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// The integrals of a serial train times every monomial up to degree 2. Each variable becomes a matrix for each of its
/// weights, so that many variables cost little more than reading the train.
/// </summary>
internal static class SerialIntegrals
{
    /// <summary>An axis's weights are those of its powers 0, 1 and 2.</summary>
    public static Dictionary<Monomial, WideNumber> Of(
        TensorTrain train,
        Func<int, BalancedTrain[]> weightsOf,
        CancellationToken cancellation
    )
    {
        int[] order = train.RequireGrid().AxisOrder;
        Scaled[] TransfersOf(int axis)
        {
            cancellation.ThrowIfCancellationRequested();
            return Array.ConvertAll(weightsOf(axis), weights => Transfer(train, axis, weights));
        }

        Scaled[][] transfers = Array.ConvertAll(order, TransfersOf);
        Scaled[] before = Scaled.Prefixes(transfers.Select(powers => powers[0]));
        Scaled[] after = Scaled.Suffixes(transfers.Select(powers => powers[0]));
        Scaled[] closing = [.. transfers.Select((powers, place) => powers[1] * after[place + 1])];
        WideNumber Value(Scaled product) => product.Scalar.Times(new WideNumber(1, train.Balanced.Exponent));

        Dictionary<Monomial, WideNumber> integrals = new() { [Monomial.One] = Value(after[0]) };
        foreach ((int place, int axis) in order.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            integrals[Monomial.Of(axis)] = Value(before[place] * closing[place]);
            integrals[Monomial.Of(axis, axis)] = Value(before[place] * transfers[place][2] * after[place + 1]);
            Scaled open = before[place] * transfers[place][1];
            for (int later = place + 1; later < order.Length; later++)
            {
                integrals[Monomial.Of(axis, order[later])] = Value(open * closing[later]);
                open *= transfers[later][0];
            }
        }

        return integrals;
    }

    /// <summary>A variable's cores, summed against weights.</summary>
    private static Scaled Transfer(TensorTrain train, int axis, BalancedTrain weights)
    {
        Grid grid = train.RequireGrid();
        weights = Rearrangement.AsAxisOf(grid, axis, weights);
        int first = grid.SitesOf(axis).ToArray().Min();
        int rank = train.Balanced.Cores[first].LeftRank;
        long exponent = weights.Exponent;

        // A row for each of the weights' bond and the entering one.
        HostMatrix state = HostMatrix.Of(rank, rank, (row, column) => row == column ? 1 : 0);
        foreach ((int place, Core weight) in weights.Cores.Index())
        {
            Core core = train.Balanced.Cores[first + place];
            HostMatrix next = HostMatrix.Zeros(weight.RightRank, rank * core.RightRank);
            for (int digit = 0; digit < core.Mode; digit++)
            {
                HostMatrix moved = (state * core.Slice(digit)).Reshaped(weight.LeftRank, rank * core.RightRank);
                HostMatrix.Multiply(weight.Slice(digit).Transposed, moved, next, beta: 1);
            }

            exponent += ExactAlgebra.TakeExponent(next.Values);
            state = next.Reshaped(weight.RightRank * rank, core.RightRank);
        }

        return new Scaled(state, exponent);
    }
}
