using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Fitting;
using Qtt.Inspection;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>
/// f(t) for a sum t of one term per site, in one sweep. The carry holds f at Chebyshev nodes of the part of the sum not
/// yet read; each site interpolates it to the next, narrower window, once for each digit, and truncates.
/// </summary>
internal static class Multiscale
{
    public const int DefaultMaxDegree = 1 << 20;

    // Where no degree up to the default cap converges, a result is only for looking at, so it should come quickly.
    private const int DegreeOfHopelessFunction = 256;

    // Up to here a dense product is faster than a stencil on three times the nodes.
    private const int LargestGlobalDegree = 2048;

    // The shares of the error are small because the nodes weigh the window by Chebyshev's density, not the grid's.
    private const double ShareOfInterpolation = 0.01;
    private const double ShareOfSweep = 0.1;

    public static Built Build(LoadContext context, Profile profile, SiteSum sum, double allowed, Budget budget)
    {
        RidgeLevels levels = Plan(context, profile, sum, ShareOfInterpolation * allowed);
        MultiscaleVariant variant = context.Settings.Multiscale;
        WindowNodes NodesAt(int site) => new(levels.Degrees[site], variant == MultiscaleVariant.Local || (variant == MultiscaleVariant.Auto && levels.Degrees[site] > LargestGlobalDegree));

        Workspace workspace = context.Engine.Workspace;
        SiteWeights sites = new(sum.Grid.ModeSizes);
        WindowNodes nodes = NodesAt(levels.Head);
        double[] samples = levels.Sample(levels.Prefixes, levels.Head, nodes.Nodes);
        int exponent = ExactAlgebra.TakeExponent(samples);
        Cut cut = new Truncation(ShareOfSweep * allowed).PerBond(sites, exponent, 0);
        double noise = Math.ScaleB(levels.Noise, -exponent);

        // The head is the sweep's first site. Each node counts as a point, so thresholds grow with their number.
        int[] modeSizes = [levels.Prefixes.Length, .. sites.ModeSizes.Skip(levels.Head)];
        Sweep sweep = Sweep.Run(context.Engine, modeSizes, leftward: false, Factorization.Qr, default, Absorb, _ =>
            variant == MultiscaleVariant.Basic ? Cut.None : new Cut(Math.Max(cut.Absolute, noise) * Math.Sqrt(nodes.Nodes.Length), 2 * Precision.LeftByQr));
        using DeviceTrain train = new(workspace, sites, [.. HeadCores(workspace, sites, levels.Head, sweep.Cores[0]), .. sweep.Cores[1..]], exponent, sweep.Norm, 1);
        Rounded rounded = context.Finish([new Term(1, train)], budget, levels.Noise * Math.Sqrt(sites.Bonds));
        context.Evaluations += profile.Evaluations;
        context.Report("multiscale", 1, 1, rounded.Train);
        return new Built(rounded.Train, null);

        DeviceMatrix Absorb(DeviceMatrix carry, int step)
        {
            if (step == 0)
            {
                TensorPrimitives.Multiply(samples, Enumerable.Range(0, levels.Head).Aggregate(1.0, (weight, site) => weight * sites[site]), samples);
                return workspace.Upload(samples, levels.Prefixes.Length, nodes.Nodes.Length);
            }

            int site = levels.Head + step - 1, mode = sites.ModeSizes[site];
            double reach = sum.Reach[site] > 0 ? sum.Reach[site] : 1;
            WindowNodes from = nodes;
            nodes = levels.Degrees[site + 1] == from.Degree ? from : NodesAt(site + 1);
            DeviceMatrix unfolded = workspace.Allocate((long)mode * carry.Rows, nodes.Nodes.Length);
            from.Interpolate(workspace, carry, unfolded, nodes, [.. Enumerable.Range(0, mode).Select(digit => sum[site, digit] / reach)], sum.Reach[site + 1] / reach, sites[site]);
            return unfolded;
        }
    }

    private static RidgeLevels Plan(LoadContext context, Profile profile, SiteSum sum, double tolerance)
    {
        LoadSettings settings = context.Settings;
        int cap = settings.Series.MaxDegree ?? DefaultMaxDegree;
        ChebyshevFit? fit = settings.Series.Degree is null && sum.Reach[0] > 0 ? ChebyshevFit.Adapt(profile, tolerance, cap) : null;
        int degree = sum.Reach[0] == 0 ? 0 : settings.Series.Degree ?? Math.Min(cap, fit?.Degree ?? settings.Series.MaxDegree ?? DegreeOfHopelessFunction);
        bool resolved = fit?.Degree <= degree;
        context.UsedDegree(degree, resolved || sum.Reach[0] == 0);
        return fit is not null && resolved && settings.Multiscale != MultiscaleVariant.Basic
            ? new RidgeLevels(profile, sum, fit, degree, tolerance, withHead: settings.Multiscale == MultiscaleVariant.Auto)
            : new RidgeLevels(profile, sum, degree);
    }

    /// <summary>One core for all the head's digits becomes identities that gather them, and then that core.</summary>
    private static DeviceCore[] HeadCores(Workspace workspace, SiteWeights sites, int head, DeviceCore whole)
    {
        DeviceCore[] cores = new DeviceCore[head];
        for (int site = 0, rank = 1; site < head; rank *= sites.ModeSizes[site++])
        {
            int mode = sites.ModeSizes[site];
            cores[site] = DeviceCore.OfBasis(site == head - 1 ? whole.Memory.Reshaped(whole.RightRank, rank * mode) : workspace.Identity(rank * mode), mode);
        }

        return cores;
    }
}
