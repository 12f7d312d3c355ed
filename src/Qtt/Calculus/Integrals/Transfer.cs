using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Carries a matrix through cores that are summed against weights. No weighted core is formed, so a vector costs little
/// more than reading the cores.
/// </summary>
internal sealed class Transfer
{
    private readonly ScratchMatrix forBranches = new();
    private readonly ScratchMatrix forState = new();

    /// <summary>entering × the sum over all digits of weight × cores.</summary>
    public Scaled Rightward(Scaled entering, ReadOnlySpan<Core> cores, BalancedTrain weights)
    {
        int rows = entering.Matrix.Rows;
        long exponent = entering.Exponent + weights.Exponent;

        // A block of rows for each index of the weights' bond.
        HostMatrix state = entering.Matrix;
        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            Core weight = weights.Cores[site];
            HostMatrix branches = forBranches.Product(state, core.Wide);
            state = Cleared(weight.RightRank * rows, core.RightRank);
            foreach ((int from, int digit, int to) in Entries(weight))
            {
                HostMatrix branch = branches
                    .RowRange(from * rows, rows)
                    .ColumnRange(digit * core.RightRank, core.RightRank);
                Add(weight[from, digit, to], branch, state.RowRange(to * rows, rows));
            }

            exponent += ExactAlgebra.TakeExtremeExponent(state.Values.AsSpan(0, state.Rows * state.Columns));
        }

        return Scaled.Of(state, exponent);
    }

    /// <summary>The same sum × a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Scaled Leftward(ReadOnlySpan<Core> cores, BalancedTrain weights, Scaled closing)
    {
        long exponent = closing.Exponent + weights.Exponent;

        // A row for each index of the weights' bond.
        HostMatrix state = closing.Matrix.Reshaped(1, closing.Matrix.Rows);
        for (int site = cores.Length - 1; site >= 0; site--)
        {
            Core core = cores[site];
            HostMatrix branches = forBranches.Shaped(core.LeftRank * core.Mode, state.Rows);
            for (int row = 0; row < branches.Rows; row++)
            {
                for (int to = 0; to < state.Rows; to++)
                {
                    branches[row, to] = Summed.Products(core.Tall.Row(row), state.Row(to));
                }
            }

            HostMatrix byLeft = branches.Reshaped(core.LeftRank, core.Mode * state.Rows);
            state = forState.Product(weights.Cores[site].Wide, byLeft.Transposed);
            exponent += ExactAlgebra.TakeExtremeExponent(state.Values.AsSpan(0, state.Rows * state.Columns));
        }

        return Scaled.Of(state.Reshaped(state.Columns, 1), exponent);
    }

    private static IEnumerable<(int From, int Digit, int To)> Entries(Core weight)
    {
        for (int index = 0; index < weight.Values.Length; index++)
        {
            if (weight.Values[index] != 0)
            {
                (int row, int to) = Math.DivRem(index, weight.RightRank);
                yield return (row / weight.Mode, row % weight.Mode, to);
            }
        }
    }

    private static void Add(double factor, HostMatrix source, HostMatrix target)
    {
        for (int row = 0; row < source.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd(source.Row(row), factor, target.Row(row), target.Row(row));
        }
    }

    private HostMatrix Cleared(int rows, int columns)
    {
        HostMatrix matrix = forState.Shaped(rows, columns);
        Array.Clear(matrix.Values, 0, rows * columns);
        return matrix;
    }
}
