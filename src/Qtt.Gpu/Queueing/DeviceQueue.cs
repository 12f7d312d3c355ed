using ILGPU;
using ILGPU.Runtime;
using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// Turns stages into launches and copies, and a driver's failures into <see cref="DeviceException"/>.
/// </summary>
internal sealed class DeviceQueue : IDisposable
{
    private readonly IlgpuDevice device;
    private readonly Lane lane;
    private readonly DeviceStream stream;
    private readonly DeviceHeap memory;
    private readonly LinkedProgram program = new();
    private long heapLength;
    private bool isDisposed;

    public DeviceQueue(IlgpuDevice device, long byteLimit)
    {
        Pool = new BlockPool(byteLimit, Extend, null);
        this.device = device;
        try
        {
            lane = device.RentLane();
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }

        stream = new DeviceStream(lane.Stream, lane.Staging, device.Clock);
        memory = new DeviceHeap(device, lane, stream, Pool);
    }

    /// <summary>Deals out the heap, which grows at its next use.</summary>
    public BlockPool Pool { get; }

    public DeviceStats Stats =>
        new()
        {
            Launches = stream.Launches,
            Syncs = stream.Syncs,
            BytesToDevice = stream.BytesToDevice,
            BytesToHost = stream.BytesToHost,
            PeakBytes = memory.PeakBytes,
        };

    /// <summary>The most that the heap could be now.</summary>
    public long MostBytes => memory.MostBytes;

    /// <summary>Does some work on a part of the heap, after all that is queued.</summary>
    public T On<TState, T>(in DeviceMatrix dense, TState state, Func<ArrayView<double>, DeviceStream, TState, T> work)
        where TState : allows ref struct
    {
        try
        {
            return work(memory.Heap(heapLength).SubView(dense.Offset, dense.Count), stream, state);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    /// <summary>One launch for each kernel, unless that would run too long, and one wait if anything is read.</summary>
    public void Run(Stage stage)
    {
        try
        {
            ArrayView<double> heap = memory.Heap(heapLength);
            KernelKind KindOf(Chain chain) => device.Kernels.KindOf(stage.Instructions[chain.Start].Code);
            foreach (IGrouping<KernelKind, Chain> chains in stage.Chains.GroupBy(KindOf))
            {
                Launch(chains.Key, stage.Instructions, [.. chains], heap);
            }

            foreach (LibraryCall call in stage.LibraryCalls)
            {
                Launch(call, heap);
            }

            foreach ((long offset, Memory<double> values) in stage.Reads)
            {
                stream.Receive(heap.SubView(offset, values.Length), values);
            }

            if (stage.Reads.Count > 0)
            {
                stream.Wait();
            }
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    /// <summary>The lane goes back once it is idle.</summary>
    public void Dispose()
    {
        if (isDisposed)
        {
            return;
        }

        isDisposed = true;
        try
        {
            stream.Wait();
            memory.Dispose();
        }
        catch (AcceleratorException)
        {
            // The device is lost, with all its memory, and the call that found it so has reported that.
        }

        device.Return(lane);
    }

    private long Extend(long count)
    {
        heapLength += count;
        return heapLength - count;
    }

    private void Launch(KernelKind kind, List<Instruction> instructions, List<Chain> chains, ArrayView<double> heap)
    {
        double longest = device.Tuning.LongestLaunch;
        while (chains.Count > 0)
        {
            program.Take(instructions, chains, longest);
            ArrayView<Instruction> linked = memory.Program(program.Instructions.Length);
            stream.Send(program.Instructions, linked);
            foreach (GroupRange groups in program.Launches(longest * device.Multiprocessors))
            {
                KernelArguments arguments = new(heap, linked, program.Chains, groups.First);
                stream.Launch(1, queue => device.Kernels.Launch(kind, queue, groups.Count, arguments));
            }
        }
    }

    private void Launch(LibraryCall call, ArrayView<double> heap)
    {
        try
        {
            stream.Launch(1, queue => call(queue, heap));
        }
        catch (DeviceException failure) when (failure is not CardMemoryException)
        {
            throw Failed(failure);
        }
    }

    private DeviceException Failed(Exception failure) => new($"{device.Name} failed: {failure.Message}", failure);
}
