using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices.Cpu;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// One variable of a real train as a function between its points. After any number of leading digits, the rest is a
/// polynomial plus a remainder whose size is known exactly, so nothing can hide in it. The last few digits count as
/// the polynomial through their points.
/// </summary>
internal sealed class DigitPolynomials
{
    /// <summary>The coefficients of each polynomial.</summary>
    public const int Length = 24;

    // Through more evenly spaced points, a polynomial would magnify the train's own error too much.
    private const int FewestPoints = 8;

    private readonly HostMatrix[] befores;
    private readonly HostMatrix after;
    private readonly Core[] polynomials;

    // For each level, the bond × anything.
    private readonly HostMatrix[] remainders;

    /// <summary>The cores are the variable's, the most significant first.</summary>
    /// <param name="digits">The cores.</param>
    /// <param name="firstSite">Where they begin in the gauge's train.</param>
    /// <param name="gauge">Of that train.</param>
    /// <param name="offset">How far each point is into its share of the range, from 0 to 1.</param>
    public DigitPolynomials(Core[] digits, int firstSite, Gauge gauge, double offset)
    {
        Digits = digits;
        Bottom = Math.Max(0, digits.Length - (int)Math.Ceiling(Math.Log2(FewestPoints) / Math.Log2(Base)));
        befores = [.. Enumerable.Range(firstSite, Bottom + 1).Select(gauge.Before)];
        after = gauge.After(firstSite + digits.Length - 1);
        LastPoints = digits[Bottom..]
            .Aggregate((a, b) => new Core(a.LeftRank, a.Mode * b.Mode, b.RightRank, (a.Tall * b.Wide).Values));
        int points = LastPoints.Mode;
        LastLength = Math.Min(points, Math.Clamp((int)(2.5 * Math.Sqrt(points)), FewestPoints, Length));
        polynomials = new Core[Bottom + 1];
        remainders = new HostMatrix[Bottom + 1];
        FitLastPoints(offset, gauge);
        HostMatrix[] parts = [.. Enumerable.Range(0, Base).Select(Restriction)];
        for (int level = Bottom - 1; level >= 0; level--)
        {
            Join(level, parts, gauge);
        }
    }

    public Core[] Digits { get; }

    public int Base => Digits[0].Mode;

    /// <summary>The number of leading digits after which the points are interpolated.</summary>
    public int Bottom { get; }

    /// <summary>The digits after those, as one core.</summary>
    public Core LastPoints { get; }

    /// <summary>The coefficients of the polynomial through them.</summary>
    public int LastLength { get; }

    /// <summary>The RMS value of the whole, in the units of <see cref="Weighted"/>.</summary>
    public double Rms =>
        double.Hypot(Summed.Length(Weighted(PolynomialAfter(0, Start)).Values), RemainderAfter(0, Start));

    /// <summary>The product of no digits' slices.</summary>
    public HostMatrix Start =>
        HostMatrix.Of(Digits[0].LeftRank, Digits[0].LeftRank, (row, column) => row == column ? 1 : 0);

    /// <summary>The relative size of the last coefficient there, which is about the error of interpolating.</summary>
    public double Coarseness => ShareBeyond(Bottom, LastLength - 1);

    /// <summary>The polynomial in the cell of some leading digits, given the product of their slices.</summary>
    public Core PolynomialAfter(int level, HostMatrix leading) => Following(leading, polynomials[level]);

    /// <summary>The RMS value in that cell of what it leaves out.</summary>
    public double RemainderAfter(int level, HostMatrix leading) =>
        Summed.Length((befores[0] * leading * remainders[level]).Values);

    /// <summary>A core for this variable, with the other variables' weights on its two bonds.</summary>
    public Core Weighted(Core core) => Following(befores[0], core).ClosedBy(after);

    /// <summary>The relative RMS error of polynomials with so many coefficients after so many digits.</summary>
    public double ShareBeyond(int level, int length)
    {
        Core weighted = Following(befores[level], polynomials[level]).ClosedBy(after);
        double remainder = Summed.Length((befores[level] * remainders[level]).Values);
        double beyond = Summed.Length([
            .. weighted.Values.Where((_, index) => index / weighted.RightRank % Length >= length),
        ]);
        return double.Hypot(beyond, remainder)
            / Math.Max(double.Hypot(Summed.Length(weighted.Values), remainder), double.Epsilon);
    }

    /// <summary>Cores for so many leading digits, and a last one for some places of their cell, from 0 to 1.</summary>
    public Core[] OnCells(int level, double[] places)
    {
        HostMatrix toValues = new HostMatrix(
            UnitLegendre.At(Length, [.. places.Select(place => (2 * place) - 1)]),
            places.Length,
            Length
        ).Transposed;
        if (level <= Bottom)
        {
            return [.. Digits[..level], polynomials[level].Along(toValues)];
        }

        // Beyond the train's own digits, the bond carries the polynomial.
        HostMatrix[] parts = [.. Enumerable.Range(0, Base).Select(Restriction)];
        Core narrowing = Core.Of(LastLength, Base, LastLength, (whole, digit, part) => parts[digit][whole, part]);
        HostMatrix last = polynomials[Bottom].Wide.ColumnRange(0, LastLength);
        return
        [
            .. Digits[..Bottom],
            Following(last, narrowing),
            .. Enumerable.Repeat(narrowing, level - Bottom - 1),
            Core.Of(LastLength, places.Length, 1, (degree, place, _) => toValues[degree, place]),
        ];
    }

    public static Core Following(HostMatrix matrix, Core core) =>
        new(matrix.Rows, core.Mode, core.RightRank, (matrix * core.Wide).Values);

    /// <summary>whole × part: from a polynomial's coefficients to those on one digit's part of its cell.</summary>
    private HostMatrix Restriction(int digit) =>
        new(UnitLegendre.Restriction(Length, ((2.0 * digit) + 1 - Base) / Base, 1.0 / Base), Length, Length);

    private void FitLastPoints(double offset, Gauge gauge)
    {
        int points = LastPoints.Mode;
        double[] places = [.. Enumerable.Range(0, points).Select(point => (2 * (point + offset) / points) - 1)];
        HostMatrix values = new(UnitLegendre.At(Length, places), points, Length);
        Matrix<double> design = Matrix<double>.Build.Dense(points, LastLength, (point, degree) =>
            values[point, degree]
        );
        MathNet.Numerics.LinearAlgebra.Factorization.QR<double> factors = design.QR();
        Matrix<double> fit = factors.R.Solve(factors.Q.Transpose());
        polynomials[Bottom] = LastPoints.Along(
            HostMatrix.Of(points, Length, (point, degree) => degree < LastLength ? fit[degree, point] : 0)
        );
        Core missed = polynomials[Bottom].Along(values.Transposed);
        missed.Wide.Add(LastPoints.Wide, -1);
        remainders[Bottom] = Compressed([missed.ClosedBy(after).Wide], points, gauge);
    }

    /// <summary>
    /// From the polynomials of a cell's parts to its own, and what that drops joins their remainders.
    /// </summary>
    private void Join(int level, HostMatrix[] parts, Gauge gauge)
    {
        Core digit = Digits[level];
        Core[] children = [.. parts.Select((_, value) => Following(digit.Slice(value), polynomials[level + 1]))];
        Core whole = new(digit.LeftRank, Length, children[0].RightRank);
        foreach ((Core child, HostMatrix part) in children.Zip(parts))
        {
            whole.Wide.Add(child.Along(part.Transposed).Wide, 1.0 / Base);
        }

        List<HostMatrix> dropped = [];
        foreach ((int value, Core child) in children.Index())
        {
            child.Wide.Add(whole.Along(parts[value]).Wide, -1);
            dropped.Add(child.ClosedBy(after).Wide);
            dropped.Add(digit.Slice(value) * remainders[level + 1]);
        }

        polynomials[level] = whole;
        remainders[level] = Compressed(dropped, Base, gauge);
    }

    /// <summary>Blocks side by side, each on one of so many equal parts, with no more columns than rows.</summary>
    private static HostMatrix Compressed(List<HostMatrix> blocks, int parts, Gauge gauge)
    {
        HostMatrix tall = HostMatrix.Zeros(blocks.Sum(block => block.Columns), blocks[0].Rows);
        double scale = 1 / Math.Sqrt(parts);
        int filled = 0;
        foreach (HostMatrix block in blocks)
        {
            tall.RowRange(filled, block.Columns)
                .Add(HostMatrix.Of(block.Columns, block.Rows, (column, row) => block[row, column]), scale);
            filled += block.Columns;
        }

        return gauge.Triangle(tall).Transposed;
    }
}
