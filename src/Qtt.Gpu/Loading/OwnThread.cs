namespace Qtt.Gpu;

/// <summary>
/// Work that may stay in a driver for seconds. The thread pool could be full of builds that wait for it.
/// </summary>
internal static class OwnThread
{
    private static readonly TimeSpan LongestAtExit = TimeSpan.FromMinutes(1);
    private static int running;

    // A driver must not be torn down under its own compiler, and keeps only the kernels that it has finished.
    static OwnThread() =>
        AppDomain.CurrentDomain.ProcessExit += (_, _) => SpinWait.SpinUntil(() => !AnyIsRunning, LongestAtExit);

    public static bool AnyIsRunning => Volatile.Read(ref running) > 0;

    public static Task<T> Run<T>(Func<T> work)
    {
        T Counted()
        {
            try
            {
                return work();
            }
            finally
            {
                Interlocked.Decrement(ref running);
            }
        }

        Interlocked.Increment(ref running);
        return Task.Factory.StartNew(Counted, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }
}
