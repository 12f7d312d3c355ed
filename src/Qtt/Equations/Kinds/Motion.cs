namespace Qtt.Equations;

/// <summary>du/dt = A·u from a start, at some times, none of which is zero.</summary>
internal sealed class Motion(AnyOperator matrix, KnownFunction start, double[] times, BuildOptions options)
    : Equation(matrix)
{
    /// <summary>The mesh must resolve the solution at so many times on its way.</summary>
    public const int Stations = 32;

    // A growth by e to this power makes round-off as large as the start.
    private const double HopelessGrowth = 36;

    private const double AimOfProbe = 1e-2;

    // The step that the solve before came to, and its aim, which spare the next one its search.
    private (double Length, double Aim) stride = (double.PositiveInfinity, 1);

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

    public override Space Open(int route, Effort effort) => Opened(effort, start);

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

        AnyTrain FieldOf(AnyTrain unknowns) =>
            space.FieldOf(IsComplex ? unknowns : effort.Rounded(unknowns.RealPart(), effort.Aim / 10));

        return new(space, Array.ConvertAll(path.Ends, FieldOf))
        {
            Others = Array.ConvertAll(path.Visited, space.FieldOf),
            Unsettled = path.Unsettled,
            ReachedMaxRank = path.ReachedMaxRank,
            IsExact = path.IsExact,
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
            AnyTrain rough = effort.Rounded(space.UnknownsOf(solution.Fields[index])!, 0.1);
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
            IEnumerable<double> Towards(double end) =>
                Enumerable.Range(1, Stations - 1).Select(station => end * station / Stations);

            double[] onWay =
            [
                .. new[] { times.Min(), times.Max() }
                    .DistinctBy(Math.Sign)
                    .SelectMany(end => Towards(end < 0 ? end : times.Max())),
            ];
            return new(Array.ConvertAll(times, dense.At), Array.ConvertAll(onWay, dense.At)) { IsExact = true };
        }

        using Sweeper sweeper = space.NewSweeper(isComplex: true, effort);
        double longest = stride.Length * Math.Pow(effort.Aim / stride.Aim, 1.0 / ((2 * Pade.Poles) - 1));
        AnyTrain[] ends = new AnyTrain[times.Length];
        List<TimeSteps> runs = [];
        foreach (IGrouping<int, (int Index, double Time)> way in times.Index().GroupBy(entry => Math.Sign(entry.Item)))
        {
            runs.Add(new(space, sweeper, effort, way.MaxBy(entry => Math.Abs(entry.Time)).Time) { Longest = longest });
            AnyTrain? unknowns = from;
            foreach ((int index, double time) in way.OrderBy(entry => Math.Abs(entry.Time)))
            {
                unknowns = runs[^1].Advance(unknowns, time);
                if (unknowns is null)
                {
                    return null;
                }

                ends[index] = unknowns;
            }
        }

        stride = (runs.Min(run => run.Longest), effort.Aim);
        return new(ends, [.. runs.SelectMany(run => run.Visited)])
        {
            Unsettled = runs.Max(run => run.Unsettled),
            ReachedMaxRank = runs.Any(run => run.ReachedMaxRank),
        };
    }

    /// <summary>
    /// How much larger a relative error of the start is at each time. Where the solution has not kept its size, a smooth
    /// function is followed too, since an error may fade as it does or may not.
    /// </summary>
    private double[] Magnifications(Solution solution, Effort effort)
    {
        Space space = solution.Space;
        if (space.Load is not { } load || space.Uncertainty is { OfLoad: 0, OfPotential: 0, OfSlopes: 0 })
        {
            return [.. times.Select(_ => 1.0)];
        }

        double[] shrinkings = Array.ConvertAll(solution.Fields, load.Over);
        if (Array.TrueForAll(shrinkings, shrinking => shrinking is > 0.5 and < 4))
        {
            return Array.ConvertAll(shrinkings, shrinking => Math.Max(1, shrinking));
        }

        AnyTrain smooth = space.Smooth(new Random(0));
        AnyTrain[]? ends = Followed(space, smooth, effort with { Aim = AimOfProbe })?.Ends;
        return
        [
            .. solution.Fields.Select(
                (field, index) =>
                    Math.Max(
                        1,
                        ends is null
                            ? shrinkings[index]
                            : ends[index].Scaled(load.Norm().Over(smooth.Norm())).Over(field)
                    )
            ),
        ];
    }

    private void RequireStable(Space space)
    {
        bool Explodes(Continuum meshed, int axis)
        {
            AnyTrain roughest = meshed.Roughest(axis);
            double rate = meshed.Statement.OrderIn(axis) < 2 ? 0 : meshed.Derivatives.Form(roughest, roughest).Real;
            double roundOff = 1e-9 * meshed.Derivatives.Form(roughest, roughest).Magnitude;
            return Math.Abs(rate) > roundOff && times.Any(time => rate * time > HopelessGrowth);
        }

        if (
            space is Continuum meshed
            && meshed.Statement.Frame.ContinuousAxes.Where(axis => Explodes(meshed, axis)).ToArray() is [int first, ..]
        )
        {
            throw new QttInputException(
                $"the problem is unstable: ever finer ripples in variable {first + 1} grow ever faster, as when a diffusion runs backwards; check the signs of the second derivative and of the time"
            );
        }
    }

    /// <summary>The unknowns at each time, and at some on the way.</summary>
    private sealed record Trajectory(AnyTrain[] Ends, AnyTrain[] Visited)
    {
        public double Unsettled { get; init; }

        public bool ReachedMaxRank { get; init; }

        public bool IsExact { get; init; }
    }
}
