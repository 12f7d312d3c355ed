using Qtt.Rounding;

namespace Qtt;

/// <summary>A rounded train, and the size of what was discarded. Round-off is not counted.</summary>
/// <remarks>It keeps the trains that were rounded alive, to measure against; <see cref="Train"/> does not.</remarks>
public sealed partial class RoundingResult
{
    private readonly double tolerance;

    // What was rounded: a sum that is formed on demand, or else dense values, which were compared while in hand.
    private readonly Func<IReadOnlyList<Summand>> source = () => [];
    private readonly DenseComparison? comparison;

    // Or a train in another layout.
    private readonly TensorTrain? reordered;

    internal RoundingResult(Rounded rounded, Grid? grid, RoundingOptions options, Func<IReadOnlyList<Summand>> source)
        : this(rounded, grid)
    {
        tolerance = options.Tolerance;
        this.source = source;
    }

    /// <summary>The swaps that led to the rounding lost a relative error of their own.</summary>
    internal RoundingResult(Rounded rounded, Grid grid, RoundingOptions options, TensorTrain original, double swapped)
        : this(rounded, grid, swapped)
    {
        tolerance = options.Tolerance;
        reordered = original;
    }

    /// <summary>The values are overwritten, and not kept.</summary>
    internal RoundingResult(Rounded rounded, Grid? grid, double[] values)
        : this(rounded, grid) => comparison = DenseComparison.Of(Train, values);

    private RoundingResult(Rounded rounded, Grid? grid, double lostBefore = 0)
    {
        WideNumber rms = rounded.Train.Rms;
        WideNumber discardedRms = rounded.Discarded;
        if (lostBefore > 0 && rms.Sign != 0)
        {
            discardedRms = rms.Times(lostBefore + discardedRms.Over(rms).ToDouble());
        }

        Train = new TensorTrain(rounded.Train.Download(), grid);
        AbsoluteError = discardedRms.Times(Train.EntryCount.Sqrt());
        RmsError = discardedRms.ToDouble();
        double ratio = rms.Sign == 0 ? 0 : discardedRms.Over(rms).ToDouble();
        RelativeError = ratio / double.Hypot(1, ratio);
    }

    /// <summary>The rounded train.</summary>
    public TensorTrain Train { get; }

    /// <summary>The Euclidean norm of what was discarded; a bound on it, if rare points were weighted.</summary>
    public WideNumber AbsoluteError { get; }

    /// <summary>The root mean square of what was discarded.</summary>
    public double RmsError { get; }

    /// <summary>What was discarded, relative to the norm before rounding.</summary>
    public double RelativeError { get; }
}
