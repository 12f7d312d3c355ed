using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>
/// The local problem of a Hermitian operator's lowest levels. Their states share all cores but the centre, so they are
/// orthogonal, and equal levels are found together.
/// </summary>
internal sealed class LevelProblem(DeviceOperator matrix, SiteBases bases, int count) : GalerkinProblem(matrix, bases)
{
    // Up to the first size a dense solve is the quicker way, and up to the second it is the way out if the other fails.
    private const int LargestQuick = 64;
    private const int LargestDense = 400;

    // Davidson's method keeps about so many vectors for each state.
    private const int VectorsForState = 6;

    // From the last wanted level to the next, at each site's latest visit.
    private readonly Dictionary<int, double> gaps = [];

    private int visits;

    // Up to this size Davidson's method has been seen to fail, and is not tried again.
    private int largestDense = LargestQuick;

    /// <summary>The relative error that a local solve may leave.</summary>
    public required double Accuracy { get; init; }

    public required Resolution Resolution { get; init; }

    /// <summary>Whether the first guess holds states that were found before.</summary>
    public required bool IsWarm { get; init; }

    /// <summary>
    /// Of the latest centre. There are fewer than were wanted while the ranks are too low for them all.
    /// </summary>
    public double[] Levels { get; private set; } = [];

    /// <summary>No less than the first level that differs from all of those.</summary>
    public double? Next => Gap < double.PositiveInfinity ? Levels[^1] + Gap : null;

    public override double Noise =>
        Levels.Length == 0 ? 0 : Resolution.RoundOffOf([.. Levels, Next ?? Levels[^1]]) / Gap;

    private double Gap => gaps.Values.DefaultIfEmpty(double.PositiveInfinity).Min();

    protected override Complex[] Shifts => [.. Levels];

    protected override DeviceMatrix Solve(LocalOperator local, DeviceMatrix guesses)
    {
        int wanted = Math.Min(count, local.Size);
        Ritz RitzOf(Matrix<Complex> small, Func<DeviceMatrix, Matrix<Complex>> coefficientsOf) =>
            Ritz.Of(small, wanted, Resolution.WidthOf, IsWarm || HasSolved ? () => coefficientsOf(guesses) : null);

        bool isSmall = local.Size <= largestDense + (VectorsForState * count);
        (Ritz ritz, DeviceMatrix states) = (isSmall ? null : Iterated(local, guesses, wanted, RitzOf)) ?? Dense();
        (Ritz, DeviceMatrix) Dense()
        {
            Ritz all = RitzOf(local.Dense(), rows => Workspace.OnHost(rows).Transpose());
            return (all, Workspace.Put(all.Rows(wanted)));
        }

        visits++;
        Levels = ritz.Levels[..wanted];
        gaps[local.Visit.Site] = ritz.Next - Levels[^1] ?? double.PositiveInfinity;
        Change = Math.Max(Change, Beyond(states, guesses));
        return states;
    }

    /// <summary>Null if it fails, and a dense solve is still affordable.</summary>
    private (Ritz Levels, DeviceMatrix States)? Iterated(
        LocalOperator local,
        DeviceMatrix guesses,
        int wanted,
        Davidson.SmallSolver ritzOf
    )
    {
        using Davidson search = new(local, guesses, wanted, Bases);

        // The last visit's further vectors also tell where the next level is.
        if (visits < local.Visit.SiteCount || local.Visit.IsLast || !search.IsFilled)
        {
            search.Explore();
        }

        bool isAlone = local.Visit.SiteCount == 1;
        (Ritz ritz, DeviceMatrix states) = search.Run(ritzOf, isAlone ? 0 : Accuracy);
        if (search.HasSucceeded || isAlone || local.Size > LargestDense)
        {
            Change = Math.Max(Change, search.Left);
            return (ritz, states);
        }

        largestDense = local.Size;
        Workspace.Release(states);
        return null;
    }

    /// <summary>The length of what the guesses do not span of the states.</summary>
    private double Beyond(DeviceMatrix states, DeviceMatrix guesses)
    {
        using Scratch scratch = new(Workspace);
        DeviceMatrix rest = scratch.Keep(Workspace.Copied(states));
        Workspace.Multiply(scratch.Keep(Workspace.Overlaps(states, guesses)), guesses, rest, -1, 1, Repeat.Once);
        return Workspace.LengthOf(rest);
    }
}
