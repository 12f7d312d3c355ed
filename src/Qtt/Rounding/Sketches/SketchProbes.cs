using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>The leftward sweep of <see cref="SketchRounding"/>.</summary>
internal sealed class SketchProbes(TrainEngine engine)
{
    private readonly Workspace workspace = engine.Workspace;

    /// <summary>For each bond, the sum's right part in an orthonormal basis of at most the given width.</summary>
    public DeviceMatrix[] Sketch(ImplicitTrain sum, Cut cut, DeviceTrain guess, int[] widths)
    {
        DeviceMatrix[] sketches = new DeviceMatrix[widths.Length - 1];
        for (int site = sketches.Length; site > 0; site--)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            DeviceMatrix carry = site == sketches.Length ? sum.End : sketches[site].Transposed;
            DeviceMatrix unfolded = sum.Absorb(carry, site, leftward: true);
            DeviceMatrix probe = Probe(unfolded, sum.StartOf(guess, site), guess.Cores[site].LeftRank, widths[site]);
            DeviceMatrix basis = workspace.Allocate(Math.Min(probe.Rows, probe.Columns), probe.Rows);
            Cut firstCut = SweepRounding.FirstCut(sum, cut.Absolute, site);
            int rank = workspace.Await(workspace.Factorize(Factorization.Qr, probe, basis, null, firstCut)).Rank;
            sketches[site - 1] = workspace.Product(unfolded.Transposed, basis.RowRange(0, rank).Transposed);
            workspace.Release(basis, probe, unfolded);
        }

        return sketches;
    }

    /// <summary>
    /// The guess's columns of the unfolding, then random sums of all its columns; or all of them, if they are no more.
    /// </summary>
    private DeviceMatrix Probe(in DeviceMatrix unfolded, int guessStart, int guessRank, int width)
    {
        DeviceMatrix probe = workspace.Allocate(unfolded.Rows, Math.Min(width, unfolded.Columns));
        if (probe.Columns == unfolded.Columns)
        {
            workspace.Copy(unfolded, probe);
            return probe;
        }

        int extra = width - guessRank;
        workspace.Copy(unfolded.ColumnRange(guessStart, guessRank), probe.ColumnRange(0, guessRank));
        DeviceMatrix mixing = engine.Noise.Next(unfolded.Columns, extra);
        workspace.Multiply(unfolded, mixing, probe.ColumnRange(guessRank, extra), 1 / Math.Sqrt(extra), 0, Repeat.Once);
        return probe;
    }
}
