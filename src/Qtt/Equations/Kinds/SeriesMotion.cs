using System.Numerics;
using Qtt.Formulas;
using Qtt.Operators;

namespace Qtt.Equations;

/// <summary>
/// Where a lattice's operator is a number times a Hermitian one with a narrow spectrum, its exponential is a function
/// of that. Each degree then costs one rounding, where a rational step takes many sweeps.
/// </summary>
internal sealed class SeriesMotion(Complex phase, AnyOperator hermitian, double[] times)
{
    // Beyond this degree rational steps may be fewer, since they skip the frequencies that a start does not have.
    private const double HighestDegree = 20_000;

    // A series is right beside its largest value, which a double must hold.
    private const double MostGrowth = 200;

    /// <summary>Null if a series does not suit.</summary>
    public static SeriesMotion? Of(AnyOperator matrix, double[] times)
    {
        Complex first = OperatorSum.TermsOf(matrix)[0].Coefficient;
        Complex[] phases = matrix.HasDerivatives
            ? []
            : [1, Complex.ImaginaryOne, Complex.FromPolarCoordinates(1, first.Phase)];
        foreach (Complex phase in phases)
        {
            AnyOperator hermitian = matrix.Times(Complex.Conjugate(phase));
            if (hermitian.IsHermitian)
            {
                bool IsNarrow(Interval spectrum, double time) =>
                    Math.Abs(time) * spectrum.Radius <= HighestDegree
                    && Math.Abs(Math.Max(phase.Real * time * spectrum.Low, phase.Real * time * spectrum.High))
                        <= MostGrowth;

                return hermitian.Spectrum is { } spectrum && times.All(time => IsNarrow(spectrum, time))
                    ? new(phase, hermitian, times)
                    : null;
            }
        }

        return null;
    }

    /// <summary>Null if the result is so far below the series' largest value that its round-off shows.</summary>
    public Trajectory? From(AnyTrain start, Effort effort)
    {
        bool reachedMaxRank = false;
        AnyTrain? Advance(AnyTrain unknowns, double now, double time, int legs)
        {
            BuildOptions options = new()
            {
                Tolerance = effort.Aim / legs,
                Norm = effort.Options.Norm,
                MaxRank = effort.MaxRank,
                MaxMemory = effort.Options.MaxMemory,
                Threads = effort.Options.Threads,
                Device = effort.Run.Device,
            };
            EigenvalueFunction exponential = new($"exp(({FormulaText.Number(phase * (time - now))})*x)");
            BuildResult step = hermitian.ApplyFunction(
                exponential,
                unknowns,
                options,
                new Relay(effort),
                effort.Deadline
            );
            effort.Costs.Device += step.Report.DeviceStats;
            bool isCapped = step.Report.StopReason is StopReason.MaxRank or StopReason.MaxMemory;
            reachedMaxRank |= isCapped;
            bool isGood = step.Report.Converged || step.Report.Error.RelativeRms <= effort.Options.Tolerance / legs;
            return isGood || isCapped ? step.Any.With(History.None).WithGrid(null) : null;
        }

        AnyTrain[]? ends = Trajectory.InTurn(start, times, way =>
            (unknowns, now, time) => Advance(unknowns, now, time, way.Length)
        );
        return ends is null ? null : new(ends, []) { ReachedMaxRank = reachedMaxRank };
    }

    /// <summary>Tells of a series' steps as those of the motion.</summary>
    private sealed class Relay(Effort effort) : IProgress<BuildProgress>
    {
        public void Report(BuildProgress value)
        {
            if (effort.Run.Feed.IsDue)
            {
                effort.Report(value.Ranks);
            }
        }
    }
}
