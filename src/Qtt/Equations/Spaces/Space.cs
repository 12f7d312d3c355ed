using System.Numerics;

namespace Qtt.Equations;

/// <summary>How well an equation's known parts are known. Each is an estimate.</summary>
internal sealed record Uncertainty
{
    /// <summary>The relative error of the right side, or of the start.</summary>
    public double OfLoad { get; init; }

    /// <summary>The relative error of the boundary values.</summary>
    public double OfBoundary { get; init; }

    /// <summary>The most that the error of the terms without derivatives lengthens a vector.</summary>
    public double OfPotential { get; init; }

    /// <summary>The relative error of the derivatives' coefficients.</summary>
    public double OfSlopes { get; init; }

    /// <summary>
    /// The relative error that shows in the solution as roughness, which no finer solve would follow.
    /// </summary>
    public double Noise { get; init; }

    /// <summary>The relative error of a function that has more features than the space can follow.</summary>
    public double Misfit { get; init; }

    /// <summary>The doubts of all that is known.</summary>
    public History History { get; init; } = History.None;

    /// <summary>A misfit is a failure, which no noise excuses.</summary>
    public Uncertainty WithMisfit(double misfit) => misfit > 0 ? this with { Misfit = misfit, Noise = 0 } : this;
}

/// <summary>
/// An equation with finitely many unknowns, which form a train. A field is the function that some unknowns stand for,
/// in a form whose length is proportional to its RMS value. Neither has a grid.
/// </summary>
internal abstract class Space
{
    public abstract LinkedOperator Operator { get; }

    /// <summary>The unknowns' share of the right side, or the start. It is null if that is zero.</summary>
    public abstract AnyTrain? Load { get; }

    public abstract Uncertainty Uncertainty { get; }

    /// <summary>What the unknowns are, for a report.</summary>
    public abstract string Plan { get; }

    /// <summary>The most polynomials that a variable has, less one.</summary>
    public virtual int Degree => 0;

    /// <summary>The terms with derivatives alone; null if there are none.</summary>
    public virtual LinkedOperator? Derivatives => null;

    /// <summary>Whether the local problems need complex eigenvectors, though the operator may be real.</summary>
    public virtual bool Drifts => false;

    /// <inheritdoc cref="GalerkinProblem.Roughness"/>
    protected virtual double[]?[] Roughness => new double[Operator.Rows.Length][];

    public Sweeper NewSweeper(bool isComplex, Effort effort) => new(Operator, Roughness, isComplex, effort);

    /// <summary>Whether a finer solve has the same unknowns.</summary>
    public virtual bool IsFixed => false;

    /// <summary>
    /// About the most that a fixed operator lengthens a vector; 0 with derivatives, which have no bound.
    /// </summary>
    public virtual double Size => 0;

    public virtual bool IsContinuous(int axis) => true;

    /// <summary>The least relative error that the equation's own residual proves of some unknowns.</summary>
    public virtual double ErrorByResidual(AnyTrain unknowns) => 0;

    /// <summary>
    /// For each continuous variable, from 1: its order, and what its derivatives do to its roughest function.
    /// </summary>
    public virtual IEnumerable<(int Variable, int Order, Complex Rate)> RoughRates() => [];

    /// <summary>Unknowns of rank 1 that are smooth and positive, and have no symmetry.</summary>
    public abstract AnyTrain Smooth(Random random);

    /// <summary>The size of the terms whose round-off can pass for a part of the operator on some unknowns.</summary>
    public abstract double SizeOn(AnyTrain unknowns);

    public virtual AnyTrain FieldOf(AnyTrain unknowns) => unknowns;

    /// <summary>Whether <see cref="UnknownsOf"/> can be asked.</summary>
    public virtual bool HasWayBack => true;

    public virtual AnyTrain UnknownsOf(AnyTrain field) => field;

    /// <summary>A field of an earlier space as one of this.</summary>
    public virtual AnyTrain Carried(AnyTrain field, Space earlier) => field;

    /// <summary>A field's values at the grid's points, with no more than this relative error added.</summary>
    public abstract AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort);

    /// <summary>
    /// The largest relative error that the fields' last terms show, and the space in which they would fall to the
    /// threshold. That is this one if they have, or if it may not grow.
    /// </summary>
    public virtual (double Tail, Space Better) Adapted(AnyTrain[] fields, double threshold) => (0, this);

    /// <summary>A space that is better everywhere; null if it may not grow.</summary>
    public virtual Space? Finer() => this;
}

/// <summary>A space whose unknowns are coefficients in an orthonormal basis, as levels and motions need.</summary>
internal abstract class OrthonormalSpace : Space
{
    public abstract bool IsHermitian { get; }

    /// <summary>Whether each site is a digit of the grid, and not a continuous variable.</summary>
    public IEnumerable<bool> DigitSites => Roughness.Select(own => own is null);

    /// <summary>This or a finer one, with room for so many states if the cap allows.</summary>
    public virtual OrthonormalSpace WithRoomFor(int count) => this;

    /// <summary>What the operator makes of a function where it differs from elsewhere, as in a well.</summary>
    public abstract AnyTrain Wells(AnyTrain smooth);
}
