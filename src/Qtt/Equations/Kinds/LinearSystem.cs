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
    private const double GainOfSingular = 1e13;

    // Each entry of an operator is off by a few units of round-off.
    private const double RoundOffOfEntries = 4 * Precision.Epsilon;

    // The inverse's norm needs one digit, and is sought by two steps of inverse iteration.
    private const double AimOfProbe = 0.02;
    private const int TripsOfProbe = 3;

    private const double LoosestAim = 0.1;
    private const int SmallMesh = 800;
    private const double WorstToSquare = 1e6;

    // What the first route has read, for the later ones.
    private Posed? posed;
    private Lattice? lattice;
    private double conditionSeen;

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

    public override Space? Open(int route, Effort effort) =>
        Matrix.HasDerivatives ? WithDerivatives(route, effort) : OnLattice(route, effort);

    public override Solution Solve(Space space, Effort effort, Solution? before)
    {
        if (before is null && space.Operator.Times(space.Smooth(new Random(0))).KnownRms.Sign == 0)
        {
            throw Singular();
        }

        using Sweeper sweeper = space.NewSweeper(IsComplex || space.Drifts, effort);
        double gain = space.IsFixed ? ((Gained?)before)?.Gain ?? 0 : 0;
        AnyTrain unknowns = space.Smooth(effort.NewRandom()).Scaled(default);
        if (space.Load is { } load)
        {
            // A truncation of δ gives a fixed operator's projections an error of δ² times its condition number.
            double aim = Math.Min(effort.Aim, Math.Sqrt(effort.Aim / Math.Max(1, gain * space.Size)));
            aim = Math.Min(LoosestAim, aim / (((Gained?)before)?.Share ?? 1));
            AnyTrain? earlier = space.HasWayBack && before is not null ? space.UnknownsOf(before.Fields[0]) : null;
            unknowns = sweeper.Solve(
                load,
                0,
                earlier is { KnownRms.Sign: not 0 } ? earlier : effort.Rounded(load, 1e-6),
                aim
            );
            gain = Math.Max(gain, unknowns.Over(load));
        }

        double byResidual = space.ErrorByResidual(unknowns);
        bool isStuck = byResidual > 10 * Math.Max(effort.Aim, Precision.NoiseFloor(unknowns.SiteCount));
        AnyTrain field = space.FieldOf(IsComplex ? unknowns : unknowns.RealPart());
        double share = space.HasWayBack ? Math.Clamp(unknowns.Over(field), Precision.Epsilon, 1) : 1;
        Gained solution = new(space, [field])
        {
            Share = share,
            Unsettled = Math.Max(share * sweeper.Unsettled, isStuck ? Math.Min(1, byResidual) : 0),
            ReachedMaxRank = sweeper.ReachedMaxRank,
            IsExact = sweeper.IsExact,
        };

        // A lattice is the same at every solve, and a mesh comes ever closer to a resonance.
        bool mayBeLast = effort.IsCheck || space.Uncertainty.Misfit > 0;
        bool probes = space.Load is null || (space.IsFixed ? before is null : mayBeLast);
        (AnyTrain slowest, double probed) = probes ? Probe(space, sweeper, unknowns, effort) : (unknowns, 0);
        gain = Math.Max(gain, probed);
        conditionSeen = gain * space.Size;
        double roundOff = RoundOffOfEntries * gain * space.SizeOn(slowest);
        double felt = solution.Unsettled < 1 ? roundOff : Sweeper.Scatter * roundOff;
        bool isRegular = felt <= RoundOffOfSingular && gain * ScaleOfDerivatives(space) <= GainOfSingular;
        if (!isRegular && space is not Lattice { Unsquared: not null })
        {
            throw Singular();
        }

        return solution with
        {
            Gain = gain,
            OfLoad = space.Load is null ? 1 : Math.Max(1, share * gain * space.Load.Over(unknowns)),
            RoundOff = [roundOff],
            Excused = [space.IsFixed ? 0 : ExcuseFor(gain * space.Uncertainty.OfPotential)],
        };
    }

    public override Answer[] Concluded(Answer[] answers, Solution solution, Solution? before, Effort effort)
    {
        Gained own = (Gained)solution;
        Uncertainty known = own.Space.Uncertainty;
        double inherited =
            (known.OfLoad * own.OfLoad)
            + (known.OfPotential * own.Gain)
            + ((known.OfSlopes + known.OfBoundary) * Math.Max(1, own.Gain * ScaleOfDerivatives(own.Space)));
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

    /// <summary>About the inverse's norm, and the unknowns that it lengthens most.</summary>
    private static (AnyTrain Slowest, double Gain) Probe(Space space, Sweeper sweeper, AnyTrain unknowns, Effort effort)
    {
        AnyTrain smooth = space.Smooth(effort.NewRandom()).Unit();
        AnyTrain probe = space.Load is null
            ? smooth
            : Sitewise.Sum((1, smooth), (0.5, effort.Rounded(unknowns, AimOfProbe).Unit()));
        double gain = 0;
        for (int step = 0; step < 2 && gain * space.Size < GainOfSingular; step++)
        {
            AnyTrain image = sweeper.Solve(probe, 0, probe, AimOfProbe, TripsOfProbe);
            gain = Math.Max(gain, image.Over(probe));
            probe = effort.Rounded(image, AimOfProbe);
        }

        return (probe, gain);
    }

    private QttInputException Singular() =>
        new(
            $"the operator is singular or resonant: it takes some function to zero, to within round-off, so the equation has no solution or many; {CureOfSingular}"
        );

    /// <summary>A mesh that stays small, then digits for the cells if they suit, and then a mesh of any size.</summary>
    private Space? WithDerivatives(int route, Effort effort)
    {
        posed = route == 0 || posed is null ? Validated(Pose(effort, right, boundaryValues, isSteady: true)) : posed;
        bool hasChoice = Layers.Suits(posed) && effort.Options.MaxDegree is null;
        if (route == 0 && hasChoice)
        {
            Continuum small = Continuum.Of(posed with { MostNodes = SmallMesh });
            return small.Uncertainty.Misfit <= effort.Options.Tolerance ? small : null;
        }

        bool takesAnyMesh = route == (hasChoice ? 2 : 0);
        if (takesAnyMesh)
        {
            return Continuum.Of(posed);
        }

        return route == 1 ? Layers.Of(posed) : null;
    }

    /// <summary>The normal equations square the condition number, of which the first route has seen a part.</summary>
    private Lattice? OnLattice(int route, Effort effort)
    {
        if (boundaryValues is not null)
        {
            throw new QttInputException($"{Setting.BoundaryValues} are for an operator with diff or laplace");
        }

        lattice ??= new(Matrix, right.On(Matrix.Grid, effort), effort.Deadline);
        return route switch
        {
            0 => lattice,
            1 when conditionSeen <= WorstToSquare => lattice.Squared(effort.Deadline),
            _ => null,
        };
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

        return frame.FirstVariable(IsOverdetermined) is int variable
            ? throw new QttInputException(
                $"the equation is not of second order in variable {variable}, so it cannot keep a condition at both ends; make it periodic, or use evolve for an initial value"
            )
            : equation;
    }

    private sealed record Gained(Space Space, AnyTrain[] Fields) : Solution(Space, Fields)
    {
        /// <summary>
        /// The unknowns' share of the solution, of which the boundary values may give all but round-off.
        /// </summary>
        public double Share { get; init; }

        /// <summary>The most that the inverse was seen to lengthen a vector.</summary>
        public double Gain { get; init; }
    }
}
