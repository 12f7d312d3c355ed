namespace Qtt.Gpu;

/// <summary>Work that may block for seconds. The thread pool could be full of builds that wait for it.</summary>
internal static class OwnThread
{
    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
