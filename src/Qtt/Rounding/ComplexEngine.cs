using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>Carries complex trains to and from a <see cref="TrainEngine"/> whose workspace is complex.</summary>
internal sealed class ComplexEngine(Device device, WorkspaceLimits limits, CancellationToken cancellation) : IDisposable
{
    public TrainEngine Engine { get; } = new(new ComplexDevice(device), limits, cancellation);

    private ComplexWorkspace Workspace => (ComplexWorkspace)Engine.Workspace;

    public static ComplexEngine For(RoundingOptions options, CancellationToken cancellation)
    {
        options.Validate();
        if (options.Method == RoundingMethod.Variational)
        {
            throw new QttInputException($"variational rounding takes real trains only");
        }

        return new(
            options.Device ?? Device.Cpu,
            WorkspaceLimits.Default with
            {
                Threads = options.Threads,
            },
            cancellation
        );
    }

    /// <summary>Of a left-orthogonal train, the caller may give the left bound.</summary>
    public DeviceTrain Upload(ComplexCores train, double leftBound = double.PositiveInfinity)
    {
        SiteWeights sites = new([.. train.Real.Select(core => core.Mode)]);
        double size = double.Hypot(Summed.Length(train.Real[^1].Values), Summed.Length(train.Imaginary[^1].Values));
        DeviceCore[] cores = [.. train.Real.Select((_, site) => Uploaded(train, site, sites[site]))];
        return new DeviceTrain(Workspace, sites, cores, train.Exponent, size * sites[sites.Count - 1], leftBound);
    }

    public DeviceCore Uploaded(ComplexCores train, int site, double weight)
    {
        Core real = train.Real[site];
        DeviceMatrix memory = Workspace.Upload(
            real.Scaled(weight).Values,
            train.Imaginary[site].Scaled(weight).Values,
            1,
            real.Values.Length
        );
        return new DeviceCore(memory.Offset, real.LeftRank, real.Mode, real.RightRank);
    }

    public ComplexCores Download(DeviceTrain train)
    {
        Core[] Plane(bool imaginary)
        {
            DeviceCore[] cores = Array.ConvertAll(train.Cores, core =>
                core with
                {
                    Offset = ComplexWorkspace.PlaneOf(core.Offset, imaginary),
                }
            );
            return new DeviceTrain(Workspace.Planes, train.Sites, cores, 0, 0, 0).Download().Cores;
        }

        return new ComplexCores(Plane(imaginary: false), Plane(imaginary: true), train.Exponent);
    }

    /// <summary>The earlier error is what the work before this rounding has cost, relative to its result.</summary>
    public ComplexResult Round(ReadOnlySpan<Term> terms, Truncation truncation, Grid? grid, double earlierError = 0)
    {
        Rounded rounded = Engine.Round(terms, truncation, Factorization.Svd);
        using DeviceTrain train = rounded.Train;
        double lost = train.Rms.Sign == 0 ? 0 : rounded.Discarded.Over(train.Rms).ToDouble();
        return new ComplexResult(new ComplexTrain(Download(train), grid), earlierError + lost, rounded.ReachedMaxRank);
    }

    /// <summary>The product of two trains, or an operator and a train, rounded without forming its cores.</summary>
    public ComplexResult RoundProduct(
        ComplexCores factor,
        ComplexCores train,
        Pairing pairing,
        Truncation truncation,
        Grid? grid
    ) => Round([new Term(1, Upload(train), Upload(factor), pairing)], truncation, grid);

    public void Dispose() => Engine.Dispose();
}
