using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// Two-site cross interpolation with rank-revealing LU (Núñez Fernández and others, "Learning tensor networks with
/// tensor cross interpolation"). A sweep picks each bond's pivots among the extensions of the last bond's, against the
/// other side's from the sweep before, and so gives a whole train.
/// </summary>
internal sealed class CrossInterpolation(LoadContext context, GridFunction function)
{
    private const string Name = "cross";
    private const int MaxSweeps = 60;

    // Sweeps in a row that fail to halve the error while the ranks, or the hope of more digits, are exhausted.
    private const int MaxStalls = 3;

    // A single error may be so many times the sweep's aim.
    private const double ToleratedCrest = 30;

    // What LU leaves behind, relative to its largest entry, once only round-off remains.
    private const double RoundOff = 32 * Precision.Epsilon;

    // What LU leaves behind of a formula's estimated noise.
    private const double NoiseInLu = 2;

    // Below this share of the function's size, an error that no longer falls is the noise of its own evaluation.
    private const double HighestNoise = 1e-10;
    private const double HighestLocalNoise = 1e-7;

    // So many test points are enough where they find the RMS error so many times too large.
    private const int FewPoints = 384;
    private const double FarOff = 10;

    private readonly CrossOutlook outlook = new(context, function);
    private readonly PivotSearch search = new(
        function,
        context.Settings.PointFactor > 0,
        new FastRandom(context.Settings.Seed + 1),
        context.Settings.Threads
    );
    private readonly CrossSweeper sweeper = new(context, function);
    private double leastError = double.PositiveInfinity;
    private (BalancedTrain Train, double Error)? best;
    private int stalls;

    // The function's round-off: its usual one, or that of the worst points, if it explains their errors.
    private double noise = function.Noise;

    // The share of the allowed RMS error that the last sweep was seen to use.
    private double shareUsed;

    /// <summary>It is refused once it has taken more values than the most.</summary>
    public static Built Build(LoadContext context, GridFunction function, Budget budget, double mostValues)
    {
        context.Follow(Name);
        CrossInterpolation cross = new(context, function);
        (BalancedTrain train, double toDrop) = cross.Interpolate(budget, mostValues);

        // Errors along a kink are rare and large, so a sample may have seen only half of their square.
        double left = Math.Sqrt(1 - (2 * cross.shareUsed * cross.shareUsed));
        budget = budget with { Absolute = left * budget.Absolute, Relative = left * budget.Relative };
        using DeviceTrain raw = context.Engine.Upload(train);
        return new Built(context.Finish([new Term(1, raw)], budget, toDrop).Train, null);
    }

    private (BalancedTrain Train, double Noise) Interpolate(Budget budget, double mostValues)
    {
        List<int[]> global = search.First(context.Suspects?.For(function) ?? []);
        sweeper.StartAt(global[0]);
        double rms = Math.Max(function.Rms, 1e-4 * sweeper.Size);
        double tightening = 1;
        int ranksBefore = 0;
        long evaluationsAtStart = function.Evaluations;
        for (int sweep = 0; ; sweep++)
        {
            long evaluationsBefore = function.Evaluations;
            if (evaluationsBefore - evaluationsAtStart > mostValues)
            {
                throw new MethodRefusedException($"cross interpolation would take more values than the grid has");
            }

            Aim aim = AimFor(budget, rms);
            double threshold = Math.Max(Budget.ShareOfWork * aim.Pointwise * tightening, NoiseInLu * noise);
            (Core[] cores, bool capped) = sweeper.Run(
                leftward: sweep % 2 == 1,
                global,
                new Cut(threshold, RoundOff, outlook.MaxRank)
            );

            bool wasHeldBack = capped && outlook.HoldsBack;
            capped &= !wasHeldBack;
            int ranks = cores.Sum(core => core.RightRank);
            bool isLarge = outlook.IsLarge(cores.Max(core => core.RightRank));
            bool growing = wasHeldBack || (ranks > 1.3 * ranksBefore && !capped);
            bool settled = ranks <= 1.03 * ranksBefore;
            ranksBefore = ranks;
            if (growing && sweep < 2 && !isLarge)
            {
                if (function.IsWhole)
                {
                    context.KeepDraft?.Invoke(BalancedTrain.Of(cores, threads: context.Settings.Threads));
                }

                context.Report(Name, sweep + 1, 0, cores.Select(core => core.RightRank));
                continue;
            }

            BalancedTrain train = BalancedTrain.Of(cores, threads: context.Settings.Threads);
            bool pilotSuffices = function.Rms > sweeper.Size / 30;
            rms = pilotSuffices ? rms : RmsOf(train);

            Misfit misfit = Test(train, aim, function.Evaluations - evaluationsBefore, growing);
            bool noisy = misfit.Largest <= Math.Max(HighestNoise * sweeper.Size, 100 * noise);
            CountStalls(misfit.Largest, exhausted: capped || noisy);
            Publish(train, sweep, misfit.Rms / rms);

            bool isDone = misfit.IsSmall && (!growing || isLarge);
            bool isStuck = !isDone && outlook.GivesUpAfter(RecordOf(cores, misfit, aim, rms), capped, stalls > 0);
            if (isDone || isStuck || stalls == MaxStalls || sweep == MaxSweeps)
            {
                if (outlook.IsHopeless && function.IsWhole && !misfit.IsSmall)
                {
                    context.GiveUp(StopReason.MaxRank);
                }
                else if ((capped || isStuck) && !misfit.IsSmall)
                {
                    context.Reached(StopReason.MaxRank);
                }

                shareUsed = misfit.IsSmall && !noisy ? aim.ShareUsedBy(misfit) : 0;

                // At a cap, a sweep can be far worse than one before it.
                bool wasBetter = (capped || isStuck) && misfit.Rms > aim.Rms && misfit.Rms / rms > 1.5 * best?.Error;
                return (wasBetter ? best!.Value.Train : train, noisy ? misfit.Rms : 0);
            }

            noise = Math.Max(noise, NoiseAtWorst(misfit));
            global.AddRange(misfit.Worst);
            bool nearMiss = misfit.Rms > aim.Rms / 2 && misfit.Rms < 1e3 * aim.Rms;
            if (settled && nearMiss)
            {
                tightening /= 4;
            }
        }
    }

    // A sweep's threshold is on single entries. Where a function is concentrated, so are its errors, and they may be
    // far larger than its RMS value would allow everywhere.
    private Aim AimFor(Budget budget, double rms)
    {
        double allowed = context.Tightest(Math.Max(budget.Absolute, budget.Relative * rms));
        double concentration = rms > 0 ? Math.Max(1, Math.Sqrt(sweeper.Size / rms) / 4) : 1;
        return new Aim(allowed, allowed * concentration);
    }

    private SweepRecord RecordOf(Core[] cores, Misfit misfit, Aim aim, double rms)
    {
        double least = Math.Max(Precision.Acceptable(0) * rms, 4 * noise);
        int[] ranks = Array.ConvertAll(cores, core => core.RightRank);
        return new SweepRecord(
            ranks,
            misfit,
            Math.Max(aim.Rms, least),
            ToleratedCrest * Math.Max(aim.Pointwise, least)
        );
    }

    private void Publish(BalancedTrain train, int sweep, double error)
    {
        if (!(error > best?.Error))
        {
            best = (train, error);
        }

        if (function.IsWhole)
        {
            context.KeepDraft?.Invoke(best!.Value.Train);
        }

        context.Feed.Error = error;
        context.Report(Name, sweep + 1, 0, train.Cores.Select(core => core.RightRank));
    }

    private double RmsOf(BalancedTrain train)
    {
        WideNumber meanSquare = ExactAlgebra.Dot(train, train).Over(function.Grid.PointCount);
        return Math.Min(sweeper.Size, meanSquare.Abs().Sqrt().ToDouble());
    }

    /// <summary>Tests a train on a number of points in proportion to the evaluations that its sweep spent.</summary>
    private Misfit Test(BalancedTrain train, Aim aim, long spent, bool growing)
    {
        long count = growing ? Math.Clamp(spent / 1024, 64, 4096) : Math.Clamp(spent / 256, 256, 4096);
        double floor = Math.Max(RoundOff * sweeper.Size * Math.Sqrt(function.Grid.SiteCount), 4 * noise);
        double tolerated = ToleratedCrest * Math.Max(aim.Pointwise, floor);
        double allowed = Math.Max(aim.Rms / 2, floor / 4);

        // At a large rank the test costs as much as the sweep, and a few points show that a train is far off.
        bool isCostly = count > 2 * FewPoints && outlook.IsLarge(train.Cores.Max(core => core.RightRank));
        Misfit? rough = isCostly ? search.Test(train, FewPoints, tolerated, allowed) : null;
        return rough?.Rms > FarOff * allowed ? rough.Value : search.Test(train, (int)count, tolerated, allowed);
    }

    /// <summary>Beside 0/0 a formula is far noisier than elsewhere, and pivots there would never run out.</summary>
    private double NoiseAtWorst(Misfit misfit)
    {
        if (misfit.Worst.Count == 0 || misfit.Largest > HighestLocalNoise * sweeper.Size)
        {
            return 0;
        }

        double[] noises = function.NoiseAt([.. misfit.Worst.SelectMany(point => point)], decidesTies: false);
        return noises.Max() > misfit.Largest / 10 ? misfit.Largest / ToleratedCrest : 0;
    }

    private void CountStalls(double error, bool exhausted)
    {
        if (error < leastError / 2)
        {
            stalls = 0;
        }
        else if (exhausted)
        {
            stalls++;
        }

        leastError = Math.Min(leastError, error);
    }

    /// <summary>The error allowed over the whole grid, and in a single entry.</summary>
    private readonly record struct Aim(double Rms, double Pointwise)
    {
        /// <summary>A sample can miss rare errors that the search for the largest finds.</summary>
        public double ShareUsedBy(Misfit misfit) =>
            Math.Min(0.5, Math.Max(misfit.Rms / Rms, misfit.Largest / (ToleratedCrest * Pointwise)));
    }
}
