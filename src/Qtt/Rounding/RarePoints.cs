using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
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
    // An ordinary point's squared length is the rank. Losses in that many directions do not add up, so it gets room.
    private const int HighRank = 64;
    private const double RoomPerRank = 16;

    // Until a crest raises the cap, it is found only now and then. It grows by at most the root of this meanwhile.
    private const double PointsBetweenCrests = 16;

    // Under such a cap, no length comes near to needing a unit of its own.
    private const double HighestCapAhead = 1e20;

    // Rises of the cap's logarithm that agree so well can be forecast for a hundred sites.
    private const double SteadyRise = 1e-4;

    private readonly List<Step> steps = [];

    // Holds its own matrices. Up to a high rank the host follows the points sooner than a card would.
    private Workspace planes = workspace.Planes.Host;

    // The basis functions, a column each, at prefixes which between them span all others with small weights. Complex
    // ones have their imaginary parts after all the real parts. They are in units of 2^exponent.
    private DeviceMatrix values = workspace.Planes.Host.Upload([1, 0], 1, workspace.Parts);
    private double[] squaredLengths = [1];
    private long exponent;

    // The cap that the highest crest so far has asked for.
    private double logRaisedCap = double.NegativeInfinity;
    private double pointsSinceCrest = 1;

    // The basis's Gram matrix in the plain mean over the grid; null while that is still the identity.
    private DeviceMatrix? gram;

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

    /// <summary>Whether any point may have been given a weight.</summary>
    public bool HasWeights => gram is not null;

    /// <summary>After the last site, the train's norm without the weights; NaN if there were none.</summary>
    public double PlainNorm { get; private set; } = double.NaN;

    /// <summary>After the last site, the largest value at the points followed, in the units of the norm.</summary>
    public WideNumber Peak => new(Math.Sqrt(squaredLengths[0]), exponent);

    /// <summary>The cap at the next site.</summary>
    public double LogCap => Math.Max(logCapAt(steps.Count), logRaisedCap);

    /// <summary>The first point followed is the one at which the basis is longest.</summary>
    private double LogLongest => Peak.Log;

    private double LogLimit => Statistics.LogSum(2 * LogCap, Math.Log(RoomPerRank * Math.Max(0, Rank - HighRank))) / 2;

    /// <summary>Whether a card's carry is needed on the host, to find its crest.</summary>
    public bool SeeksCrests => LogCapOfLogCrest is not null;

    private bool IsCrestDue =>
        (logRaisedCap > logCapAt(steps.Count) || pointsSinceCrest >= PointsBetweenCrests) && LogLongest > LogLimit;

    /// <summary>How much a crest has raised the cap since the last site.</summary>
    private double LogRise => steps.Count > 0 && logRaisedCap == LogCap ? LogCap - steps[^1].LogCap : 0;

    /// <summary>The cap at a later step, if the crest goes on rising as it has, which a lone point's does.</summary>
    public double ForecastLogCap(int step) => Math.Max(logCapAt(step), logRaisedCap + ((step - steps.Count) * LogRise));

    /// <summary>Whether a <see cref="PointScout"/> can follow the points from here through that step.</summary>
    public bool CanScout(int step)
    {
        double riseBefore = steps.Count < 2 || !SeeksCrests ? 0 : steps[^1].LogCap - steps[^2].LogCap;
        bool isSteady = Math.Abs(LogRise - riseBefore) <= SteadyRise;
        bool isPlain = step < PeakSearch.LongTrain && exponent == 0 && planes == workspace.Planes.Host;
        return isSteady && isPlain && ForecastLogCap(step) < Math.Log(HighestCapAhead);
    }

    /// <summary>
    /// It starts from the points followed so far. The host cannot know for sure which it will weight, so from now on it
    /// reckons with weights.
    /// </summary>
    public PointScout NewScout()
    {
        gram ??= planes.Identity(values.Columns);
        return new(workspace, workspace.Planes.Upload(planes.Download(values), values.Rows, values.Columns));
    }

    /// <summary>The basis functions after a site, with rows (digit, prefix), in a new matrix.</summary>
    /// <param name="planes">Holds all the matrices.</param>
    /// <param name="values">The functions before the site, with a row for each prefix.</param>
    /// <param name="core">It has rows (new function, digit), and a column for each old function.</param>
    /// <param name="mode">The number of digits.</param>
    public static DeviceMatrix Extended(Workspace planes, in DeviceMatrix values, in DeviceMatrix core, int mode)
    {
        DeviceMatrix wide = core.Reshaped(core.Rows / mode, mode * core.Columns);
        DeviceMatrix extended = planes.Allocate((long)mode * values.Rows, wide.Rows);
        DeviceMatrix first = extended.RowRange(0, values.Rows);
        Repeat eachDigit = new(mode, 0, core.Columns, first.Count);
        planes.Multiply(values, wide.ColumnRange(0, core.Columns).Transposed, first, Math.Sqrt(mode), 0, eachDigit);
        return extended;
    }

    /// <summary>The carry and then some sums of its rows, given in the planes, in a new matrix.</summary>
    public static DeviceMatrix WithSums(Workspace workspace, in DeviceMatrix carry, in DeviceMatrix mixing)
    {
        DeviceMatrix weighted = workspace.Allocate(carry.Rows + mixing.Rows, carry.Columns);
        workspace.Copy(carry, weighted.RowRange(0, carry.Rows));
        using Held rows = workspace.OfParts(mixing);
        workspace.Multiply(rows.Matrix, carry, weighted.RowRange(carry.Rows, mixing.Rows));
        return weighted;
    }

    /// <summary>Raises the cap if the carry's crest asks for it. The host may have its acting transpose.</summary>
    public void HeedCrest(in DeviceMatrix carry, HostMatrix? onHost = null)
    {
        if (LogCapOfLogCrest is { } raise && IsCrestDue)
        {
            using Held acting = onHost is { } fetched ? Uploaded(fetched) : Acting(carry.Transposed);
            pointsSinceCrest = 1;
            logRaisedCap = Math.Max(logRaisedCap, raise(LogCrestOf(acting.Matrix)));
        }
    }

    /// <summary>
    /// Once its crest is heeded, the carry with a row for each point that needs weight, in a new matrix; null if none
    /// does.
    /// </summary>
    public DeviceMatrix? Weighted(in DeviceMatrix carry)
    {
        double limit = WideNumber.Exp(2 * LogLimit).InUnits(2 * exponent);
        return Array.TrueForAll(squaredLengths, square => square <= limit) ? null : Weighted(carry, limit);
    }

    /// <summary>Both steps for a carry on the host, which gets one more left index for each such point.</summary>
    public Core Weighted(Core carry)
    {
        DeviceMatrix rows = workspace.Upload(carry.Values, carry.LeftRank, carry.Mode * carry.RightRank);
        HeedCrest(rows);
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
    /// without the columns of the added rows. The carry is what the basis leaves; the last site has none. The host
    /// may have the core already, as it acts.
    /// </summary>
    public DeviceMatrix Pass(DeviceMatrix basis, int mode, DeviceMatrix? carry, HostMatrix? onHost = null)
    {
        int rank = Rank;
        basis = DeviceCore.Narrowed(workspace, basis, mode, rank);
        double logCap = LogCap;
        double logReach = Math.Min(LogLongest, LogLimit) + (Math.Log(mode) / 2);

        // At a high rank the spanning prefixes lie close enough to any peak.
        bool needsLeaders = steps.Count >= PeakSearch.LongTrain && basis.Rows <= HighRank;
        MoveTo(Math.Max(rank, basis.Rows) > HighRank ? workspace.Planes : workspace.Planes.Host);
        using (
            Held acting = onHost is { } fetched ? Uploaded(fetched) : Acting(basis.Reshaped(basis.Rows * mode, rank))
        )
        {
            Advance(acting.Matrix, mode, needsLeaders ? carry : null);
        }

        ReadLengths();
        pointsSinceCrest *= mode;
        steps.Add(new Step(logCap, logReach, LogLongest));
        if (carry is null)
        {
            Finish();
        }

        return basis;
    }

    /// <summary>Gives back its memory. Passing the last site does this.</summary>
    public void Finish()
    {
        planes.Release(values);
        if (gram is { } last)
        {
            PlainNorm = Math.Sqrt(Math.Abs(planes.Download(last)[0]));
            planes.Release(last);
        }
    }

    /// <summary>Takes over a dense matrix or its transpose, and gives the same in another workspace.</summary>
    private static Held Moved(Held source, Workspace from, Workspace to)
    {
        if (from == to)
        {
            return source;
        }

        using (source)
        {
            bool isDense = source.Matrix.IsDense;
            DeviceMatrix dense = isDense ? source.Matrix : source.Matrix.Transposed;
            DeviceMatrix copy = to.Upload(from.Download(dense), dense.Rows, dense.Columns);
            return new(isDense ? copy : copy.Transposed, to);
        }
    }

    private Held Acting(in DeviceMatrix matrix) => Moved(workspace.Acting(matrix), workspace.Planes, planes);

    private Held Uploaded(HostMatrix matrix) => new(planes.Upload(matrix.Values, matrix.Rows, matrix.Columns), planes);

    private void MoveTo(Workspace place)
    {
        values = Moved(new(values, planes), planes, place).Matrix;
        gram = gram is { } own ? Moved(new(own, planes), planes, place).Matrix : null;
        planes = place;
    }

    private DeviceMatrix Weighted(in DeviceMatrix carry, double limit)
    {
        int[] points = [.. Enumerable.Range(0, values.Rows).Where(point => !(squaredLengths[point] <= limit))];
        DeviceMatrix mixing = planes.Allocate(points.Length, values.Columns);
        planes.Batch(points.Length, 0, Weigh);
        gram ??= planes.Identity(values.Columns);
        using Held beside = Moved(new(mixing, planes), planes, workspace.Planes);
        return WithSums(workspace, carry, beside.Matrix);

        void Weigh(int row)
        {
            double weight = LongRows.Weight(squaredLengths[points[row]], limit);
            planes.Copy(values.RowRange(points[row], 1), mixing.RowRange(row, 1), weight);
        }
    }

    /// <summary>It takes the functions on the carry's other side to be orthonormal.</summary>
    private double LogCrestOf(in DeviceMatrix transposed)
    {
        // The squared norm is v·overlaps·vᵀ at a prefix, and the trace of gram·overlaps in the mean.
        DeviceMatrix overlaps = planes.Product(transposed.Transposed, transposed);
        DeviceMatrix half = planes.Product(values, overlaps);
        using Held plain = gram is { } known ? new(known, null) : new(planes.Identity(overlaps.Rows), planes);
        DeviceMatrix dots = planes.Allocate(1, values.Rows + overlaps.Rows);
        planes.DotRows(half, values, dots.ColumnRange(0, values.Rows));
        planes.DotRows(plain.Matrix, overlaps, dots.ColumnRange(values.Rows, overlaps.Rows));
        double[] found = planes.Download(dots);
        planes.Release(overlaps, half, dots);

        double atPrefix = found.Take(values.Rows).Max();
        double inMean = found.Skip(values.Rows).Sum() / workspace.Parts;
        return atPrefix > 0 && inMean > 0 ? (new WideNumber(atPrefix, 2 * exponent).Log - Math.Log(inMean)) / 2 : 0;
    }

    /// <summary>The core has rows (new basis function, digit), and a column for each old function.</summary>
    private void Advance(in DeviceMatrix core, int mode, DeviceMatrix? carry)
    {
        DeviceMatrix candidates = Extended(planes, values, core, mode);
        DeviceMatrix chosen = SpanningRows.All(planes, candidates);
        if (carry is { } rest)
        {
            double[] union = [.. planes.Download(chosen).Union(Leaders(candidates, rest))];
            planes.Release(chosen);
            chosen = planes.Upload(union, 1, union.Length);
        }

        planes.Release(values);
        values = planes.Allocate(chosen.Columns, candidates.Columns);
        planes.PickRows(candidates, chosen, values);
        planes.Release(candidates, chosen);
        if (gram is { } before)
        {
            DeviceMatrix wide = core.Reshaped(core.Rows / mode, mode * core.Columns);
            DeviceMatrix half = planes.Product(core, before);
            gram = planes.Product(half.Reshaped(wide.Rows, wide.Columns), wide.Transposed);
            planes.Release(before, half);
        }
    }

    /// <summary>
    /// Prefixes that only span the basis would lose a peak in a long train. These look ahead: they are where the
    /// function is largest, and where each of its coefficients is, since a faint one may be all of another peak.
    /// </summary>
    private double[] Leaders(in DeviceMatrix candidates, in DeviceMatrix carry)
    {
        using Held acting = Acting(carry.Transposed);
        DeviceMatrix coefficients = planes.Product(acting.Matrix, candidates.Transposed);
        using Borrowed<double> entries = new(coefficients.Count);
        HostMatrix squares = new(planes.Download(coefficients, entries.Array), coefficients.Rows, candidates.Rows);
        planes.Release(coefficients);
        double[] totals = new double[candidates.Rows];
        double[] leaders = new double[1 + carry.Columns];
        for (int row = 0; row < carry.Columns; row++)
        {
            Span<double> own = squares.Row(row);
            TensorPrimitives.Multiply<double>(own, own, own);
            if (workspace.Parts == 2)
            {
                Span<double> imaginary = squares.Row(carry.Columns + row);
                TensorPrimitives.MultiplyAdd<double>(imaginary, imaginary, own, own);
            }

            TensorPrimitives.Add<double>(totals, own, totals);
            leaders[row] = TensorPrimitives.IndexOfMax<double>(own);
        }

        leaders[^1] = TensorPrimitives.IndexOfMax<double>(totals);
        return leaders;
    }

    /// <summary>Values that near the ends of a double's range get a new unit first.</summary>
    private void ReadLengths()
    {
        squaredLengths = SquaredLengths();
        if (ExactAlgebra.IsExtreme(squaredLengths.Sum()))
        {
            double[] entries = planes.Download(values);
            exponent += ExactAlgebra.TakeExponent(entries);
            planes.Release(values);
            values = planes.Upload(entries, values.Rows, values.Columns);
            squaredLengths = SquaredLengths();
        }
    }

    private double[] SquaredLengths()
    {
        using Held squares = new(planes.Allocate(1, values.Rows), planes);
        planes.DotRows(values, values, squares.Matrix);
        return planes.Download(squares.Matrix);
    }

    /// <summary>The passing of one site.</summary>
    /// <param name="LogCap">The cap on the basis before it.</param>
    /// <param name="LogReach">The most by which the digits up to it magnify what its cut drops.</param>
    /// <param name="LogLength">The greatest length of the basis after it.</param>
    internal readonly record struct Step(double LogCap, double LogReach, double LogLength);
}
