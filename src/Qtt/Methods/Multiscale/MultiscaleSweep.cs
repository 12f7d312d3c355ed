using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>The sweep of multiscale interpolation, at given degrees. The whole head is its first site.</summary>
internal sealed class MultiscaleSweep(LoadContext context, SiteSum sum, RidgeLevels levels)
{
    // Up to here a dense product is faster than a stencil on three times the nodes.
    private const int LargestGlobalDegree = 2048;

    // That of most smooth functions of one variable.
    private const int LikelyRank = 16;

    private readonly Workspace workspace = context.Engine.Workspace;
    private readonly MultiscaleVariant variant = context.Settings.Multiscale;
    private readonly SiteWeights sites = new(sum.Grid.ModeSizes);

    private readonly Dictionary<int, WindowNodes> nodesOfDegree = [];

    /// <summary>The truncations may discard <paramref name="allowed"/> in all.</summary>
    public DeviceTrain Run(double allowed, double crest)
    {
        double[] samples = levels.Sample(levels.Prefixes, levels.Head, NodesBefore(levels.Head).Nodes);
        int exponent = ExactAlgebra.TakeExponent(samples);
        double perBond = new Truncation(allowed).PerBond(sites, exponent, 0).Absolute;
        double threshold = Math.Max(perBond, Math.ScaleB(levels.Noise, -exponent));

        DeviceMatrix Absorb(DeviceMatrix carry, int step) =>
            step == 0 ? UploadHead(samples) : Interpolate(carry, levels.Head + step - 1);

        int[] modeSizes = [levels.Prefixes.Length, .. sites.ModeSizes.Skip(levels.Head)];
        double pointFactor = context.Settings.PointFactor;
        Sweep sweep = Sweep.Run(
            context.Engine,
            modeSizes,
            leftward: false,
            Factorization.Qr,
            carry: default,
            Absorb,
            step => CutOnNodes(threshold, NodesBefore(levels.Head + step)),
            rare: pointFactor > 0
                ? new RarePoints(workspace, PointwiseRounding.CapFor(pointFactor * crest, sites))
                : null,
            likelyRank: variant == MultiscaleVariant.Basic ? int.MaxValue : LikelyRank
        );
        DeviceCore[] cores = [.. HeadCores(sweep.Cores[0]), .. sweep.Cores[1..]];
        return new DeviceTrain(workspace, sites, cores, exponent, sweep.Norm, 1);
    }

    /// <summary>Those at which the carry holds the function, as it comes to a site.</summary>
    private WindowNodes NodesBefore(int site)
    {
        int degree = levels.Degrees[site];
        if (!nodesOfDegree.TryGetValue(degree, out WindowNodes? nodes))
        {
            bool localIsFaster = variant == MultiscaleVariant.Auto && degree > LargestGlobalDegree;
            nodes = new WindowNodes(degree, local: variant == MultiscaleVariant.Local || localIsFaster);
            nodesOfDegree[degree] = nodes;
        }

        return nodes;
    }

    /// <summary>Each node counts as a point, so a threshold grows with their number.</summary>
    private Cut CutOnNodes(double threshold, WindowNodes nodes) =>
        variant == MultiscaleVariant.Basic
            ? Cut.None
            : new Cut(threshold * Math.Sqrt(nodes.Nodes.Length), 2 * Precision.LeftByQr);

    private DeviceMatrix UploadHead(double[] samples)
    {
        double weight = 1;
        for (int site = 0; site < levels.Head; site++)
        {
            weight *= sites[site];
        }

        using Borrowed<double> weighted = new(samples.Length);
        TensorPrimitives.Multiply(samples, weight, weighted.Span);
        return workspace.Upload(weighted.Span, levels.Prefixes.Length, samples.Length / levels.Prefixes.Length);
    }

    /// <summary>The carry on the next site's nodes, once for each digit of this site.</summary>
    private DeviceMatrix Interpolate(DeviceMatrix carry, int site)
    {
        WindowNodes from = NodesBefore(site);
        WindowNodes nodes = NodesBefore(site + 1);
        int mode = sites.ModeSizes[site];
        double reach = sum.Reach[site] > 0 ? sum.Reach[site] : 1;
        double[] centres = [.. Enumerable.Range(0, mode).Select(digit => sum[site, digit] / reach)];
        DeviceMatrix unfolded = workspace.Allocate((long)mode * carry.Rows, nodes.Nodes.Length);
        from.Interpolate(workspace, carry, unfolded, nodes, centres, sum.Reach[site + 1] / reach, sites[site]);
        return unfolded;
    }

    /// <summary>One core for all the head's digits becomes identities that gather them, and then that core.</summary>
    private DeviceCore[] HeadCores(DeviceCore whole)
    {
        DeviceCore[] cores = new DeviceCore[levels.Head];
        int gathered = 1;
        for (int site = 0; site < cores.Length; site++)
        {
            int mode = sites.ModeSizes[site];
            gathered *= mode;
            bool last = site == cores.Length - 1;
            DeviceMatrix basis = last ? whole.Memory.Reshaped(whole.RightRank, gathered) : workspace.Identity(gathered);
            cores[site] = DeviceCore.OfBasis(basis, mode);
        }

        return cores;
    }
}
