using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using ILGPU.Runtime.Cuda;
using Hardware = ILGPU.Runtime.Device;

namespace Qtt.Gpu;

/// <summary>
/// Keeps a calibration in a file of its own for each card, driver, CPU and version. A file that is missing, damaged or
/// cannot be written only costs another calibration.
/// </summary>
internal sealed class CalibrationCache(string path)
{
    public string Path => path;

    public static CalibrationCache For(Hardware card)
    {
        string driver = card is CudaDevice cuda ? cuda.DriverVersion.ToString() : "OpenCL";
        Version? version = typeof(CalibrationCache).Assembly.GetName().Version;
        string identity =
            $"{card.Name}, {card.NumMultiprocessors}, {card.MemorySize}, {driver}, {Device.Cpu.Description}, {version}";
        string name = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)))[..16];
        return new CalibrationCache(System.IO.Path.Join(UserCache(), "qtt", $"card-{name}.json"));
    }

    /// <summary>Null if it has to be measured and there is no card to measure.</summary>
    public Calibration? ReadOrMeasure(Func<IlgpuDevice?> card)
    {
        if (Read() is { } known)
        {
            return known;
        }

        Calibration? measured = card() is { } device ? Calibration.Measure(device) : null;
        if (measured is not null)
        {
            Write(measured);
        }

        return measured;
    }

    public Calibration? Read()
    {
        try
        {
            Calibration? found = JsonSerializer.Deserialize<Calibration>(
                File.ReadAllText(path),
                JsonSerializerOptions.Web
            );
            return found is { IsPlausible: true } ? found : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    /// <summary>Whole or not at all, since the processes of one job may all be writing it.</summary>
    public void Write(Calibration calibration)
    {
        try
        {
            string draft = $"{path}.{Guid.NewGuid():N}";
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path) ?? ".");
            File.WriteAllText(draft, JsonSerializer.Serialize(calibration, JsonSerializerOptions.Web));
            File.Move(draft, path, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The next process measures again.
        }
    }

    private static string UserCache()
    {
        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } named)
        {
            return named;
        }

        return OperatingSystem.IsWindows()
            ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
            : System.IO.Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
    }
}
