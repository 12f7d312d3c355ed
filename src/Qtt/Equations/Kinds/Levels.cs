using System.Numerics;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>The lowest levels of a Hermitian operator, and their states.</summary>
internal sealed class Levels(AnyOperator matrix, int count) : Equation(matrix)
{
    // In few variables, so many further states are followed while the mesh is coarse, since one may yet sink.
    private const int Guards = 2;
    private const int MostSitesForGuards = 3;

    // Round-off mixes the states of close levels. Up to this error, that is no failure.
    private const double MostExcused = 1e-6;

    public override string Method => "eigen";

    public override string Title => "an eigenstate";

    public override int ResultCount => count;

    public override Phrase CauseOfRoundOff =>
        Matrix.HasDerivatives
            ? new(
                $"some levels are so close that their states mix; the levels themselves are right to their stated errors"
            )
            : new(
                $"the levels are close beside the operator's size; they are right to their stated errors, and an operator that takes differences on a fine grid is better written with diff or laplace"
            );

    public override Space Open(int route, Effort effort)
    {
        OrthonormalSpace space = Opened(effort);
        RequireLowestLevels(space);
        return space.WithRoomFor(count + Guards);
    }

    public override Solution Solve(Space space, Effort effort, Solution? before)
    {
        using Sweeper sweeper = space.NewSweeper(IsComplex, effort);
        Resolution resolution = new(count, space.Size, effort.Aim);
        bool hasGuards = !space.IsFixed && space.Operator.Rows.Length <= MostSitesForGuards && !effort.IsCheck;
        LevelScout scout = new((OrthonormalSpace)space, sweeper, effort, resolution);
        AnyTrain[] guesses = before is null
            ? scout.Guesses(count + Guards)
            : [.. before.Fields.Concat(before.Others).Select(space.UnknownsOf)];
        Found found = sweeper.Lowest(
            count + (hasGuards ? Guards : 0),
            guesses,
            resolution,
            isWarm: before is not null,
            effort.Aim
        );
        if (found.Levels.Length < count)
        {
            throw new QttInputException(
                $"{count} states need more room than the caps allow; raise {Setting.MaxRank}, {Setting.MaxDegree} or {Setting.MaxMemory}"
            );
        }

        AnyTrain[] fields = Array.ConvertAll(found.States, state => space.FieldOf(state).Unit());
        double[] all = [.. found.Levels, .. found.Next is double next ? [next] : Array.Empty<double>()];
        double whole = resolution.ScaleOf(all);
        double roundOff = resolution.RoundOffOf(all);
        double width = resolution.WidthOf(all);
        double GapOf(double level) =>
            all.Select(other => Math.Abs(other - level))
                .Where(gap => gap > width)
                .DefaultIfEmpty(Math.Max(whole, double.Epsilon))
                .Min();

        double ofPotential = space.IsFixed ? 0 : space.Uncertainty.OfPotential;
        double[] gaps = Array.ConvertAll(all[..count], GapOf);
        return new Spectrum(space, fields[..count], found.Levels, gaps)
        {
            Others = fields[count..],
            Scale = whole,
            Unsought = ((Spectrum?)before)?.Unsought ?? scout.Unsought,
            Width = width,
            RoundOffOfLevels = roundOff,
            Unsettled = sweeper.IsExact ? 0 : sweeper.Unsettled,
            ReachedMaxRank = sweeper.ReachedMaxRank,
            IsExact = sweeper.IsExact,
            RoundOff = Array.ConvertAll(gaps, gap => roundOff / gap),
            Excused = Array.ConvertAll(gaps, gap =>
                Math.Min(MostExcused, Sweeper.Scatter * roundOff / gap) + ExcuseFor(ofPotential / gap)
            ),
        };
    }

    /// <summary>
    /// The projection of each state on the earlier ones of its own level, as far as the two solves can tell that.
    /// </summary>
    public override AnyTrain[] Counterparts(Solution solution, Solution before)
    {
        Spectrum fine = (Spectrum)solution;
        double[] earlier = ((Spectrum)before).Values;
        AnyTrain Of(AnyTrain state, int own)
        {
            double Moved(int level) => level < count ? Math.Abs(fine.Values[level] - earlier[level]) : 0;
            bool IsEqual(int other) =>
                Math.Abs(fine.Values[own] - earlier[other]) <= fine.Width + (3 * (Moved(own) + Moved(other)));

            IEnumerable<AnyTrain> equals = before
                .Fields.Concat(before.Others)
                .Where((_, other) => IsEqual(other))
                .Select(other => other.Unit());
            return Sitewise.Sum(equals.Select(other => (other.Dot(state).Narrowed(), other)));
        }

        return [.. solution.Fields.Select(Of)];
    }

    public override Answer[] Concluded(Answer[] answers, Solution solution, Solution? before, Effort effort)
    {
        Spectrum fine = (Spectrum)solution;
        Uncertainty known = solution.Space.Uncertainty;
        double ofOperator = 2 * (known.OfPotential + (known.OfSlopes * fine.Scale));
        Answer Of(Answer answer, int state)
        {
            double level = fine.Values[state];
            double change = before is Spectrum earlier ? 2 * Math.Abs(level - earlier.Values[state]) : fine.Scale;
            double own = change + fine.RoundOffOfLevels + (known.Misfit * fine.Scale);

            // A state is no better than its level, whatever excuses its mixing.
            double relative = own == 0 ? 0 : own / fine.Scale;
            double unsought = Math.Max(0, level - fine.Unsought);
            if (unsought > own + (effort.Options.Acceptable * fine.Scale))
            {
                relative = 1;
                string inTime = effort.Options.TimeLimit is null ? "" : " in time";
                Obstacle = new(
                    $"the lattice has too many wells of about the same depth to search them all{inTime}, so these are true states, but others may lie lower by up to the levels' errors; search a smaller part of the lattice"
                );
            }

            bool isLevelOff =
                relative
                > effort.Options.Acceptable
                    + Refinement.NoiseOf(solution.Space)
                    + (solution.Space.IsFixed ? 0 : ofOperator / fine.Scale);
            Norms error = isLevelOff ? answer.Error + answer.Train.Sizes.Times(relative) : answer.Error;
            WideNumber scale = Normalizing(solution.Space);
            return new(Turned(answer.Train).Scaled(scale).WithGrid(Matrix.Grid), error.Times(scale))
            {
                Excused = isLevelOff ? 0 : answer.Excused,
                Inherited = ofOperator / fine.Gaps[state],
                Level = (level, own + unsought + ofOperator),
            };
        }

        return [.. answers.Select(Of)];
    }

    /// <summary>With its largest value real and positive.</summary>
    private static AnyTrain Turned(AnyTrain state)
    {
        int[] peak = SkeletonSearch.Farthest(state.Parts, CancellationToken.None)[..state.SiteCount];
        WideNumber[] parts = state.WideEntries(peak, CancellationToken.None);
        long unit = parts.MaxBy(part => part.Log).Exponent;
        Complex value = new(parts[0].InUnits(unit), parts.ElementAtOrDefault(1).InUnits(unit));
        return value == 0 ? state : Sitewise.Sum((Complex.Conjugate(value) / value.Magnitude, state));
    }

    private void RequireLowestLevels(OrthonormalSpace space)
    {
        if (!space.IsHermitian)
        {
            string example = Matrix.HasDerivatives
                ? "write a*laplace(u) and any first derivative as diff(a*diff(u))"
                : "give each hop its way back, as in c*shift(u,1)+shift(conj(c)*u,-1)";
            throw new QttInputException($"the operator is not Hermitian, so its levels need not be real; {example}");
        }

        if (space.IsFixed && Matrix.Grid.PointCount.ToDouble() < count)
        {
            throw new QttInputException(
                $"the grid has only {Matrix.Grid.PointCount} points, and so fewer than {count} levels"
            );
        }

        if (
            space.RoughRates().FirstOrDefault(own => own.Order % 2 == 1 || own.Rate.Real < 0) is
            { Variable: > 0 } sinking
        )
        {
            throw new QttInputException(
                $"the operator has no lowest level: it falls without end for functions that vary fast in variable {sinking.Variable}; a kinetic energy is -laplace(u), with its minus sign"
            );
        }
    }

    /// <summary>
    /// What takes a field of length 1 to ∫|ψ|² = 1. Its length is a mean over continuous variables, and a sum over
    /// digits.
    /// </summary>
    private WideNumber Normalizing(Space space)
    {
        WideNumber PerVolume(Axis axis, int index) =>
            (space.IsContinuous(index) ? new(1) : axis.WideCount).Over(new(axis.Width));

        return Matrix.Grid.Axes.Select(PerVolume).Aggregate((product, own) => product.Times(own)).Sqrt();
    }

    /// <summary>
    /// The wanted states, the levels of those and the guards, and each wanted level's distance from the nearest that is
    /// not equal to it.
    /// </summary>
    private sealed record Spectrum(Space Space, AnyTrain[] Fields, double[] Values, double[] Gaps)
        : Solution(Space, Fields)
    {
        public required double Scale { get; init; }

        /// <summary>How low a level may lie in a well that was not searched.</summary>
        public required double Unsought { get; init; }

        /// <summary>By how much two levels may differ and be equal.</summary>
        public required double Width { get; init; }

        public required double RoundOffOfLevels { get; init; }

        /// <summary>With the guards, which are guesses too.</summary>
        public override Solution In(Space later) =>
            base.In(later) with
            {
                Others = Array.ConvertAll(Others, field => later.Carried(field, Space)),
            };
    }
}
