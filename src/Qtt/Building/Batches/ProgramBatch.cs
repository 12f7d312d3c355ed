using System.Diagnostics;
using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.Methods;

namespace Qtt.Building;

/// <summary>
/// Runs builds with no thread of their own. Each goes on the host as far as its next expansion, and waits there; then
/// the expansions of all are one program on the card. A build that cannot go this way ends with a
/// <see cref="DeviceException"/>.
/// </summary>
internal sealed class ProgramBatch(BatchMembers members, BuildOptions options, Device card)
{
    // A waiting build holds about so much of the host's memory. More than so many fill no card further.
    private const int BytesOfMember = 1 << 20;
    private const int MostTogether = 4096;

    public void Run(int[] indices)
    {
        int together = (int)Math.Clamp(options.Limits.Bytes / BytesOfMember, 1, MostTogether);
        foreach (int[] some in indices.Chunk(together))
        {
            Together([.. some.Select(index => new Member(index))]);
        }
    }

    private void Together(Member[] all)
    {
        int workers = BatchMembers.WorkersFor(all.Length, options);
        BuildOptions share = BatchMembers.ShareOf(options, workers) with { Device = card };
        try
        {
            members.InParallel(all, workers, member => member.Start(members, share));
            for (Member[] waiting = Waiting(all); waiting.Length > 0; waiting = Waiting(waiting))
            {
                Expand(waiting);
                members.InParallel(waiting, workers, member => member.Resume());
            }
        }
        finally
        {
            // After a cancellation, each that still waits must unwind to free its memory.
            foreach (Member member in Waiting(all))
            {
                member.Failure = new OperationCanceledException();
                member.Resume();
            }
        }
    }

    private static Member[] Waiting(Member[] some) => Array.FindAll(some, member => member.Request is not null);

    /// <summary>What does not fit goes in halves.</summary>
    private void Expand(Member[] waiting)
    {
        try
        {
            ExpandAtOnce(waiting);
        }
        catch (Exception failure) when (failure is DeviceException or MemoryLimitException or QttInputException)
        {
            if (waiting.Length == 1)
            {
                waiting[0].Failure = failure as DeviceException ?? new DeviceException(failure.Message, failure);
                return;
            }

            Expand(waiting[..(waiting.Length / 2)]);
            Expand(waiting[(waiting.Length / 2)..]);
        }
    }

    private void ExpandAtOnce(Member[] waiting)
    {
        long start = Stopwatch.GetTimestamp();
        using Workspace workspace = card.Open(options.Limits);
        Expansion[] expansions = [.. waiting.SelectMany(member => member.Request ?? [])];
        JobWatch watch = new((_, _) => members.Cancellation.ThrowIfCancellationRequested());
        Queue<Expanded?> results = new(new ExpansionBatch(workspace, expansions, watch).Run());
        DeviceStats stats = workspace.Stats;
        members.Count(stats);
        foreach (Member member in waiting)
        {
            member.Results = [.. (member.Request ?? []).Select(_ => results.Dequeue())];
            member.Stats += stats;
            member.Unworked -= Stopwatch.GetElapsedTime(start) / waiting.Length;
        }
    }

    private sealed class Member(int index) : ISharedExpander
    {
        private Task build = Task.CompletedTask;
        private TaskCompletionSource asked = new();
        private TaskCompletionSource<Expanded?[]> answer = new();
        private long askedAt;

        public IReadOnlyList<Expansion>? Request { get; private set; }

        public Expanded?[] Results { get; set; } = [];

        public Exception? Failure { get; set; }

        /// <summary>Those of the programs that it had a part in.</summary>
        public DeviceStats Stats { get; set; } = new();

        /// <summary>The time that it waited, less its share of those programs' time.</summary>
        public TimeSpan Unworked { get; set; }

        public void Start(BatchMembers members, BuildOptions options) =>
            GoOn(() => build = members.Build(index, options with { Shared = this }, Amended));

        public void Resume()
        {
            Request = null;
            Unworked += Stopwatch.GetElapsedTime(askedAt);
            GoOn(Failure is { } failure ? () => answer.SetException(failure) : () => answer.SetResult(Results));
        }

        public Task<Expanded?[]> Run(IReadOnlyList<Expansion> expansions)
        {
            Request = expansions;
            askedAt = Stopwatch.GetTimestamp();
            answer = new TaskCompletionSource<Expanded?[]>();
            asked.SetResult();
            return answer.Task;
        }

        private BuildReport Amended(BuildReport report) =>
            report with
            {
                Seconds = report.Seconds - Unworked.TotalSeconds,
                DeviceStats = Stats,
            };

        /// <summary>
        /// Returns once the build has ended or asks again. It must not be sent back to a caller's thread.
        /// </summary>
        private void GoOn(Action step)
        {
            asked = new TaskCompletionSource();
            SynchronizationContext? ofCaller = SynchronizationContext.Current;
            SynchronizationContext.SetSynchronizationContext(null);
            step();
            SynchronizationContext.SetSynchronizationContext(ofCaller);
            Task.WaitAny(build, asked.Task);
        }
    }
}
