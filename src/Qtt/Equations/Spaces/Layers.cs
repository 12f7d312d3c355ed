using System.Numerics;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// A linear system in one variable with more scales than a mesh can follow, in a <see cref="SlopeBasis"/>. A field is
/// the solution on the grid.
/// </summary>
internal sealed class Layers : Space
{
    private const int FirstDegree = 9;
    private const int HighestDegree = 32;
    private const int LeastBits = 10;
    private const int MostBits = 46;

    private readonly Posed posed;
    private readonly SlopeBasis basis;
    private readonly AnyTrain potential;
    private readonly AnyTrain? ramp;

    private Layers(Posed posed, int levels, int degree)
    {
        this.posed = posed;
        BoundaryCondition boundary = posed.Frame.Boundaries[0]!.Value;
        basis = new(posed.Frame.Grid.Axes[0], boundary, levels, degree);
        double misfit = posed.FactorsAlong(0).Select(factor => factor.AsTrain()!.MisfitOfBuild).DefaultIfEmpty().Max();
        Uncertainty = posed.UncertaintyBy(NoiseOf).WithMisfit(misfit);

        ILookup<bool, Addend> hasSlopes = posed.Statement.Addends.ToLookup(addend => addend.HasSlopes);
        potential = Sum(hasSlopes[false], basis.ToValues, basis.ToSlopes, Pairing.Compose);
        AnyTrain derivatives = Sum(hasSlopes[true], basis.ToValues, basis.ToSlopes, Pairing.Compose);
        Derivatives = LinkedOperator.Of(derivatives);

        // Between zero ends the spare unknown gets an equation of its own, which makes it zero.
        AnyTrain smooth = Smooth(new Random(0));
        Complex scale = boundary == BoundaryCondition.Zero ? Derivatives.Times(smooth).Over(smooth) : 0;
        Operator = LinkedOperator.Of(Sitewise.Sum((1, potential), (1, derivatives), (scale, basis.OnSpare)));

        List<(Complex, AnyTrain)> loads =
        [
            .. posed.Load.Select(addend =>
                (addend.Weight, Tested(basis.ToValues, addend.Factors, basis.Constant, Pairing.Apply))
            ),
        ];
        if (Array.ConvertAll(posed.BoundaryValues, ValueOn) is [Complex lower, Complex upper])
        {
            ramp = Sitewise.Sum((lower, basis.Constant), (upper - lower, basis.Ramp));
            AnyTrain slope = Sitewise.Sum(((upper - lower) / basis.Box.Width, basis.Constant));
            loads.Add((-1, Sum(posed.Statement.Addends, ramp, slope, Pairing.Apply)));
        }

        Load =
            loads.Count > 0 && Sitewise.Sum(loads) is { KnownRms.Sign: not 0 } load
                ? posed.Frame.Effort.Rounded(load, 0)
                : null;
    }

    public override LinkedOperator Operator { get; }

    public override LinkedOperator Derivatives { get; }

    public override AnyTrain? Load { get; }

    public override Uncertainty Uncertainty { get; }

    public override int Degree => basis.Gauss.Count - 1;

    public override string Plan =>
        $"the slope in polynomials of degree {Degree}, on {basis.Box.Base}^{basis.Levels} equal cells";

    public override bool HasWayBack => false;

    /// <summary>Whether an equation has one variable and no pole, and no derivative has to act on a factor.</summary>
    public static bool Suits(Posed posed)
    {
        bool IsPlain(Addend addend) =>
            addend.OrderIn(0) switch
            {
                0 => true,
                1 => addend.Ingredients[0] is Slope
                    || (addend.Ingredients[^1] is Slope && posed.Frame.Boundaries[0] != BoundaryCondition.Neumann),
                2 => addend.Ingredients is [Slope, .., Slope],
                _ => false,
            };

        return posed.Frame.Grid.Dimensions == 1
            && posed.Statement.Addends.All(IsPlain)
            && !posed.FactorsAlong(0).Any(factor => factor is MatrixFactor or { HasPole: true });
    }

    /// <summary>With cells that resolve all that is known; null if it does not suit the equation.</summary>
    public static Layers? Of(Posed posed)
    {
        if (!Suits(posed))
        {
            return null;
        }

        int LevelsOf(Factor factor)
        {
            TrainFactor train = factor.AsTrain()!;
            double allowed = Math.Max(posed.Frame.Accuracy, 3 * train.OwnError);
            DigitPolynomials line = train.Along(0);
            return Enumerable
                .Range(0, line.Bottom)
                .FirstOrDefault(level => line.ShareBeyond(level, FirstDegree) <= allowed, line.Bottom);
        }

        int least = (int)Math.Ceiling(LeastBits / Math.Log2(posed.Frame.Grid.Axes[0].Base));
        return new(posed, posed.FactorsAlong(0).Select(LevelsOf).Append(least).Max(), FirstDegree);
    }

    public override AnyTrain Smooth(Random random) =>
        Sitewise.Outer(
            Enumerable
                .Range(0, basis.Levels)
                .Select(_ => Lattice.SmoothDigit(basis.Box.Base, 1, random))
                .Append(basis.Gauss.Roots)
        );

    public override double SizeOn(AnyTrain unknowns) => potential.Times(unknowns, Pairing.Apply).Over(unknowns);

    public override AnyTrain FieldOf(AnyTrain unknowns)
    {
        Effort effort = posed.Frame.Effort;
        AnyTrain nodes = basis.ToValues.Times(unknowns, Pairing.Apply);
        nodes = effort.Rounded(ramp is null ? nodes : Sitewise.Sum((1, nodes), (1, ramp)), 0);
        return basis.AtPoints(nodes, posed.Frame.Accuracy / 10, effort);
    }

    public override AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort) =>
        field.WithGrid(posed.Frame.Serial).InLayout(posed.Frame.Grid, effort.Deadline);

    public override Space? Finer()
    {
        double bits = Math.Log2(basis.Box.Base);
        int levels = Math.Min(
            basis.Levels + (int)Math.Ceiling(2 / bits),
            Math.Max(basis.Levels, (int)(MostBits / bits))
        );
        int degree = Degree + (levels > basis.Levels ? 1 : 2);
        return degree <= (posed.Frame.Effort.Options.MaxDegree ?? HighestDegree)
            ? new Layers(posed, levels, degree)
            : null;
    }

    private static Complex ValueOn(Face face)
    {
        Complex Of(Addend addend) =>
            addend.Factors.Aggregate(addend.Weight, (value, factor) =>
                value * factor.At(0, [face.Wall.Place]).Values[0]
            );

        return face.Addends.Aggregate(Complex.Zero, (sum, addend) => sum + Of(addend));
    }

    private double NoiseOf(Factor factor) =>
        posed.FactorsAlong(0).Contains(factor) && factor.AsTrain() is { } train
            ? train.NoiseOnEqualCells
            : factor.Noise;

    /// <summary>
    /// The addends in their weak form, on a trial function's values and slopes, or on what gives those.
    /// </summary>
    private AnyTrain Sum(IEnumerable<Addend> addends, AnyTrain values, AnyTrain slopes, Pairing pairing)
    {
        (Complex, AnyTrain) Weak(Addend addend)
        {
            bool takesSlope = addend.Ingredients is [Slope, ..];
            bool testsSlope = addend.OrderIn(0) > (takesSlope ? 1 : 0);
            AnyTrain tested = Tested(
                testsSlope ? basis.ToSlopes : basis.ToValues,
                addend.Factors,
                takesSlope ? slopes : values,
                pairing
            );
            return (testsSlope ? -addend.Weight : addend.Weight, tested);
        }

        return addends.Any() ? Sitewise.Sum(addends.Select(Weak)) : Sitewise.Sum((0, basis.OnSpare));
    }

    /// <summary>testᵀ·factors·trial.</summary>
    private AnyTrain Tested(AnyTrain test, IEnumerable<Factor> factors, AnyTrain trial, Pairing pairing)
    {
        AnyTrain Diagonal(Factor factor) =>
            Sitewise.Of(factor.AsTrain()!.Along(0).OnCells(basis.Levels, basis.Gauss.Nodes).Select(Stencils.Diagonal));

        AnyTrain product = factors.Aggregate(trial, (inner, factor) => Diagonal(factor).Times(inner, pairing));
        return test.Changed(cores => Array.ConvertAll(cores, Stencils.Transpose)).Times(product, pairing);
    }
}
