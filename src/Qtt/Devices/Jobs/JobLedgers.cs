namespace Qtt.Devices.Jobs;

/// <summary>Writes a job as a <see cref="Ledger"/>, and reads its result from one.</summary>
internal static class JobLedgers
{
    public static int Length(TrainJob job) =>
        Ledger.Coefficient(job.Sites.Count, job.Inputs.Length, job.Steps?.Coefficients.Length ?? 0);

    /// <summary>The ledger must be all zeros.</summary>
    public static void Write(TrainJob job, Span<double> ledger, long one, long area, long slot)
    {
        int sites = job.Sites.Count;
        int steps = job.Steps?.Coefficients.Length ?? 0;
        ledger[Ledger.Sites] = sites;
        ledger[Ledger.Inputs] = job.Inputs.Length;
        ledger[Ledger.Entry] = job.Entry?.Offset ?? 0;
        ledger[Ledger.EntryRows] = job.Entry?.Rows ?? 0;
        ledger[Ledger.Steps] = steps;
        ledger[Ledger.BySvd] = job.BySvd ? 1 : 0;
        ledger[Ledger.MaxRank] = job.MaxRank;
        ledger[Ledger.Floor] = Precision.NoiseFloor(sites);
        ledger[Ledger.One] = one;
        ledger[Ledger.Area] = area;
        ledger[Ledger.Slot] = slot;
        Write(job.Cut, ledger[Ledger.FirstCut..]);
        for (int site = 0; site < sites; site++)
        {
            ledger[Ledger.Mode(site)] = job.Sites.Modes[site];
            ledger[Ledger.Weight(site)] = job.Sites.Weights[site];
        }

        ledger[Ledger.Rank(sites, Ledger.Mirrored, sites)] = 1;
        ledger[Ledger.Core(sites, Ledger.Factor, sites)] = area;
        for (int input = 0; input < job.Inputs.Length; input++)
        {
            Write(job.Inputs[input], job.Sites, Ledger.FirstInput + input, ledger);
        }

        if (job.Steps is { } recursion)
        {
            ledger[Ledger.Table] = recursion.Table.Offset;
            ledger[Ledger.TableRows] = recursion.Table.Rows;
            Write(recursion.Cut, ledger[Ledger.StepCut..]);
            Write(recursion.Ones, job.Sites, Ledger.Ones, ledger);
            recursion.Coefficients.CopyTo(ledger[Ledger.Coefficient(sites, job.Inputs.Length, 0)..]);
        }
    }

    public static JobStatus StatusOf(ReadOnlySpan<double> ledger) => (JobStatus)ledger[Ledger.Status];

    /// <summary>Those of its state, from the number of functions to the right end.</summary>
    public static int[] RanksOf(ReadOnlySpan<double> ledger)
    {
        int sites = (int)ledger[Ledger.Sites];
        int[] ranks = new int[sites + 1];
        for (int site = 0; site <= sites; site++)
        {
            ranks[site] = (int)ledger[Ledger.Rank(sites, Ledger.State, site)];
        }

        return ranks;
    }

    /// <summary>Its train still lies in the job's own memory.</summary>
    public static JobResult ResultOf(ReadOnlySpan<double> ledger)
    {
        PackedTrain train = new((long)ledger[Ledger.Core((int)ledger[Ledger.Sites], Ledger.State, 0)], RanksOf(ledger));
        double noise = ledger[Ledger.Floor] * Math.Sqrt(ledger[Ledger.NormSquares]);
        return new JobResult(train, ledger[Ledger.EarlyLoss], ledger[Ledger.Loss], noise, ledger[Ledger.WasCapped] > 0);
    }

    private static void Write(BondCut cut, Span<double> places)
    {
        places[0] = cut.Early;
        places[1] = cut.Absolute;
        places[2] = cut.Relative;
    }

    private static void Write(PackedTrain train, JobSites sites, int index, Span<double> ledger)
    {
        long offset = train.Offset;
        for (int site = 0; site <= sites.Count; site++)
        {
            ledger[Ledger.Rank(sites.Count, index, site)] = train.Ranks[site];
            ledger[Ledger.Core(sites.Count, index, site)] = offset;
            if (site < sites.Count && train.Borrowed?[site] is long borrowed)
            {
                ledger[Ledger.Core(sites.Count, index, site)] = borrowed;
            }
            else if (site < sites.Count)
            {
                offset += train.CoreLength(sites, site);
            }
        }
    }
}
