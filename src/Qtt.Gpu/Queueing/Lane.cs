using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// What a queue needs of the driver. Each part is slow to get and to free, and a free stalls the whole card, so one
/// piece of work leaves its lane to the next.
/// </summary>
internal sealed class Lane(Accelerator accelerator) : IDisposable
{
    public AcceleratorStream Stream { get; } = accelerator.CreateStream();

    public Staging Staging { get; } = new(accelerator);

    public BufferSource<double> Heaps { get; } = new(accelerator, usualBytes: 1 << 22);

    public BufferSource<Instruction> Programs { get; } = new(accelerator, usualBytes: 1 << 18);

    /// <summary>Buffers go before their stream.</summary>
    public void Dispose()
    {
        Heaps.Dispose();
        Programs.Dispose();
        Stream.Dispose();
        Staging.Dispose();
    }
}
