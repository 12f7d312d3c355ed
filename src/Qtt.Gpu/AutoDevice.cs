using Qtt.Devices;

namespace Qtt.Gpu;

/// <summary>The CPU, with a card in reserve for work that proves large. ILGPU is not even loaded until then.</summary>
internal sealed class AutoDevice(Func<Device?> openCard) : Device
{
    private readonly Lazy<Device?> card = new(openCard);

    public override string Name => Cpu.Name;

    public override string Description => Cpu.Description;

    internal override Device? CardFor(Demand demand) => demand is RankDemand { Rank: >= 400 } ? card.Value : null;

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
