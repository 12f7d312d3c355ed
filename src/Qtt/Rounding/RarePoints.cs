using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Keeps a sweep's basis small at every point. A basis that is orthonormal in the mean can be huge at digits that are
/// rare, and what a truncation drops is magnified as much there. So this follows the prefixes at which the basis is
/// largest, and gives each that passes a cap its own weight in the norm, as one more row of the carry.
/// </summary>
/// <param name="workspace">Holds the sweep's matrices.</param>
/// <param name="logCapAt">
/// For each step, the greatest length that the vector of basis functions may have at a point. Lengths pass 1e300 in a
/// thousand variables, so they are given as logarithms.
/// </param>
internal sealed class RarePoints(Workspace workspace, Func<int, double> logCapAt)
{
    // A length is brought down to this share of the cap, so that the same point is not weighted at every site.
    private const double Relief = 0.7;

    // An ordinary point's squared length is the rank. Losses in that many directions do not add up, so it gets room.
    private const int HighRank = 64;
    private const double RoomPerRank = 16;

    // Until a crest raises the cap, it is found only now and then. It grows by at most the root of this meanwhile.
    private const double PointsBetweenCrests = 16;

    private readonly ScratchMatrix forCandidates = new();
    private readonly ScratchMatrix forValues = new();
    private readonly ScratchMatrix forOverlaps = new(workspace.HostThreads);
    private readonly ScratchMatrix forFactor = new();
    private readonly ScratchMatrix forHalf = new();
    private readonly ScratchMatrix forGram = new();
    private readonly ScratchMatrix forCore = new();
    private readonly ScratchMatrix forCarry = new();
    private readonly ScratchMatrix forCoefficients = new(workspace.HostThreads);
    private readonly List<Step> steps = [];

    // The basis functions, a column each, at prefixes which between them span all others with small weights.
    // A complex function has two columns. They are in units of 2^exponent.
    private HostMatrix values = new([1, 0], 1, workspace.Parts);
    private long exponent;

    // The cap that the highest crest so far has asked for.
    private double logRaisedCap = double.NegativeInfinity;
    private double pointsSinceCrest = 1;

    // The basis's Gram matrix in the plain mean over the grid; null while that is still the identity.
    private HostMatrix? gram;

    public RarePoints(Workspace workspace, double cap)
        : this(workspace, _ => Math.Log(cap)) { }

    /// <summary>
    /// Raises the cap to suit the function's own crest: the largest norm that it has at a prefix, over its whole norm.
    /// Under a cap far below that, the peak is weighted at every site, until the weights swamp the norm.
    /// </summary>
    public Func<double, double>? LogCapOfLogCrest { get; init; }

    /// <summary>One for each site passed.</summary>
    public IReadOnlyList<Step> Steps => steps;

    /// <summary>The number of basis functions after the last site passed.</summary>
    public int Rank => values.Columns / workspace.Parts;

    /// <summary>Whether any point has been given a weight.</summary>
    public bool HasWeights => gram is not null;

    /// <summary>After the last site, the train's norm without the weights; NaN if there were none.</summary>
    public double PlainNorm => gram is { } last ? Math.Sqrt(Math.Abs(last[0, 0])) : double.NaN;

    /// <summary>After the last site, the largest value at the points followed, in the units of the norm.</summary>
    public WideNumber Peak => new(Statistics.Length(values.Row(0)), exponent);

    /// <summary>The cap at the next site.</summary>
    public double LogCap => Math.Max(logCapAt(steps.Count), logRaisedCap);

    /// <summary>The first point followed is the one at which the basis is longest.</summary>
    private double LogLongest => new WideNumber(Summed.Length(values.Row(0)), exponent).Log;

    private double LogLimit => Statistics.LogSum(2 * LogCap, Math.Log(RoomPerRank * Math.Max(0, Rank - HighRank))) / 2;

    /// <summary>The carry with a row for each point that needs weight, in a new matrix; null if none does.</summary>
    public DeviceMatrix? Weighted(in DeviceMatrix carry)
    {
        bool isCrestDue = logRaisedCap > logCapAt(steps.Count) || pointsSinceCrest >= PointsBetweenCrests;
        if (LogCapOfLogCrest is { } raise && isCrestDue && LogLongest > LogLimit)
        {
            pointsSinceCrest = 1;
            logRaisedCap = Math.Max(logRaisedCap, raise(LogCrestOf(OnHost(carry))));
        }

        int rank = Rank;
        double limit = WideNumber.Exp(2 * LogLimit).InUnits(2 * exponent);
        List<double>? mixing = null;
        for (int point = 0; point < values.Rows; point++)
        {
            double squaredLength = Summed.Squares(values.Row(point));
            if (squaredLength <= limit)
            {
                continue;
            }

            double weight = Math.Sqrt((1 / (Relief * Relief * limit)) - (1 / squaredLength));
            mixing ??= [];
            foreach (double value in values.Row(point))
            {
                mixing.Add(weight * value);
            }
        }

        if (mixing is null)
        {
            return null;
        }

        gram ??= Core.Identity(values.Columns, mode: 1).Tall;
        DeviceMatrix rows = workspace.UploadParts([.. mixing], mixing.Count / values.Columns, rank);
        DeviceMatrix weighted = workspace.Allocate(rank + rows.Rows, carry.Columns);
        workspace.Copy(carry, weighted.RowRange(0, rank));
        workspace.Multiply(rows, carry, weighted.RowRange(rank, rows.Rows));
        workspace.Release(rows);
        return weighted;
    }

    /// <summary>The same for a carry on the host, which gets one more left index for each such point.</summary>
    public Core Weighted(Core carry)
    {
        DeviceMatrix rows = workspace.Upload(carry.Values, carry.LeftRank, carry.Mode * carry.RightRank);
        if (Weighted(rows) is { } weighted)
        {
            carry = new Core(weighted.Rows, carry.Mode, carry.RightRank, workspace.Download(weighted));
            workspace.Release(weighted);
        }

        workspace.Release(rows);
        return carry;
    }

    /// <summary>
    /// Takes over a site's basis, whose columns are (digit, row of the weighted carry), and returns the core: the same
    /// without the columns of the added rows. The carry is what the basis leaves; the last site has none.
    /// </summary>
    public DeviceMatrix Pass(DeviceMatrix basis, int mode, DeviceMatrix? carry)
    {
        int rank = Rank;
        int weightedRank = basis.Columns / mode;
        if (weightedRank > rank)
        {
            DeviceMatrix core = workspace.Allocate(basis.Rows, (long)mode * rank);
            workspace.Copy(
                basis.Reshaped(basis.Rows * mode, weightedRank).ColumnRange(0, rank),
                core.Reshaped(basis.Rows * mode, rank)
            );
            workspace.Release(basis);
            basis = core;
        }

        HostMatrix onHost = forCore.Shaped(workspace.Parts * basis.Rows, workspace.Parts * basis.Columns);
        workspace.DownloadActing(basis, onHost);
        double logCap = LogCap;
        double logReach = Math.Min(LogLongest, LogLimit) + (Math.Log(mode) / 2);

        // At a high rank the spanning prefixes lie close enough to any peak.
        bool needsLeaders = steps.Count >= PeakSearch.LongTrain && basis.Rows <= HighRank;
        Advance(onHost, mode, needsLeaders && carry is { } rest ? OnHost(rest) : null);
        exponent += ExactAlgebra.TakeExtremeExponent(values.Values.AsSpan(0, values.Rows * values.Columns));
        pointsSinceCrest *= mode;
        steps.Add(new Step(logCap, logReach, LogLongest));
        return basis;
    }

    /// <summary>Writes the factor's next row from the pivot's overlaps, which it overwrites.</summary>
    private static void Eliminate(HostMatrix overlaps, HostMatrix factor, int step, int pivot, double[] distances)
    {
        if (step > 0)
        {
            HostMatrix earlier = factor.RowRange(0, step);
            HostMatrix.Multiply(earlier.ColumnRange(pivot, 1).Transposed, earlier, overlaps, beta: -1);
        }

        // The sign of a row of the factor is free.
        Span<double> row = factor.Row(step);
        TensorPrimitives.Divide(overlaps.Row(0), Math.Sqrt(distances[pivot]), row);
        for (int index = 0; index < row.Length; index++)
        {
            distances[index] -= row[index] * row[index];
        }
    }

    /// <summary>The matrix that turns the basis at a prefix into the function's coefficients there.</summary>
    private HostMatrix OnHost(in DeviceMatrix carry)
    {
        HostMatrix onHost = forCarry.Shaped(workspace.Parts * carry.Rows, workspace.Parts * carry.Columns);
        workspace.DownloadActing(carry, onHost);

        // A complex matrix acts on a row as its conjugate.
        for (int row = 1; workspace.Parts == 2 && row < onHost.Rows; row += 2)
        {
            TensorPrimitives.Negate<double>(onHost.Row(row), onHost.Row(row));
        }

        return onHost;
    }

    /// <summary>It takes the functions on the carry's other side to be orthonormal.</summary>
    private double LogCrestOf(HostMatrix carry)
    {
        // The squared norm is v·overlaps·vᵀ at a prefix, and the trace of gram·overlaps in the mean.
        HostMatrix overlaps = forOverlaps.Product(carry, carry.Transposed);
        HostMatrix half = forHalf.Product(values, overlaps);
        double atPrefix = Enumerable.Range(0, half.Rows).Max(row => Summed.Products(half.Row(row), values.Row(row)));
        double OnDiagonal(int row) =>
            gram is { } plain ? Summed.Products(plain.Row(row), overlaps.Row(row)) : overlaps[row, row];

        double inMean = Enumerable.Range(0, overlaps.Rows).Sum(OnDiagonal) / workspace.Parts;
        return atPrefix > 0 && inMean > 0 ? (new WideNumber(atPrefix, 2 * exponent).Log - Math.Log(inMean)) / 2 : 0;
    }

    /// <summary>The core has a row for each new basis function, and columns (digit, old function).</summary>
    private void Advance(HostMatrix core, int mode, HostMatrix? carry)
    {
        int rank = values.Columns;
        HostMatrix candidates = forCandidates.Shaped(mode * values.Rows, core.Rows);
        for (int digit = 0; digit < mode; digit++)
        {
            HostMatrix slice = core.ColumnRange(digit * rank, rank);
            HostMatrix block = candidates.RowRange(digit * values.Rows, values.Rows);
            HostMatrix.Multiply(values, slice.Transposed, block, beta: 0, workspace.HostThreads);
        }

        void Choose() => values = Chosen(candidates, carry, Math.Sqrt(mode));

        if (gram is not { } before)
        {
            Choose();
            return;
        }

        void Follow(int _)
        {
            HostMatrix half = forHalf.Product(core.Reshaped(core.Rows * mode, rank), before);
            gram = forGram.Product(half.Reshaped(core.Rows, core.Columns), core.Transposed);
        }

        bool isLarge = 4.0 * core.Rows * core.Columns * rank > Threads.WorthwhileFlops;
        Threads.For(1, isLarge ? workspace.HostThreads : 1, Follow, own: Choose);
    }

    private HostMatrix Chosen(HostMatrix candidates, HostMatrix? carry, double scale)
    {
        int[] rows = carry is { } rest
            ? [.. Spanning(candidates).Union(Leaders(candidates, rest))]
            : Spanning(candidates);
        HostMatrix chosen = forValues.Shaped(rows.Length, candidates.Columns);
        for (int row = 0; row < rows.Length; row++)
        {
            TensorPrimitives.Multiply(candidates.Row(rows[row]), scale, chosen.Row(row));
        }

        return chosen;
    }

    /// <summary>
    /// Prefixes that only span the basis would lose a peak in a long train. These look ahead: they are where the
    /// function is largest, and where each of its coefficients is, since a faint one may be all of another peak.
    /// </summary>
    private int[] Leaders(HostMatrix candidates, HostMatrix carry)
    {
        int parts = workspace.Parts;
        HostMatrix squares = forCoefficients.Product(carry.Transposed, candidates.Transposed);
        double[] totals = new double[candidates.Rows];
        int[] leaders = new int[1 + (squares.Rows / parts)];
        for (int row = 0; row < squares.Rows; row += parts)
        {
            Span<double> own = squares.Row(row);
            TensorPrimitives.Multiply<double>(own, own, own);
            if (parts == 2)
            {
                TensorPrimitives.MultiplyAdd<double>(squares.Row(row + 1), squares.Row(row + 1), own, own);
            }

            TensorPrimitives.Add<double>(totals, own, totals);
            leaders[row / parts] = TensorPrimitives.IndexOfMax<double>(own);
        }

        leaders[^1] = TensorPrimitives.IndexOfMax<double>(totals);
        return leaders;
    }

    /// <summary>As many rows as there are columns, each the farthest from the span of those before it.</summary>
    private int[] Spanning(HostMatrix candidates)
    {
        // A pivoted Cholesky factorization of the rows' overlaps picks what a pivoted QR would.
        int[] pivots = new int[Math.Min(candidates.Rows, candidates.Columns)];
        HostMatrix factor = forFactor.Shaped(pivots.Length, candidates.Rows);
        double[] distances = new double[candidates.Rows];
        for (int row = 0; row < distances.Length; row++)
        {
            distances[row] = Summed.Squares(candidates.Row(row));
        }

        bool areFew = candidates.Rows <= 4 * candidates.Columns;
        HostMatrix? overlaps = areFew ? forOverlaps.Product(candidates, candidates.Transposed) : null;
        for (int step = 0; step < pivots.Length; step++)
        {
            int pivot = TensorPrimitives.IndexOfMax<double>(distances);
            pivots[step] = pivot;
            if (distances[pivot] > 0 && step < pivots.Length - 1)
            {
                HostMatrix own = overlaps?.RowRange(pivot, 1)
                    ?? forOverlaps.Product(candidates.RowRange(pivot, 1), candidates.Transposed);
                Eliminate(own, factor, step, pivot, distances);
            }
            else
            {
                factor.Row(step).Clear();
            }

            distances[pivot] = double.NegativeInfinity;
        }

        return pivots;
    }

    /// <summary>The passing of one site.</summary>
    /// <param name="LogCap">The cap on the basis before it.</param>
    /// <param name="LogReach">The most by which the digits up to it magnify what its cut drops.</param>
    /// <param name="LogLength">The greatest length of the basis after it.</param>
    internal readonly record struct Step(double LogCap, double LogReach, double LogLength);
}
