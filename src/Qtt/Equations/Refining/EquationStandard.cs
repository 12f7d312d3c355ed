using Qtt.Building;

namespace Qtt.Equations;

/// <summary>For results that are measured against a finer solve. A refinement does its own retries.</summary>
internal sealed record EquationStandard(double Tolerance, ErrorNorm Norm) : Standard(Tolerance, Norm)
{
    public override int MostRetries => 0;

    public static MeasuredError FiguresOf(Answer answer) =>
        MeasuredError.Of(answer.Error, answer.Train.Sizes) with
        {
            Noise = answer.Excused,
        };

    public override double Excess(MeasuredError error) =>
        Reached(error) / Math.Max(Precision.Acceptable(Tolerance), error.Noise);

    public double Excess(Answer[] answers) => answers.Max(answer => Excess(FiguresOf(answer)));

    public override bool IsWorthAnotherRoute(Attempt best) =>
        best.Stop is StopReason.MaxDegree or StopReason.ErrorTooLarge;

    public StopReason Verdict(MeasuredError error, StopReason? cap) =>
        Excess(error) <= 1 ? StopReason.Converged : cap ?? StopReason.ErrorTooLarge;

    /// <summary>For a result that has missed the tolerance.</summary>
    public Phrase AdviceOn(BuildReport report, Equation equation, Refined refined)
    {
        Phrase looser = new($"a looser {Setting.Tol}");
        Phrase cause = report.StopReason switch
        {
            StopReason.TimeLimit => new($"the time was up; try a longer {Setting.TimeLimit} or {looser}"),
            StopReason.MaxMemory when report.FullCard is { } full => Advice.OnFullCard(full),
            StopReason.MaxMemory => new($"the ranks outgrew the memory; try a higher {Setting.MaxMemory} or {looser}"),
            StopReason.MaxRank => new($"the ranks would pass their cap; try a higher {Setting.MaxRank} or {looser}"),
            _ when equation.Obstacle is { } obstacle => obstacle,
            _ when refined.IsHeldByRoundOff => new($"round-off allows no less, since {equation.CauseOfRoundOff}"),
            StopReason.MaxDegree => new(
                $"the solution or a known function has more detail than the polynomials within the cap can follow; try a higher {Setting.MaxDegree} or {looser}, and smooth any jump that does not lie along an axis"
            ),
            _ => new(
                $"finer solves do not agree more closely, so the problem may be ill-posed or nearly singular, or its solution not smooth; if it is sound, accept that with {looser}"
            ),
        };
        return new(
            $"the relative error may be {Reached(report.Error):0.0e+0} against a tolerance of {Tolerance:0.#e+0}: {cause}"
        );
    }

    private double Reached(MeasuredError error) =>
        Math.Max(error.RelativeRms, Norm == ErrorNorm.Max ? error.RelativeMax : 0);
}
