namespace Qtt.Regridding;

/// <summary>What the change of one variable did, in the units of its section.</summary>
/// <param name="Work">The change.</param>
/// <param name="Before">The section's sizes before it.</param>
/// <param name="After">Its sizes after it.</param>
/// <param name="Lost">What roundings and fits cost.</param>
/// <param name="Missed">The error of the interpolation.</param>
internal sealed record Stage(AxisWork Work, Norms Before, Norms After, Norms Lost, Norms Missed)
{
    /// <summary>
    /// In so many variables, an error is taken to lie just where the result does. That loses a little in each, which in
    /// many comes to far more than any error does, so in the others the error is taken to follow the function.
    /// </summary>
    public const int MostBounded = 3;

    /// <summary>
    /// What the interpolation misses in each cell, as a whole train; null if it is negligible or the stages are many.
    /// </summary>
    public Section? Misses { get; init; }

    private WideNumber KeptRms => Share(After.Rms, Before.Rms);

    private WideNumber KeptPeak => Share(After.Max, Before.Max);

    /// <summary>The error that is to a train of some sizes as this one is to a train of others.</summary>
    public static Norms InProportion(Norms error, Norms from, Norms to) =>
        new(to.Rms.Times(Share(error.Rms, from.Rms)), to.Max.Times(Share(error.Max, from.Max)));

    /// <summary>
    /// The error of all interpolations. A section can hide a peak that is narrow in the other variables.
    /// </summary>
    public static Norms MissedIn(List<Stage> stages, Norms operand, Norms result)
    {
        Norms missed = Carried(stages, operand, result, default, stage => stage.Missed);
        WideNumber sought = stages.Aggregate(default(WideNumber), (sum, stage) =>
            sum.Plus(stage.Misses?.Train.Peak ?? default)
        );
        return new Norms(missed.Rms, WideNumber.Greatest(missed.Max, sought));
    }

    /// <summary>What becomes of an operand's error, and of one that each stage adds.</summary>
    /// <param name="stages">In their order.</param>
    /// <param name="operand">The sizes before all of them.</param>
    /// <param name="result">The sizes after.</param>
    /// <param name="error">The operand's error.</param>
    /// <param name="added">A stage's own.</param>
    public static Norms Carried(List<Stage> stages, Norms operand, Norms result, Norms error, Func<Stage, Norms> added)
    {
        HashSet<int> Worst(Func<Stage, WideNumber> kept) =>
            [.. Enumerable.Range(0, stages.Count).OrderBy(index => kept(stages[index]).Log).Take(MostBounded)];

        HashSet<int> inMean = Worst(stage => stage.KeptRms.Over(stage.Work.Magnification.Sqrt()));
        HashSet<int> atPoints = Worst(stage => stage.KeptPeak);
        bool isBounded = stages.Count <= MostBounded;
        WideNumber thinning = stages
            .Aggregate(new WideNumber(1), (all, stage) => all.Times(stage.Work.Thinning))
            .Sqrt();
        WideNumber rms = error.Rms.Times(isBounded ? thinning : WideNumber.Least(thinning, new(AnyTrain.UsualCrest)));
        WideNumber max = error.Max;
        WideNumber ownRms = operand.Rms;
        WideNumber ownPeak = operand.Max;
        foreach ((int index, Stage stage) in stages.Index())
        {
            rms = rms.Times(inMean.Contains(index) ? stage.Work.Magnification.Sqrt() : stage.KeptRms);
            max = atPoints.Contains(index) ? max : max.Times(stage.KeptPeak);
            rms = rms.Plus(ownRms.Times(Share(added(stage).Rms, stage.Before.Rms)));
            max = max.Plus(ownPeak.Times(Share(added(stage).Max, stage.Before.Max)));
            ownRms = ownRms.Times(stage.KeptRms);
            ownPeak = ownPeak.Times(stage.KeptPeak);
        }

        // A section's sizes follow the whole train's only roughly, and over many that adds up.
        if (!isBounded && result.Rms.Sign != 0)
        {
            rms = rms.Times(Share(result.Rms, ownRms));
            max = max.Times(Share(result.Max, ownPeak));
        }

        return new Norms(rms, rms, max);
    }

    private static WideNumber Share(WideNumber part, WideNumber whole) => whole.Sign == 0 ? default : part.Over(whole);
}
