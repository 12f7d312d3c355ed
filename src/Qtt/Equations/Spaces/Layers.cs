using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// A linear system in one variable with more scales than a mesh can follow. Its equal cells are counted by digits, and
/// one last core holds their nodes. The unknown is the slope, whose running integral is u, so nothing cancels however
/// many cells there are. A field is the solution on the grid.
/// </summary>
internal sealed class Layers : Space
{
    private const int FirstDegree = 9;
    private const int MostBits = 46;

    private readonly Posed posed;
    private readonly int levels;
    private readonly GaussCell gauss;

    // From the unknowns to the values and to the slopes at the nodes, scaled as a mesh's are.
    private readonly AnyTrain toValues;
    private readonly AnyTrain toSlopes;
    private readonly AnyTrain potential;
    private readonly AnyTrain? ramp;

    private Layers(Posed posed, int levels, int degree)
    {
        this.posed = posed;
        this.levels = levels;
        gauss = GaussCell.Of(degree);
        (toValues, AnyTrain kept, AnyTrain spare) = Basis();
        toSlopes = kept.Scaled(new(1 / Box.Width));
        Uncertainty = posed
            .UncertaintyBy(NoiseOf)
            .WithMisfit(posed.Factors.Select(factor => factor.AsTrain()!.MisfitOfBuild).DefaultIfEmpty().Max());

        AnyTrain Matrix(bool hasSlopes) =>
            Sum(
                posed.Statement.Addends.Where(addend => addend.HasSlopes == hasSlopes),
                toValues,
                toSlopes,
                Pairing.Compose
            );

        potential = Matrix(hasSlopes: false);
        AnyTrain derivatives = Matrix(hasSlopes: true);
        Derivatives = LinkedOperator.Of(derivatives);

        // Between zero ends the slope has no mean. That unknown gets an equation of its own, which makes it zero.
        AnyTrain smooth = Smooth(new Random(0));
        Complex scale = Boundary == BoundaryCondition.Zero ? Derivatives.Times(smooth).Over(smooth) : 0;
        Operator = LinkedOperator.Of(Sitewise.Sum((1, potential), (1, derivatives), (scale, Outer(spare, spare))));

        List<(Complex, AnyTrain)> loads =
        [
            .. posed.Load.Select(addend => (addend.Weight, Tested(toValues, addend.Factors, Constant, Pairing.Apply))),
        ];
        if (posed.BoundaryValues.Length > 0)
        {
            Complex rise = EndValue(Box.Upper) - EndValue(Box.Lower);
            ramp = Sitewise.Sum((EndValue(Box.Lower), Constant), (rise, Product(Integral(), Constant, Pairing.Apply)));
            loads.Add(
                (-1, Sum(posed.Statement.Addends, ramp, Sitewise.Sum((rise / Box.Width, Constant)), Pairing.Apply))
            );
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

    public override int Degree => gauss.Count - 1;

    public override string Plan => $"the slope in polynomials of degree {Degree}, on {Box.Base}^{levels} equal cells";

    private Axis Box => posed.Frame.Grid.Axes[0];

    private BoundaryCondition Boundary => posed.Frame.Boundaries[0]!.Value;

    /// <summary>The function 1.</summary>
    private AnyTrain Constant => Vector([.. Enumerable.Repeat(1 / Math.Sqrt(Box.Base), Box.Base)], gauss.Roots);

    /// <summary>Whether an equation has one variable, and no derivative has to act on a factor.</summary>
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
            && !posed.Factors.OfType<MatrixFactor>().Any();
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

        int least = (int)Math.Ceiling(10 / Math.Log2(posed.Frame.Grid.Axes[0].Base));
        return new(posed, posed.Factors.Select(LevelsOf).Append(least).Max(), FirstDegree);
    }

    public override AnyTrain Smooth(Random random) =>
        Sitewise.Outer(
            Enumerable.Range(0, levels).Select(_ => Lattice.SmoothDigit(Box.Base, 1, random)).Append(gauss.Roots)
        );

    public override double SizeOn(AnyTrain unknowns) => Product(potential, unknowns, Pairing.Apply).Over(unknowns);

    public override AnyTrain FieldOf(AnyTrain unknowns)
    {
        AnyTrain nodes = Product(toValues, unknowns, Pairing.Apply);
        nodes = posed.Frame.Effort.Rounded(ramp is null ? nodes : Sitewise.Sum((1, nodes), (1, ramp)), 0);

        // A grid with no more digits than the cells has the first point of some of them.
        int rest = Math.Max(1, Box.Digits - levels);
        Axis cell = new(0, 1, rest, Box.Base);
        Leg[] legs =
        [
            .. Enumerable.Range(0, levels).Select(_ => Leg.OfDigit(Box.Base, Math.Sqrt(Box.Base))),
            Leg.OfMesh(new(cell, [new(0, 1, Degree)])),
        ];
        (int, int)[] sites = [.. Enumerable.Range(0, levels + rest).Select(site => (Math.Min(site, levels), Box.Base))];
        AnyTrain values = GridValues.Of(nodes, legs, sites, posed.Frame.Accuracy / 10, posed.Frame.Effort);
        Core[] cores = values.Parts.Balanced.Cores;
        Core[] kept = ExactAlgebra.Contract(cores, site =>
            site >= Box.Digits && site < sites.Length ? cores[site].Slice(0) : null
        );
        TensorTrain parts = new(BalancedTrain.Of(kept, values.Parts.Balanced.Exponent), null);
        return values.IsComplex ? AnyTrain.OfParts(parts) : parts.Any;
    }

    public override AnyTrain? UnknownsOf(AnyTrain field) => null;

    public override AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort) =>
        field.WithGrid(posed.Frame.Serial).InLayout(posed.Frame.Grid, effort.Deadline);

    public override Space? Finer()
    {
        double bits = Math.Log2(Box.Base);
        int more = Math.Min(levels + (int)Math.Ceiling(2 / bits), Math.Max(levels, (int)(MostBits / bits)));
        return Degree + 2 <= (posed.Frame.Effort.Options.MaxDegree ?? 32)
            ? new Layers(posed, more, Degree + (more > levels ? 1 : 2))
            : null;
    }

    private static double NoiseOf(Factor factor) =>
        factor.AsTrain() is { } train ? train.OwnError + (train.IsOfFormula ? 0 : train.Along(0).Coarseness) : 0;

    private static AnyTrain Product(AnyTrain matrix, AnyTrain other, Pairing pairing) =>
        AnyTrain.BareProduct(matrix, other, pairing, null);

    private static AnyTrain Transposed(AnyTrain matrix) =>
        matrix.Changed(cores => Array.ConvertAll(cores, Stencils.Transpose));

    /// <summary>a·bᵀ, for vectors of rank 1.</summary>
    private static AnyTrain Outer(AnyTrain a, AnyTrain b) =>
        Sitewise.Outer(
            a.RealCores.Plain.Zip(b.RealCores.Plain, (x, y) =>
                x.Values.SelectMany(_ => y.Values, (p, q) => p * q).ToArray()
            )
        );

    private AnyTrain Vector(double[] digit, double[] nodes) =>
        Sitewise.Outer(Enumerable.Repeat(digit, levels).Append(nodes));

    private Complex EndValue(double end) =>
        posed.BoundaryValues.Aggregate(Complex.Zero, (sum, addend) =>
            sum + addend.Factors.Aggregate(addend.Weight, (value, factor) => value * factor.At(0, [end]).Values[0])
        );

    /// <summary>
    /// What gives u, and what gives its slope in units of the range. One unknown is spare: between zero or periodic ends
    /// the slope's mean, and else the last cell's highest degree. Unless the ends are zero, it holds u's constant.
    /// </summary>
    private (AnyTrain ToValues, AnyTrain Kept, AnyTrain Spare) Basis()
    {
        double[] lastDigit = new double[Box.Base];
        lastDigit[^1] = 1;
        double[] highest = [.. Enumerable.Range(0, gauss.Count).Select(node => gauss.ToLegendre[node, Degree])];
        AnyTrain spare = Boundary == BoundaryCondition.Neumann ? Vector(lastDigit, highest) : Constant;
        AnyTrain identity = Sitewise.Of(Constant.ModeSizes.Select(mode => Stencils.Diagonal(Core.Identity(1, mode))));
        AnyTrain kept = Sitewise.Sum((1, identity), (-1, Outer(spare, spare)));
        AnyTrain values = Product(Integral(), kept, Pairing.Compose);
        return (
            Boundary == BoundaryCondition.Zero ? values : Sitewise.Sum((1, values), (1, Outer(Constant, spare))),
            kept,
            spare
        );
    }

    /// <summary>The integral from the lower end, in units of the range. Its bond says whether a digit has been lower.</summary>
    private AnyTrain Integral()
    {
        int size = Box.Base;
        bool Counts(int before, int row, int column, int after) =>
            (before, after) switch
            {
                (0, 0) => row == column,
                (0, 1) => row > column,
                _ => after == 1,
            };

        Core Digit(int level) =>
            Core.Of(level == 0 ? 1 : 2, size * size, 2, (before, digit, after) =>
                Counts(before, digit / size, digit % size, after) ? 1.0 / size : 0
            );

        HostMatrix within = gauss.ToIntegral();
        Core nodes = Core.Of(2, gauss.Count * gauss.Count, 1, (before, digit, _) =>
        {
            (int row, int column) = Math.DivRem(digit, gauss.Count);
            return before == 0 ? within[column, row] : gauss.Roots[row] * gauss.Roots[column];
        });
        return Sitewise.Of(Enumerable.Range(0, levels).Select(Digit).Append(nodes));
    }

    /// <summary>The addends in their weak form, on a trial function's values and slopes, or on what gives those.</summary>
    private AnyTrain Sum(IEnumerable<Addend> addends, AnyTrain values, AnyTrain slopes, Pairing pairing)
    {
        (Complex, AnyTrain) Weak(Addend addend)
        {
            bool takesSlope = addend.Ingredients is [Slope, ..];
            bool testsSlope = addend.OrderIn(0) > (takesSlope ? 1 : 0);
            AnyTrain tested = Tested(
                testsSlope ? toSlopes : toValues,
                addend.Factors,
                takesSlope ? slopes : values,
                pairing
            );
            return (testsSlope ? -addend.Weight : addend.Weight, tested);
        }

        return addends.Any() ? Sitewise.Sum(addends.Select(Weak)) : Sitewise.Sum((0, Outer(Constant, Constant)));
    }

    /// <summary>testᵀ·factors·trial.</summary>
    private AnyTrain Tested(AnyTrain test, IEnumerable<Factor> factors, AnyTrain trial, Pairing pairing)
    {
        AnyTrain Diagonal(Factor factor) =>
            Sitewise.Of(factor.AsTrain()!.Along(0).OnCells(levels, gauss.Nodes).Select(Stencils.Diagonal));

        return Product(
            Transposed(test),
            factors.Aggregate(trial, (product, factor) => Product(Diagonal(factor), product, pairing)),
            pairing
        );
    }
}
