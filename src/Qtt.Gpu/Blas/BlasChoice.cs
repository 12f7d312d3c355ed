using System.Diagnostics;
using ILGPU.Runtime;

namespace Qtt.Gpu;

/// <summary>
/// The library that a device's large products go to, if any, and what was wrong with those passed over.
/// </summary>
internal sealed record BlasChoice(CuBlasProducts? Library, string? File, string[] Rejected, TimeSpan TimeTaken)
{
    public static BlasChoice None { get; } = new(null, null, [], TimeSpan.Zero);

    /// <summary>The first that starts, and agrees with the host in every layout.</summary>
    /// <param name="accelerator">Where it is to run.</param>
    /// <param name="files">The libraries to try, in order.</param>
    /// <param name="start">Gives null for a file that is not there.</param>
    public static BlasChoice Among(
        Accelerator accelerator,
        IEnumerable<string> files,
        Func<string, CuBlasProducts?> start
    )
    {
        long begun = Stopwatch.GetTimestamp();
        List<string> rejected = [];
        foreach (string file in files)
        {
            CuBlasProducts? library = null;
            try
            {
                library = start(file);
                if (library is not null)
                {
                    library.RequireAgreement(accelerator);
                    return new BlasChoice(library, file, [.. rejected], Stopwatch.GetElapsedTime(begun));
                }
            }
            catch (Exception failure) when (failure is DeviceException or AcceleratorException)
            {
                // A library that is older than the card starts, and fails at its first product.
                rejected.Add($"{file}: {failure.Message}");
                library?.Dispose();
            }
        }

        return new BlasChoice(null, null, [.. rejected], Stopwatch.GetElapsedTime(begun));
    }
}
