using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// f(t) with any number of jumps, kinks and peaks, for a sum t of one term per site. A bond's states are the open cells
/// of a <see cref="CellTree"/>, and then the Chebyshev polynomials on the window, which all finished cells share (after
/// Lindsey's multiresolution construction). One leftward sweep compresses them, so those cores are never formed.
/// </summary>
internal sealed class Piecewise
{
    public const string Name = "piecewise";

    // A core of this rank is 64 MB, and a factorization of this many cells times the squared rank takes ten seconds.
    // Beyond either a result is only for looking at, so it should come quickly.
    private const int DefaultMaxRank = 2048;
    private const double LargestWork = 4e10;

    // Of the largest value. A function that lives in a corner is zero at every sample, but its train must not be.
    private const double LeastRms = 1e-60;

    private const double ShareOfFits = 0.02;
    private const double ShareOfSweep = 0.1;

    private readonly LoadContext context;
    private readonly SiteSum sum;
    private readonly SiteWeights sites;
    private readonly CellLevel[] levels;
    private readonly int exponent;
    private readonly int firstFinished;
    private readonly double cap;
    private readonly double rms;
    private readonly double weightOfPolynomials;

    private Piecewise(LoadContext context, SiteSum sum, CellLevel[] levels, double rms)
    {
        this.context = context;
        this.sum = sum;
        this.levels = levels;
        sites = new SiteWeights(sum.Grid.ModeSizes);
        firstFinished = Array.FindIndex(levels, level => level.Finished.Count > 0);

        double peak = levels.SelectMany(level => level.Finished).Max(fit => Summed.Magnitudes(fit));
        exponent = peak > 0 ? Math.Max(-1000, Math.ILogB(peak)) : 0;
        this.rms = Math.Max(LeastRms, Math.ScaleB(rms, -exponent));
        cap = PointwiseRounding.CapFor(
            Precision.PointFactor * Math.Max(1, Math.ScaleB(peak, -exponent) / this.rms),
            sites
        );
        weightOfPolynomials = this.rms + (1 / cap);
    }

    public static Built Build(LoadContext context, GridFunction function, Ridge ridge, Budget budget)
    {
        Profile profile = ridge.Profile;
        SiteSum sum = ridge.Sum;

        // A profile weighs the sum's values evenly, which the grid does only for one variable. Too low is safe.
        bool isLine = function.Grid.Dimensions == 1;
        double rms = isLine ? profile.Survey.Rms : Math.Min(profile.Survey.Rms, function.Rms);
        double noise = isLine ? profile.Noise : Math.Min(profile.Noise, function.Noise);
        double allowed = context.Tightest(Math.Max(budget.Absolute, budget.Relative * rms));
        long before = profile.Evaluations;
        CellLevel[] levels = CellTree.Grow(profile, sum, ShareOfFits * allowed, bond =>
            context.Outlook?.IsOutOfReach(bond) == true
        );
        context.Evaluations += profile.Evaluations - before;
        context.UsedDegree(CellTree.Degree, resolved: true);

        context.Follow(Name);
        using DeviceTrain train = new Piecewise(context, sum, levels, rms).Compress(ShareOfSweep * allowed, noise);
        Rounded rounded = context.Finish([new Term(1, train)], budget, Budget.NoiseToDrop(noise, train.Sites));
        context.Report(Name, 1, 1, rounded.Train);
        return new Built(rounded.Train, null);
    }

    /// <summary>Row j holds the coefficients of T(j)(shift + scale·u) in the polynomials of u.</summary>
    private static HostMatrix Restriction(double shift, double scale)
    {
        HostMatrix matrix = HostMatrix.Zeros(CellTree.Length, CellTree.Length);
        matrix[0, 0] = 1;
        matrix[1, 0] = shift;
        matrix[1, 1] = scale;
        for (int j = 2; j < CellTree.Length; j++)
        {
            // T(j) = 2·(shift + scale·u)·T(j−1) − T(j−2), where 2·u·T(i) = T(i+1) + T(|i−1|).
            for (int i = 0; i < j; i++)
            {
                matrix[j, i] += (2 * shift * matrix[j - 1, i]) - matrix[j - 2, i];
                matrix[j, i + 1] += scale * matrix[j - 1, i];
                matrix[j, Math.Abs(i - 1)] += scale * matrix[j - 1, i];
            }
        }

        return matrix;
    }

    private DeviceTrain Compress(double allowed, double noise)
    {
        // The sweep keeps the polynomials and some faint directions that the last rounding will not.
        int? wanted = context.Settings.MaxRank;
        double affordable = Math.Min(DefaultMaxRank, Math.Sqrt(LargestWork / levels.Max(level => level.Chances.Count)));
        int maxRank = (int)(wanted is int rank ? Math.Min(int.MaxValue, (2.0 * rank) + CellTree.Length) : affordable);
        (DeviceTrain train, bool capped) = Compress(allowed, noise, maxRank, givesUp: wanted is null);
        if (!capped)
        {
            return train;
        }

        context.GiveUp(StopReason.MaxRank);
        if (wanted is not null)
        {
            return train;
        }

        train.Dispose();
        return Compress(allowed, noise, RankOutlook.RankOfHopelessFunction, givesUp: false).Train;
    }

    private (DeviceTrain Train, bool Capped) Compress(double allowed, double noise, int maxRank, bool givesUp)
    {
        Workspace workspace = context.Engine.Workspace;
        double share = new Truncation(allowed).PerBond(sites, exponent, 0).Absolute;
        double noiseFloor = Math.ScaleB(Budget.ShareOfNoise * noise, -exponent);
        bool isFutile = false;

        // After the last digit a window is one point, at which a polynomial is its constant term.
        DeviceMatrix start = workspace.Upload(
            [weightOfPolynomials, .. new double[CellTree.Degree]],
            1,
            CellTree.Length
        );
        RarePoints rare = new(workspace, cap);
        Sweep sweep = Sweep.Run(
            context.Engine,
            sites.ModeSizes,
            leftward: true,
            Factorization.Qr,
            start,
            AbsorbSite,
            CutAt,
            rare: rare
        );
        workspace.Release(start);
        DeviceTrain train = new(workspace, sites, sweep.Cores, exponent, rms, double.PositiveInfinity);
        return (train, sweep.ReachedMaxRank);

        DeviceMatrix AbsorbSite(DeviceMatrix carry, int site)
        {
            isFutile |= givesUp && rare.Rank >= maxRank;
            return Absorb(new HostMatrix(workspace.Download(carry), carry.Rows, carry.Columns), site);
        }

        Cut CutAt(int site)
        {
            // Each rare cell brings its own noise, with more than its share of the weight.
            double mass = Math.Max(1, Summed.Squares(WeightsAt(site).AsSpan(0, OpenAt(site))));
            return new Cut(
                Math.Max(share, noiseFloor * Math.Sqrt(mass)),
                2 * Precision.LeftByQr,
                isFutile ? 1 : maxRank
            );
        }
    }

    private int OpenAt(int bond) => bond == 0 ? 1 : levels[bond - 1].Chances.Count;

    /// <summary>
    /// What an error in each state counts for. A rare cell counts for more than its chance, as in
    /// <see cref="RarePoints"/>.
    /// </summary>
    private double[] WeightsAt(int bond)
    {
        if (bond == 0)
        {
            return [1];
        }

        IEnumerable<double> open = levels[bond - 1].Chances.Select(chance => Math.Max(Math.Sqrt(chance), 1 / cap));
        return [.. open, .. Enumerable.Repeat(weightOfPolynomials, bond > firstFinished ? CellTree.Length : 0)];
    }

    /// <summary>From the states after a site to those before: rank × states to (digit, rank) × states.</summary>
    private DeviceMatrix Absorb(HostMatrix carry, int site)
    {
        int mode = sites.ModeSizes[site];
        double[] weights = WeightsAt(site);
        double[] weightsAfter = WeightsAt(site + 1);
        context.RequireHostMemory((double)mode * carry.Rows * weights.Length);
        for (int row = 0; row < carry.Rows; row++)
        {
            TensorPrimitives.Divide(carry.Row(row), weightsAfter, carry.Row(row));
        }

        HostMatrix unfolded = HostMatrix.Zeros(mode * carry.Rows, weights.Length);
        HostMatrix polynomials = carry.ColumnRange(OpenAt(site + 1), carry.Columns - OpenAt(site + 1));
        HostMatrix finished = FinishedCells(polynomials, levels[site].Finished);
        for (int digit = 0; digit < mode; digit++)
        {
            HostMatrix block = unfolded.RowRange(digit * carry.Rows, carry.Rows);
            CopyChildren(carry, finished, site, digit, block);
            if (site > firstFinished)
            {
                double reach = sum.Reach[site] > 0 ? sum.Reach[site] : 1;
                HostMatrix restriction = Restriction(sum[site, digit] / reach, sum.Reach[site + 1] / reach);
                HostMatrix.Multiply(
                    polynomials,
                    restriction.Transposed,
                    block.ColumnRange(OpenAt(site), CellTree.Length)
                );
            }
        }

        TensorPrimitives.Multiply(weights, sites[site], weights);
        for (int row = 0; row < unfolded.Rows; row++)
        {
            TensorPrimitives.Multiply(unfolded.Row(row), weights, unfolded.Row(row));
        }

        return context.Engine.Workspace.Upload(unfolded.Values, unfolded.Rows, unfolded.Columns);
    }

    /// <summary>rank × finished cells.</summary>
    private HostMatrix FinishedCells(HostMatrix polynomials, List<double[]> fits)
    {
        if (fits.Count == 0)
        {
            return default;
        }

        double[] coefficients = [.. fits.SelectMany(fit => fit)];
        TensorPrimitives.ScaleB<double>(coefficients, -exponent, coefficients);
        return polynomials * new HostMatrix(coefficients, fits.Count, CellTree.Length).Transposed;
    }

    private void CopyChildren(HostMatrix open, HostMatrix finished, int site, int digit, HostMatrix block)
    {
        int[] children = levels[site].Children;
        int mode = sites.ModeSizes[site];
        for (int row = 0; row < block.Rows; row++)
        {
            for (int parent = 0; parent < children.Length / mode; parent++)
            {
                int child = children[(parent * mode) + digit];
                block[row, parent] = child >= 0 ? open[row, child] : finished[row, ~child];
            }
        }
    }
}
