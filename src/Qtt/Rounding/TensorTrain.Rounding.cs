using Qtt.Devices;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// The members that factorize, or that may run on a device.
public sealed partial class TensorTrain
{
    /// <summary>Compresses dense values by TT-SVD. They are in the order of <see cref="ToDense"/>.</summary>
    public static RoundingResult FromDense(
        ReadOnlySpan<double> values,
        Grid grid,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => FromDense(values, Constant(1, grid), options ?? new RoundingOptions(), cancellation);

    /// <summary>
    /// Compresses dense values by TT-SVD, without a grid. They are in the order of <see cref="ToDense"/>.
    /// </summary>
    public static RoundingResult FromDense(
        ReadOnlySpan<double> values,
        IEnumerable<int> modeSizes,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => FromDense(values, Constant(1, modeSizes), options ?? new RoundingOptions(), cancellation);

    /// <summary>
    /// The values at the grid points nearest to a stream of points, which is read and answered in batches of bounded
    /// memory.
    /// </summary>
    public IEnumerable<double> Evaluate(
        IEnumerable<double[]> points,
        Device? device = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        return BulkEvaluation
            .Run(this, RequireGrid(), points, device ?? Device.Cpu, cancellation)
            .Select(value => value.ToDouble());
    }

    /// <summary>
    /// The Euclidean norm of the entries. It comes from an orthogonalization, so that of a difference keeps its digits.
    /// </summary>
    public WideNumber Norm() => WideRms().Times(EntryCount.Sqrt());

    /// <summary>The root of the mean square of the entries.</summary>
    public double Rms() => WideRms().ToDouble();

    /// <summary>
    /// The Euclidean norm of this − other. It is exact to round-off in the operands, however small the distance.
    /// </summary>
    public WideNumber Distance(TensorTrain other)
    {
        TrainSum difference = TrainSum.Empty.Add(1, this).Add(-1, other);
        return difference.WideRms().Times(EntryCount.Sqrt());
    }

    /// <summary>The train scaled to a <see cref="Norm"/> of 1.</summary>
    /// <exception cref="QttInputException">The train is zero.</exception>
    public TensorTrain Normalize()
    {
        WideNumber norm = Norm();
        if (norm.Sign == 0)
        {
            throw new QttInputException($"the zero train cannot be normalized");
        }

        return Times(new WideNumber(1).Over(norm));
    }

    /// <summary>Lowers the ranks as far as a relative error allows, and says what that discarded.</summary>
    public RoundingResult Round(double tolerance) => Round(new RoundingOptions { Tolerance = tolerance });

    /// <summary>Lowers the ranks as far as the options allow, and says what that discarded.</summary>
    public RoundingResult Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        TrainSum.Empty.Add(1, this).Round(options, cancellation);

    internal WideNumber WideRms() => TrainSum.Empty.Add(1, this).WideRms();

    /// <summary>
    /// The train read from its last site to its first, with orthonormal cores after the first, up to scale.
    /// </summary>
    internal BalancedTrain MirroredOrthogonal(CancellationToken cancellation)
    {
        using TrainEngine engine = new(Device.Cpu, WorkspaceLimits.Default, cancellation);
        BalancedTrain orthogonal = engine.UploadOrthogonal(Balanced).Download();
        return orthogonal with { Cores = Core.Mirrored(orthogonal.Cores) };
    }

    /// <summary>
    /// Cores that are orthonormal before the last, up to scale, and the RMS value. One sweep gives both.
    /// </summary>
    internal (Core[] Cores, WideNumber Rms) LeftOrthogonal(int threads, CancellationToken cancellation)
    {
        using TrainEngine engine = new(Device.Cpu, WorkspaceLimits.Default with { Threads = threads }, cancellation);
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
            _ => new Cut(0, 0)
        );
        using DeviceTrain orthogonal = sweep.ToTrain(sites, Balanced.Exponent);
        Core[] cores = orthogonal.Download().Cores;
        ExactAlgebra.TakeExponent(cores[^1].Values);
        return (cores, orthogonal.Rms);
    }

    private static RoundingResult FromDense(
        ReadOnlySpan<double> values,
        TensorTrain shape,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        using TrainEngine engine = options.OpenEngine(cancellation);
        SiteWeights sites = new(shape.ModeSizes);
        double[] copy = values.ToArray();
        Rounded rounded = DenseSvd.Compress(engine, copy, sites, options.Truncation);

        // The compression rescaled its copy.
        values.CopyTo(copy);
        return new RoundingResult(rounded, shape.Grid, copy);
    }
}
