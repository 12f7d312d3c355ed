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
        Space space = Opened(effort);
        LevelConditions.Require(space, count);
        return space is Continuum meshed ? meshed.WithRoomFor(count + Guards) : space;
    }

    public override Solution Solve(Space space, Effort effort, Solution? before)
    {
        using Sweeper sweeper = space.NewSweeper(IsComplex, effort);
        Resolution resolution = new(count, (space as Lattice)?.Size ?? 0, effort.Aim);
        bool hasGuards = space is Continuum && space.Operator.Rows.Length <= MostSitesForGuards && !effort.IsCheck;
        AnyTrain[] guesses = before is null
            ? new LevelScout(space, sweeper, effort, resolution).Guesses(count + Guards)
            : [.. before.Fields.Concat(((Spectrum)before).Guards(space)).Select(field => space.UnknownsOf(field)!)];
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
                $"{count} states need higher ranks or degrees than the caps allow; raise {Setting.MaxRank} or {Setting.MaxDegree}"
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

        double[] gaps = Array.ConvertAll(all[..count], GapOf);
        return new Spectrum(space, fields[..count], all[..count], gaps)
        {
            Home = space,
            Others = fields[count..],
            Further = fields[count..],
            Scale = whole,
            Width = width,
            RoundOffOfLevels = roundOff,
            Unsettled = sweeper.IsExact ? 0 : sweeper.Unsettled,
            ReachedMaxRank = sweeper.ReachedMaxRank,
            IsExact = sweeper.IsExact,
            RoundOff = Array.ConvertAll(gaps, gap => roundOff / gap),
            Excused = Array.ConvertAll(gaps, gap => Math.Min(MostExcused, 100 * roundOff / gap)),
        };
    }

    /// <summary>The projection of each state on the earlier ones of its own level, as far as the two solves can tell that.</summary>
    public override AnyTrain[] Counterparts(Solution solution, Solution before)
    {
        Spectrum fine = (Spectrum)solution;
        double[] earlier = ((Spectrum)before).Values;
        AnyTrain Of(AnyTrain state, int own)
        {
            bool IsEqual(int other) =>
                Math.Abs(fine.Values[own] - fine.Values[other])
                <= fine.Width
                    + (2 * (Math.Abs(fine.Values[own] - earlier[own]) + Math.Abs(fine.Values[other] - earlier[other])));

            IEnumerable<AnyTrain> equals = Enumerable
                .Range(0, count)
                .Where(IsEqual)
                .Select(other => before.Fields[other].Unit());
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
            bool isLevelOff = relative > Math.Max(effort.Options.Acceptable, Refinement.NoiseOf(solution.Space));
            Norms error = isLevelOff ? answer.Error + answer.Train.Sizes.Times(relative) : answer.Error;
            WideNumber scale = Normalizing(solution.Space);
            return new(Turned(answer.Train).Scaled(scale).WithGrid(Matrix.Grid), error.Times(scale))
            {
                Excused = isLevelOff ? 0 : answer.Excused,
                Inherited = ofOperator / fine.Gaps[state],
                Level = (level, own + ofOperator),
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

    /// <summary>What takes a field of length 1 to ∫|ψ|² = 1. Its length is a mean over continuous variables, and a sum over digits.</summary>
    private WideNumber Normalizing(Space space)
    {
        WideNumber PerVolume(Axis axis, int index) =>
            (space is Continuum meshed && meshed.Statement.Frame.IsContinuous(index) ? new(1) : axis.WideCount).Over(
                new(axis.Width)
            );

        return Matrix.Grid.Axes.Select(PerVolume).Aggregate((product, own) => product.Times(own)).Sqrt();
    }

    /// <summary>The wanted states with their levels, and each level's distance from the nearest that is not equal to it.</summary>
    private sealed record Spectrum(Space Space, AnyTrain[] Fields, double[] Values, double[] Gaps)
        : Solution(Space, Fields)
    {
        /// <summary>The guards' fields, in the space in which they were found.</summary>
        public required AnyTrain[] Further { get; init; }

        public required Space Home { get; init; }

        public required double Scale { get; init; }

        /// <summary>By how much two levels may differ and be equal.</summary>
        public required double Width { get; init; }

        public required double RoundOffOfLevels { get; init; }

        public IEnumerable<AnyTrain> Guards(Space later) => Further.Select(field => later.Carried(field, Home));
    }
}
