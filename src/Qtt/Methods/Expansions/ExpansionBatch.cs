using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// Runs expansions with one upload and one download. All their recursions are one batch of jobs, and so is each level
/// of the joins that gather an expansion's results into one train.
/// </summary>
internal sealed class ExpansionBatch(Workspace workspace, IReadOnlyList<Expansion> expansions, JobWatch watch)
{
    // More would make a join's bonds wide; fewer would make more levels.
    private const int TrainsInJoin = 6;

    private readonly List<double[]> pieces = [];
    private int length;

    /// <summary>A result is null if its expansion was declined.</summary>
    public Expanded?[] Run()
    {
        Func<long, TrainJob[]>[] jobsAt = [.. expansions.Select(Lay)];
        DeviceMatrix inputs = workspace.Upload(Concatenated(), 1, length);
        JobResult?[][] results = RunAll([.. jobsAt.Select(jobs => jobs(inputs.Offset))], watch);
        workspace.Release(inputs);

        JobWatch quiet = new((_, ranks) => watch.Advanced(0, ranks));
        while (results.Any(own => own.Length > 1))
        {
            results = Joined(results, quiet);
        }

        return Download(Finished([.. results.Select(own => own[0])], quiet));
    }

    private static double NoiseOf(IEnumerable<JobResult?> results) =>
        Math.Sqrt(results.Sum(result => result!.Noise * result.Noise));

    /// <summary>Notes an expansion's numbers for the upload. Its jobs can be written once that has a place.</summary>
    private Func<long, TrainJob[]> Lay(Expansion expansion)
    {
        PackedCores ones = PackedCores.Ones(expansion.Sites);
        int onesAt = Add(ones.Values);
        int tableAt = Add(expansion.Table);
        int[] argumentsAt = [.. expansion.Arguments.Select(argument => Add(argument.Values))];
        int[] entriesAt = [.. expansion.Series.Select(series => Add(series.Entry))];
        return start =>
        {
            PackedTrain[] arguments =
            [
                .. expansion.Arguments.Zip(argumentsAt, (argument, at) => new PackedTrain(start + at, argument.Ranks)),
            ];
            PackedTrain one = new(start + onesAt, ones.Ranks);
            DeviceMatrix table = DeviceMatrix.Dense(
                start + tableAt,
                expansion.Table.Length / JobSteps.Mixed,
                JobSteps.Mixed
            );
            TrainJob JobOf(PatchSeries series, int entryAt) =>
                new(expansion.Sites, arguments, series.EntryCut)
                {
                    Entry = DeviceMatrix.Dense(start + entryAt, 2, series.Entry.Length / 2),
                    Steps = new JobSteps(one, table, series.Coefficients, series.StepCut),
                    MaxRank = expansion.MaxRank,
                    MayDecline = expansion.MayDecline,
                };

            return [.. expansion.Series.Zip(entriesAt, JobOf)];
        };
    }

    private int Add(double[] values)
    {
        pieces.Add(values);
        length = checked(length + values.Length);
        return length - values.Length;
    }

    private double[] Concatenated()
    {
        double[] all = new double[length];
        int next = 0;
        foreach (double[] piece in pieces)
        {
            piece.CopyTo(all, next);
            next += piece.Length;
        }

        return all;
    }

    private JobResult?[][] RunAll(TrainJob[][] jobs, JobWatch listener)
    {
        Queue<JobResult?> results = new(workspace.Run([.. jobs.SelectMany(own => own)], listener));
        return [.. jobs.Select(own => Array.ConvertAll(own, _ => results.Dequeue()))];
    }

    /// <summary>One level of joins, for every expansion that still has several trains.</summary>
    private JobResult?[][] Joined(JobResult?[][] results, JobWatch listener)
    {
        JobResult?[][][] groups = [.. results.Select(own => own.Length > 1 ? own.Chunk(TrainsInJoin).ToArray() : [])];
        TrainJob[][] jobs =
        [
            .. expansions.Zip(groups, (expansion, own) => Array.ConvertAll(own, group => JoinOf(expansion, group))),
        ];
        JobResult?[][] joined = RunAll(jobs, listener);
        for (int index = 0; index < joined.Length; index++)
        {
            foreach ((int place, JobResult?[] group) in groups[index].Index())
            {
                JobResult whole = joined[index][place]!;
                bool wasCapped = whole.WasCapped || group.Any(part => part!.WasCapped);
                joined[index][place] = whole with { Noise = NoiseOf(group), WasCapped = wasCapped };
                workspace.Release([.. group.Select(part => part!.Memory(expansions[index].Sites))]);
            }
        }

        return [.. results.Zip(joined, (before, after) => before.Length > 1 ? after : before)];
    }

    private static TrainJob JoinOf(Expansion expansion, JobResult?[] group)
    {
        PackedTrain[] trains = [.. group.Select(part => part!.Train)];
        double allowed = Math.Max(expansion.JoinCut * Math.Sqrt(trains.Sum(train => train.Ranks[0])), NoiseOf(group));
        return new TrainJob(expansion.Sites, trains, new BondCut(allowed / 2, allowed)) { MaxRank = expansion.MaxRank };
    }

    /// <summary>The last roundings, for the expansions that have one.</summary>
    private JobResult?[] Finished(JobResult?[] results, JobWatch listener)
    {
        Dictionary<int, DeviceMatrix> identities = [];
        long IdentityOf(int size)
        {
            if (!identities.TryGetValue(size, out DeviceMatrix identity))
            {
                identity = workspace.Upload(Core.Identity(size, mode: 1).Values, size, size);
                identities[size] = identity;
            }

            return identity.Offset;
        }

        TrainJob[] LastOf(Expansion expansion, JobResult? sum) =>
            sum is not null && expansion.Finish is { } cut
                ?
                [
                    new(
                        expansion.Fused.Plain,
                        [expansion.Fused.Split(sum.Train, IdentityOf)],
                        cut with
                        {
                            Absolute = Math.Max(cut.Absolute, sum.Noise),
                        }
                    )
                    {
                        BySvd = true,
                        MaxRank = expansion.MaxRank,
                    },
                ]
                : [];

        JobResult?[][] rounded = RunAll([.. expansions.Zip(results, LastOf)], listener);
        workspace.Release([.. identities.Values]);
        for (int index = 0; index < results.Length; index++)
        {
            if (rounded[index] is [{ } last] && results[index] is { } sum)
            {
                workspace.Release(sum.Memory(expansions[index].Sites));
                results[index] = sum with
                {
                    Train = last.Train,
                    Loss = sum.Loss + last.Loss,
                    WasCapped = sum.WasCapped || last.WasCapped,
                };
            }
        }

        return results;
    }

    private Expanded?[] Download(JobResult?[] results)
    {
        DeviceMatrix[] memories =
        [
            .. results.Zip(expansions, (result, own) => result?.Memory(own.SitesOfResult) ?? default),
        ];
        int[] starts = new int[results.Length + 1];
        for (int index = 0; index < results.Length; index++)
        {
            starts[index + 1] = checked(starts[index] + memories[index].Count);
        }

        DeviceMatrix gathered = workspace.Allocate(1, Math.Max(1, starts[^1]));
        int[] present = [.. Enumerable.Range(0, results.Length).Where(index => results[index] is not null)];
        void Gather(int index) =>
            workspace.Copy(memories[index], gathered.ColumnRange(starts[index], memories[index].Count));

        workspace.Batch(present.Length, 0, place => Gather(present[place]));
        double[] values = workspace.Download(gathered);
        workspace.Release([gathered, .. present.Select(index => memories[index])]);
        Expanded? OnHost(JobResult? result, int index) =>
            result is null
                ? null
                : new(new PackedCores(values[starts[index]..starts[index + 1]], result.Train.Ranks), result);

        return [.. results.Select(OnHost)];
    }
}
