using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Inspection;

/// <summary>
/// Finds the entry farthest from zero, even if it is a single point that holds none of the norm. Each bond gets a few
/// suffixes of which all others are combinations with small weights, and a beam follows the prefixes whose entries
/// with those are largest. Nothing is averaged, so nothing is lost for being rare.
/// </summary>
internal static class SkeletonSearch
{
    private const int BeamWidth = 16;

    // A suffix this near to the span of the others differs from it by round-off.
    private const double Spanned = 8 * Precision.Epsilon;

    public static int[] Farthest(TensorTrain train, CancellationToken cancellation)
    {
        Core[] cores = train.Balanced.Cores;
        HostMatrix[] suffixes = Suffixes(cores, cancellation);
        int[][] choices = new int[cores.Length][];
        HostMatrix beam = new([1], 1, 1);
        foreach ((int site, Core core) in cores.Index())
        {
            HostMatrix branches = (beam * core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            HostMatrix entries = branches * suffixes[site + 1].Transposed;
            double[] promises = new double[branches.Rows];
            int[] rows = [.. Enumerable.Range(0, branches.Rows)];
            foreach (int row in rows)
            {
                promises[row] = -Math.Abs(TensorPrimitives.MaxMagnitude<double>(entries.Row(row)));
            }

            Array.Sort(promises, rows);
            choices[site] = rows[..Math.Min(BeamWidth, rows.Length)];
            beam = Rescaled(branches, choices[site]);
        }

        return PeakSearch.TraceBack(cores, choices);
    }

    /// <summary>For each bond, the partial products of its suffixes, a row each, up to a common scale.</summary>
    private static HostMatrix[] Suffixes(Core[] cores, CancellationToken cancellation)
    {
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
        HostMatrix[] suffixes = new HostMatrix[cores.Length + 1];
        suffixes[^1] = new([1], 1, 1);
        for (int site = cores.Length - 1; site > 0; site--)
        {
            cancellation.ThrowIfCancellationRequested();
            Core core = cores[site].Mirrored();
            HostMatrix after = suffixes[site + 1];
            HostMatrix candidates = (after * core.Wide).Reshaped(after.Rows * core.Mode, core.RightRank);
            suffixes[site] = Rescaled(candidates, SpanningRows(workspace, candidates));
        }

        return suffixes;
    }

    /// <summary>The pivots of an elimination with full pivoting; at least one.</summary>
    private static int[] SpanningRows(Workspace workspace, HostMatrix candidates)
    {
        int most = Math.Min(candidates.Rows, candidates.Columns);
        DeviceMatrix scaled = workspace.Upload(WithUnitColumns(candidates).Values, candidates.Rows, candidates.Columns);
        DeviceMatrix basis = workspace.Allocate(most, candidates.Rows);
        DeviceMatrix pivots = workspace.Allocate(1, most);
        Outcome outcome = workspace.Await(workspace.Skeleton(scaled, basis, pivots, new Cut(Spanned, 0)));
        double[] rows = double.IsFinite(outcome.Norm) ? workspace.Download(pivots.ColumnRange(0, outcome.Rank)) : [0];
        workspace.Release(scaled, basis, pivots);
        return Array.ConvertAll(rows, row => (int)row);
    }

    /// <summary>An index of a bond may be small here only because its prefixes are rare, and large to match.</summary>
    private static HostMatrix WithUnitColumns(HostMatrix matrix)
    {
        double[] largest = new double[matrix.Columns];
        Array.Fill(largest, double.Epsilon);
        for (int row = 0; row < matrix.Rows; row++)
        {
            TensorPrimitives.MaxMagnitude<double>(largest, matrix.Row(row), largest);
        }

        HostMatrix scaled = HostMatrix.Zeros(matrix.Rows, matrix.Columns);
        for (int row = 0; row < matrix.Rows; row++)
        {
            TensorPrimitives.Divide<double>(matrix.Row(row), largest, scaled.Row(row));
        }

        return scaled;
    }

    private static HostMatrix Rescaled(HostMatrix matrix, int[] rows)
    {
        HostMatrix kept = HostMatrix.Zeros(rows.Length, matrix.Columns);
        foreach ((int index, int row) in rows.Index())
        {
            matrix.Row(row).CopyTo(kept.Row(index));
        }

        ExactAlgebra.TakeExponent(kept.Values);
        return kept;
    }
}
