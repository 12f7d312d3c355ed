using Qtt.Transforms;

namespace Qtt;

// Fourier transforms and convolutions, in any base and layout.
internal sealed partial class AnyTrain
{
    /// <summary>The spectrum knows where each of its variables came from.</summary>
    public Approximation Fourier(TransformOptions options, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        int[] axes = options.AxesOn(grid);
        Dictionary<int, Origin> origins = new(History.Origins);
        foreach (int axis in axes)
        {
            origins[axis] = new Origin(grid.Axes[axis].Lower, grid.Axes[axis].Upper, options.Convention);
        }

        AxisTransform[] transforms = Array.ConvertAll(axes, axis =>
            AxisTransform.Forward(grid, axis, options.Convention)
        );
        return Transformed(transforms, origins, options.Rounding, cancellation);
    }

    /// <summary>
    /// Back to a grid's points. Without one, each variable is centred on 0, or for the DFT on [0, N).
    /// </summary>
    public Approximation InverseFourier(Grid? target, TransformOptions options, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        if (target is not null && target.Dimensions != grid.Dimensions)
        {
            throw new QttInputException(
                $"the spectrum has {grid.Dimensions} variables, but the grid {target.Dimensions}"
            );
        }

        int[] axes = options.AxesOn(grid);
        AxisTransform Backward(int axis) => AxisTransform.Backward(grid, axis, target?.Axes[axis], options.Convention);

        Dictionary<int, Origin> origins = History.Origins.Where(origin => !axes.Contains(origin.Key)).ToDictionary();
        return Transformed(Array.ConvertAll(axes, Backward), origins, options.Rounding, cancellation);
    }

    /// <summary>The inverse of what the history records, unless the axes are named.</summary>
    /// <param name="options">Their convention is for variables whose origin is not known.</param>
    /// <param name="insistsOnConvention">Whether it must be that of the other variables too.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Approximation UndoFourier(TransformOptions options, bool insistsOnConvention, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        IReadOnlyDictionary<int, Origin> origins = History.Origins;
        int[] axes = options.Axes is null && origins.Count > 0 ? [.. origins.Keys.Order()] : options.AxesOn(grid);
        int[] known = Array.FindAll(axes, origins.ContainsKey);
        FourierConvention[] used = [.. known.Select(axis => origins[axis].Convention).Distinct()];
        if (used.Length > 1 || (insistsOnConvention && used.Any(own => own != options.Convention)))
        {
            string names = string.Join(" and ", used).ToLowerInvariant();
            throw new QttInputException(
                $"those variables were transformed by the convention {names}; undo each by its own"
            );
        }

        options = options with { Axes = axes, Convention = used.FirstOrDefault(options.Convention) };
        Axis Before(Axis line, int axis) =>
            origins.TryGetValue(axis, out Origin origin)
                ? new Axis(origin.Lower, origin.Upper, line.Digits, line.Base)
                : AxisTransform.SpectrumOf(line, options.Convention);

        IEnumerable<Axis> lines = grid.Axes.Select((line, axis) => axes.Contains(axis) ? Before(line, axis) : line);
        return InverseFourier(known.Length > 0 ? new Grid(lines) : null, options, cancellation);
    }

    /// <summary>h·Σ f(y)·g(x − y) on this grid, with the kernel g zero outside its own.</summary>
    public Approximation Convolve(AnyTrain kernel, TransformOptions options, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        Convolution convolution = new(grid, kernel.RequireGrid(), options);
        AnyTrain moved = kernel.InLayout(convolution.KernelLayout, cancellation);
        AnyTrain entries = moved.IsComplex
            ? new(convolution.Entries(moved.ComplexCores), null)
            : new(convolution.Entries(moved.RealCores.Balanced), null);
        AnyOperator matrix = new AnyOperator(entries, convolution.Layout).InLayout(grid, cancellation);
        History before = History.Inherited(History, kernel.History.OnOtherPoints) with
        {
            Error = KnownError.OfRelative(RelativeError, kernel.RelativeError),
        };
        return matrix.Apply(this, options.Rounding, cancellation).Inheriting(before);
    }

    private Approximation Transformed(
        AxisTransform[] transforms,
        Dictionary<int, Origin> origins,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        if (transforms.Any(transform => transform.Target.Base > FourierCores.LargestBase))
        {
            throw new QttInputException($"a Fourier transform takes a base of up to {FourierCores.LargestBase}");
        }

        if (options.Norm == ErrorNorm.Max)
        {
            throw new QttInputException($"a Fourier transform holds the RMS error alone, not the max norm");
        }

        Grid grid = RequireGrid();
        Grid plain = grid.Unfused.MonotoneAlong(transforms.Select(transform => transform.Axis));
        AnyTrain start = With(History.None).InLayout(plain, cancellation).AsComplex;
        Approximation result = new(start, default, default, options);
        RoundingOptions each = options with { Tolerance = options.Tolerance / transforms.Length };
        foreach (AxisTransform transform in transforms)
        {
            result = FourierSweep
                .Run(result.Train, transform, each, cancellation)
                .After(result.Loss, result.ReachedMaxRank);
            grid = grid.Transformed(transform.Axis, transform.Target);
        }

        // Fused cores are fused again. Digits that were out of order stay sorted, which costs no more swaps.
        AnyTrain train = grid.Unfused.Equals(result.Train.Grid)
            ? result.Train.InLayout(grid, cancellation)
            : result.Train;

        // By Parseval's identity the relative error carries over as it is.
        History before = History with
        {
            Report = null,
            Origins = origins,
            Error = KnownError.OfRelative(RelativeError),
        };
        return (result with { Train = train, Options = options }).Inheriting(before);
    }
}
