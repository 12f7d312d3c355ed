using System.Numerics.Tensors;

namespace Qtt.Trains;

/// <summary>A real train's cores in both forms: as a caller sees them, and balanced for computing.</summary>
internal sealed class RealCores(Core[] plain)
{
    private BalancedTrain? balanced;

    public RealCores(BalancedTrain train)
        : this(train.Spread()) => balanced = train;

    /// <summary>Their product is the value.</summary>
    public Core[] Plain => plain;

    // Two threads may both compute it; they get equal results, so either may win.
    public BalancedTrain Balanced => balanced ??= BalancedTrain.Of(plain);

    /// <summary>Refuses cores whose ranks do not chain from 1 to 1, or that are not finite.</summary>
    public static void RequireChain(Core[] cores)
    {
        if (cores.Length is 0 or > Grid.MaxSites)
        {
            throw new QttInputException($"a train needs 1 to {Grid.MaxSites} cores, not {cores.Length}");
        }

        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            int leftRank = site == 0 ? 1 : cores[site - 1].RightRank;
            if (ProblemWith(core, leftRank, isLast: site == cores.Length - 1) is { } problem)
            {
                throw new QttInputException(
                    $"core {site}, of shape ({core.LeftRank}, {core.Mode}, {core.RightRank}), {problem}"
                );
            }
        }
    }

    private static string? ProblemWith(Core core, int leftRank, bool isLast)
    {
        if (core.Values.Length == 0)
        {
            return "is empty";
        }

        if (core.LeftRank != leftRank)
        {
            return $"should have left rank {leftRank}";
        }

        if (isLast && core.RightRank != 1)
        {
            return "is the last, so should have right rank 1";
        }

        return TensorPrimitives.IsFiniteAll<double>(core.Values) ? null : "holds a value that is not finite";
    }
}
