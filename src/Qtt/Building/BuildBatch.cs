using System.Collections.Concurrent;
using Qtt.Devices;

namespace Qtt;

/// <summary>How one build of a batch ended: with a result, or with the error that it alone met.</summary>
public sealed class BatchItem
{
    internal BatchItem(BuildResult? result, Exception? error)
    {
        Result = result;
        Error = error;
    }

    /// <summary>The result; null if the build failed.</summary>
    public BuildResult? Result { get; }

    /// <summary>Why it failed; null if it did not.</summary>
    public Exception? Error { get; }
}

/// <summary>
/// Many builds advanced together: in the same launches on a GPU, and spread over the cores on the CPU.
/// </summary>
public sealed class BuildBatch
{
    // Each member is a thread and a few groups; more than this fill no card further.
    private const int MostTogether = 128;

    // An automatic device sends a batch to its card from this many builds for each CPU core.
    private const int WorthACard = 32;

    private readonly BatchItem[] items;
    private readonly Func<int, BuildOptions, BuildResult> build;
    private readonly CancellationToken cancellation;

    private BuildBatch(int count, Func<int, BuildOptions, BuildResult> build, CancellationToken cancellation)
    {
        items = new BatchItem[count];
        this.build = build;
        this.cancellation = cancellation;
    }

    /// <summary>One for each input, in their order.</summary>
    public IReadOnlyList<BatchItem> Items => items;

    /// <summary>What the whole batch asked of the device.</summary>
    public DeviceStats DeviceStats { get; private set; } = new();

    /// <summary>
    /// Calls <paramref name="build"/> for each input, on several threads at once. It must build with the options that
    /// it is given, or a copy with changes, since they carry its share of the device. A batch too large for the device
    /// is split.
    /// </summary>
    public static BuildBatch Run<T>(
        IReadOnlyList<T> inputs,
        Func<T, BuildOptions, BuildResult> build,
        BuildOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(build);
        options ??= new BuildOptions();
        options.Validate();
        BuildBatch batch = new(inputs.Count, (index, own) => build(inputs[index], own), cancellation);
        Device device = options.Device ?? Device.Cpu;
        Device? card =
            inputs.Count >= WorthACard * options.Limits.Threads ? device.CardFor(new RankDemand(1, 1)) : null;
        foreach (int[] some in Enumerable.Range(0, inputs.Count).Chunk(MostTogether))
        {
            batch.Together(some, card ?? device, options, fallback: card is not null);
        }

        return batch;
    }

    private void Together(int[] members, Device device, BuildOptions options, bool fallback)
    {
        using (DeviceBatch? shared = device.OpenBatch(members.Length, options.Limits))
        {
            if (shared is null)
            {
                OverCores(members, options);
                return;
            }

            OnThreads(members, device, shared, options);
            DeviceStats += shared.Stats;
        }

        cancellation.ThrowIfCancellationRequested();
        RetryDeviceFailures(members, device, options, fallback);
    }

    private void OnThreads(int[] members, Device device, DeviceBatch shared, BuildOptions options)
    {
        void Work(int index)
        {
            Build(index, options with { Device = new Member(device, shared) });
            shared.Leave();
        }

        Thread[] threads = [.. members.Select(index => new Thread(() => Work(index)) { IsBackground = true })];
        foreach (Thread thread in threads)
        {
            thread.Start();
        }

        foreach (Thread thread in threads)
        {
            thread.Join();
        }
    }

    /// <summary>
    /// Tries again in batches of half the size, and on the CPU, if it may, for a build that fails alone.
    /// </summary>
    private void RetryDeviceFailures(int[] members, Device device, BuildOptions options, bool fallback)
    {
        int[] failed = [.. members.Where(index => items[index].Error is DeviceException)];
        if (members.Length > 1)
        {
            foreach (int[] some in failed.Chunk(members.Length / 2))
            {
                Together(some, device, options, fallback);
            }
        }
        else if (fallback && failed.Length > 0)
        {
            string remark = $"{items[failed[0]].Error?.Message}; went on on the CPU";
            OverCores(failed, options with { Device = Device.Cpu, Remark = remark });
        }
    }

    private void OverCores(int[] members, BuildOptions options)
    {
        int workers = Math.Clamp(members.Length, 1, options.Limits.Threads);
        BuildOptions share = ShareOf(options, workers);
        ConcurrentQueue<int> waiting = new(members);
        void Work()
        {
            while (!cancellation.IsCancellationRequested && waiting.TryDequeue(out int index))
            {
                Build(index, share);
            }
        }

        Parallel.For(0, workers, _ => Work());
        cancellation.ThrowIfCancellationRequested();

        foreach (int index in members)
        {
            // One that did not fit in its share of the memory gets all of it.
            if (workers > 1 && items[index].Result?.Report.StopReason == StopReason.MaxMemory)
            {
                Build(index, options);
            }

            DeviceStats += items[index].Result?.Report.DeviceStats ?? new DeviceStats();
        }
    }

    private static BuildOptions ShareOf(BuildOptions options, int workers)
    {
        long memory = options.MaxMemory ?? 2 * options.Limits.Bytes;
        return options with
        {
            Threads = options.Limits.Threads / workers,
            MaxMemory = Math.Max(1 << 20, memory / workers),
        };
    }

    private void Build(int index, BuildOptions options)
    {
        try
        {
            items[index] = new BatchItem(build(index, options), null);
        }
        catch (Exception error)
        {
            items[index] = new BatchItem(null, error);
        }
    }

    /// <summary>One build's view of a shared device.</summary>
    private sealed class Member(Device device, DeviceBatch batch) : Device
    {
        public override string Name => device.Name;

        public override string Description => device.Description;

        internal override Workspace Open(WorkspaceLimits limits) => batch.Open();
    }
}
