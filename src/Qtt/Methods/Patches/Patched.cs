using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>
/// Clenshaw's recursion on the patches of a <see cref="PatchTree"/>. Every patch is held to the whole's error, however
/// small it is.
/// </summary>
internal sealed class Patched
{
    // Shares of the error. Those before the assembly are small so that it can drop them: each patch has its own, and
    // kept, they would fill the leading bonds.
    public const double ShareOfSeries = 0.02;
    private const double ShareOfArgument = 0.02;
    private const double ShareOfSteps = 0.05;
    private const double ShareOfJoin = 0.05;
    private const double ShareOfAssembly = 0.3;
    private const double ShareOfOneBond = 0.05;

    private readonly LoadContext context;
    private readonly SiteWeights sites;
    private readonly PatchArgument argument;
    private readonly List<PatchLevel> levels;
    private readonly Patch[] patches;
    private readonly int exponent;

    // In units of 2^exponent, as all that follows.
    private readonly double allowed;

    public Patched(
        LoadContext context,
        SiteWeights sites,
        PatchArgument argument,
        List<PatchLevel> levels,
        double allowed
    )
    {
        this.context = context;
        this.sites = sites;
        this.argument = argument;
        this.levels = levels;
        patches = [.. levels.SelectMany(level => level.Patches)];
        exponent = Math.ILogB(Math.Max(1e-300, patches.Max(patch => patch.Coefficients.Max(Math.Abs))));
        this.allowed = Math.ScaleB(allowed, -exponent);
    }

    public int Degree => patches.Max(patch => patch.Coefficients.Length) - 1;

    public int Count => patches.Length;

    /// <summary>What its recursions ask of a device.</summary>
    public RecursionDemand Demand(int threads)
    {
        double[] digitsFrom =
        [
            .. levels.Select((_, depth) => sites.ModeSizes.Skip(depth).Sum(mode => Math.Log2(mode))),
        ];
        double[] visits = [.. patches.Select(patch => patch.Coefficients.Length * digitsFrom[patch.Prefix.Depth])];
        return new RecursionDemand(threads, Count, visits.Sum(), visits.Max());
    }

    /// <param name="peak">The greatest length of the vector of the argument's left basis.</param>
    /// <param name="budget">For the last rounding.</param>
    /// <param name="noise">The function's own round-off, which that rounding is to drop.</param>
    public async Task<Built> Run(double peak, Budget budget, double noise)
    {
        StepTable table = new(Basis.Chebyshev, [1, 1, 1], peak);
        int[] depths =
        [
            .. Enumerable
                .Range(0, Math.Min(levels.Count, sites.Count))
                .Where(depth => levels[depth].Patches.Length > 0),
        ];
        FusedSites[] fused = [.. depths.Select(depth => new FusedSites(sites, depth))];
        Expansion[] expansions = [.. depths.Zip(fused, (depth, own) => ExpansionOf(levels[depth], own, table))];
        Expanded[] expanded = [.. (await context.Expand("patched", expansions)).OfType<Expanded>()];

        Workspace workspace = context.Engine.Workspace;
        PatchStack StackOf(int depth, int index) =>
            new(depth, fused[index], expanded[index].Cores.Upload(workspace, fused[index].Sites));

        PatchStack[] stacks = [.. depths.Select(StackOf)];
        PatchAssembly assembly = new(context.Engine, sites, levels, stacks);
        double roundOff = Summed.Length([
            .. depths.Select((depth, index) => assembly.WeightAt(depth) * expanded[index].Result.Noise),
        ]);
        using DeviceTrain whole = Assemble(
            assembly,
            Math.Max(roundOff, Budget.ShareOfNoise * Math.ScaleB(noise, -exponent))
        );
        workspace.Release([.. stacks.SelectMany(stack => stack.Cores).Select(core => core.Memory)]);

        double toDrop = Math.Max(
            Math.ScaleB(roundOff * Math.Sqrt(sites.Bonds), exponent),
            Budget.NoiseToDrop(noise, sites)
        );
        return new Built(context.Finish([new Term(1, whole)], budget, toDrop).Train, Bound: null);
    }

    /// <summary>A bound on a Chebyshev series' slope.</summary>
    private static double SlopeOf(double[] coefficients) =>
        coefficients.Select((coefficient, k) => Math.Abs(coefficient) * k * k).Sum();

    private Expansion ExpansionOf(PatchLevel level, FusedSites fused, StepTable table)
    {
        double perBond = allowed / Math.Sqrt(fused.Sites.Count);
        PatchSeries SeriesOf(Patch patch)
        {
            double[] coefficients = Array.ConvertAll(patch.Coefficients, value => Math.ScaleB(value, -exponent));

            // An error in the argument must also not carry it far enough past the range for the series to grow.
            double bySlope = ShareOfArgument * perBond / Math.Max(SlopeOf(coefficients), double.Epsilon);
            BondCut ofArgument = new(0, Math.Min(bySlope, 1e-4 / coefficients.Length / coefficients.Length));
            BondCut ofStep = table.CutFor(ShareOfSteps * perBond / Math.Sqrt(coefficients.Length));
            return new PatchSeries(argument.Entry(patch.Prefix, patch.Window), ofArgument, coefficients, ofStep);
        }

        return new Expansion(fused, [fused.Pack(argument.Cores)], table.Values, [.. level.Patches.Select(SeriesOf)])
        {
            JoinCut = ShareOfJoin * perBond,

            // The cap is the result's. A level's stack and a recursion's pair need more.
            MaxRank = (int)Math.Min(int.MaxValue, (2L * context.MaxRank) + 8),
        };
    }

    private DeviceTrain Assemble(PatchAssembly assembly, double noise)
    {
        IEnumerable<Patch> points = levels.Count > sites.Count ? levels[^1].Patches : [];
        double share = Math.Min(ShareOfOneBond, ShareOfAssembly / Math.Sqrt(sites.Bonds));
        int maxRank = (int)Math.Min(int.MaxValue, (4L * context.MaxRank) + 64);
        Cut cut = new(Math.Max(share * allowed, noise), Precision.NoiseFloor(sites.Count), maxRank);
        Sweep sweep = assembly.Run([.. points.Select(point => Math.ScaleB(point.Coefficients[0], -exponent))], cut);
        if (sweep.ReachedMaxRank)
        {
            context.Reached(StopReason.MaxRank);
        }

        Workspace workspace = context.Engine.Workspace;
        double size = workspace.Await(workspace.Norm(sweep.Cores[0].Memory)).Norm;
        return new DeviceTrain(workspace, sites, sweep.Cores, exponent, size, double.PositiveInfinity);
    }
}
