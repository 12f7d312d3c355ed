using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace Qtt.Python;

/// <summary>
/// The C entry points. Python starts a call and then polls it, so its own code runs on its own thread, where exceptions
/// and Ctrl-C work as usual. A finished call's number is the handle of the train that it made.
/// </summary>
internal static unsafe class Entry
{
    private static readonly ConcurrentDictionary<long, Call> Calls = [];

    /// <summary>Copies the request, which is JSON, and its numbers.</summary>
    [UnmanagedCallersOnly]
    public static void Start(long handle, byte* text, double* numbers, int count)
    {
        CallOf(handle).Start(Marshal.PtrToStringUTF8((nint)text)!, () => Copy(numbers, count), CallOf);
    }

    /// <summary>Fills in the call's next message. Its memory stands until the call is answered or freed.</summary>
    [UnmanagedCallersOnly]
    public static void Wait(long handle, int milliseconds, Message.View* view) =>
        *view = Calls[handle].Wait(milliseconds)?.Pointers ?? default;

    [UnmanagedCallersOnly]
    public static void Answer(long handle, double* numbers, int count) => Calls[handle].Answer(Copy(numbers, count));

    /// <summary>Stops a call if it is running, and lets go of its train.</summary>
    [UnmanagedCallersOnly]
    public static void Free(long handle)
    {
        if (Calls.TryRemove(handle, out Call? call))
        {
            call.Dispose();
        }
    }

    /// <summary>Whether a card is starting. .NET is not told of Python's exit, so Python must wait for that.</summary>
    [UnmanagedCallersOnly]
    public static void IsDriverBusy(int* answer) => *answer = Gpu.OwnThread.AnyIsRunning ? 1 : 0;

    private static double[] Copy(double* numbers, int count) => new ReadOnlySpan<double>(numbers, count).ToArray();

    private static Call CallOf(long handle) => Calls.GetOrAdd(handle, _ => new Call());
}
