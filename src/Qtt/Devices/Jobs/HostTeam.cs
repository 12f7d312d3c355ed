namespace Qtt.Devices.Jobs;

/// <summary>One host thread, which keeps the ledger and sends each operation to a workspace.</summary>
internal readonly struct HostTeam(Workspace workspace, double[] ledger) : ITeam
{
    public double Read(int place) => ledger[place];

    public void Note(int place, double value) => ledger[place] = value;

    public void Multiply(Product product)
    {
        if (product.Columns == 0)
        {
            return;
        }

        Repeat inner = new(product.Inner, product.A.InnerStep, product.B.InnerStep, product.C.InnerStep);
        for (long outer = 0; outer < product.Outer; outer++)
        {
            DeviceMatrix a = Matrix(product.A, outer, product.Rows, product.Depth);
            DeviceMatrix b = Matrix(product.B, outer, product.Depth, product.Columns);
            DeviceMatrix c = Matrix(product.C, outer, product.Rows, product.Columns);
            workspace.Multiply(a, b, c, product.Alpha, 0, inner);
        }
    }

    public Outcome Split(Splitting splitting)
    {
        int most = Math.Min(splitting.Rows, splitting.Columns);
        Ticket ticket = workspace.Factorize(
            splitting.BySvd ? Factorization.Svd : Factorization.Qr,
            DeviceMatrix.Dense(splitting.Matrix, splitting.Rows, splitting.Columns),
            DeviceMatrix.Dense(splitting.Basis, most, splitting.Rows),
            DeviceMatrix.Dense(splitting.Weights, most, splitting.Columns),
            splitting.Cut
        );
        return workspace.Await(ticket);
    }

    public void Sync() { }

    private static DeviceMatrix Matrix(Operand operand, long outer, int rows, int columns) =>
        new(operand.Offset + (outer * operand.OuterStep), rows, columns, operand.RowStride, operand.ColumnStride);
}
