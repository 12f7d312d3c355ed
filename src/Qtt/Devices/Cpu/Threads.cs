using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// Spreads work over the thread pool. Waking a thread takes longer than most products, so a helper lingers, spinning,
/// for the next one. The caller takes whatever parts no helper has, and so never waits for one to wake.
/// </summary>
internal static class Threads
{
    /// <summary>About 10 µs of one core's work, several times the cost of handing it to a lingering helper.</summary>
    public const double WorthwhileFlops = 1e6;

    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(2);

    private static Job? posted;
    private static int helpers;

    /// <summary>
    /// Runs <paramref name="part"/>(start, count) on ranges that cover the length and start at multiples of the grain.
    /// </summary>
    public static void Split(int length, int grain, int threads, Action<int, int> part)
    {
        int grains = (length + grain - 1) / grain;
        int share = ((grains + threads - 1) / threads) * grain;
        int parts = (length + share - 1) / share;
        For(parts, threads, index => part(index * share, Math.Min(share, length - (index * share))));
    }

    /// <summary>
    /// A parallel loop that throws its body's own exception. The caller does its own work first, if it has any.
    /// </summary>
    public static void For(int count, int threads, Action<int> body, Action? own = null)
    {
        Job job = new(count, threads - 1, body);
        int busyThreads = Math.Min(Math.Min(threads, own is null ? count : count + 1), Environment.ProcessorCount);
        if (busyThreads > 1)
        {
            Volatile.Write(ref posted, job);
            StartHelpers(busyThreads - 1);
        }

        if (own is not null)
        {
            job.Try(_ => own(), 0);
        }

        job.Work();
        Interlocked.CompareExchange(ref posted, null, job);
        job.Finish();
    }

    /// <summary>The caller does the first part itself.</summary>
    public static void Run(Action[] parts)
    {
        if (parts.Length == 1)
        {
            parts[0]();
            return;
        }

        For(parts.Length - 1, parts.Length, index => parts[index + 1](), own: parts[0]);
    }

    private static void StartHelpers(int wanted)
    {
        for (int present = Volatile.Read(ref helpers); present < wanted; present = Volatile.Read(ref helpers))
        {
            if (Interlocked.CompareExchange(ref helpers, present + 1, present) == present)
            {
                ThreadPool.UnsafeQueueUserWorkItem(_ => Help(), null);
            }
        }
    }

    private static void Help()
    {
        long idleSince = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(idleSince) < Linger)
        {
            if (Volatile.Read(ref posted) is { } job && job.TryJoin())
            {
                job.Work();
                idleSince = Stopwatch.GetTimestamp();
            }

            Thread.SpinWait(4);
        }

        Interlocked.Decrement(ref helpers);
    }

    private sealed class Job(int count, int seats, Action<int> body)
    {
        private int claimed;
        private int finished;
        private Exception? failure;

        public bool TryJoin()
        {
            bool isOpen = Volatile.Read(ref claimed) < count && Volatile.Read(ref seats) > 0;
            return isOpen && Interlocked.Decrement(ref seats) >= 0;
        }

        public void Work()
        {
            for (int index = Claim(); index < count; index = Claim())
            {
                Try(body, index);
                Interlocked.Increment(ref finished);
            }
        }

        /// <summary>After a failure, what is left is skipped.</summary>
        public void Try(Action<int> part, int index)
        {
            try
            {
                if (failure is null)
                {
                    part(index);
                }
            }
            catch (Exception error)
            {
                failure ??= error;
            }
        }

        public void Finish()
        {
            for (int spins = 0; Volatile.Read(ref finished) < count; spins++)
            {
                // The part that is waited for may have work to share itself.
                if (Volatile.Read(ref posted) is { } inner && inner != this && inner.TryJoin())
                {
                    inner.Work();
                }

                // A helper that has lost its core gets it back sooner if this thread steps aside.
                if (spins < 2000 || !Thread.Yield())
                {
                    Thread.SpinWait(4);
                }
            }

            if (failure is not null)
            {
                ExceptionDispatchInfo.Throw(failure);
            }
        }

        private int Claim() => Interlocked.Increment(ref claimed) - 1;
    }
}
