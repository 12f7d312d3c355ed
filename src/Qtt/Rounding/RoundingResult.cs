using Qtt.Rounding;

namespace Qtt;

/// <summary>A rounded train, and the size of what was discarded. Round-off is not counted.</summary>
public sealed class RoundingResult
{
    internal RoundingResult(Rounded rounded, Grid? grid)
    {
        WideNumber discardedRms = rounded.Discarded;
        WideNumber rms = rounded.Train.Rms;
        Train = new TensorTrain(rounded.Train.Download(), grid);
        AbsoluteError = discardedRms.Times(Train.EntryCount.Sqrt());
        RmsError = discardedRms.ToDouble();
        double ratio = rms.Sign == 0 ? 0 : discardedRms.Over(rms).ToDouble();
        RelativeError = ratio / double.Hypot(1, ratio);
    }

    /// <summary>The rounded train.</summary>
    public TensorTrain Train { get; }

    /// <summary>The Euclidean norm of what was discarded.</summary>
    public WideNumber AbsoluteError { get; }

    /// <summary>The root mean square of what was discarded.</summary>
    public double RmsError { get; }

    /// <summary>What was discarded, relative to the norm before rounding.</summary>
    public double RelativeError { get; }
}
