using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// Turns a train whose variables have their low digit first into one with the high digit first, and back.
/// </summary>
internal static class DigitOrder
{
    public static AnyTrain Reverse(AnyTrain train, Grid? grid, bool isOperator = false)
    {
        if (train.Complex is { } complex && grid is null or { Dimensions: 1, IsCustom: false })
        {
            return new ComplexTrain(complex.Cores.Map(Core.Mirrored).Balanced(), null);
        }

        return train.Map(part => ReverseReal(part, grid, isOperator));
    }

    private static TensorTrain ReverseReal(TensorTrain train, Grid? grid, bool isOperator)
    {
        if (grid is null or { Dimensions: 1, IsCustom: false })
        {
            return new TensorTrain(Core.Mirrored(train.Cores), null);
        }

        // Any rank that memory holds is let through, since the caller has no other way to read the file.
        SiteMoves moves = new() { MaxRank = int.MaxValue };
        Rearrangement reversal = new(grid, grid.WithDigitsReversed(), isOperator);
        return new TensorTrain(reversal.Apply(train.Balanced, moves), null);
    }
}
