using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Alternating;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>A projected operator at one visit. Its vectors are rows, with the indices (digit, near, far).</summary>
internal sealed class LocalOperator(Projection projection, Visit visit)
{
    public Projection Projection => projection;

    public Visit Visit => visit;

    public Workspace Workspace => projection.Operator.Workspace;

    public int NearRank { get; } = projection.Near(visit).Columns;

    public int FarRank { get; } = projection.Far(visit).Columns;

    public int Size => Height * FarRank;

    private int Height => visit.Mode * NearRank;

    public void Apply(DeviceMatrix vector, DeviceMatrix image) =>
        projection.Apply(visit, vector.Reshaped(Height, FarRank), image);

    public Matrix<Complex> Dense()
    {
        if (visit.SiteCount == 1)
        {
            return projection.Operator.Source.SumAt(0, _ => 1);
        }

        using Scratch scratch = new(Workspace);
        DeviceMatrix units = scratch.Keep(AsCentre(scratch.Keep(Workspace.Identity(Size))));
        DeviceMatrix images = scratch.Allocate(units.Rows, units.Columns);
        projection.Apply(visit, units, images);
        return Matrix<Complex>.Build.Dense(Size, Size, Workspace.EntriesOf(scratch.Keep(AsVectors(images))));
    }

    /// <summary>A row for each of a centre's states, in a new matrix.</summary>
    public DeviceMatrix AsVectors(DeviceMatrix centre)
    {
        DeviceMatrix vectors = Workspace.Allocate(centre.Columns / FarRank, Size);
        for (int state = 0; state < vectors.Rows; state++)
        {
            Workspace.Copy(centre.ColumnRange(state * FarRank, FarRank), Shaped(vectors, state));
        }

        return vectors;
    }

    /// <summary>The centre whose states are these rows, in a new matrix.</summary>
    public DeviceMatrix AsCentre(DeviceMatrix vectors)
    {
        DeviceMatrix centre = Workspace.Allocate(Height, (long)vectors.Rows * FarRank);
        for (int state = 0; state < vectors.Rows; state++)
        {
            Workspace.Copy(Shaped(vectors, state), centre.ColumnRange(state * FarRank, FarRank));
        }

        return centre;
    }

    private DeviceMatrix Shaped(DeviceMatrix vectors, int state) =>
        vectors.RowRange(state, 1).Reshaped(Height, FarRank);
}
