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
    private const int LargestQuick = 64;

    // Davidson's method keeps about so many vectors for each state.
    private const int VectorsForState = 6;

    /// <summary>The relative error that a local solve may leave.</summary>
    public required double Accuracy { get; init; }

    /// <summary>Given ascending levels, by how much two may differ and be equal.</summary>
    public required Func<double[], double> WidthOf { get; init; }

    /// <summary>Whether the first guess holds states that were found before.</summary>
    public required bool IsWarm { get; init; }

    /// <summary>Of the latest centre. There are fewer than were wanted while the ranks are too low for them all.</summary>
    public double[] Levels { get; private set; } = [];

    /// <summary>No less than the first level that differs from all of those.</summary>
    public double? Next { get; private set; }

    protected override Complex[] Shifts => [.. Levels];

    protected override DeviceMatrix Solve(LocalOperator local, DeviceMatrix guesses)
    {
        int wanted = Math.Min(count, local.Size);
        Ritz RitzOf(Matrix<Complex> small, Func<DeviceMatrix, Matrix<Complex>> coefficientsOf) =>
            Ritz.Of(small, wanted, WidthOf, IsWarm || HasSolved ? () => coefficientsOf(guesses) : null);

        Ritz ritz;
        DeviceMatrix states;
        if (local.Size <= LargestQuick + (VectorsForState * count))
        {
            ritz = RitzOf(local.Dense(), rows => Workspace.OnHost(rows).Transpose());
            states = Workspace.Put(ritz.Rows(wanted));
        }
        else
        {
            using Davidson search = new(local, guesses, wanted, Bases);
            (ritz, states) = search.Run(RitzOf, local.Visit.SiteCount == 1 ? 0 : Accuracy);
            Change = Math.Max(Change, search.Left);
        }

        Levels = ritz.Levels[..wanted];
        Next = ritz.Next;
        Change = Math.Max(Change, Beyond(states, guesses));
        return states;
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
