namespace Qtt.Equations;

/// <summary>
/// A·u = f. Its later routes are for what the first cannot do: with derivatives, more scales than a mesh can follow,
/// and on a lattice, an operator so far from definite that its projections are singular.
/// </summary>
internal sealed class LinearSystem(
    AnyOperator matrix,
    KnownFunction right,
    KnownFunction? boundaryValues,
    BuildOptions options
) : Equation(matrix)
{
    // An operator is singular if its round-off alone could change the solution by this share.
    private const double RoundOffOfSingular = 0.02;

    // So is one that shortens a vector this many times more than its derivatives do a smooth function.
    private const double GainOfSingular = 1e14;

    // Each entry of an operator is off by a few units of round-off.
    private const double RoundOffOfEntries = 4 * Precision.Epsilon;

    // The inverse's norm needs one digit, and is sought by two steps of inverse iteration.
    private const double AimOfProbe = 0.02;
    private const int TripsOfProbe = 3;

    private const int SmallMesh = 800;
    private const double WorstToSquare = 1e6;

    private Posed? posed;

    // The most that the inverse was seen to lengthen a vector, in this route.
    private double gain;

    public override string Method => "solve";

    public override string Title => "the solution of a linear system";

    public override int RouteCount => 3;

    public override bool IsComplex { get; } =
        right.IsComplexOn(matrix.Grid, options.Givens)
        | (boundaryValues?.IsComplexOn(matrix.Grid, options.Givens) ?? false)
        | matrix.IsComplex;

    public override IEnumerable<AnyTrain> Operands => new[] { right.Train, boundaryValues?.Train }.OfType<AnyTrain>();

    public override Phrase CauseOfRoundOff => new($"the operator is nearly singular or resonant{HintOfDifferences}");

    private string HintOfDifferences =>
        Matrix.HasDerivatives ? "" : "; if it takes differences on a fine grid, write it with diff or laplace";

    public override Space? Open(int route, Effort effort)
    {
        double seen = gain;
        gain = 0;
        return Matrix.HasDerivatives ? WithDerivatives(route, effort) : OnLattice(route, seen, effort);
    }

    public override Solution Solve(Space space, Effort effort, Solution? before)
    {
        using Sweeper sweeper = space.NewSweeper(IsComplex || space.Drifts, effort);
        AnyTrain unknowns = space.Smooth(effort.NewRandom()).Scaled(default);
        if (space.Load is { } load)
        {
            AnyTrain? earlier = before is null ? null : space.UnknownsOf(before.Fields[0]);
            unknowns = sweeper.Solve(
                load,
                0,
                earlier is { KnownRms.Sign: not 0 } ? earlier : effort.Rounded(load, 1e-6),
                AimIn(space, effort)
            );
            gain = Math.Max(gain, unknowns.Over(load));
        }

        double unsettled = Math.Max(sweeper.Unsettled, Residual(space, unknowns, effort.Aim));
        bool reachedMaxRank = sweeper.ReachedMaxRank;

        // A lattice is the same at every solve, and a mesh comes ever closer to a resonance.
        bool isNew = space is Lattice ? before is null : effort.IsCheck;
        AnyTrain slowest = isNew || space.Load is null ? Probe(space, sweeper, unknowns, effort) : unknowns;
        double roundOff = RoundOffOfEntries * gain * space.SizeOn(slowest);
        bool isSingular = roundOff > RoundOffOfSingular || gain * ScaleOfDerivatives(space) > GainOfSingular;
        if (isSingular && space is not Lattice { IsSquared: true })
        {
            throw new QttInputException(
                $"the operator is singular or resonant: it takes some function to zero, to within round-off, so the equation has no solution or many; {CureOfSingular}"
            );
        }

        return new(space, [space.FieldOf(IsComplex ? unknowns : unknowns.RealPart())])
        {
            Unsettled = unsettled,
            ReachedMaxRank = reachedMaxRank,
            IsExact = sweeper.IsExact,
            RoundOff = [roundOff],
        };
    }

    public override Answer[] Concluded(Answer[] answers, Solution solution, Solution? before, Effort effort)
    {
        Space space = solution.Space;
        Uncertainty known = space.Uncertainty;
        AnyTrain? unknowns = space.Load is null ? null : space.UnknownsOf(solution.Fields[0]);
        double ofLoad = unknowns is null ? 1 : Math.Max(1, gain * space.Load!.Over(unknowns));
        double inherited =
            (known.OfLoad * ofLoad)
            + (known.OfPotential * gain)
            + ((known.OfSlopes + known.OfBoundary) * Math.Max(1, gain * ScaleOfDerivatives(space)));
        AnyTrain train = answers[0].Train;
        return [answers[0] with { Train = IsComplex ? train.AsComplex : train, Inherited = 2 * inherited }];
    }

    private string CureOfSingular =>
        Matrix.HasDerivatives
            ? "move it off the resonance, or with periodic or neumann ends add a small multiple of u"
            : $"add a small multiple of u, such as an imaginary part of an energy{HintOfDifferences}";

    private static double ScaleOfDerivatives(Space space)
    {
        AnyTrain smooth = space.Smooth(new Random(0));
        return space.Derivatives?.Form(smooth, smooth).Magnitude ?? 0;
    }

    /// <summary>On a lattice, the least relative error that a residual proves, if that is far above the aim.</summary>
    private static double Residual(Space space, AnyTrain unknowns, double aim)
    {
        if (space is not Lattice { Load: { } load })
        {
            return 0;
        }

        double least =
            Sitewise.Sum((1, space.Operator.Times(unknowns)), (-1, load)).Over(unknowns) / space.SizeOn(unknowns);
        return least > 10 * Math.Max(aim, Precision.NoiseFloor(unknowns.SiteCount)) ? Math.Min(1, least) : 0;
    }

    /// <summary>On a lattice, a truncation of δ gives a projection an error of δ² times the condition number.</summary>
    private double AimIn(Space space, Effort effort) =>
        space is Lattice lattice
            ? Math.Min(effort.Aim, Math.Sqrt(effort.Aim / Math.Max(1, gain * lattice.Size)))
            : effort.Aim;

    /// <summary>A mesh that stays small, then digits for the cells if they suit, and then a mesh of any size.</summary>
    private Space? WithDerivatives(int route, Effort effort)
    {
        posed = route == 0 || posed is null ? Validated(Pose(effort, right, boundaryValues, isSteady: true)) : posed;
        bool hasChoice = Layers.Suits(posed) && effort.Options.MaxDegree is null;
        return route switch
        {
            0 when hasChoice => Continuum.Of(posed with { MostNodes = SmallMesh }) is { Uncertainty.Misfit: 0 } small
                ? small
                : null,
            0 => Continuum.Of(posed),
            1 => Layers.Of(posed),
            _ => hasChoice ? Continuum.Of(posed) : null,
        };
    }

    /// <summary>The normal equations square the condition number, of which the first route has seen a part.</summary>
    private Lattice? OnLattice(int route, double gainSeen, Effort effort)
    {
        if (boundaryValues is not null)
        {
            throw new QttInputException($"{Setting.BoundaryValues} are for an operator with diff or laplace");
        }

        if (route > 1 || (route == 1 && gainSeen * Matrix.Gain.Seen.ToFinite() > WorstToSquare))
        {
            return null;
        }

        AnyTrain load = right.On(Matrix.Grid, effort);
        return route == 1
            ? new(Matrix.Adjoint().Times(Matrix), Matrix.Adjoint().Times(load), effort.Deadline) { IsSquared = true }
            : new(Matrix, load, effort.Deadline);
    }

    private Posed Validated(Posed equation)
    {
        Frame frame = equation.Frame;
        if (boundaryValues is not null && !frame.Boundaries.Contains(BoundaryCondition.Zero))
        {
            throw new QttInputException($"{Setting.BoundaryValues} need a variable whose {Setting.Boundary} is zero");
        }

        bool IsOverdetermined(int axis) =>
            equation.Statement.OrderIn(axis) < 2 && frame.Boundaries[axis] != BoundaryCondition.Periodic;

        return frame.ContinuousAxes.Where(IsOverdetermined).ToArray() is [int first, ..]
            ? throw new QttInputException(
                $"the equation is not of second order in variable {first + 1}, so it cannot keep a condition at both ends; make it periodic, or use evolve for an initial value"
            )
            : equation;
    }

    /// <summary>Raises the gain to about the inverse's norm, and returns the unknowns that it lengthens most.</summary>
    private AnyTrain Probe(Space space, Sweeper sweeper, AnyTrain unknowns, Effort effort)
    {
        AnyTrain smooth = space.Smooth(effort.NewRandom()).Unit();
        AnyTrain probe = space.Load is null
            ? smooth
            : Sitewise.Sum((1, smooth), (0.5, effort.Rounded(unknowns, AimOfProbe).Unit()));
        for (int step = 0; step < 2; step++)
        {
            AnyTrain image = sweeper.Solve(probe, 0, probe, AimOfProbe, TripsOfProbe);
            gain = Math.Max(gain, image.Over(probe));
            probe = effort.Rounded(image, AimOfProbe);
        }

        return probe;
    }
}
