using Qtt.Devices;

namespace Qtt.Gpu;

/// <summary>
/// The CPU, with a card in reserve for work at which it was measured to be faster. ILGPU is not even loaded until some
/// work is large, and the card is started only to be calibrated or used.
/// </summary>
internal sealed class AutoDevice : Device
{
    private readonly Lazy<Device?> card;
    private readonly Lazy<Calibration?> calibration;

    /// <param name="openCard">Gives null if there is none that starts.</param>
    /// <param name="calibrate">Gets a way to the card, and gives null if there is no card that works.</param>
    public AutoDevice(Func<Device?> openCard, Func<Func<Device?>, Calibration?> calibrate)
    {
        card = new Lazy<Device?>(openCard);
        calibration = new Lazy<Calibration?>(() => calibrate(() => card.Value));
    }

    public override string Name => Cpu.Name;

    public override string Description => Cpu.Description;

    internal override Device? CardFor(Demand demand) =>
        Calibration.IsWorthAsking(demand) && calibration.Value?.Favours(demand) == true ? card.Value : null;

    internal override Workspace Open(WorkspaceLimits limits) => Cpu.Open(limits);

    protected override void Dispose(bool disposing)
    {
        if (disposing && card.IsValueCreated)
        {
            card.Value?.Dispose();
        }

        base.Dispose(disposing);
    }
}
