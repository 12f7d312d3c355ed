using System.Collections.Concurrent;
using Qtt.Devices.Jobs;

namespace Qtt.Devices.Cpu;

/// <summary>Runs jobs on threads that each have a workspace of their own, and meet only to hand in a result.</summary>
/// <param name="jobs">What to run.</param>
/// <param name="watch">Hears of all of them.</param>
/// <param name="open">Makes a thread's workspace.</param>
/// <param name="keep">Copies a result out of that.</param>
internal sealed class ThreadedJobs(
    IReadOnlyList<TrainJob> jobs,
    JobWatch watch,
    Func<WorkspaceLimits, Workspace> open,
    Func<JobResult, JobSites, JobResult> keep
)
{
    // The rest of the memory is for the results.
    private const double ShareOfWorkers = 0.75;

    private readonly JobResult?[] results = new JobResult?[jobs.Count];
    private readonly Lock turn = new();

    /// <summary>The most that the threads' workspaces held together.</summary>
    public long PeakBytes { get; private set; }

    /// <summary>
    /// The jobs that do not fit in one thread's share of the memory then get all of it, one at a time.
    /// </summary>
    public JobResult?[] Run(WorkspaceLimits limits)
    {
        int workers = Math.Clamp(jobs.Count, 1, limits.Threads);
        try
        {
            RunMissing(workers, limits);
        }
        catch (MemoryLimitException) when (workers > 1)
        {
            RunMissing(workers: 1, limits);
        }

        return results;
    }

    private void RunMissing(int workers, WorkspaceLimits limits)
    {
        ConcurrentQueue<int> waiting = new(Enumerable.Range(0, jobs.Count).Where(index => results[index] is null));
        WorkspaceLimits share = new(limits.Threads / workers, (long)(ShareOfWorkers * limits.Bytes / workers));
        long[] peaks = new long[workers];
        Threads.For(workers, workers, worker => peaks[worker] = Work(waiting, share));
        PeakBytes = Math.Max(PeakBytes, peaks.Sum());
    }

    /// <summary>Returns the most memory that it held.</summary>
    private long Work(ConcurrentQueue<int> waiting, WorkspaceLimits share)
    {
        using Workspace own = open(share);
        using HostJobRunner runner = new(own);
        JobWatch inTurn = watch with { Advanced = Tell };
        try
        {
            while (waiting.TryDequeue(out int index))
            {
                JobResult result = runner.Run(jobs[index], inTurn);
                lock (turn)
                {
                    results[index] = keep(result, jobs[index].Sites);
                }
            }
        }
        finally
        {
            // After a failure the others take no more.
            waiting.Clear();
        }

        return own.Stats.PeakBytes;
    }

    private void Tell(int roundings, int[] ranks)
    {
        lock (turn)
        {
            watch.Advanced(roundings, ranks);
        }
    }
}
