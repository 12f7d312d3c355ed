using System.Numerics;
using Qtt.Alternating;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>
/// An equation (A − shift)·x = load, projected on its own solution's cores. Each basis is enriched by the residual,
/// which a second train of low rank follows: the AMEn method of Dolgov and Savostyanov.
/// </summary>
internal abstract class GalerkinProblem(DeviceOperator matrix, SiteBases bases) : LocalProblem, IDisposable
{
    // The residual's train has a third of the solution's rank, within these limits, so ranks grow in few sweeps.
    private const int LeastTestRank = 4;
    private const int MostTestRank = 24;

    private readonly Projection own = new(matrix);
    private readonly Projection tested = new(matrix);
    private readonly Projection testedIdentity = new(
        new(matrix.Workspace, LinkedOperator.Identity(matrix.Source.Rows))
    );

    // The residual between the test train's cores, from its visit's enrichment until its pass.
    private DeviceMatrix? residual;
    private double[]? weights;

    /// <summary>
    /// For each site, a positive number for each basis function that grows as its derivative's square.
    /// </summary>
    public required double[]?[] Roughness { get; init; }

    /// <summary>The most that a local solve has moved its guess, or had still to move it. It is relative.</summary>
    public double Change { get; set; }

    /// <summary>The relative change that round-off alone is known to make.</summary>
    public virtual double Noise => 0;

    protected Workspace Workspace { get; } = matrix.Workspace;

    protected SiteBases Bases => bases;

    protected bool HasSolved { get; private set; }

    public sealed override DeviceMatrix Solve(Visit visit, DeviceMatrix guess)
    {
        // The sweep before has ended here.
        if (visit.IsFirst && HasSolved)
        {
            return Workspace.Copied(guess);
        }

        LocalOperator local = new(own, visit);
        using Scratch scratch = new(Workspace);
        DeviceMatrix solutions = scratch.Keep(Solve(local, scratch.Keep(local.AsVectors(guess))));
        HasSolved = true;
        return local.AsCentre(solutions);
    }

    public sealed override DeviceMatrix? Enrichment(Visit visit, DeviceMatrix centre)
    {
        using Scratch scratch = new(Workspace);
        int farRank = own.Far(visit).Columns;
        DeviceMatrix Mixed(Complex[] shares)
        {
            DeviceMatrix row = scratch.Keep(Workspace.Put(shares, 1, shares.Length));
            DeviceMatrix mixed = scratch.Allocate(centre.Rows, farRank);
            DeviceMatrix states = centre.RowRange(0, 1).Reshaped(shares.Length, farRank);
            Workspace.Multiply(
                row,
                states,
                mixed.RowRange(0, 1),
                1,
                0,
                new Repeat(centre.Rows, 0, centre.Columns, farRank)
            );
            return mixed;
        }

        // Several states get one residual, that of a random mixture.
        Complex[] mixture = [.. Shifts.Select(_ => Shifts.Length == 1 ? Complex.One : Draw())];
        DeviceMatrix state = Mixed(mixture);
        DeviceMatrix shifted = Mixed([.. mixture.Zip(Shifts, Complex.Multiply)]);
        DeviceMatrix farTests = testedIdentity.Far(visit);

        DeviceMatrix further = Workspace.Product(shifted, farTests.Transposed);
        tested.Close(visit, scratch.Keep(own.Open(visit, state)), further, beta: -1);
        SubtractLoad(visit, further, isNearTested: false);

        DeviceMatrix between = Workspace.Allocate(visit.Mode * testedIdentity.Near(visit).Rows, farTests.Rows);
        tested.Apply(visit, state, between);
        testedIdentity.Apply(visit, shifted, between, alpha: -1, beta: 1);
        SubtractLoad(visit, between, isNearTested: true);
        weights = WeightsOf(visit, centre);
        residual = Weighted(between, visit);
        return Weighted(further, visit);
    }

    public sealed override void Pass(Visit visit, DeviceMatrix basis)
    {
        using Held test = new(TestCore(visit, Math.Clamp(basis.Rows / 3, LeastTestRank, MostTestRank)), Workspace);
        own.Pass(visit, basis, basis);
        tested.Pass(visit, test.Matrix, basis);
        testedIdentity.Pass(visit, test.Matrix, basis);
        PassLoad(visit, basis, test.Matrix);
    }

    public virtual void Dispose()
    {
        own.Dispose();
        tested.Dispose();
        testedIdentity.Dispose();
    }

    /// <summary>One for each state of the latest centre.</summary>
    protected abstract Complex[] Shifts { get; }

    /// <summary>From a row for each guess to a row for each state, in a new matrix.</summary>
    protected abstract DeviceMatrix Solve(LocalOperator local, DeviceMatrix guesses);

    /// <summary>The target's far side is the test train's, and its near side that or the solution's.</summary>
    protected virtual void SubtractLoad(Visit visit, DeviceMatrix target, bool isNearTested) { }

    protected virtual void PassLoad(Visit visit, DeviceMatrix basis, DeviceMatrix test) { }

    private double Draw() => bases.Random.NextDouble() - 0.5;

    /// <summary>Orthonormal rows for the residual, with random ones up to the rank.</summary>
    private DeviceMatrix TestCore(Visit visit, int rank)
    {
        int rows = visit.Mode * testedIdentity.Near(visit).Rows;
        double[] noise = [.. Enumerable.Range(0, rows * rank).Select(_ => Draw())];
        using Held columns = new(Workspace.Upload(noise, rows, rank), Workspace);
        if (residual is { } known)
        {
            int kept = Math.Min(known.Columns, rank);
            Workspace.Copy(known.ColumnRange(0, kept), columns.Matrix.ColumnRange(0, kept));
            Workspace.Release(known);
            residual = null;
        }

        (DeviceMatrix test, DeviceMatrix triangle, _) = Workspace.Split(Factorization.Qr, columns.Matrix, Cut.None);
        Workspace.Release(triangle);
        if (weights is null)
        {
            return test;
        }

        // The test train follows the weighted residual, so it meets the plain one with its weights.
        DeviceMatrix tall = Workspace.Allocate(test.Columns, test.Rows);
        Workspace.Copy(test.Transposed, tall);
        using Held weighted = new(Weighted(tall, visit), Workspace);
        Workspace.Copy(weighted.Matrix.Transposed, test);
        weights = null;
        return test;
    }

    /// <summary>
    /// A residual is mostly in the roughest functions, where the error is least. These weights take that back, for
    /// functions that are rougher than the centre's own. They are null for a digit.
    /// </summary>
    private double[]? WeightsOf(Visit visit, DeviceMatrix centre)
    {
        if (Roughness[visit.Site] is not { } roughness)
        {
            return null;
        }

        DeviceMatrix byDigit = centre.Reshaped(visit.Mode, centre.Count / visit.Mode);
        using Held squares = new(Workspace.Planes.Allocate(1, visit.Mode), Workspace.Planes);
        Workspace.DotRows(byDigit, byDigit, squares.Matrix);
        double[] shares = Workspace.Planes.Download(squares.Matrix);
        double usual = Math.Exp(
            shares.Zip(roughness, (share, own) => share * Math.Log(own)).Sum() / Math.Max(shares.Sum(), double.Epsilon)
        );
        return Array.ConvertAll(roughness, own => usual / (usual + own));
    }

    /// <summary>A matrix whose rows begin with the digit, times the weights. It takes the matrix over.</summary>
    private DeviceMatrix Weighted(DeviceMatrix matrix, Visit visit)
    {
        if (weights is null)
        {
            return matrix;
        }

        int width = matrix.Count / visit.Mode;
        using Held factors = new(Workspace.Upload(weights, visit.Mode, 1), Workspace);
        DeviceMatrix weighted = Workspace.Allocate(matrix.Rows, matrix.Columns);
        Repeat eachDigit = new(visit.Mode, 1, width, width);
        Workspace.Multiply(
            factors.Matrix.RowRange(0, 1),
            matrix.Reshaped(1, width),
            weighted.Reshaped(1, width),
            1,
            0,
            eachDigit
        );
        Workspace.Release(matrix);
        return weighted;
    }
}
