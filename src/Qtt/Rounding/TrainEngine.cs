using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Train algebra in one workspace. Trains stay on the device between their upload and their download.
/// </summary>
internal sealed class TrainEngine(Device device, WorkspaceLimits limits, CancellationToken cancellation) : IDisposable
{
    private const int NarrowestForLibrary = 256;

    private SketchRounding? sketcher;
    private NoisePool? noise;

    public Workspace Workspace { get; } = device.Open(limits);

    public CancellationToken Cancellation => cancellation;

    public RoundingMethod Method { get; init; }

    /// <summary>
    /// Whether a recursion's steps may be sketched, which is fast, but whose loss is estimated and not bounded.
    /// </summary>
    public bool MaySketch { get; init; }

    /// <summary>
    /// Hears of each bond that a sweep has passed: its step, the number of sites, and how it was cut.
    /// </summary>
    public Action<int, int, Outcome>? Watch { get; set; }

    public NoisePool Noise => noise ??= new(Workspace);

    public bool HasSketched => sketcher is not null;

    /// <summary>Of a left-orthogonal train, the caller may give the cores' RMS value and their left bound.</summary>
    public DeviceTrain Upload(BalancedTrain train, double? rms = null, double leftBound = double.PositiveInfinity)
    {
        SiteWeights sites = new([.. train.Cores.Select(core => core.Mode)]);
        DeviceCore[] cores = [.. train.Cores.Select((core, site) => Uploaded(core, sites[site]))];
        double size = (rms / sites.RmsPerNorm) ?? (Summed.Length(train.Cores[^1].Values) * sites[sites.Count - 1]);
        return new DeviceTrain(Workspace, sites, cores, train.Exponent, size, leftBound);
    }

    /// <summary>A complex workspace takes either kind.</summary>
    public DeviceTrain Upload(AnyTrain train)
    {
        if (train.Stored is { } stored && Storage.Load(Workspace, stored) is { } loaded)
        {
            return loaded;
        }

        return Workspace is ComplexWorkspace complex
            ? complex.Upload(train.ComplexCores)
            : Upload(train.RealCores.Balanced);
    }

    /// <summary>The train outside the workspace. A large one stays on a card until it is read.</summary>
    public AnyTrain Download(DeviceTrain train, Grid? grid)
    {
        if (Storage.Store(Workspace, train) is { } stored)
        {
            return new(stored, grid);
        }

        return Workspace is ComplexWorkspace complex ? new(complex.Download(train), grid) : new(train.Download(), grid);
    }

    public DeviceTrain UploadOrthogonal(BalancedTrain train, double pointFactor) =>
        Orthogonalized(Upload(train), pointFactor);

    /// <summary>
    /// Replaces a train by one in the left-orthogonal gauge, dropping round-off alone. Unless rare points get weights,
    /// its cores are orthonormal to round-off: it always sweeps, since a card's quicker way leaves them less so.
    /// </summary>
    public DeviceTrain Orthogonalized(DeviceTrain raw, double pointFactor)
    {
        using (raw)
        {
            ImplicitTrain sum = new(Workspace, [new Term(1, raw)]);
            Cut CutOf(Truncation whole, int bond) => whole.PerBond(sum.Sites, sum.Exponent, sum.Size);

            Truncation lossless = Truncation.Lossless with { PointFactor = pointFactor };
            return Swept(sum, lossless, CutOf, Factorization.Qr, sketch: null).Train;
        }
    }

    public DeviceTrain Ones(SiteWeights sites) => Embed(null, [], sites);

    /// <summary>
    /// The same function on more sites: <paramref name="places"/> says, in ascending order, where each core goes.
    /// </summary>
    public DeviceTrain Embed(DeviceTrain? train, int[] places, SiteWeights sites)
    {
        DeviceCore[] cores = new DeviceCore[sites.Count];
        Workspace.Batch(cores.Length, 0, site => cores[site] = CoreAt(site));

        // Each set of site weights is within √2 of the exact one.
        if (train is null)
        {
            return new DeviceTrain(Workspace, sites, cores, 0, 1 / sites.RmsPerNorm, Math.Sqrt(2));
        }

        double size = train.Size * train.Sites.RmsPerNorm / sites.RmsPerNorm;
        return new DeviceTrain(Workspace, sites, cores, train.Exponent, size, 2 * train.LeftBound);

        DeviceCore CoreAt(int site)
        {
            int place = Array.BinarySearch(places, site);
            if (train is not null && place >= 0)
            {
                return Copied(train, place, sites[site]);
            }

            int before = ~place - 1;
            int rank = train is null || before < 0 ? 1 : train.Cores[before].RightRank;
            return Identity(rank, sites.ModeSizes[site], sites[site]);
        }
    }

    /// <summary>
    /// The product of rounded trains whose sites follow one another. It is exact, and left-orthogonal as they are.
    /// </summary>
    public DeviceTrain Concatenate(WideNumber coefficient, IReadOnlyList<DeviceTrain> trains, SiteWeights sites)
    {
        (DeviceTrain Train, int Site)[] sources = [.. trains.SelectMany(SitesOf)];
        WideNumber rms = trains.Aggregate(coefficient, (product, train) => product.Times(train.Rms));
        DeviceCore[] cores = new DeviceCore[sites.Count];
        Workspace.Batch(cores.Length, 0, site => cores[site] = CoreAt(site));
        double size = Math.Abs(rms.Mantissa) / sites.RmsPerNorm;
        double leftBound = 2 * trains.Max(train => train.LeftBound);
        return new DeviceTrain(Workspace, sites, cores, rms.Exponent, size, leftBound);

        static IEnumerable<(DeviceTrain, int)> SitesOf(DeviceTrain train) =>
            Enumerable.Range(0, train.Cores.Length).Select(site => (train, site));

        DeviceCore CoreAt(int site)
        {
            (DeviceTrain train, int place) = sources[site];
            bool holdsNorm = place == train.Cores.Length - 1 && train.Size != 0;
            double toUnit = holdsNorm ? 1 / (train.Size * train.Sites.RmsPerNorm) : 1;
            double scale = site == cores.Length - 1 ? rms.Mantissa : 1;
            return Copied(train, place, sites[site] * toUnit * scale);
        }
    }

    /// <summary>
    /// A sum of terms as one train. An SVD finds the lowest ranks; a pivoted QR is faster, and nearly as good.
    /// </summary>
    public Rounded Round(
        ReadOnlySpan<Term> terms,
        Truncation truncation,
        Factorization kind = Factorization.Qr,
        DeviceTrain? guess = null
    )
    {
        cancellation.ThrowIfCancellationRequested();
        ImplicitTrain sum = new(Workspace, terms);
        Cut cut = truncation.PerBond(sum.Sites, sum.Exponent, sum.Size);

        // In a last rounding the widest bonds get more of the error, since that is where it saves most.
        bool sharesByWidth = kind == Factorization.Svd && sum.Sites.Count > 1;
        double meanWidth = sharesByWidth ? Enumerable.Range(0, sum.Sites.Bonds).Average(WidthAt) : 0;
        if (Method == RoundingMethod.Variational)
        {
            return VariationalRounding.Round(this, sum, cut);
        }

        if (guess is null && SuitsProductSketch(sum))
        {
            return ProductSketch.Round(this, sum, truncation, (own, sketch) => Swept(sum, own, CutOf, kind, sketch));
        }

        if (truncation.PointFactor > 0)
        {
            return Swept(sum, truncation, CutOf, kind, sketch: null);
        }

        // Batches cannot rescale, nor take a large complex matrix to the host.
        if (Workspace is { WaitsAreCostly: true, Parts: 1 } && !sum.MayOverflow && !SuitsLibrary(sum))
        {
            return BondParallelRounding.Round(Workspace, sum, bond => CutOf(truncation, bond));
        }

        if (guess is not null && SuitsSketch(sum, guess))
        {
            sketcher ??= new SketchRounding(this);
            if (sketcher.TryRound(sum, cut, guess) is { } sketched)
            {
                return sketched;
            }
        }

        return Swept(sum, truncation, CutOf, kind, sketch: null);

        long WidthAt(int bond) => sum.Width(bond, leftward: false);

        Cut CutOf(Truncation whole, int bond)
        {
            double weight = meanWidth == 0 ? 1 : (1 + (WidthAt(bond) / meanWidth)) / 2;
            return whole.PerBond(sum.Sites, sum.Exponent, sum.Size, weight);
        }
    }

    public WideNumber Rms(ReadOnlySpan<Term> terms)
    {
        ImplicitTrain sum = new(Workspace, terms);
        return sum.Rms(BondParallelRounding.Norm(Workspace, sum));
    }

    public void Dispose() => Workspace.Dispose();

    private Rounded Swept(
        ImplicitTrain sum,
        Truncation truncation,
        Func<Truncation, int, Cut> cutAt,
        Factorization kind,
        ProductSketch? sketch
    )
    {
        Factorization own = Method == RoundingMethod.Svd ? Factorization.Svd : kind;
        return truncation.PointFactor > 0
            ? new PointwiseRounding(this, sum, truncation, cutAt, own, sketch).Run()
            : SweepRounding.Round(this, sum, bond => cutAt(truncation, bond), own, sketch);
    }

    private bool SuitsProductSketch(ImplicitTrain sum) =>
        Method == RoundingMethod.Auto && sum.HasProducts && sum.LargestWidth >= ProductSketch.NarrowestWorthwhile;

    /// <summary>A library takes one matrix at a time, which beats a batch of our own only if they are large.</summary>
    private bool SuitsLibrary(ImplicitTrain sum)
    {
        int width = (int)Math.Min(sum.LargestWidth, int.MaxValue);
        return width >= NarrowestForLibrary && Workspace.LibraryFor(Factorization.Svd, width, width) is not null;
    }

    private bool SuitsSketch(ImplicitTrain sum, DeviceTrain guess) =>
        MaySketch
        && Method == RoundingMethod.Auto
        && sum.StartOf(guess, 0) >= 0
        && double.IsFinite(sum.LeftBound(0))
        && sum.LargestWidth >= SketchRounding.NarrowestWorthwhile;

    public DeviceCore Uploaded(Core core, double weight)
    {
        using Borrowed<double> scaled = new(core.Values.Length);
        TensorPrimitives.Multiply(core.Values, weight, scaled.Span);
        DeviceMatrix memory = Workspace.Upload(scaled.Span, 1, core.Values.Length);
        return new DeviceCore(memory.Offset, core.LeftRank, core.Mode, core.RightRank);
    }

    /// <summary>The core whose every slice is the weight times the identity.</summary>
    private DeviceCore Identity(int rank, int mode, double weight)
    {
        DeviceCore core = new(Workspace.Zeros(rank, (long)mode * rank).Offset, rank, mode, rank);
        Repeat eachDigit = new(mode, 0, 0, core.DigitStride);
        Workspace.Multiply(Workspace.Ones(rank, 1), Workspace.Ones(1, 1), core.Slice(0).Diagonal, weight, 0, eachDigit);
        return core;
    }

    /// <summary>A copy of a core, with another factor in place of its site weight.</summary>
    private DeviceCore Copied(DeviceTrain train, int site, double weight)
    {
        DeviceCore source = train.Cores[site];
        DeviceCore copy = source with { Offset = Workspace.Allocate(1, source.Memory.Count).Offset };
        Workspace.Copy(source.Memory, copy.Memory, weight / train.Sites[site]);
        return copy;
    }
}
