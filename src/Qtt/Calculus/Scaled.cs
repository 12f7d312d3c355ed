using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>A matrix times 2^Exponent, so that a product of thousands stays in range.</summary>
internal readonly record struct Scaled(HostMatrix Matrix, long Exponent)
{
    public static Scaled One => new(new HostMatrix([1], 1, 1), 0);

    /// <summary>The value of a single entry.</summary>
    public WideNumber Scalar => new(Matrix[0, 0], Exponent);

    public static Scaled Identity(int size) =>
        new(HostMatrix.Of(size, size, (row, column) => row == column ? 1 : 0), 0);

    /// <summary>A copy of a dense matrix.</summary>
    public static Scaled Of(HostMatrix matrix, long exponent)
    {
        double[] values = matrix.Values[matrix.Offset..(matrix.Offset + (matrix.Rows * matrix.Columns))];
        return new(new HostMatrix(values, matrix.Rows, matrix.Columns), exponent + ExactAlgebra.TakeExponent(values));
    }

    public static Scaled operator *(Scaled a, Scaled b)
    {
        HostMatrix product = a.Matrix * b.Matrix;
        return new(product, a.Exponent + b.Exponent + ExactAlgebra.TakeExponent(product.Values));
    }

    /// <summary>The product of the factors before each, and last that of all. The first has one row.</summary>
    public static Scaled[] Prefixes(IEnumerable<Scaled> factors)
    {
        List<Scaled> products = [One];
        foreach (Scaled factor in factors)
        {
            products.Add(products[^1] * factor);
        }

        return [.. products];
    }

    /// <summary>The product of the factors from each on, and last 1. The last has one column.</summary>
    public static Scaled[] Suffixes(IEnumerable<Scaled> factors)
    {
        List<Scaled> products = [One];
        foreach (Scaled factor in factors.Reverse())
        {
            products.Add(factor * products[^1]);
        }

        return [.. Enumerable.Reverse(products)];
    }
}
