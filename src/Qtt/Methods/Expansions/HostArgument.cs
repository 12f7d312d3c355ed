using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// An expansion's argument on the host, and the greatest length that the vector of its left basis has at a point.
/// </summary>
internal sealed record HostArgument(BalancedTrain Train, double Peak)
{
    // The peak is needed only to within a factor of a few.
    private const int BeamWidth = 4;

    /// <summary>Its left basis is a constant and a sum of uniform terms, each at most √3 times its RMS value.</summary>
    public static HostArgument OfWeightedSum(BalancedTrain exact, int variables) =>
        new(exact, Math.Sqrt(1 + (3.0 * variables)));

    public static HostArgument Of(DeviceTrain leftOrthogonal)
    {
        BalancedTrain train = leftOrthogonal.Download();
        return new HostArgument(train, Math.Exp(PeakSearch.Follow(train.Cores, BeamWidth).LogLengths[..^1].Max()));
    }
}
