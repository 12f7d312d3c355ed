using System.Diagnostics;
using System.Numerics;
using Qtt.Formulas;
using Qtt.Operators;

namespace Qtt.Equations;

/// <summary>
/// Where a lattice's operator is a number times a Hermitian one with a narrow spectrum, its exponential is a function
/// of that. Each degree then costs one rounding, where a rational step takes many sweeps.
/// </summary>
internal static class SeriesMotion
{
    // Beyond this degree rational steps may be fewer, since they skip the frequencies that a start does not have.
    private const double HighestDegree = 20_000;

    // A series is right beside its largest value, which must not be far above the result.
    private const double MostGrowth = 200;

    /// <summary>A result for each time, none of which is zero; null if a series does not suit, or does not converge.</summary>
    public static BuildResult[]? Run(
        AnyOperator matrix,
        AnyTrain start,
        double[] times,
        BuildOptions options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        if (
            matrix.HasDerivatives
            || AsMultiple(matrix) is not (Complex phase, AnyOperator hermitian)
            || hermitian.Spectrum is not { } spectrum
        )
        {
            return null;
        }

        double longest = times.Max(Math.Abs);
        if (
            longest * spectrum.Radius > HighestDegree
            || times.Any(time => Growth(phase * time, spectrum) is > MostGrowth or < -MostGrowth)
        )
        {
            return null;
        }

        Stopwatch clock = Stopwatch.StartNew();
        BuildResult[] results = new BuildResult[times.Length];
        foreach (IGrouping<int, (int Index, double Time)> way in times.Index().GroupBy(entry => Math.Sign(entry.Item)))
        {
            // Each time starts from the one before, with a share of the tolerance.
            AnyTrain train = start;
            double now = 0;
            foreach ((int index, double time) in way.OrderBy(entry => Math.Abs(entry.Time)))
            {
                BuildOptions own = options with
                {
                    Tolerance = options.Tolerance / way.Count(),
                    TimeLimit = options.TimeLimit is { } limit
                        ? TimeSpan.FromTicks(Math.Max(1, (limit - clock.Elapsed).Ticks))
                        : null,
                };
                EigenvalueFunction exponential = new($"exp(({FormulaText.Number(phase * (time - now))})*x)");
                BuildResult step = hermitian.ApplyFunction(exponential, train, own, progress, cancellation);
                if (step.Report.StopReason is StopReason.ErrorTooLarge or StopReason.MaxDegree)
                {
                    return null;
                }

                results[index] = step;
                train = step.Any;
                now = time;
            }
        }

        return results;
    }

    /// <summary>The logarithm of the largest modulus of exp(rate·x).</summary>
    private static double Growth(Complex rate, Interval spectrum) =>
        Math.Max(rate.Real * spectrum.Low, rate.Real * spectrum.High);

    private static (Complex Phase, AnyOperator Hermitian)? AsMultiple(AnyOperator matrix)
    {
        Complex first = OperatorSum.TermsOf(matrix)[0].Coefficient;
        Complex[] phases = [1, Complex.ImaginaryOne, first == 0 ? 1 : first / first.Magnitude];
        return phases
            .Distinct()
            .Select(phase => ((Complex Phase, AnyOperator Hermitian)?)(phase, matrix.Times(Complex.Conjugate(phase))))
            .FirstOrDefault(pair => pair!.Value.Hermitian.IsHermitian);
    }
}
