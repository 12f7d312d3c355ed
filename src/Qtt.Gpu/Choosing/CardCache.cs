using System.IO.Hashing;
using System.Text;
using Qtt.Kernels;
using Hardware = ILGPU.Runtime.Device;

namespace Qtt.Gpu;

/// <summary>What was measured of a card, in files of its own for each card, driver, CPU and version.</summary>
internal sealed class CardCache(string stem)
{
    public CachedFigures<StartCost> Start { get; } = new($"{stem}-start.json");

    public CachedFigures<Calibration> Calibration { get; } = new($"{stem}.json");

    public static CardCache For(Hardware card)
    {
        string driver = Backends.CudaVersion(card) ?? "OpenCL";
        Version? version = typeof(CardCache).Assembly.GetName().Version;
        string kernels = string.Concat(Enum.GetValues<KernelKind>().Select(Ptx.Of));
        string hardware = $"{card.Name}, {card.NumMultiprocessors}, {card.MemorySize}, {Device.Cpu.Description}";
        ulong identity = XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{hardware}, {driver}, {version}, {kernels}"));
        return new CardCache(Path.Join(UserCache(), "qtt", $"card-{identity:x16}"));
    }

    /// <summary>With the latest figure for a start, which is measured more often.</summary>
    public Calibration? KnownCalibration() =>
        Calibration.Read() is { } known
            ? known with
            {
                StartSeconds = Start.Read()?.Seconds ?? known.StartSeconds,
            }
            : null;

    /// <summary>
    /// A slow start may have come from a busy machine, and nobody waits for one, so it is measured again.
    /// </summary>
    public StartCost StartOf(IlgpuDevice card) =>
        Start.Read() is { CompilesEveryTime: false } quick ? quick : Start.Write(StartCost.Measure(card));

    public Calibration CalibrationOf(IlgpuDevice card) =>
        KnownCalibration() ?? Calibration.Write(Gpu.Calibration.Measure(card, Start.Read() ?? StartOf(card)));

    private static string UserCache()
    {
        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } named)
        {
            return named;
        }

        return OperatingSystem.IsWindows()
            ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
            : Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
    }
}
