using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Alternating;
using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Equations;

/// <summary>
/// The local problem of (A − shift)·x = load: by a dense factorization if it is small, else by GMRES.
/// </summary>
internal sealed class LinearProblem(DeviceOperator matrix, SiteBases bases, ImplicitTrain load, Complex shift)
    : GalerkinProblem(matrix, bases)
{
    // Up to the first size a factorization is the quicker way, and up to the second it is the way out if GMRES fails.
    private const int LargestQuick = 48;
    private const int LargestDense = 900;

    private const int StepsInCycle = 50;
    private const int MostCycles = 4;

    // The other cores are not right yet either, so one visit need not gain more than this.
    private const double Reduction = 1e-4;

    private readonly SumProjection ownLoad = new(matrix.Workspace, load);
    private readonly SumProjection testedLoad = new(matrix.Workspace, load);

    // Up to this size GMRES has been seen to fail, and is not tried again.
    private int largestDense = LargestQuick;

    /// <summary>The load's unit over the solution's.</summary>
    public required double Unit { get; init; }

    /// <summary>The relative error that a local solve may leave.</summary>
    public required double Accuracy { get; init; }

    /// <summary>A train of one core has the same local problem at every solve, whose factors are kept here.</summary>
    public required Dictionary<Complex, Func<Complex[], Complex[]>> Inverses { get; init; }

    protected override Complex[] Shifts => [shift];

    public override void Dispose()
    {
        base.Dispose();
        ownLoad.Dispose();
        testedLoad.Dispose();
    }

    protected override DeviceMatrix Solve(LocalOperator local, DeviceMatrix guesses)
    {
        using Scratch scratch = new(Workspace);
        DeviceMatrix open = scratch.Keep(ownLoad.Open(local.Visit));
        DeviceMatrix right = scratch.Allocate(open.Rows, local.FarRank);
        Workspace.Multiply(open, ownLoad.Far(local.Visit).Transposed, right, Unit, 0, Repeat.Once);
        if (local.Visit.SiteCount == 1)
        {
            Inverses[shift] = Inverses.GetValueOrDefault(shift) ?? InverseOf(local);
            return Workspace.Put(Inverses[shift](Workspace.EntriesOf(right)), 1, local.Size);
        }

        DeviceMatrix solution = Workspace.Copied(guesses);
        double left = local.Size > largestDense ? Iterate(local, right.AsRow(), solution) : 0;
        largestDense = left > 0 && local.Size <= LargestDense ? local.Size : largestDense;
        if (local.Size <= largestDense)
        {
            Workspace.Release(solution);
            solution = Workspace.Put(InverseOf(local)(Workspace.EntriesOf(right)), 1, local.Size);
            left = 0;
        }

        Workspace.Copy(solution, guesses, 1, -1);
        double length = Workspace.LengthOf(solution);
        Change = Math.Max(Change, length > 0 ? Math.Max(Workspace.LengthOf(guesses), left) / length : 1);
        return solution;
    }

    protected override void SubtractLoad(Visit visit, DeviceMatrix target, bool isNearTested)
    {
        using Held open = new((isNearTested ? testedLoad : ownLoad).Open(visit), Workspace);
        Workspace.Multiply(open.Matrix, testedLoad.Far(visit).Transposed, target, -Unit, 1, Repeat.Once);
    }

    protected override void PassLoad(Visit visit, DeviceMatrix basis, DeviceMatrix test)
    {
        ownLoad.Pass(visit, basis);
        testedLoad.Pass(visit, test);
    }

    private Func<Complex[], Complex[]> InverseOf(LocalOperator local)
    {
        Matrix<Complex> dense = local.Dense();
        dense.SetDiagonal(dense.Diagonal() - shift);
        return DenseSolvers.Inverse(dense);
    }

    /// <summary>
    /// Improves a solution. It returns 0 if that went as far as it should, and else the error that is left.
    /// </summary>
    private double Iterate(LocalOperator local, DeviceMatrix right, DeviceMatrix solution)
    {
        using KroneckerSum nearest = new(local, solution, Bases);
        using Scratch scratch = new(Workspace);
        DeviceMatrix factors = scratch.Keep(Workspace.Put(Reciprocals(nearest.Diagonal), 1, local.Size));
        void Apply(DeviceMatrix vector, DeviceMatrix image)
        {
            local.Apply(vector, image);
            Workspace.Add(-shift, vector, image);
        }

        void Preconditioned(DeviceMatrix vector, DeviceMatrix image)
        {
            Apply(vector, image);
            nearest.Scale(image, factors);
        }

        if (!HasSolved)
        {
            // The first guess may be good for its cores alone, and far off in its size.
            DeviceMatrix rough = scratch.Keep(Workspace.Copied(right));
            nearest.Scale(rough, factors);
            if (Workspace.LengthOf(solution) > 100 * Workspace.LengthOf(rough))
            {
                Workspace.Copy(rough, solution);
            }
        }

        // The preconditioned residual is close to the error.
        DeviceMatrix error = scratch.Allocate(1, local.Size);
        double? target = null;
        double left = 0;
        for (int cycle = 0; cycle < (local.Size <= LargestDense ? 1 : MostCycles); cycle++)
        {
            Apply(solution, error);
            Workspace.Copy(right, error, 1, -1);
            nearest.Scale(error, factors);
            target ??= Math.Max(Accuracy * Workspace.LengthOf(solution), Reduction * Workspace.LengthOf(error));
            left = Gmres.Improve(Workspace, Preconditioned, error, solution, target.Value, StepsInCycle);
            if (left <= target)
            {
                return 0;
            }
        }

        return left;
    }

    /// <summary>An entry that is zero by chance gets a size far below that of the usual small ones.</summary>
    private Complex[] Reciprocals(Complex[] diagonal)
    {
        const int Small = 24;
        Complex[] shifted = Array.ConvertAll(diagonal, entry => entry - shift);
        double[] sizes = Array.ConvertAll(shifted, Complex.Abs);
        double floor = 1e-12 * sizes.Where(size => size > 0).Order().Take(Small).DefaultIfEmpty(1).Last();
        return [.. shifted.Zip(sizes, (entry, size) => 1 / (size > floor ? entry : floor))];
    }
}
