namespace Qtt;

/// <summary>A rounded train, and the size of what was discarded. Round-off is not counted.</summary>
/// <remarks>It keeps the trains that were rounded alive, to measure against; <see cref="Train"/> does not.</remarks>
public sealed partial class RoundingResult
{
    private readonly Approximation result;

    internal RoundingResult(Approximation result) => this.result = result;

    /// <summary>The Euclidean norm of what was discarded; a bound on it, if rare points were weighted.</summary>
    public WideNumber AbsoluteError => result.Discarded.Times(result.Train.EntryCount.Sqrt());

    /// <summary>The root mean square of what was discarded.</summary>
    public double RmsError => result.Discarded.ToDouble();

    /// <summary>What was discarded, relative to the norm before rounding.</summary>
    public double RelativeError => result.RelativeError;
}
