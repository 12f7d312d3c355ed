using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Rounding;

/// <summary>A site that was split before those ahead of it had told their outcomes.</summary>
/// <param name="Split">Its factors.</param>
/// <param name="Mode">Its number of digits.</param>
/// <param name="Cut">The cut that it was taken to have.</param>
/// <param name="LogCap">Likewise, the cap on rare points.</param>
internal sealed record Guess(SiteSplit Split, int Mode, Cut Cut, double LogCap)
{
    // A hundredth of a cap is far within the margins of all that rests on it.
    private const double CapLeeway = 0.01;

    public DeviceMatrix Basis => Split.Factors.Basis;

    public DeviceMatrix Carry => Split.Factors.Weights;

    public Outcome Outcome { get; init; }

    /// <summary>For <see cref="RarePoints.Pass"/>.</summary>
    public HostMatrix? CoreOnHost { get; init; }

    /// <summary>For <see cref="RarePoints.HeedCrest"/>.</summary>
    public HostMatrix? CarryOnHost { get; init; }

    /// <summary>Whether it stands under the true cut and cap. A tighter cut may still allow what was dropped.</summary>
    public bool Meets(Cut cut, double logCap) =>
        Math.Abs(logCap - LogCap) <= CapLeeway && (cut == Cut || Outcome.Discarded <= cut.Threshold(Outcome.Norm));

    public void Release(Workspace workspace) => workspace.Release(Basis, Carry);
}
