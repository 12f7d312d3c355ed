using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>Train algebra in one workspace. Trains stay on the device between their upload and their download.</summary>
internal sealed class TrainEngine(Device device, WorkspaceLimits limits, CancellationToken cancellation) : IDisposable
{
    private SketchRounding? sketcher;

    public Workspace Workspace { get; } = device.Open(limits);

    public CancellationToken Cancellation => cancellation;

    public RoundingMethod Method { get; init; }

    /// <summary>Whether a recursion's steps may be sketched, which is fast, but whose loss is estimated and not bounded.</summary>
    public bool MaySketch { get; init; }

    public bool HasSketched => sketcher is not null;

    public DeviceTrain Upload(BalancedTrain train)
    {
        SiteWeights sites = new([.. train.Cores.Select(core => core.Mode)]);
        DeviceCore[] cores = [.. train.Cores.Select((core, site) =>
            new DeviceCore(Workspace.Upload(core.Scaled(sites[site]).Values, 1, core.Values.Length).Offset, core.LeftRank, core.Mode, core.RightRank))];
        double size = TensorPrimitives.Norm<double>(train.Cores[^1].Values) * sites[sites.Count - 1];
        return new DeviceTrain(Workspace, sites, cores, train.Exponent, size, double.PositiveInfinity);
    }

    /// <summary>Uploads a train and brings it to the left-orthogonal gauge, dropping round-off alone.</summary>
    public DeviceTrain UploadOrthogonal(BalancedTrain train)
    {
        using DeviceTrain raw = Upload(train);
        return Round([new Term(1, raw)], Truncation.Lossless).Train;
    }

    public DeviceTrain Ones(SiteWeights sites) => Embed(null, [], sites);

    /// <summary>The same function on more sites: <paramref name="places"/> says, in ascending order, where each core goes.</summary>
    public DeviceTrain Embed(DeviceTrain? train, int[] places, SiteWeights sites)
    {
        DeviceCore[] cores = new DeviceCore[sites.Count];
        Workspace.Batch(cores.Length, 0, site =>
        {
            int place = Array.BinarySearch(places, site), before = ~place - 1, mode = sites.ModeSizes[site];
            if (train is not null && place >= 0)
            {
                cores[site] = Copied(train, place, sites[site]);
                return;
            }

            int rank = train is null || before < 0 ? 1 : train.Cores[before].RightRank;
            DeviceCore identity = cores[site] = new(Workspace.Zeros(rank, (long)mode * rank).Offset, rank, mode, rank);
            Workspace.Multiply(Workspace.Ones(rank, 1), Workspace.Ones(1, 1), identity.Slice(0).Diagonal, sites[site], 0, new Repeat(mode, 0, 0, identity.DigitStride));
        });

        // Each set of site weights is within √2 of the exact one.
        return train is null
            ? new DeviceTrain(Workspace, sites, cores, 0, 1 / sites.RmsPerNorm, Math.Sqrt(2))
            : new DeviceTrain(Workspace, sites, cores, train.Exponent, train.Size * train.Sites.RmsPerNorm / sites.RmsPerNorm, 2 * train.LeftBound);
    }

    /// <summary>The product of rounded trains whose sites follow one another. It is exact, and left-orthogonal as they are.</summary>
    public DeviceTrain Concatenate(WideNumber coefficient, IReadOnlyList<DeviceTrain> trains, SiteWeights sites)
    {
        (DeviceTrain Train, int Site)[] sources = [.. trains.SelectMany(train => Enumerable.Range(0, train.Cores.Length).Select(site => (train, site)))];
        WideNumber rms = trains.Aggregate(coefficient, (product, train) => product.Times(train.Rms));
        DeviceCore[] cores = new DeviceCore[sites.Count];
        Workspace.Batch(cores.Length, 0, site =>
        {
            (DeviceTrain train, int place) = sources[site];
            double toUnit = place < train.Cores.Length - 1 || train.Size == 0 ? 1 : 1 / (train.Size * train.Sites.RmsPerNorm);
            cores[site] = Copied(train, place, sites[site] * toUnit * (site == cores.Length - 1 ? rms.Mantissa : 1));
        });
        return new DeviceTrain(Workspace, sites, cores, rms.Exponent, Math.Abs(rms.Mantissa) / sites.RmsPerNorm, 2 * trains.Max(train => train.LeftBound));
    }

    /// <summary>A sum of terms as one train. An SVD finds the lowest ranks; a pivoted QR is faster, and nearly as good.</summary>
    public Rounded Round(ReadOnlySpan<Term> terms, Truncation truncation, Factorization kind = Factorization.Qr, DeviceTrain? guess = null)
    {
        cancellation.ThrowIfCancellationRequested();
        ImplicitTrain sum = new(Workspace, terms);
        Cut cut = truncation.PerBond(sum.Sites, sum.Exponent, sum.Size);

        // In a last rounding the widest bonds get more of the error, since that is where it saves most.
        double meanWidth = kind == Factorization.Svd && sum.Sites.Count > 1 ? Enumerable.Range(0, sum.Sites.Bonds).Average(bond => sum.Width(bond, leftward: false)) : 0;
        Cut CutAt(int bond) => meanWidth == 0 ? cut : truncation.PerBond(sum.Sites, sum.Exponent, sum.Size, (1 + (sum.Width(bond, leftward: false) / meanWidth)) / 2);

        return Method == RoundingMethod.Variational ? VariationalRounding.Round(this, sum, cut)
            : Workspace.WaitsAreCostly ? BondParallelRounding.Round(Workspace, sum, CutAt)
            : guess is not null && SuitsSketch(sum, guess) && (sketcher ??= new(this)).TryRound(sum, cut, guess) is { } sketched ? sketched
            : SweepRounding.Round(this, sum, CutAt, Method == RoundingMethod.Svd ? Factorization.Svd : kind);
    }

    public WideNumber Rms(ReadOnlySpan<Term> terms)
    {
        ImplicitTrain sum = new(Workspace, terms);
        return sum.Rms(BondParallelRounding.Norm(Workspace, sum));
    }

    public void Dispose() => Workspace.Dispose();

    private bool SuitsSketch(ImplicitTrain sum, DeviceTrain guess) =>
        MaySketch && Method == RoundingMethod.Auto && sum.StartOf(guess, 0) >= 0 && double.IsFinite(sum.LeftBound(0)) && sum.LargestWidth >= SketchRounding.NarrowestWorthwhile;

    /// <summary>A copy of a core, with another factor in place of its site weight.</summary>
    private DeviceCore Copied(DeviceTrain train, int site, double weight)
    {
        DeviceCore source = train.Cores[site], copy = source with { Offset = Workspace.Allocate(1, source.Memory.Count).Offset };
        Workspace.Copy(source.Memory, copy.Memory, weight / train.Sites[site]);
        return copy;
    }
}
