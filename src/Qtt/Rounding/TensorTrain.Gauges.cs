using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// Orthogonal forms, for searches and sampling.
public sealed partial class TensorTrain
{
    /// <summary>
    /// The train read from its last site to its first, with orthonormal cores after the first, up to scale.
    /// </summary>
    internal BalancedTrain MirroredOrthogonal(CancellationToken cancellation)
    {
        BalancedTrain OrthogonalOn(TrainEngine engine) => engine.UploadOrthogonal(Balanced, pointFactor: 0).Download();

        BalancedTrain orthogonal = new RoundingOptions().Run(MaxRank, isComplex: false, OrthogonalOn, cancellation);
        return orthogonal with { Cores = Core.Mirrored(orthogonal.Cores) };
    }

    /// <summary>
    /// Cores that are orthonormal before the last, up to scale, and the RMS value. One sweep gives both.
    /// </summary>
    internal (Core[] Cores, WideNumber Rms) LeftOrthogonal(int threads, CancellationToken cancellation) =>
        new RoundingOptions { Threads = threads }.Run(MaxRank, isComplex: false, LeftOrthogonalOn, cancellation);

    private (Core[] Cores, WideNumber Rms) LeftOrthogonalOn(TrainEngine engine)
    {
        SiteWeights sites = new(ModeSizes);
        DeviceMatrix Absorb(DeviceMatrix carry, int site)
        {
            DeviceCore core = engine.Uploaded(Balanced.Cores[site], sites[site]);
            DeviceMatrix unfolded = core.Absorb(engine.Workspace, carry);
            engine.Workspace.Release(core.Memory);
            return unfolded;
        }

        Sweep sweep = Sweep.Run(
            engine,
            ModeSizes,
            leftward: false,
            Factorization.Qr,
            engine.Workspace.Ones(1, 1),
            Absorb,
            _ => new Cut(0, 0),
            likelyRank: MaxRank
        );
        using DeviceTrain orthogonal = sweep.ToTrain(sites, Balanced.Exponent);
        Core[] cores = orthogonal.Download().Cores;
        ExactAlgebra.TakeExponent(cores[^1].Values);
        return (cores, orthogonal.Rms);
    }
}
