using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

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
        using Borrowed<double> room = new(checked(1 + cores.Sum(core => core.LeftRank * core.LeftRank)));
        HostMatrix[] suffixes = Suffixes(cores, room.Array, cancellation);
        int[][] choices = new int[cores.Length][];
        ScratchMatrix forBranches = new();
        ScratchMatrix forEntries = new();
        ScratchMatrix forBeam = new();
        HostMatrix beam = new([1], 1, 1);
        foreach ((int site, Core core) in cores.Index())
        {
            HostMatrix branches = forBranches.Product(beam, core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            HostMatrix entries = forEntries.Product(suffixes[site + 1], branches.Transposed);
            double[] promises = LargestInColumns(entries);
            int[] rows = [.. Enumerable.Range(0, branches.Rows)];
            TensorPrimitives.Negate<double>(promises, promises);
            Array.Sort(promises, rows);
            choices[site] = rows[..Math.Min(BeamWidth, rows.Length)];
            beam = Rescaled(branches, choices[site], forBeam.Shaped(choices[site].Length, branches.Columns));
        }

        return PeakSearch.TraceBack(cores, choices);
    }

    /// <summary>For each bond, the partial products of its suffixes, a row each, up to a common scale.</summary>
    private static HostMatrix[] Suffixes(Core[] cores, double[] room, CancellationToken cancellation)
    {
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
        ScratchMatrix forCandidates = new();
        HostMatrix[] suffixes = new HostMatrix[cores.Length + 1];
        suffixes[^1] = new([1], 1, 1);
        int used = 0;
        for (int site = cores.Length - 1; site > 0; site--)
        {
            cancellation.ThrowIfCancellationRequested();
            Core core = cores[site];
            HostMatrix after = suffixes[site + 1];
            HostMatrix candidates = forCandidates.Shaped(core.Mode * after.Rows, core.LeftRank);
            for (int digit = 0; digit < core.Mode; digit++)
            {
                HostMatrix.Multiply(
                    after,
                    core.Slice(digit).Transposed,
                    candidates.RowRange(digit * after.Rows, after.Rows)
                );
            }

            int[] rows = SpanningRows(workspace, candidates);
            suffixes[site] = Rescaled(
                candidates,
                rows,
                new HostMatrix(room, used, rows.Length, core.LeftRank, core.LeftRank, 1)
            );
            used += rows.Length * core.LeftRank;
        }

        return suffixes;
    }

    /// <summary>The pivots of an elimination with full pivoting; at least one.</summary>
    private static int[] SpanningRows(Workspace workspace, HostMatrix candidates)
    {
        // An index of a bond may be small here only because its prefixes are rare, and large to match.
        double[] largest = LargestInColumns(candidates);
        using Borrowed<double> values = new(candidates.Rows * candidates.Columns);
        for (int row = 0; row < candidates.Rows; row++)
        {
            TensorPrimitives.Divide<double>(candidates.Row(row), largest, values.Span[(row * largest.Length)..]);
        }

        DeviceMatrix scaled = workspace.Upload(values.Span, candidates.Rows, candidates.Columns);
        DeviceMatrix pivots = workspace.Allocate(1, Math.Min(candidates.Rows, candidates.Columns));
        Outcome outcome = workspace.Await(workspace.Skeleton(scaled, basis: default, pivots, new Cut(Spanned, 0)));
        double[] rows = double.IsFinite(outcome.Norm) ? workspace.Download(pivots.ColumnRange(0, outcome.Rank)) : [0];
        workspace.Release(scaled, pivots);
        return Array.ConvertAll(rows, row => (int)row);
    }

    /// <summary>The sizes, which are never quite zero.</summary>
    private static double[] LargestInColumns(HostMatrix matrix)
    {
        double[] largest = new double[matrix.Columns];
        Array.Fill(largest, double.Epsilon);
        for (int row = 0; row < matrix.Rows; row++)
        {
            TensorPrimitives.MaxMagnitude<double>(largest, matrix.Row(row), largest);
        }

        TensorPrimitives.Abs<double>(largest, largest);
        return largest;
    }

    /// <summary>Fills the target with some rows, and returns it.</summary>
    private static HostMatrix Rescaled(HostMatrix matrix, int[] rows, HostMatrix target)
    {
        foreach ((int index, int row) in rows.Index())
        {
            matrix.Row(row).CopyTo(target.Row(index));
        }

        ExactAlgebra.TakeExtremeExponent(target.Values.AsSpan(target.Offset, target.Rows * target.Columns));
        return target;
    }
}
