using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.DeviceTrains;

/// <summary>Carries complex cores to and from a complex workspace.</summary>
internal static class ComplexTransfers
{
    /// <summary>Of a left-orthogonal train, the caller may give the left bound.</summary>
    public static DeviceTrain Upload(
        this ComplexWorkspace workspace,
        ComplexCores train,
        double leftBound = double.PositiveInfinity
    )
    {
        SiteWeights sites = new([.. train.Real.Select(core => core.Mode)]);
        double size = double.Hypot(Summed.Length(train.Real[^1].Values), Summed.Length(train.Imaginary[^1].Values));
        DeviceCore[] cores = [.. train.Real.Select((_, site) => workspace.Uploaded(train, site, sites[site]))];
        double weighted = size * sites[sites.Count - 1];
        return new DeviceTrain(workspace, sites, cores, train.Exponent, weighted, leftBound);
    }

    public static DeviceCore Uploaded(this ComplexWorkspace workspace, ComplexCores train, int site, double weight)
    {
        Core real = train.Real[site];
        DeviceMatrix memory = workspace.Upload(
            real.Scaled(weight).Values,
            train.Imaginary[site].Scaled(weight).Values,
            1,
            real.Values.Length
        );
        return new DeviceCore(memory.Offset, real.LeftRank, real.Mode, real.RightRank);
    }

    public static ComplexCores Download(this ComplexWorkspace workspace, DeviceTrain train)
    {
        Core[] Plane(int part)
        {
            DeviceCore[] cores = Array.ConvertAll(train.Cores, core => core.InPlane(workspace, part));
            return DeviceTrain.Download(workspace.Planes, cores, site => train.Sites[site]);
        }

        return new ComplexCores(Plane(0), Plane(1), train.Exponent);
    }
}
