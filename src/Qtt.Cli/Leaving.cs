using System.Runtime.InteropServices;
using Qtt.Gpu;

namespace Qtt.Cli;

/// <summary>Ends the process while a card may still be starting.</summary>
internal static class Leaving
{
    /// <summary>Gives the status for an ordinary exit, or leaves at once if that would wait for a compiler.</summary>
    public static int With(int status)
    {
        if (OwnThread.AnyIsRunning && !OperatingSystem.IsWindows())
        {
            ExitWithoutHandlers(status);
        }

        return status;
    }

    [DllImport("libc", EntryPoint = "_exit")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern void ExitWithoutHandlers(int status);
}
