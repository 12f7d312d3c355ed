using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>What <see cref="JobBatches{TWorkspace}"/> needs of its workspace.</summary>
internal interface IJobLauncher
{
    /// <summary>About how much more may be allocated.</summary>
    long RoomBytes { get; }

    /// <summary>Its share of the card's.</summary>
    double Multiprocessors { get; }

    /// <summary>Queues an instruction for a kernel of its own.</summary>
    void Launch(in Instruction jobs);

    /// <summary>Copies the results out of the jobs' memory.</summary>
    void Keep(JobResult?[] results, IReadOnlyList<TrainJob> jobs, List<int> finished);

    /// <summary>Sends all that is queued, after which released memory is free.</summary>
    void Flush();
}

/// <summary>
/// Runs jobs on a card, any number by one instruction. Ranks are not known beforehand, so jobs start with little memory
/// and time for each rounding, and those that outgrow either start again with four times as much.
/// </summary>
internal sealed class JobBatches<TWorkspace>(
    TWorkspace workspace,
    Tuning tuning,
    IReadOnlyList<TrainJob> jobs,
    JobWatch watch
)
    where TWorkspace : Workspace, IJobLauncher
{
    private const int Growth = 4;
    private const int SmallestSlot = 4096;
    private const int SlotPerSite = 96;
    private const int LongestSlimSeries = 48;

    private const int WidestClass = 3;

    private readonly JobResult?[] results = new JobResult?[jobs.Count];

    public JobResult?[] Run()
    {
        if (jobs.Count == 0)
        {
            return results;
        }

        // The longest go first, so that a wave holds jobs of like length, and those that have ended are at the back.
        List<int> pending = [.. Enumerable.Range(0, jobs.Count).OrderByDescending(index => LengthOf(jobs[index]))];
        for (int size = FirstClass(); size <= WidestClass && pending.Count > 0; size++)
        {
            long slot = SlotOf(size);
            int together = HowManyFit(slot);
            if (together == 0)
            {
                break;
            }

            foreach (int[] some in pending.Chunk(together))
            {
                RunTogether(some, size, slot);
            }

            pending.RemoveAll(index => results[index] is not null);
        }

        // The host steers what one group cannot do, and each operation is spread over the card.
        using HostJobRunner runner = new(workspace);
        foreach (int index in pending.Where(index => !jobs[index].MayDecline))
        {
            results[index] = runner.Run(jobs[index], watch);
            workspace.Keep(results, jobs, [index]);
        }

        return results;
    }

    /// <summary>
    /// A few recursions may as well start with room to spare. A rounding needs about as much as its inputs.
    /// </summary>
    private int FirstClass()
    {
        if (jobs.All(job => job.Steps is null))
        {
            double longest = jobs.Max(job => job.Inputs.Sum(input => (double)input.Length(job.Sites)));
            return Enumerable.Range(0, WidestClass).FirstOrDefault(size => SlotOf(size) >= longest, WidestClass);
        }

        int size = AreMany(jobs.Count) || jobs.All(IsSlim) ? 0 : 1;
        size += jobs.All(IsSlim) ? 0 : 1;
        while (size > 0 && HowManyFit(SlotOf(size)) < jobs.Count)
        {
            size--;
        }

        return size;
    }

    private bool AreMany(int count) => count >= tuning.JobsWorthNarrowGroups * workspace.Multiprocessors;

    private static long LengthOf(TrainJob job) => (long)job.Sites.Count * (job.Steps?.Coefficients.Length ?? 1);

    /// <summary>Whether its ranks are likely to stay near 10.</summary>
    private static bool IsSlim(TrainJob job) => job.Steps?.Coefficients.Length <= LongestSlimSeries;

    private long SlotOf(int size) =>
        Math.Max(SmallestSlot, SlotPerSite * jobs.Max(job => (long)job.Sites.Count)) * (long)Math.Pow(Growth, size);

    /// <summary>Half the room is left for the results.</summary>
    private int HowManyFit(long slot) =>
        (int)(Math.Min(workspace.RoomBytes / 2 / sizeof(double), int.MaxValue) / (Slots.All * slot));

    private void RunTogether(int[] some, int size, long slot)
    {
        int stride = some.Max(index => JobLedgers.Length(jobs[index]));
        double[] ledgers = new double[checked(some.Length * stride)];
        DeviceMatrix areas = workspace.Allocate(some.Length, Slots.All * slot);
        long one = workspace.Ones(1, 1).Offset;
        for (int place = 0; place < some.Length; place++)
        {
            JobLedgers.Write(jobs[some[place]], LedgerAt(place), one, areas.RowRange(place, 1).Offset, slot);
        }

        DeviceMatrix onDevice = workspace.Upload(ledgers, some.Length, stride);
        bool isNarrow = size == 0 && AreMany(some.Length) && jobs[some[0]].Steps is not null;
        int reported = 0;
        while (PlacesOf(JobStatus.Running).Any())
        {
            workspace.Launch(
                InstructionFor(onDevice.RowRange(0, PlacesOf(JobStatus.Running).Last() + 1), size, isNarrow)
            );
            workspace.Download(onDevice, ledgers);
            IEnumerable<int> alive = PlacesOf(JobStatus.Running).Concat(PlacesOf(JobStatus.Done));
            int done = alive.Sum(place => (int)LedgerAt(place)[Ledger.Phase]);
            watch.Advanced(done - reported, JobLedgers.RanksOf(LedgerAt(0)));
            reported = done;
        }

        List<int> finished = [];
        foreach (int place in PlacesOf(JobStatus.Done))
        {
            results[some[place]] = JobLedgers.ResultOf(LedgerAt(place));
            finished.Add(some[place]);
        }

        workspace.Keep(results, jobs, finished);
        workspace.Release(onDevice, areas);
        workspace.Flush();

        Span<double> LedgerAt(int place) => ledgers.AsSpan(place * stride, stride);

        IEnumerable<int> PlacesOf(JobStatus status) =>
            Enumerable.Range(0, some.Length).Where(place => JobLedgers.StatusOf(LedgerAt(place)) == status);
    }

    /// <summary>The jobs of a multiprocessor share a launch's time, and then pause until the next.</summary>
    private Instruction InstructionFor(in DeviceMatrix ledgers, int size, bool isNarrow)
    {
        double forEach = Math.Ceiling(ledgers.Rows / workspace.Multiprocessors);
        OperationCode code = isNarrow ? OperationCode.NarrowJobs : OperationCode.WideJobs;
        double share = Math.Floor(Cycles.JobWorkPerCycle(code) * tuning.LongestLaunch / forEach) - 1;

        // One rounding may take a quarter of that share, and in the wider classes more, up to a launch of its own.
        double limit = Math.Max(share / Growth, tuning.LongestLaunch / Math.Pow(Growth, WidestClass - size));
        return Instructions.On(code, ledgers) with
        {
            Parts = ledgers.Rows,
            Alpha = watch.Allowance(Math.Max(limit / Growth, share - limit)),
            Beta = limit,
        };
    }
}
