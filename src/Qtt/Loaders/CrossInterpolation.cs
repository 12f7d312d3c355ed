using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Inspection;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>
/// Two-site cross interpolation with rank-revealing LU (Núñez Fernández and others, "Learning tensor networks with
/// tensor cross interpolation"). A sweep picks each bond's pivots among the extensions of the last bond's, against the
/// other side's from the sweep before, and so gives a whole train.
/// </summary>
internal sealed class CrossInterpolation
{
    /// <summary>Without a cap, a function with no structure would fill the memory, slowly.</summary>
    public const int DefaultMaxRank = 1024;

    private const int MaxSweeps = 60;

    // Sweeps in a row that fail to halve the error while the ranks, or the hope of more digits, are exhausted.
    private const int MaxStalls = 3;

    // What LU leaves behind, relative to its largest entry, once only round-off remains.
    private const double RoundOff = 32 * Precision.Epsilon;

    // Below this share of the function's size, an error that no longer falls is the noise of its own evaluation.
    private const double HighestNoise = 1e-10;

    private readonly LoadContext context;
    private readonly GridFunction function;
    private readonly PartialPoints points;
    private readonly int sites;

    // At each of the sites + 1 bonds, the pivots on the side that the last sweep came from.
    private HostMatrix[] pivots;
    private double[] block = [];
    private double size;

    private CrossInterpolation(LoadContext context, GridFunction function)
    {
        (this.context, this.function, points, sites) = (context, function, new PartialPoints(function), function.Grid.SiteCount);
        pivots = [];
    }

    public static Built Build(LoadContext context, GridFunction function, Budget budget)
    {
        (BalancedTrain train, double noise) = new CrossInterpolation(context, function).Interpolate(budget);
        using DeviceTrain raw = context.Engine.Upload(train);
        return new Built(context.Finish([new Term(1, raw)], budget, noise).Train, null);
    }

    private (BalancedTrain Train, double Noise) Interpolate(Budget budget)
    {
        PivotSearch search = new(function, new Random(context.Settings.Seed + 1));
        List<int[]> global = search.First();
        pivots = points.Along([global[0]], leftward: true);
        size = Math.Abs(function.Evaluate(global[0])[0]);
        double rms = Math.Max(function.Rms, 1e-4 * size), tightening = 1, bestError = double.PositiveInfinity;
        for (int sweep = 0, stalls = 0, before = 0; ; sweep++)
        {
            // The threshold is on single entries. Where a function is concentrated, so are its errors, and they may be
            // far larger than its RMS value would allow everywhere.
            long spent = function.Evaluations;
            double allowed = Math.Max(budget.Absolute, budget.Relative * rms), pointwise = allowed * (rms > 0 ? Math.Max(1, Math.Sqrt(size / rms) / 4) : 1);
            double threshold = Budget.ShareOfWork * pointwise * tightening;
            (Core[] cores, bool capped) = Sweep(leftward: sweep % 2 == 1, global, threshold);
            context.Report("cross", sweep + 1, 0, cores.Select(core => core.RightRank));
            int total = cores.Sum(core => core.RightRank);
            bool growing = total > 1.3 * before && !capped, settled = total <= 1.03 * before;
            before = total;
            if (growing && sweep < 2)
            {
                continue;
            }

            BalancedTrain train = BalancedTrain.Of(cores);
            rms = function.Rms > size / 30 ? rms : Math.Min(size, ExactAlgebra.Dot(train, train).Over(function.Grid.PointCount).Abs().Sqrt().ToDouble());
            double floor = RoundOff * size * Math.Sqrt(sites), tolerated = 30 * Math.Max(pointwise, floor);
            Misfit misfit = search.Test(train, (int)Math.Clamp((function.Evaluations - spent) / (growing ? 1024 : 256), growing ? 64 : 256, 4096), tolerated);
            bool accurate = misfit.Rms <= Math.Max(allowed / 2, floor / 4) && misfit.Worst.Count == 0;
            bool noisy = misfit.Largest <= HighestNoise * size;
            stalls = misfit.Largest < bestError / 2 ? 0 : capped || noisy ? stalls + 1 : stalls;
            bestError = Math.Min(bestError, misfit.Largest);
            if ((accurate && !growing) || stalls == MaxStalls || sweep == MaxSweeps)
            {
                if (capped && !accurate)
                {
                    context.Reached(StopReason.MaxRank);
                }

                return (train, noisy ? misfit.Rms : 0);
            }

            global.AddRange(misfit.Worst);
            tightening /= settled && misfit.Rms > allowed / 2 && misfit.Rms < 1e3 * allowed ? 4 : 1;
        }
    }

    private (Core[] Cores, bool Capped) Sweep(bool leftward, List<int[]> global, double threshold)
    {
        Workspace workspace = context.Engine.Workspace;
        Cut cut = new(threshold, RoundOff, context.Settings.MaxRank ?? DefaultMaxRank);
        HostMatrix[] opposite = pivots, extra = points.Along(global, !leftward);
        pivots = new HostMatrix[sites + 1];
        HostMatrix behind = pivots[leftward ? sites : 0] = points.Empty;
        Core[] cores = new Core[sites];
        bool capped = false;
        long held = 0;
        for (int step = 0; step < sites; step++)
        {
            context.Engine.Cancellation.ThrowIfCancellationRequested();
            int site = leftward ? sites - 1 - step : step, bond = leftward ? site : site + 1, ahead = leftward ? site - 1 : site + 1;
            HostMatrix rows = points.Extend(behind, site, leftward);
            double[] basis = new double[rows.Rows];
            if (step == sites - 1)
            {
                points.Evaluate(rows, points.Empty, bond, basis);
            }
            else
            {
                // A global pivot needs only its column: the rows that span it lead on to its prefix.
                HostMatrix columns = PartialPoints.Union(points.Extend(opposite[leftward ? ahead : ahead + 1], ahead, !leftward), extra[bond]);
                context.RequireHostMemory(held + ((double)rows.Rows * columns.Rows));
                int most = Math.Min(rows.Rows, columns.Rows);
                DeviceMatrix result = workspace.Allocate(1, most * (rows.Rows + 1L)), values = Sample(rows, columns, bond);
                Outcome outcome = workspace.Await(workspace.Skeleton(values, result.ColumnRange(most, most * rows.Rows).Reshaped(most, rows.Rows), result.ColumnRange(0, most), cut));
                double[] found = workspace.Download(result.Reshaped(1, most + (outcome.Rank * rows.Rows)));
                workspace.Release(values);
                workspace.Release(result);
                (size, capped) = (Math.Max(size, outcome.Norm), capped || cut.WasCapped(outcome));
                behind = pivots[bond] = PartialPoints.Rows(rows, Array.ConvertAll(found[..outcome.Rank], row => (int)row));
                basis = found[most..];
            }

            int mode = function.Grid.ModeSizes[site];
            Core core = new(basis.Length / rows.Rows, mode, rows.Rows / mode, basis);
            cores[site] = leftward ? core : core.Mirrored();
            held += 2L * basis.Length;
        }

        return (cores, capped);
    }

    private DeviceMatrix Sample(HostMatrix rows, HostMatrix columns, int bond)
    {
        int count = Core.CheckedCount(rows.Rows, 1, columns.Rows);
        block = block.Length >= count ? block : new double[count + (count / 2)];
        points.Evaluate(rows, columns, bond, block);
        return context.Engine.Workspace.Upload(block, rows.Rows, columns.Rows);
    }
}
