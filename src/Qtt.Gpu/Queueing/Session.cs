using ILGPU;
using Qtt.Devices;

namespace Qtt.Gpu;

/// <summary>
/// A heap and a queue, for one workspace or for the builds of a batch. Each build runs on its own thread, unaware of
/// the others; a launch waits until every build has one ready, and then they all go as one.
/// </summary>
internal sealed class Session : DeviceBatch
{
    private readonly object gate = new();
    private readonly DeviceQueue queue;
    private readonly Stage gathered = new();
    private readonly bool isShared;
    private readonly long byteLimit;
    private int members;
    private int waiting;
    private long round;
    private DeviceException? failure;

    public Session(IlgpuDevice device, int members, long byteLimit)
    {
        Device = device;
        this.members = members;
        this.byteLimit = byteLimit;
        Multiprocessors = (double)device.Multiprocessors / members;
        isShared = members > 1;
        queue = new DeviceQueue(device, byteLimit);
    }

    public IlgpuDevice Device { get; }

    public override DeviceStats Stats
    {
        get
        {
            lock (gate)
            {
                return queue.Stats;
            }
        }
    }

    /// <summary>A member's share of the memory that is allowed, free and not rented.</summary>
    public long RoomBytes
    {
        get
        {
            lock (gate)
            {
                return Math.Max(0, Math.Min(byteLimit, queue.MostBytes) - queue.Pool.RentedBytes)
                    / Math.Max(1, members);
            }
        }
    }

    /// <summary>
    /// A member's share of them. It does not follow members that leave, which would depend on timing.
    /// </summary>
    public double Multiprocessors { get; }

    public override Workspace Open() => new IlgpuWorkspace(this, ownsSession: false, hostThreads: 1);

    public override void Leave()
    {
        lock (gate)
        {
            members--;
            RunIfAllAreWaiting();
        }
    }

    public long Rent(int count)
    {
        lock (gate)
        {
            try
            {
                return queue.Pool.Rent(count);
            }
            catch (MemoryLimitException) when (isShared)
            {
                // This says nothing of the build alone, which must not lower its ranks for it.
                throw new DeviceException($"the batch does not fit in the memory allowed on {Device.Name}");
            }
        }
    }

    public void Return(ReadOnlySpan<long> offsets)
    {
        lock (gate)
        {
            foreach (long offset in offsets)
            {
                queue.Pool.Return(offset);
            }
        }
    }

    public void Write(ReadOnlySpan<double> values, long offset)
    {
        static bool Send(ArrayView<double> target, DeviceStream stream, ReadOnlySpan<double> source)
        {
            stream.Send(source, target);
            return true;
        }

        On(DeviceMatrix.Dense(offset, 1, values.Length), values, Send);
    }

    /// <inheritdoc cref="DeviceQueue.On"/>
    public T On<T>(in DeviceMatrix dense, Func<ArrayView<double>, DeviceStream, T> work) =>
        On(dense, work, static (view, stream, own) => own(view, stream));

    /// <summary>Returns once the stage is queued and its copies back are done.</summary>
    public void Submit(Stage stage)
    {
        if (stage.IsEmpty)
        {
            return;
        }

        lock (gate)
        {
            long mine = round;
            gathered.Merge(stage);
            waiting++;
            RunIfAllAreWaiting();
            while (round == mine)
            {
                Monitor.Wait(gate);
            }

            if (failure is not null)
            {
                throw ForMember(failure);
            }
        }
    }

    public override void Dispose() => queue.Dispose();

    /// <summary>A span cannot be captured, so it goes as the state.</summary>
    private T On<TState, T>(in DeviceMatrix dense, TState state, Func<ArrayView<double>, DeviceStream, TState, T> work)
        where TState : allows ref struct
    {
        lock (gate)
        {
            try
            {
                return queue.On(dense, state, work);
            }
            catch (CardMemoryException full)
            {
                throw ForMember(full);
            }
        }
    }

    /// <summary>Only work that is alone on the heap learns from a full card that its own ranks are too high.</summary>
    private DeviceException ForMember(DeviceException shared) =>
        shared is CardMemoryException && !isShared
            ? new CardMemoryException(shared.Cause)
            : new DeviceException(shared.Cause, shared);

    private void RunIfAllAreWaiting()
    {
        if (waiting == 0 || waiting < members)
        {
            return;
        }

        try
        {
            // After a failure the heap's contents are unknown, so nothing more runs on it.
            if (failure is null)
            {
                queue.Run(gathered);
            }
        }
        catch (Exception error)
        {
            failure = error as DeviceException ?? new DeviceException($"{Device.Name} failed: {error.Message}", error);
        }

        gathered.Clear();
        waiting = 0;
        round++;
        Monitor.PulseAll(gate);
    }
}
