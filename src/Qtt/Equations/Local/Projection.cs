using Qtt.Alternating;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>
/// An operator between the orthonormal cores of a test train and those of a trial train, on either side of a visit.
/// Each bond has a matrix (operator, test) × trial.
/// </summary>
internal sealed class Projection(DeviceOperator matrix) : IDisposable
{
    private readonly Workspace workspace = matrix.Workspace;
    private readonly int[] ranks = matrix.Source.Ranks;
    private readonly DeviceMatrix[] bonds = [.. matrix.Source.Ranks.Select(_ => matrix.Workspace.Identity(1))];

    public DeviceOperator Operator => matrix;

    public DeviceMatrix Near(Visit visit) => bonds[visit.NearBond];

    public DeviceMatrix Far(Visit visit) => bonds[visit.FarBond];

    /// <summary>
    /// The near side and the site's core on a matrix (digit, trial) × anything, as (far operator, digit, test) × the
    /// same, in a new matrix.
    /// </summary>
    public DeviceMatrix Open(Visit visit, DeviceMatrix trial)
    {
        DeviceMatrix near = Near(visit);
        int nearRank = ranks[visit.NearBond];
        int tests = near.Rows / nearRank;
        int size = visit.Mode;
        long width = (long)tests * trial.Columns;

        // half[(β, j), (a', b)] = Σ_a near[(β, a'), a]·trial[(j, a), b]
        using Held held = new(workspace.Allocate(nearRank * size, width), workspace);
        DeviceMatrix half = held.Matrix;
        Repeat eachDigit = new(size, 0, near.Columns * trial.RowStride, half.Columns);
        for (int index = 0; index < nearRank; index++)
        {
            DeviceMatrix target = half.RowRange(index * size, 1).Reshaped(tests, trial.Columns);
            workspace.Multiply(
                near.RowRange(index * tests, tests),
                trial.RowRange(0, near.Columns),
                target,
                1,
                0,
                eachDigit
            );
        }

        // open[(α, i), (a', b)] = Σ link[(α, i), (β, j)]·half[(β, j), (a', b)]
        DeviceMatrix open = workspace.Allocate(ranks[visit.FarBond] * size, width);
        foreach (DeviceLink link in matrix.At(visit))
        {
            DeviceMatrix source = half.RowRange(link.Near * size, link.Matrix?.Columns ?? size);
            DeviceMatrix target = open.RowRange(link.Far * size, link.Matrix?.Rows ?? size);
            if (link.Matrix is { } block)
            {
                workspace.Multiply(block, source, target, 1, link.Adds ? 1 : 0, Repeat.Once);
            }
            else
            {
                workspace.Copy(source.AsRow(), target.AsRow(), 1, link.Adds ? 1 : 0);
            }
        }

        return open.Reshaped(open.Rows * tests, trial.Columns);
    }

    /// <summary>target[row, test] = α·Σ open[(operator, row), trial]·far[(operator, test), trial] + β·target.</summary>
    public void Close(Visit visit, DeviceMatrix open, DeviceMatrix target, double alpha = 1, double beta = 0)
    {
        DeviceMatrix far = Far(visit);
        int rank = ranks[visit.FarBond];
        int tests = far.Rows / rank;
        int rows = target.Count / tests;
        DeviceMatrix terms = open.Reshaped(rank * rows, far.Columns);
        for (int index = 0; index < rank; index++)
        {
            DeviceMatrix closing = far.RowRange(index * tests, tests).Transposed;
            DeviceMatrix term = terms.RowRange(index * rows, rows);
            workspace.Multiply(term, closing, target.Reshaped(rows, tests), alpha, index == 0 ? beta : 1, Repeat.Once);
        }
    }

    /// <summary>Both sides and the core on a centre.</summary>
    public void Apply(Visit visit, DeviceMatrix centre, DeviceMatrix target, double alpha = 1, double beta = 0)
    {
        using Held open = new(Open(visit, centre), workspace);
        Close(visit, open.Matrix, target, alpha, beta);
    }

    /// <summary>Both cores are far × (digit, near).</summary>
    public void Pass(Visit visit, DeviceMatrix test, DeviceMatrix trial)
    {
        using Held open = new(Open(visit, trial.Transposed), workspace);
        using Held conjugate = workspace.Conjugate(test);
        int rank = ranks[visit.FarBond];
        DeviceMatrix bond = workspace.Allocate(rank * test.Rows, trial.Rows);
        Repeat eachIndex = new(rank, 0, test.Columns * trial.Rows, test.Rows * trial.Rows);
        workspace.Multiply(
            conjugate.Matrix,
            open.Matrix.RowRange(0, test.Columns),
            bond.RowRange(0, test.Rows),
            1,
            0,
            eachIndex
        );
        workspace.Release(bonds[visit.FarBond]);
        bonds[visit.FarBond] = bond;
    }

    public void Dispose() => workspace.Release(bonds);
}
