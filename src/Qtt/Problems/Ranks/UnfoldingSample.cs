using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Problems;

/// <summary>
/// A pivoted QR of a function's values at some suffixes, a row each, and some prefixes. That matrix is part of an
/// unfolding, so its rank is one that every train must have.
/// </summary>
/// <param name="Factor">The rows of R that were kept.</param>
/// <param name="Excess">What was left, over the threshold.</param>
/// <param name="Left">What was left.</param>
internal sealed record UnfoldingSample(HostMatrix Factor, double Excess, double Left)
{
    private const int RowsAtOnce = 64;

    public int Rank => Factor.Rows;

    /// <summary>Whether the most rows that might be kept were too few.</summary>
    public bool IsCapped => Excess > 1;

    public static UnfoldingSample Of(
        Workspace workspace,
        PartialPoints points,
        HostMatrix prefixes,
        HostMatrix suffixes,
        int bond,
        Cut cut
    )
    {
        DeviceMatrix values = workspace.Allocate(suffixes.Rows, prefixes.Rows);
        using Borrowed<double> band = new(RowsAtOnce * prefixes.Rows);
        for (int start = 0; start < suffixes.Rows; start += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, suffixes.Rows - start);
            points.Evaluate(suffixes.RowRange(start, count), prefixes, bond, band.Span);
            DeviceMatrix some = workspace.Upload(band.Span, count, prefixes.Rows);
            workspace.Copy(some, values.RowRange(start, count));
            workspace.Release(some);
        }

        DeviceMatrix weights = workspace.Allocate(Math.Min(values.Rows, values.Columns), values.Columns);
        Outcome outcome = workspace.Await(workspace.Factorize(Factorization.Qr, values, null, weights, cut));
        HostMatrix factor = new(workspace.Download(weights.RowRange(0, outcome.Rank)), outcome.Rank, prefixes.Rows);
        workspace.Release(values, weights);
        double excess = cut.WasCapped(outcome) ? outcome.Discarded / cut.Threshold(outcome.Norm) : 0;
        return new UnfoldingSample(factor, excess, outcome.Discarded);
    }

    /// <summary>
    /// The rank at which the error would reach the threshold, if it went on falling as the power of the rank that it
    /// did over the second half. It is infinite if the error does not fall.
    /// </summary>
    public double ExtrapolatedRank()
    {
        double atHalf = double.Hypot(Left, Statistics.Length(Factor.Values.AsSpan(Rank / 2 * Factor.Columns)));
        return Rank * Math.Max(1.01, Math.Pow(Excess, 1 / Math.Log2(atHalf / Left)));
    }

    /// <summary>The prefixes that span the others. Each row of R is largest at its pivot, or at one as good.</summary>
    public List<int> Pivots()
    {
        bool[] isTaken = new bool[Factor.Columns];
        List<int> pivots = [];
        for (int row = 0; row < Rank; row++)
        {
            Span<double> entries = Factor.Row(row);
            int best = Array.IndexOf(isTaken, false);
            for (int column = best; column < entries.Length; column++)
            {
                best = !isTaken[column] && Math.Abs(entries[column]) > Math.Abs(entries[best]) ? column : best;
            }

            isTaken[best] = true;
            pivots.Add(best);
        }

        return pivots;
    }
}
