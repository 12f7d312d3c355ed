using System.Diagnostics;
using System.Runtime;

namespace Qtt.Cli.Benchmarks;

/// <summary>Repeats some work until the runtime has stopped optimizing it, which takes a core of its own.</summary>
internal static class WarmUp
{
    private const int CallsBeforeOptimizing = 40;

    // Work this long spends its time in loops that are optimized within one run.
    private static readonly TimeSpan LongWork = TimeSpan.FromSeconds(1);

    // The runtime waits for a tenth of a second without new code before it starts on the next round.
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan Quiet = 0.03 * Window;
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(5);

    /// <summary>Gives the last result.</summary>
    public static T Run<T>(Func<T> work)
    {
        long start = Stopwatch.GetTimestamp();
        int runs = 0;
        while (true)
        {
            TimeSpan compiled = JitInfo.GetCompilationTime();
            long opened = Stopwatch.GetTimestamp();
            T result;
            do
            {
                result = work();
                runs++;
            } while (Stopwatch.GetElapsedTime(opened) < Window);

            TimeSpan spent = Stopwatch.GetElapsedTime(start);
            bool isSettled = runs > CallsBeforeOptimizing && JitInfo.GetCompilationTime() - compiled < Quiet;
            if (isSettled || spent > Longest || spent / runs > LongWork)
            {
                return result;
            }
        }
    }
}
