using Qtt.Building;

namespace Qtt.Operators;

/// <summary>For a result whose error is a bound, which falls in proportion to the aim.</summary>
internal sealed record BoundStandard(double Tolerance, ErrorNorm Norm) : Standard(Tolerance, Norm)
{
    // Where no tolerance was given, round-off excuses an error up to this.
    private const double MostNoise = 1e-8;

    public bool IsToleranceGiven { get; init; }

    /// <summary>One trial learns the result's size, one the bound's excess, and the others make sure.</summary>
    public override int MostRetries => 3;

    public override double Excess(MeasuredError error)
    {
        double excused = IsToleranceGiven ? 0 : Math.Min(2 * error.Noise, MostNoise);
        double relative = Math.Max(error.RelativeRms, Norm == ErrorNorm.Max ? error.RelativeMax : 0);
        return relative / Math.Max(Precision.Acceptable(Tolerance), excused);
    }

    /// <summary>Whether round-off alone keeps an error from the tolerance.</summary>
    public bool IsHeldUpByNoise(MeasuredError error) => Excess(error) * error.Noise >= error.RelativeRms;

    public override double? Tightening(Attempt miss)
    {
        bool isCurable = Excess(miss.Error) < NearMiss && !IsHeldUpByNoise(miss.Error);
        return isCurable && !miss.Draft.RestsOnGuess ? 2 * Excess(miss.Error) : null;
    }

    public override bool IsWorthAnotherRoute(Attempt best) => false;

    /// <summary>A draft with its errors, which are absolute and include the round-off.</summary>
    public Attempt Judge(Draft draft, AnyTrain result, Norms error, WideNumber noise)
    {
        MeasuredError figures = MeasuredError.Of(error, result.Sizes) with
        {
            Noise = MeasuredError.Share(noise, result.KnownRms),
        };
        StopReason stop = Excess(figures) <= 1 ? StopReason.Converged : draft.Cap ?? StopReason.ErrorTooLarge;
        return new Attempt(draft, figures, stop);
    }

    /// <summary>Null for a good result.</summary>
    public Phrase? AdviceOn(BuildReport report, ISpectralRunner runner)
    {
        MeasuredError error = report.Error;
        double reached = Math.Max(error.RelativeRms, Norm == ErrorNorm.Max ? error.RelativeMax : 0);
        Phrase looser = new($"a looser {Setting.Tol}");
        Phrase cause = report.StopReason switch
        {
            StopReason.FixedDegree => new($"the degree is too low; raise or drop {Setting.Degree}"),
            StopReason.MaxDegree => new(
                $"no degree within the cap is enough; raise {Setting.MaxDegree}, or {runner.LowerDegree}"
            ),
            StopReason.MaxRank => new($"the ranks would pass their cap; try a higher {Setting.MaxRank} or {looser}"),
            StopReason.MaxMemory when report.FullCard is { } full => Advice.OnFullCard(full),
            StopReason.MaxMemory => new($"the ranks outgrew the memory; try a higher {Setting.MaxMemory} or {looser}"),
            StopReason.TimeLimit => new(
                $"the time was up; try a longer {Setting.TimeLimit} or {looser}, or {runner.LowerDegree}"
            ),
            _ when runner.Shortfall is { } shortfall => shortfall,
            _ when error.Noise > MostNoise => new(
                $"the result is so far below the function's largest value on the spectrum's range that round-off shows; give a narrower {Setting.Range}, or accept it with {looser}"
            ),
            _ => new($"the round-off of so many steps allows no less; accept it with {looser}"),
        };
        return report.Converged
            ? null
            : new($"the relative error may be {reached:0.0e+0} against a tolerance of {Tolerance:0.#e+0}: {cause}");
    }
}
