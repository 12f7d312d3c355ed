using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Qtt.Python;

/// <summary>
/// A thread that runs one call after another, and so keeps its scratch memory. The thread pool would be slow to grow
/// when a call waits for Python code that makes another.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A worker lasts as long as the process.")]
internal sealed class Worker
{
    private const int StackBytes = 16 << 20;

    private static readonly ConcurrentStack<Worker> Idle = [];

    private readonly BlockingCollection<(Func<Message> Work, Action<Message> Finish)> queue = [];

    private Worker() => new Thread(Serve, StackBytes) { IsBackground = true }.Start();

    public static void Run(Func<Message> work, Action<Message> finish) =>
        (Idle.TryPop(out Worker? idle) ? idle : new Worker()).queue.Add((work, finish));

    private void Serve()
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        while (true)
        {
            ServeOne();
        }
    }

    /// <summary>It is idle before Python hears of the end, so that the next call finds it.</summary>
    private void ServeOne()
    {
        (Func<Message> work, Action<Message> finish) = queue.Take();
        Message last = work();
        Idle.Push(this);
        finish(last);
    }
}
