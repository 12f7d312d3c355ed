using System.Diagnostics;

namespace Qtt.Formulas;

/// <summary>
/// The calls of a delegate that a build can still afford, under a cap on their number and a limit on the time. A part
/// of both is kept for the check, since a result without its error is worth nothing.
/// </summary>
internal sealed class CallBudget(long? mostCalls, TimeSpan? timeLimit)
{
    // A check of fewer points says nothing.
    private const int FewestOfCheck = 16;

    // The share of a cap that is kept for checks, and about what a whole one takes.
    private const int CallsPerReserved = 8;
    private const int WholeCheck = 12_000;

    // In seconds. Any batch may take the least, and a check the grace, even when the time is up.
    private const double LeastTime = 0.005;
    private const double Grace = 0.25;

    // A check makes so many calls, however slow they are.
    private const int FewestInTime = 4;

    // What is left of the time for making a train of the last values.
    private const double TimeToFinish = 0.1;

    // Until two batches have taken this long, the time of a call is mostly that of getting to the delegate.
    private const double TellingBatch = 0.01;

    private readonly long start = Stopwatch.GetTimestamp();
    private double timedSeconds;
    private long timedCalls;
    private int tellingBatches;
    private int largestBatch;

    // The count at which the running check must end; null outside one.
    private long? endOfCheck;

    public long Calls { get; private set; }

    public bool IsLimited => mostCalls is not null || timeLimit is not null;

    public bool IsTimed => timeLimit is not null;

    /// <summary>Whether the build itself was refused a batch for want of calls.</summary>
    public bool RanOutOfCalls { get; private set; }

    /// <summary>The same for want of time.</summary>
    public bool RanOutOfTime { get; private set; }

    /// <summary>Where a batch has a cost of its own, the pace of calls does not foresee this.</summary>
    public bool IsOverdue => TimeLeft < -Grace;

    public bool AffordsRestart => LeftByCap > 2 * Reserve && CallsIn(TimeLeft) > 2 * FewestOfCheck;

    public double Left =>
        endOfCheck is long end ? end - Calls : Math.Min(LeftByCap - Reserve, CallsIn(TimeLeft - TimeToFinish));

    /// <summary>Under a time limit, batches grow in steps, so that none is far longer than was foreseen.</summary>
    public int MostInBatch => IsTimed ? (int)Math.Clamp(8L * largestBatch, 2, int.MaxValue) : int.MaxValue;

    /// <summary>How long a check may take. Half is left for a second trial.</summary>
    public double SecondsOfCheck => Math.Max(Grace, TimeLeft / 2);

    private double SecondsPerCall => timedSeconds / timedCalls;

    private double LeftByCap => (mostCalls - Calls) ?? double.PositiveInfinity;

    private double Reserve => Math.Clamp((mostCalls ?? 0) / CallsPerReserved, 2 * FewestOfCheck, WholeCheck);

    private double TimeLeft => (timeLimit - Stopwatch.GetElapsedTime(start))?.TotalSeconds ?? double.PositiveInfinity;

    /// <summary>As many calls as are wanted, but no more than a share of those that are left.</summary>
    public int Afford(int wanted, double share) => (int)Math.Clamp(share * Left, Math.Min(wanted, 2), wanted);

    /// <summary>
    /// Under a time limit, the sizes of batches to call before any plan is made, until the pace is known or is brisk.
    /// </summary>
    public IEnumerable<int> BatchesToTime()
    {
        const int Largest = 256;
        for (int count = 1; IsTimed && tellingBatches < 2 && count <= Largest; )
        {
            int before = tellingBatches;
            yield return Afford(count, 1.0 / 64);
            count *= tellingBatches > before ? 1 : 4;
        }
    }

    /// <summary>
    /// Runs a check on half of what is left, so that a second trial can be checked too; or a part of one, on half of
    /// its calls.
    /// </summary>
    public T Checking<T>(Func<T> check)
    {
        double byTime = Math.Max(FewestInTime, CallsIn(SecondsOfCheck));
        double byCap = Math.Min(LeftByCap, Math.Max(2 * FewestOfCheck, LeftByCap / 2));
        long? outer = endOfCheck;
        endOfCheck = Calls + (long)Math.Min(outer is null ? Math.Min(byTime, byCap) : Left / 2, 1L << 60);
        try
        {
            return check();
        }
        finally
        {
            endOfCheck = outer;
        }
    }

    /// <summary>Cancels the work unless so many more calls can be made.</summary>
    public void Require(int count)
    {
        if (count <= Left)
        {
            return;
        }

        bool isByCap = count > LeftByCap - Reserve;
        RanOutOfCalls |= endOfCheck is null && isByCap;
        RanOutOfTime |= endOfCheck is null && !isByCap;
        throw new OutOfCallsException();
    }

    /// <summary>
    /// Whether a check of so many points can vouch for a result. One whose build was cut short is likely to be wrong
    /// on a small share of the grid. If it cannot, the budget is to blame.
    /// </summary>
    public bool Vouches(int samples, int dimensions)
    {
        const int ForEachFurtherVariable = 64;
        const int AfterCut = 2000;
        int usual = FewestOfCheck + (ForEachFurtherVariable * (dimensions - 1));
        if (!IsLimited || samples >= (RanOutOfCalls || RanOutOfTime ? AfterCut : Math.Min(usual, AfterCut)))
        {
            return true;
        }

        RanOutOfCalls |= mostCalls is not null && !RanOutOfTime;
        RanOutOfTime |= mostCalls is null;
        return false;
    }

    public void Count(long calls) => Calls += calls;

    /// <summary>Learns how long a call takes from a batch.</summary>
    public void Time(int count, TimeSpan elapsed)
    {
        // The first may have waited for a compiler or for workers.
        if (largestBatch > 0)
        {
            timedSeconds += elapsed.TotalSeconds;
            timedCalls += count;
        }

        largestBatch = Math.Max(largestBatch, count);
        tellingBatches += elapsed.TotalSeconds > TellingBatch ? 1 : 0;
    }

    private double CallsIn(double seconds) =>
        tellingBatches < 2 ? double.PositiveInfinity : Math.Max(LeastTime, seconds) / SecondsPerCall;
}

/// <summary>Cancels work before a batch that its budget cannot afford.</summary>
internal sealed class OutOfCallsException : OperationCanceledException;
