using Qtt.Devices.Cpu;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// The continuous functions on equal cells that digits count, with one last core for their nodes. The unknown is the
/// slope, whose running integral is u, so nothing cancels however many cells there are. One unknown is spare: between
/// zero or periodic ends the slope's mean, and else the last cell's highest degree. Unless the ends are zero, it holds
/// u's constant. Values at the nodes are scaled as a mesh's are.
/// </summary>
internal sealed class SlopeBasis
{
    public SlopeBasis(Axis box, BoundaryCondition boundary, int levels, int degree)
    {
        Box = box;
        Levels = levels;
        Gauss = GaussCell.Of(degree);
        Constant = Vector([.. Enumerable.Repeat(1 / Math.Sqrt(box.Base), box.Base)], Gauss.Roots);
        double[] lastDigit = new double[box.Base];
        lastDigit[^1] = 1;
        double[] highest = [.. Enumerable.Range(0, Gauss.Count).Select(node => Gauss.ToLegendre[node, degree])];
        AnyTrain spare = boundary == BoundaryCondition.Neumann ? Vector(lastDigit, highest) : Constant;
        OnSpare = Outer(spare, spare);

        AnyTrain identity = Sitewise.Of(Constant.ModeSizes.Select(mode => Stencils.Diagonal(Core.Identity(1, mode))));
        AnyTrain kept = Sitewise.Sum((1, identity), (-1, OnSpare));
        AnyTrain integral = Integral();
        AnyTrain values = integral.Times(kept, Pairing.Compose);
        ToValues = boundary == BoundaryCondition.Zero ? values : Sitewise.Sum((1, values), (1, Outer(Constant, spare)));
        ToSlopes = kept.Scaled(new(1 / box.Width));
        Ramp = integral.Times(Constant, Pairing.Apply);
    }

    public Axis Box { get; }

    /// <summary>The number of digits.</summary>
    public int Levels { get; }

    public GaussCell Gauss { get; }

    /// <summary>The function 1.</summary>
    public AnyTrain Constant { get; }

    /// <summary>The line from 0 to 1.</summary>
    public AnyTrain Ramp { get; }

    /// <summary>The matrix that keeps the spare unknown alone.</summary>
    public AnyTrain OnSpare { get; }

    /// <summary>The matrix from the unknowns to the values at the nodes.</summary>
    public AnyTrain ToValues { get; }

    /// <summary>The same to the slopes.</summary>
    public AnyTrain ToSlopes { get; }

    /// <summary>From values at the nodes to those at the box's points, with no grid.</summary>
    public AnyTrain AtPoints(AnyTrain nodes, double tolerance, Effort effort)
    {
        // A grid with no more digits than the cells has the first point of some of them.
        int rest = Math.Max(1, Box.Digits - Levels);
        Axis cell = new(0, 1, rest, Box.Base);
        Leg[] legs =
        [
            .. Enumerable.Range(0, Levels).Select(_ => Leg.OfDigit(Box.Base, Math.Sqrt(Box.Base))),
            Leg.OfMesh(new(cell, [new(0, 1, Gauss.Count - 1)])),
        ];
        (int, int)[] sites = [.. Enumerable.Range(0, Levels + rest).Select(site => (Math.Min(site, Levels), Box.Base))];
        AnyTrain values = GridValues.Of(nodes, legs, sites, tolerance, effort);
        Core[] cores = values.Parts.Balanced.Cores;
        Core[] kept = ExactAlgebra.Contract(cores, site =>
            site >= Box.Digits && site < sites.Length ? cores[site].Slice(0) : null
        );
        TensorTrain parts = new(BalancedTrain.Of(kept, values.Parts.Balanced.Exponent), null);
        return values.IsComplex ? AnyTrain.OfParts(parts) : parts.Any;
    }

    /// <summary>a·bᵀ, for vectors of rank 1.</summary>
    private static AnyTrain Outer(AnyTrain a, AnyTrain b) =>
        Sitewise.Outer(
            a.RealCores.Plain.Zip(b.RealCores.Plain, (x, y) =>
                x.Values.SelectMany(_ => y.Values, (p, q) => p * q).ToArray()
            )
        );

    private AnyTrain Vector(double[] digit, double[] nodes) =>
        Sitewise.Outer(Enumerable.Repeat(digit, Levels).Append(nodes));

    /// <summary>
    /// The integral from the lower end, in units of the range. Its bond says whether a digit has been lower.
    /// </summary>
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

        HostMatrix within = Gauss.ToIntegral();
        Core nodes = Core.Of(2, Gauss.Count * Gauss.Count, 1, (before, digit, _) =>
        {
            (int row, int column) = Math.DivRem(digit, Gauss.Count);
            return before == 0 ? within[column, row] : Gauss.Roots[row] * Gauss.Roots[column];
        });
        return Sitewise.Of(Enumerable.Range(0, Levels).Select(Digit).Append(nodes));
    }
}
