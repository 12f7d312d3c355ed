using System.Diagnostics;
using Qtt.Devices.Cpu;
using Qtt.Diagnostics;

namespace Qtt;

/// <summary>One kernel's answer on a device, compared with the portable CPU code's.</summary>
public sealed record DeviceCheck
{
    // Far above round-off at these sizes, and far below any real fault.
    private const double Agreement = 1e-10;

    private DeviceCheck(string name, double difference, double seconds, double flops, string? problem)
    {
        Name = name;
        Difference = difference;
        Seconds = seconds;
        GigaflopsPerSecond = flops / seconds / 1e9;
        Problem = problem;
    }

    /// <summary>What was run.</summary>
    public string Name { get; }

    /// <summary>The largest difference from the reference, relative to its largest value.</summary>
    public double Difference { get; }

    /// <summary>The time of a warm run, with its copies.</summary>
    public double Seconds { get; }

    /// <summary>The nominal operations of that run over its time; 0 where they are not counted.</summary>
    public double GigaflopsPerSecond { get; }

    /// <summary>What is wrong; null if the check passed.</summary>
    public string? Problem { get; }

    /// <summary>
    /// Runs every kernel, in one group and spread over many, and then a small build. It takes seconds.
    /// </summary>
    public static IEnumerable<DeviceCheck> RunAll(Device device, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(device);
        DeviceCheck UnlessCancelled(DeviceCheck check)
        {
            cancellation.ThrowIfCancellationRequested();
            return check;
        }

        IEnumerable<DeviceCheck> kernels = Kernels(device, small: 24, large: 288, copies: 32, warm: true);
        IEnumerable<DeviceCheck> builds = Workloads.Builds().Select(build => Compare(build, device, warm: true));
        return kernels.Concat(builds).Select(UnlessCancelled);
    }

    internal static IEnumerable<DeviceCheck> Kernels(Device device, int small, int large, int copies, bool warm) =>
        Workloads.Kernels(small, large, copies).Select(kernel => Compare(kernel, device, warm));

    private static DeviceCheck Compare(Workload workload, Device device, bool warm)
    {
        double[] expected = workload.Run(CpuDevice.OfWidth(128) ?? Device.Cpu);
        try
        {
            if (warm)
            {
                workload.Run(device);
            }

            Stopwatch clock = Stopwatch.StartNew();
            double[] actual = workload.Run(device);
            double seconds = clock.Elapsed.TotalSeconds;
            double difference = RelativeDifference(actual, expected);
            string? problem = difference <= Agreement ? null : "the answer differs from the CPU's";
            return new DeviceCheck(workload.Name, difference, seconds, workload.Flops, problem);
        }
        catch (Exception failure) when (failure is DeviceException or QttInputException)
        {
            return new DeviceCheck(workload.Name, double.NaN, double.NaN, 0, failure.Message);
        }
    }

    private static double RelativeDifference(double[] actual, double[] expected)
    {
        if (actual.Length != expected.Length)
        {
            return double.NaN;
        }

        double largest = actual.Zip(expected, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max);
        return largest / expected.Max(Math.Abs);
    }
}
