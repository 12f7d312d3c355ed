using System.Collections.Concurrent;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Gpu;

namespace Qtt.Tests;

/// <summary>The devices that tests run on, each opened once. A missing one skips its tests, but CI must have OpenCL.</summary>
public static class TestDevices
{
    private static readonly ConcurrentDictionary<string, Lazy<Device>> Opened = new();

    /// <summary>Every vector width, ILGPU's emulator, and the real back ends.</summary>
    public static TheoryData<string> All => ["cpu512", "cpu256", "cpu128", "emulator", "opencl", "opencl-spread", "cuda"];

    /// <summary>Sends even tiny matrices through the kernels that spread one over many groups, in short launches.</summary>
    internal static Tuning Spread => new() { LargestSide = 4, LargestProduct = 500, LargestInterpolation = 100, SmallestTiled = 3, Panel = 3, Block = 6, JacobiBlock = 2, LongestChain = 2000 };

    /// <summary>Those fast enough for whole builds.</summary>
    public static TheoryData<string> Fast => ["cpu", "cpu128", "opencl", "cuda"];

    public static bool InCi => Environment.GetEnvironmentVariable("CI") == "true";

    public static Device Get(string name)
    {
        try
        {
            return Opened.GetOrAdd(name, key => new Lazy<Device>(() => Create(key))).Value;
        }
        catch (DeviceException missing) when (missing.Message.StartsWith("no ", StringComparison.Ordinal) && !(InCi && name.StartsWith("opencl", StringComparison.Ordinal)))
        {
            Assert.Skip(missing.Message);
            throw;
        }
    }

    internal static Workspace Open(string name) => Get(name).Open(WorkspaceLimits.Default);

    internal static IlgpuDevice Tuned(IlgpuDevice device, Tuning tuning)
    {
        device.Tuning = tuning;
        return device;
    }

    private static Device Create(string name) => name switch
    {
        "emulator" => IlgpuDevice.Emulator(),
        "opencl-spread" => Tuned(GpuDevices.Start("opencl", null, 0), Spread),
        ['c', 'p', 'u', _, ..] => CpuDevice.OfWidth(int.Parse(name[3..], null)) ?? throw new DeviceException($"no {name[3..]}-bit vectors on this processor"),
        _ => GpuDevices.Open(name),
    };
}
