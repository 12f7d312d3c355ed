namespace Qtt;

internal static class Tasks
{
    /// <summary>
    /// The result of work that is written to be able to wait, where it has nothing to wait for: only the builds of a
    /// batch ever do.
    /// </summary>
    public static T Now<T>(this Task<T> work) =>
        work.IsCompleted ? work.GetAwaiter().GetResult() : throw new InvalidOperationException("The work is waiting.");
}
