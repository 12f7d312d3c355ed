namespace Qtt.Devices.Cpu;

/// <summary>Room for one host matrix at a time, for loops in which fresh arrays cost more than the work.</summary>
internal sealed class ScratchMatrix(int threads = 1)
{
    private double[] values = [];

    /// <summary>Its entries are undefined, and the matrix that was given out before is lost.</summary>
    public HostMatrix Shaped(int rows, int columns)
    {
        int count = checked(rows * columns);
        if (values.Length < count)
        {
            values = GC.AllocateUninitializedArray<double>(Math.Max(count, 2 * values.Length));
        }

        return new HostMatrix(values, rows, columns);
    }

    public HostMatrix Product(HostMatrix a, HostMatrix b)
    {
        HostMatrix product = Shaped(a.Rows, b.Columns);
        HostMatrix.Multiply(a, b, product, beta: 0, threads);
        return product;
    }
}
