using System.Runtime.InteropServices;
using Qtt.Gpu;

namespace Qtt.Cli;

/// <summary>Ends the process while a card may still be starting.</summary>
internal static class Leaving
{
    /// <summary>An ordinary exit would wait for the driver's compiler.</summary>
    public static void AtOnceIfDriverIsBusy(int status)
    {
        if (OwnThread.AnyIsRunning && !OperatingSystem.IsWindows())
        {
            ExitWithoutHandlers(status);
        }
    }

    [DllImport("libc", EntryPoint = "_exit")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern void ExitWithoutHandlers(int status);
}
