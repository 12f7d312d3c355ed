using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Applies taps exactly, at lower ranks than <see cref="Stencil"/>. That has a state for each pair of blocks near an
/// end, which makes some 170 for two rules of 13 points. But k digits can read and write in only base^2k ways.
/// </summary>
internal static class FoldedStencil
{
    // Above this, one digit has about as many ways as there are states, and an operator's dense cores grow large.
    private const int LargestBase = 8;

    public static TensorTrain Apply(TensorTrain train, int axis, IEnumerable<Tap> taps)
    {
        Grid grid = train.RequireGrid();
        if (grid.Axes[axis].Base > LargestBase)
        {
            return Stencil.Apply(train, axis, taps);
        }

        BalancedTrain stencil = Stencil.Operator(grid.Axes[axis], taps);
        Core[] cores = [.. train.Balanced.Cores];
        Dictionary<int, Core> digits = grid.SitesOf(axis).ToArray().Zip(Folded(stencil.Cores)).ToDictionary();
        int states = 1;
        for (int site = 0; site < cores.Length; site++)
        {
            if (digits.TryGetValue(site, out Core? digit))
            {
                cores[site] = ExactAlgebra.Kronecker(digit, cores[site], Pairing.Apply);
                states = digit.RightRank;
            }
            else if (states > 1)
            {
                Core passing = Core.Identity(states, cores[site].Mode);
                cores[site] = ExactAlgebra.Kronecker(passing, cores[site], Pairing.Hadamard);
            }
        }

        return new(BalancedTrain.Of(cores, train.Balanced.Exponent + stencil.Exponent), grid);
    }

    /// <summary>Where a core has more rows than columns, its weights move to the core before it.</summary>
    private static Core[] Folded(Core[] stencil)
    {
        Core[] cores = [.. stencil];
        for (int site = cores.Length - 1; site > 0; site--)
        {
            Core core = cores[site];
            int ways = core.Mode * core.RightRank;
            if (ways < core.LeftRank)
            {
                cores[site - 1] = cores[site - 1].ClosedBy(core.Wide);
                cores[site] = new Core(ways, core.Mode, core.RightRank, Core.Identity(ways, 1).Values);
            }
        }

        return cores;
    }
}
