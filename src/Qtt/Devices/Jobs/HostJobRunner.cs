namespace Qtt.Devices.Jobs;

/// <summary>Runs jobs one after another on the calling thread, in memory that grows as they need.</summary>
internal sealed class HostJobRunner(Workspace workspace) : IDisposable
{
    private const int Growth = 4;

    // In multiplications: a few milliseconds of one core.
    private const double WorkBetweenReports = 2e7;

    private long slot = 1 << 12;
    private DeviceMatrix? area;

    /// <summary>The result's train lasts only until the next call.</summary>
    public JobResult Run(TrainJob job, JobWatch watch)
    {
        while (true)
        {
            area ??= workspace.Allocate(Slots.Scratch, slot);
            double[] ledger = new double[JobLedgers.Length(job)];
            JobLedgers.Write(job, ledger, workspace.Ones(1, 1).Offset, area.Value.Offset, slot);
            JobProgram<HostTeam> program = new(new HostTeam(workspace, ledger));
            while (JobLedgers.StatusOf(ledger) == JobStatus.Running)
            {
                double before = ledger[Ledger.Phase];
                program.Run(watch.Allowance(WorkBetweenReports), double.PositiveInfinity);
                watch.Advanced((int)(ledger[Ledger.Phase] - before), JobLedgers.RanksOf(ledger));
            }

            if (JobLedgers.StatusOf(ledger) == JobStatus.Done)
            {
                return JobLedgers.ResultOf(ledger);
            }

            watch.Advanced(-(int)ledger[Ledger.Phase], []);
            Dispose();
            slot *= Growth;
        }
    }

    public void Dispose()
    {
        if (area is { } held)
        {
            workspace.Release(held);
        }

        area = null;
    }
}
