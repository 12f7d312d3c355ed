using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>The lowest levels of a local operator, in a subspace that grows by preconditioned residuals.</summary>
internal sealed class Davidson : IDisposable
{
    private const int MostSteps = 40;

    // For one core the preconditioner's eigenvectors are the states, and a step only takes off their round-off.
    private const int StepsForOneCore = 1;

    // So many further vectors are kept at a restart, and are drawn from the preconditioner at the start.
    private const int Spare = 3;

    // The other cores are not right yet either, so one visit need not gain more than this.
    private const double Reduction = 1e-2;

    private const double LeastNewShare = 1e-10;

    private readonly LocalOperator local;
    private readonly Workspace workspace;
    private readonly KroneckerSum nearest;
    private readonly int count;
    private readonly Scratch scratch;
    private readonly DeviceMatrix basis;
    private readonly DeviceMatrix images;
    private int size;

    public Davidson(LocalOperator local, DeviceMatrix guesses, int count, SiteBases bases)
    {
        this.local = local;
        this.count = count;
        workspace = local.Workspace;
        nearest = new(local, guesses, bases);
        scratch = new(workspace);
        basis = scratch.Allocate(guesses.Rows + (3 * count) + (5 * Spare), local.Size);
        images = scratch.Allocate(basis.Rows, local.Size);
        DeviceMatrix vector = scratch.Allocate(1, local.Size);
        for (int row = 0; row < guesses.Rows; row++)
        {
            workspace.Copy(guesses.RowRange(row, 1), vector);
            Append(vector);
        }
    }

    /// <summary>Solves a small matrix, given what takes rows to their coefficients as columns.</summary>
    public delegate Ritz SmallSolver(Matrix<Complex> matrix, Func<DeviceMatrix, Matrix<Complex>> coefficientsOf);

    /// <summary>Whether it has gone as far as one visit should.</summary>
    public bool HasSucceeded { get; private set; }

    /// <summary>The length of the longest correction that was not made.</summary>
    public double Left { get; private set; }

    private DeviceMatrix Basis => basis.RowRange(0, size);

    /// <summary>Adds the preconditioner's lowest vectors, among which is any state that the guesses lack.</summary>
    public void Explore()
    {
        DeviceMatrix vector = scratch.Allocate(1, local.Size);
        foreach ((int index, _) in nearest.Diagonal.Index().OrderBy(entry => entry.Item.Real).Take(count + Spare))
        {
            nearest.WriteVector(index, vector);
            Append(vector);
        }
    }

    /// <summary>Whether it has a vector for each state.</summary>
    public bool IsFilled => size >= count;

    /// <summary>The levels, and their states as the rows of a new matrix.</summary>
    /// <param name="ritzOf">For the operator in the subspace.</param>
    /// <param name="accuracy">The error that a state may keep.</param>
    public (Ritz Levels, DeviceMatrix States) Run(SmallSolver ritzOf, double accuracy)
    {
        DeviceMatrix[]? factors = null;
        double? target = null;
        for (int step = 0; ; step++)
        {
            using Scratch own = new(workspace);
            Ritz ritz = ritzOf(Projected(), rows =>
                workspace.OnHost(own.Keep(workspace.Overlaps(rows, Basis))).Transpose()
            );
            DeviceMatrix weights = own.Keep(workspace.Put(ritz.Rows(Math.Min(size, count + Spare))));
            DeviceMatrix states = own.Keep(workspace.Product(weights, Basis));
            DeviceMatrix theirImages = own.Keep(workspace.Product(weights, images.RowRange(0, size)));
            DeviceMatrix corrections = own.Keep(workspace.Copied(theirImages.RowRange(0, count)));
            factors ??= FactorsFor(ritz.Levels);
            double[] lengths = new double[count];
            for (int state = 0; state < count; state++)
            {
                DeviceMatrix correction = corrections.RowRange(state, 1);
                workspace.Copy(states.RowRange(state, 1), correction, -ritz.Levels[state], 1);
                nearest.Scale(correction, factors[state]);
                lengths[state] = workspace.LengthOf(correction);
            }

            Left = lengths.Max();
            target ??= Math.Max(accuracy, Reduction * Left);
            HasSucceeded = Left <= target;
            if (HasSucceeded || step == (local.Visit.SiteCount == 1 ? StepsForOneCore : MostSteps))
            {
                return (ritz, workspace.Copied(states.RowRange(0, count)));
            }

            if (size + count > basis.Rows)
            {
                size = states.Rows;
                workspace.Copy(states, Basis);
                workspace.Copy(theirImages, images.RowRange(0, size));
            }

            foreach (int state in Enumerable.Range(0, count).Where(state => lengths[state] > target))
            {
                Append(corrections.RowRange(state, 1));
            }
        }
    }

    public void Dispose()
    {
        nearest.Dispose();
        scratch.Dispose();
    }

    /// <summary>It overwrites the vector, and leaves it out if it is nothing new.</summary>
    private void Append(DeviceMatrix vector)
    {
        double before = workspace.LengthOf(vector);
        if (size > 0)
        {
            workspace.Orthogonalize(vector, Basis);
        }

        double length = workspace.LengthOf(vector);
        if (length > LeastNewShare * before)
        {
            workspace.Copy(vector, basis.RowRange(size, 1), 1 / length);
            local.Apply(basis.RowRange(size, 1), images.RowRange(size, 1));
            size++;
        }
    }

    /// <summary>
    /// Each entry is from the image of the earlier vector, which is the smoother and has less round-off.
    /// </summary>
    private Matrix<Complex> Projected()
    {
        using Held overlaps = new(workspace.Overlaps(images.RowRange(0, size), Basis), workspace);
        Complex[] entries = workspace.EntriesOf(overlaps.Matrix);
        return Matrix<Complex>.Build.Dense(size, size, (row, column) =>
            column <= row ? entries[(column * size) + row] : Complex.Conjugate(entries[(row * size) + column])
        );
    }

    /// <summary>One over the distance from each state's level, and no more than one over the levels' spacing.</summary>
    private DeviceMatrix[] FactorsFor(double[] levels)
    {
        double[] diagonal = Array.ConvertAll(nearest.Diagonal, entry => entry.Real);
        double[] lowest = [.. diagonal.Order().Take((2 * count) + Spare)];
        double spacing = Math.Max((lowest[^1] - lowest[0]) / lowest.Length, Precision.Epsilon * Math.Abs(lowest[0]));
        DeviceMatrix For(double level)
        {
            double own = lowest[0] + level - levels[0];
            Complex[] factors = Array.ConvertAll(diagonal, entry =>
                (Complex)(1 / Math.Max(Math.Abs(entry - own) + spacing, 1e-100))
            );
            return scratch.Keep(workspace.Put(factors, 1, factors.Length));
        }

        return Array.ConvertAll(levels[..count], For);
    }
}
