using System.Runtime.ExceptionServices;

namespace Qtt.Devices.Cpu;

/// <summary>Spreads work over the thread pool.</summary>
internal static class Threads
{
    /// <summary>About 100 µs of one core's work, several times the cost of waking another.</summary>
    public const double WorthwhileFlops = 6e6;

    /// <summary>Runs <paramref name="part"/>(start, count) on ranges that cover the length and start at multiples of the grain.</summary>
    public static void Split(int length, int grain, int threads, Action<int, int> part)
    {
        int share = ((((length + grain - 1) / grain) + threads - 1) / threads) * grain;
        For((length + share - 1) / share, threads, index => part(index * share, Math.Min(share, length - (index * share))));
    }

    /// <summary>A parallel loop that throws its body's own exception.</summary>
    public static void For(int count, int threads, Action<int> body)
    {
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = threads }, body);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
