using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>A whole <see cref="Recursion"/> as one job, which a card runs without waiting for the host.</summary>
internal static class ResidentRecursion
{
    /// <summary>
    /// A job holds no rare points and has one way to round. The CPU keeps the recursion, for its sketches.
    /// </summary>
    public static bool Suits(LoadContext context) =>
        context.ExpandsOnCard
        && context.Settings is { Method: not BuildMethod.Direct, PointFactor: 0 }
        && context.Engine.Method == RoundingMethod.Auto;

    /// <summary>Null if the ranks outgrow one group. The argument is in the series' variable.</summary>
    public static async Task<Built?> Run(
        LoadContext context,
        Series series,
        Interval range,
        HostArgument argument,
        SiteWeights weights,
        double allowed,
        Budget budget
    )
    {
        double[] gains = series.BasisSizes(range);
        double[] coefficients = [.. series.Coefficients.Zip(gains, (coefficient, gain) => coefficient * gain)];
        if (!gains.All(double.IsNormal) || !double.IsFinite(Summed.Magnitudes(coefficients)))
        {
            return null;
        }

        int exponent = Math.ILogB(Math.Max(coefficients.Max(Math.Abs), 1e-300));
        FusedSites fused = new(weights, depth: 0);
        BalancedTrain host = argument.Train;
        StepTable table = new(series.Basis, gains, argument.Peak);
        double each = Budget.ShareOfWork * allowed / Math.Sqrt(series.Degree + 1);
        PatchSeries whole = new(
            [Math.ScaleB(1, (int)Math.Max(-2000, host.Exponent)), 0, 0, 1],
            default,
            Array.ConvertAll(coefficients, coefficient => Math.ScaleB(coefficient, -exponent)),
            table.CutFor(Math.ScaleB(each, -exponent) / weights.RmsPerNorm / Math.Sqrt(fused.Sites.Count))
        );
        Cut last = context.Last(budget).PerBond(weights, exponent, 0);
        Expansion expansion = new(fused, [fused.Pack(host.Cores), PackedCores.Ones(fused.Sites)], table.Values, [whole])
        {
            Finish = new BondCut(0, last.Absolute, last.Relative),
            MaxRank = context.MaxRank,
            MayDecline = true,
        };
        if (await context.Expand("clenshaw", [expansion]) is not [{ } expanded])
        {
            return null;
        }

        // An error in a step's pair reaches the result through both of its functions.
        double lost = Math.Sqrt(2) * ((table.Stretch * expanded.Result.EarlyLoss) + expanded.Result.Loss);
        double bound = Math.ScaleB(lost * weights.RmsPerNorm, exponent);
        return new Built(TrainOf(context, expanded.Cores, weights, exponent), bound);
    }

    private static DeviceTrain TrainOf(LoadContext context, PackedCores packed, SiteWeights weights, int exponent)
    {
        DeviceCore[] cores = packed.Upload(context.Engine.Workspace, weights.ForJobs);
        double size = Summed.Length(packed.Values.AsSpan(^cores[^1].Memory.Count..));
        return new DeviceTrain(context.Engine.Workspace, weights, cores, exponent, size, leftBound: 1);
    }
}
