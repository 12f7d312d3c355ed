using System.Numerics;
using Qtt.Devices.Cpu;

namespace Qtt.Equations;

/// <summary>
/// An equation with derivatives, with one core for each continuous variable. Its digit counts the functions of a
/// <see cref="MeshBasis"/>, and a field's digit the mesh's nodes.
/// </summary>
internal sealed partial class Continuum : OrthonormalSpace
{
    private readonly Posed posed;
    private readonly MeshBasis?[] bases;
    private readonly Assembly assembly;
    private readonly LinkedOperator potential;
    private readonly AnyTrain? liftedField;

    private Continuum(Posed posed, MeshBasis?[] bases, Uncertainty uncertainty)
    {
        this.posed = posed;
        this.bases = bases;
        Uncertainty = uncertainty;
        assembly = new(Frame, bases, withRamps: false);
        ILookup<bool, Addend> hasSlopes = posed.Statement.Addends.ToLookup(addend => addend.HasSlopes);
        potential = assembly.Of(hasSlopes[false]);
        Derivatives = assembly.Of(hasSlopes[true]);
        IEnumerable<Addend?> dampings = posed.IsSteady
            ? Frame.ContinuousAxes.Where(posed.Statement.DriftsAlong).Select(Upwinding)
            : [];
        Addend[] addends = [.. posed.Statement.Addends, .. dampings.OfType<Addend>()];
        Operator = assembly.Of(addends);

        Sampling sampling = new(Frame, bases);
        AnyTrain? load = sampling.Projected(posed.Load);
        if (sampling.Lifted(posed.BoundaryValues) is { } lifted)
        {
            AnyTrain image = new Assembly(Frame, bases, withRamps: true).Of(addends).Times(lifted);
            load = load is null ? image.Scaled(new(-1)) : Sitewise.Sum((1, load), (-1, image));
            liftedField = lifted.Mapped(BySite(basis => basis.WithRamps.ColumnRange(0, basis.Mesh.Size)));
        }

        Load = load is { KnownRms.Sign: not 0 } ? load : null;
    }

    public override LinkedOperator Operator { get; }

    public override LinkedOperator Derivatives { get; }

    public override AnyTrain? Load { get; }

    public override Uncertainty Uncertainty { get; }

    public override bool Drifts => assembly.Rows.Length > 1 && Frame.ContinuousAxes.Any(posed.Statement.DriftsAlong);

    public override int Degree => Meshes.Max(mesh => mesh.Size) - 1;

    public override string Plan
    {
        get
        {
            int cells = Meshes.Max(mesh => mesh.Cells.Length);
            int degree = Meshes.SelectMany(mesh => mesh.Cells).Max(cell => cell.Degree);
            string each = Frame.Grid.Dimensions > 1 ? " or fewer in each variable" : "";
            return $"polynomials up to degree {degree}, on {cells} {(cells == 1 ? "cell" : "cells")}{each}";
        }
    }

    public override bool IsHermitian
    {
        get
        {
            Random random = new(0);
            return Enumerable.Range(0, 2).All(_ => IsSymmetricOn(Smooth(random), Smooth(random)));
        }
    }

    protected override double[]?[] Roughness => [.. Sites.Select(basis => basis?.Roughnesses)];

    private Frame Frame => posed.Frame;

    private IEnumerable<Mesh> Meshes => bases.OfType<MeshBasis>().Select(basis => basis.Mesh);

    /// <summary>The basis of each site; null for a digit.</summary>
    private IEnumerable<MeshBasis?> Sites =>
        Frame.Order.SelectMany(axis =>
            Enumerable.Repeat(bases[axis], bases[axis] is null ? Frame.Grid.Axes[axis].Digits : 1)
        );

    public override AnyTrain Smooth(Random random) => Sitewise.Outer(SmoothVectors(random));

    public override bool IsContinuous(int axis) => Frame.IsContinuous(axis);

    public override AnyTrain Wells(AnyTrain smooth) => potential.Times(smooth);

    public override IEnumerable<(int Variable, int Order, Complex Rate)> RoughRates()
    {
        foreach (int axis in Frame.ContinuousAxes)
        {
            double[] last = new double[bases[axis]!.Count];
            last[^1] = 1;
            AnyTrain roughest = SmoothBeside(axis, last);
            yield return (axis + 1, posed.Statement.OrderIn(axis), Derivatives.Form(roughest, roughest));
        }
    }

    public override double SizeOn(AnyTrain unknowns) => potential.Times(unknowns).Over(unknowns);

    public override AnyTrain FieldOf(AnyTrain unknowns)
    {
        AnyTrain field = unknowns.Mapped(BySite(basis => basis.Values));
        return liftedField is null ? field : Sitewise.Sum((1, field), (1, liftedField));
    }

    public override AnyTrain UnknownsOf(AnyTrain field)
    {
        AnyTrain own = liftedField is null ? field : Sitewise.Sum((1, field), (-1, liftedField));
        return own.Mapped(BySite(basis => basis.Values.Transposed));
    }

    public override AnyTrain Carried(AnyTrain field, Space earlier)
    {
        static HostMatrix? Between(MeshBasis? from, MeshBasis? to) => from == to ? null : from!.Mesh.To(to!.Mesh);

        return earlier == this ? field : field.Mapped([.. ((Continuum)earlier).Sites.Zip(Sites, Between)]);
    }

    public override AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort)
    {
        // A variable's own digits are cores already, which only a reordering can mingle with others.
        bool hasDigits = Sites.Contains(null);
        Grid layout = hasDigits ? Frame.Serial : Frame.Grid.Unfused.SortedAlong(Frame.Order);
        Leg[] legs =
        [
            .. Sites.Zip(assembly.Rows, (basis, rows) => basis is null ? Leg.OfDigit(rows) : Leg.OfMesh(basis.Mesh)),
        ];
        (int, int) SiteOf((int Axis, int Digit) place) =>
            (FirstSiteOf(place.Axis) + (bases[place.Axis] is null ? place.Digit : 0), layout.Axes[place.Axis].Base);

        AnyTrain values = GridValues
            .Of(effort.Rounded(field, tolerance / 2), legs, [.. layout.Sites.Select(SiteOf)], tolerance / 4, effort)
            .WithGrid(layout);
        RoundingOptions moving = new() { Tolerance = tolerance / 4 };
        return layout.Equals(Frame.Grid) ? values : values.Reorder(Frame.Grid, moving, effort.Deadline).Train;
    }

    private bool IsSymmetricOn(AnyTrain a, AnyTrain b)
    {
        // Quadrature leaves a little asymmetry in the terms with derivatives, and round-off in the others.
        const double OfDerivatives = 1e-8;
        const double OfPotential = 1e-13;
        double derivatives =
            Derivatives.Form(a, a).Magnitude + Derivatives.Form(b, b).Magnitude + Derivatives.Form(a, b).Magnitude;
        double allowed =
            ((OfDerivatives + Uncertainty.OfSlopes) * derivatives)
            + (OfPotential * SizeOn(a))
            + (4 * Uncertainty.OfPotential);
        return (Operator.Form(a, b) - Complex.Conjugate(Operator.Form(b, a))).Magnitude <= allowed;
    }

    private int FirstSiteOf(int axis) =>
        Frame
            .Order.TakeWhile(other => other != axis)
            .Sum(other => bases[other] is null ? Frame.Grid.Axes[other].Digits : 1);

    private HostMatrix?[] BySite(Func<MeshBasis, HostMatrix> matrixOf) =>
        [.. Sites.Select(basis => basis is null ? (HostMatrix?)null : matrixOf(basis))];

    private double[][] SmoothVectors(Random random)
    {
        double[] OnMesh(MeshBasis basis)
        {
            double tilt = (1 + random.NextDouble()) * ((2 * random.Next(2)) - 1) / Math.Sqrt(Frame.Grid.Dimensions);
            double Value(double place) =>
                basis.Boundary switch
                {
                    BoundaryCondition.Zero => Math.Sin(Math.PI * place) * Math.Exp(tilt * place),
                    BoundaryCondition.Periodic => Math.Exp(tilt / 2 * Math.Sin((2 * Math.PI * place) + tilt)),
                    _ => Math.Exp(tilt * place),
                };

            Mesh mesh = basis.Mesh;
            double[] values = Array.ConvertAll(mesh.Points, point => Value((point - mesh.Box.Lower) / mesh.Box.Width));
            return (new HostMatrix(values, 1, values.Length) * Sampling.Weighted(basis.Values, mesh)).Values;
        }

        return
        [
            .. Sites.Zip(assembly.Rows, (basis, rows) =>
                basis is null ? Lattice.SmoothDigit(rows, assembly.Rows.Length, random) : OnMesh(basis)
            ),
        ];
    }

    private AnyTrain SmoothBeside(int axis, double[] own)
    {
        double[][] vectors = SmoothVectors(new Random(0));
        vectors[FirstSiteOf(axis)] = own;
        return Sitewise.Outer(vectors);
    }

    /// <summary>
    /// Where a drift crosses a cell faster than diffusion does, a layer that is not resolved would make the whole
    /// solution ripple, and so hide where it is. Damping each cell's highest degree at the drift's rate keeps it in its
    /// cell, as an upwind flux does, and vanishes once that degree is negligible. It is null if no cell needs that.
    /// </summary>
    private Addend? Upwinding(int axis)
    {
        MeshBasis basis = bases[axis]!;
        (double Rate, Complex Phase) Of(Cell cell, int index)
        {
            AnyTrain Bubble(int degree) =>
                SmoothBeside(
                    axis,
                    (new HostMatrix(basis.Bubble(index, degree), 1, basis.Mesh.Size) * basis.Values.Transposed).Values
                );

            AnyTrain highest = Bubble(cell.Degree);
            AnyTrain next = Bubble(Math.Max(2, cell.Degree - 1));
            Complex spreading = Derivatives.Form(highest, highest);
            Complex phase = Complex.FromPolarCoordinates(1, spreading.Phase);
            Complex drift =
                (Derivatives.Form(next, highest) / phase) - Complex.Conjugate(Derivatives.Form(highest, next) / phase);

            // A bubble's square is about 2, and the two forms hold the drift twice.
            return (Math.Max(0, drift.Magnitude - (2 * spreading.Magnitude)), phase);
        }

        (double Rate, Complex Phase)[] cells =
            posed.Statement.OrderIn(axis) == 2 ? [.. basis.Mesh.Cells.Select(Of)] : [];
        if (!cells.Any(cell => cell.Rate > 0))
        {
            return null;
        }

        Complex phase = cells.MaxBy(cell => cell.Rate).Phase;
        Damping damping = new(axis, Array.ConvertAll(cells, cell => cell.Rate));
        return new(posed.Statement.IsComplex ? phase : Math.Sign(phase.Real), [damping]);
    }
}
