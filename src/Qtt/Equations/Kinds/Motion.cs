using System.Numerics;

namespace Qtt.Equations;

/// <summary>du/dt = A·u from a start, at some times, none of which is zero.</summary>
internal sealed class Motion(AnyOperator matrix, KnownFunction start, double[] times, BuildOptions options)
    : Equation(matrix)
{
    // A growth by e to this power makes round-off as large as the start.
    private const double HopelessGrowth = 36;

    private const int RoundsOfTrust = 4;
    private const double DeepDecay = 1e6;
    private const double AimOfProbe = 1e-2;

    // The step that the solve before came to, and its aim, which spare the next one its search.
    private (double Length, double Aim) stride = (double.PositiveInfinity, 1);

    // Null where a series does not suit, or has failed.
    private SeriesMotion? series;

    public override string Method => "evolve";

    public override string Title => "the solution of an evolution";

    public override int ResultCount => times.Length;

    public override bool IsComplex { get; } = start.IsComplexOn(matrix.Grid, options.Givens) | matrix.IsComplex;

    public override IEnumerable<AnyTrain> Operands => new[] { start.Train }.OfType<AnyTrain>();

    public override Phrase CauseOfRoundOff =>
        Matrix.HasDerivatives
            ? new($"the time is so long beside the operator's fastest rate")
            : new(
                $"the time is so long beside the operator's size; if it takes differences on a fine grid, write it with diff or laplace"
            );

    public override Space Open(int route, Effort effort)
    {
        series = SeriesMotion.Of(Matrix, times);
        return Opened(effort, start);
    }

    public override Solution? Solve(Space space, Effort effort, Solution? before)
    {
        RequireStable(space);
        if (space.Load is not { } load)
        {
            AnyTrain zero = space.FieldOf(space.Smooth(new Random(0)).Scaled(default));
            return new(space, [.. times.Select(_ => zero)]) { IsExact = true };
        }

        if (Followed(space, load, effort) is not { } path)
        {
            Obstacle = new(
                $"the start or the operator has frequencies that take too many steps over so long a time; try a looser {Setting.Tol} or a smoother start that keeps the boundary, or give a {Setting.TimeLimit} to go on for that long"
            );
            return null;
        }

        if (path.Ends.Max(load.Over) > DeepDecay)
        {
            Obstacle = new(
                $"the solution has decayed so far that round-off in what decays more slowly shows; try a shorter time or a looser {Setting.Tol}"
            );
        }

        AnyTrain FieldOf(AnyTrain unknowns) =>
            space.FieldOf(IsComplex ? unknowns : effort.Rounded(unknowns.RealPart(), effort.Aim / 10));

        return new(space, Array.ConvertAll(path.Ends, FieldOf))
        {
            Others = Array.ConvertAll(path.Visited, space.FieldOf),
            Unsettled = path.Unsettled,
            ReachedMaxRank = path.ReachedMaxRank,
            IsExact = path.IsExact,
            Excused = Array.ConvertAll(times, time =>
                space.IsFixed ? 0 : ExcuseFor(Math.Abs(time) * space.Uncertainty.OfPotential)
            ),
            RoundOff =
            [
                .. times.Zip(path.Ends, (time, end) =>
                    2 * Precision.Epsilon * Math.Abs(time) * space.SizeOn(effort.Rounded(end, 0.1))
                ),
            ],
        };
    }

    public override Answer[] Concluded(Answer[] answers, Solution solution, Solution? before, Effort effort)
    {
        Space space = solution.Space;
        Uncertainty known = space.Uncertainty;
        double[] magnifications = Magnifications(solution, effort);
        Answer Of(Answer answer, int index)
        {
            AnyTrain rough = effort.Rounded(space.UnknownsOf(solution.Fields[index]), 0.1);
            double rate =
                known.OfSlopes > 0 && space.Load is not null ? space.Derivatives!.Form(rough, rough).Magnitude : 0;
            double ofOperator = Math.Abs(times[index]) * (known.OfPotential + (known.OfSlopes * rate));
            return answer with
            {
                Train = IsComplex ? answer.Train.AsComplex : answer.Train,
                Inherited = 2 * (known.OfLoad + ofOperator) * magnifications[index],
            };
        }

        return [.. answers.Select(Of)];
    }

    /// <summary>Null if that takes too many steps.</summary>
    private Trajectory? Followed(Space space, AnyTrain from, Effort effort)
    {
        if (DenseMotion.Of(space.Operator, from) is { } dense)
        {
            return dense.Through(times);
        }

        Trajectory? summed = series?.From(from, effort);
        series = summed is null ? null : series;
        return summed ?? Stepped(space, from, effort);
    }

    private Trajectory? Stepped(Space space, AnyTrain from, Effort effort)
    {
        using Sweeper sweeper = space.NewSweeper(isComplex: true, effort);
        double longest = stride.Length * Math.Pow(effort.Aim / stride.Aim, 1.0 / ((2 * Pade.Poles) - 1));
        List<TimeSteps> runs = [];
        Func<AnyTrain, double, double, AnyTrain?> StepperFor(double[] way)
        {
            runs.Add(
                new(space, sweeper, effort, way[^1])
                {
                    Longest = longest,
                    IsTrusting = effort.Aim > effort.Options.Tolerance && effort.Round % RoundsOfTrust != 0,
                }
            );
            return runs[^1].Advance;
        }

        if (Trajectory.InTurn(from, times, StepperFor) is not { } ends)
        {
            return null;
        }

        stride = effort.Aim < stride.Aim ? (runs.Min(run => run.Longest), effort.Aim) : stride;
        return new(ends, [.. runs.SelectMany(run => run.Visited)])
        {
            Unsettled = runs.Max(run => run.Unsettled),
            ReachedMaxRank = runs.Any(run => run.ReachedMaxRank),
        };
    }

    /// <summary>
    /// How much larger a relative error of the start is at each time. Where the solution has not kept its size, a
    /// smooth function is followed too, since an error may fade as it does or may not.
    /// </summary>
    private double[] Magnifications(Solution solution, Effort effort)
    {
        Space space = solution.Space;
        if (space.Load is not { } load || space.Uncertainty is { OfLoad: 0, OfPotential: 0, OfSlopes: 0 })
        {
            return [.. times.Select(_ => 1.0)];
        }

        double[] shrinkings = Array.ConvertAll(solution.Fields, load.Over);
        bool keepsSize = Array.TrueForAll(shrinkings, shrinking => shrinking is > 0.5 and < 4);
        AnyTrain smooth = space.Smooth(new Random(0)).Unit().Scaled(load.Norm());
        AnyTrain[]? ends =
            keepsSize || effort.IsLate ? null : Followed(space, smooth, effort with { Aim = AimOfProbe })?.Ends;
        IEnumerable<double> factors = ends?.Zip(solution.Fields, Sitewise.Over) ?? shrinkings;
        return [.. factors.Select(factor => Math.Max(1, factor))];
    }

    private void RequireStable(Space space)
    {
        // Schrödinger's rates are imaginary, but for round-off.
        bool Explodes(Complex rate) =>
            Math.Abs(rate.Real) > 1e-9 * rate.Magnitude && times.Any(time => rate.Real * time > HopelessGrowth);

        if (space.RoughRates().FirstOrDefault(own => own.Order > 1 && Explodes(own.Rate)) is { Variable: > 0 } growing)
        {
            throw new QttInputException(
                $"the problem is unstable: ever finer ripples in variable {growing.Variable} grow ever faster, as when a diffusion runs backwards; check the signs of the second derivative and of the time"
            );
        }
    }
}
