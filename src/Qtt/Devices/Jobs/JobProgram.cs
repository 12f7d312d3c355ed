namespace Qtt.Devices.Jobs;

/// <summary>
/// Runs a <see cref="TrainJob"/> from its ledger, as a row of roundings. The host runs this code, and ILGPU compiles
/// it into a kernel, so it keeps to what a kernel may use.
/// </summary>
internal readonly struct JobProgram<TTeam>(TTeam team)
    where TTeam : struct, ITeam
{
    /// <summary>
    /// Goes on until the job ends or has used the allowance. No one rounding may use more than the limit. Both count
    /// multiplications.
    /// </summary>
    public void Run(double allowance, double limit)
    {
        int phase = (int)team.Read(Ledger.Phase);
        int phases = 1 + (int)team.Read(Ledger.Steps);
        bool isRunning = team.Read(Ledger.Status) == (int)JobStatus.Running;
        while (isRunning & (phase < phases) & (allowance > 0))
        {
            PairedSweeps sweeps = PlanOf(phase);
            SweepLosses losses = new JobRounding<TTeam>(team, sweeps).Run(limit);
            isRunning = losses.Fitted;
            allowance -= losses.Work;
            phase++;
            JobStatus status = phase == phases ? JobStatus.Done : JobStatus.Running;
            Account(losses, phase, isRunning ? status : JobStatus.Outgrown);
        }
    }

    private PairedSweeps PlanOf(int phase)
    {
        int steps = (int)team.Read(Ledger.Steps);
        int inputs = (int)team.Read(Ledger.Inputs);
        if (phase == 0)
        {
            return WithCut(Ledger.FirstCut) with
            {
                FirstTerm = Ledger.FirstInput,
                EndTerm = Ledger.FirstInput + inputs,
                Entry = (long)team.Read(Ledger.Entry),
                EntryRows = (int)team.Read(Ledger.EntryRows),
                Target = steps > 0 ? Ledger.Factor : Ledger.State,
                BySvd = team.Read(Ledger.BySvd) > 0,
            };
        }

        int degree = steps - phase;
        int row = Math.Min(2 * degree, (int)team.Read(Ledger.TableRows) - 2);
        return WithCut(Ledger.StepCut) with
        {
            FirstTerm = Ledger.Ones,
            Multiplied = Ledger.State,
            Coefficient = team.Read(Ledger.Coefficient((int)team.Read(Ledger.Sites), inputs, degree)),
            Entry = (long)team.Read(Ledger.Table) + (row * JobSteps.Mixed),
            EntryRows = Math.Min(2, degree + 1),
        };
    }

    private PairedSweeps WithCut(int cut) =>
        new()
        {
            EndTerm = Ledger.State + 1,
            Multiplied = -1,
            Coefficient = 1,
            Target = Ledger.State,
            Early = team.Read(cut),
            Absolute = team.Read(cut + 1),
            Relative = Math.Max(team.Read(cut + 2), team.Read(Ledger.Floor)),
        };

    private void Account(SweepLosses losses, int nextPhase, JobStatus status)
    {
        // What is dropped before the steps is an error of their argument, and not theirs to report.
        double counted = (nextPhase > 1) | (status == JobStatus.Done) ? 1.0 : 0.0;
        double earlyLoss = team.Read(Ledger.EarlyLoss) + (counted * Math.Sqrt(losses.EarlySquares));
        double loss = team.Read(Ledger.Loss) + (counted * Math.Sqrt(losses.Squares));
        double normSquares = team.Read(Ledger.NormSquares) + (counted * losses.Norm * losses.Norm);
        double wasCapped = Math.Max(team.Read(Ledger.WasCapped), losses.WasCapped ? 1.0 : 0.0);
        team.Sync();
        team.Note(Ledger.EarlyLoss, earlyLoss);
        team.Note(Ledger.Loss, loss);
        team.Note(Ledger.NormSquares, normSquares);
        team.Note(Ledger.WasCapped, wasCapped);
        team.Note(Ledger.Phase, nextPhase);
        team.Note(Ledger.Status, (int)status);
        team.Sync();
    }
}
