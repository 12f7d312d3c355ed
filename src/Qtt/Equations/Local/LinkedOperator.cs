using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// A block of an operator's core, from some indices of its left bond to some of its right one. Its digit is
/// row·columns + column. Without a real plane it is the identity, from one index to one.
/// </summary>
internal sealed record Link(int Left, int Right, Core? Real = null, Core? Imaginary = null);

/// <summary>A link's matrix for one pair of indices.</summary>
internal sealed record Slice(int Left, int Right, HostMatrix? Real, HostMatrix? Imaginary);

/// <summary>
/// An operator whose cores are given by their blocks that are not zero. It is never rounded, so a small term keeps its
/// digits beside a large one.
/// </summary>
/// <param name="rows">For each site.</param>
/// <param name="ranks">For each bond, the outer two too.</param>
/// <param name="links">For each site.</param>
internal sealed class LinkedOperator(int[] rows, int[] ranks, Link[][] links)
{
    private readonly Slice[]?[] slices = new Slice[rows.Length][];

    public int[] Rows => rows;

    public int[] Ranks => ranks;

    public Link[][] Links => links;

    public bool IsComplex { get; } = links.Any(core => core.Any(link => link.Imaginary is not null));

    public static LinkedOperator Identity(int[] rows) =>
        new(rows, [.. Enumerable.Repeat(1, rows.Length + 1)], Array.ConvertAll(rows, _ => new Link[] { new(0, 0) }));

    /// <summary>From a square matrix's entries.</summary>
    public static LinkedOperator Of(AnyTrain entries)
    {
        Link[] Whole(int site)
        {
            (Core real, Core? imaginary) = entries.PlainCore(site);
            return [new(0, 0, real, imaginary)];
        }

        int[] rows = [.. entries.ModeSizes.Select(mode => Pairing.Compose.Size(mode))];
        return new(rows, [1, .. entries.Ranks, 1], [.. Enumerable.Range(0, rows.Length).Select(Whole)]);
    }

    public Slice[] SlicesAt(int site) =>
        slices[site] ??= [.. links[site].SelectMany(link => SlicesOf(link, rows[site]))];

    /// <summary>A weighted sum of a square core's slices.</summary>
    public Matrix<Complex> SumAt(int site, Func<Slice, Complex> weightOf)
    {
        int size = rows[site];
        Complex[] sum = new Complex[size * size];
        foreach (Slice slice in SlicesAt(site))
        {
            Complex weight = weightOf(slice);
            HostMatrix real = slice.Real ?? HostMatrix.Of(size, size, (row, column) => row == column ? 1 : 0);
            for (int index = 0; index < sum.Length; index++)
            {
                (int column, int row) = Math.DivRem(index, size);
                sum[index] += weight * new Complex(real[row, column], slice.Imaginary?[row, column] ?? 0);
            }
        }

        return Matrix<Complex>.Build.Dense(size, size, sum);
    }

    /// <summary>The exact product, whose ranks multiply.</summary>
    public AnyTrain Times(AnyTrain train)
    {
        if (!IsComplex && !train.IsComplex)
        {
            BalancedTrain own = train.RealCores.Balanced;
            Core[] cores = [.. own.Cores.Select((core, site) => Product(site, core, null))];
            return new(BalancedTrain.Of(cores, own.Exponent), null);
        }

        ComplexCores both = train.ComplexCores;
        Core[] real = [.. both.Real.Select((core, site) => Product(site, core, both.Imaginary[site].Scaled(-1)))];
        Core[] imaginary = [.. both.Imaginary.Select((core, site) => Product(site, core, both.Real[site]))];
        return new(new ComplexCores(real, imaginary, both.Exponent).Balanced(), null);
    }

    /// <summary>⟨test, A·trial⟩ over the lengths of both.</summary>
    public Complex Form(AnyTrain test, AnyTrain trial) =>
        test.Dot(Times(trial)).Times(new(new WideNumber(1).Over(test.Norm().Times(trial.Norm())))).Narrowed();

    private static IEnumerable<Slice> SlicesOf(Link link, int rows)
    {
        if (link.Real is not { } real)
        {
            return [new(link.Left, link.Right, null, null)];
        }

        int columns = real.Mode / rows;
        int step = real.RightRank;
        HostMatrix Of(Core plane, int left, int right) =>
            new(plane.Values, (left * plane.Mode * step) + right, rows, columns, columns * step, step);

        bool IsUsed(int left, int right) =>
            Enumerable
                .Range(0, real.Mode)
                .Any(digit => real[left, digit, right] != 0 || (link.Imaginary?[left, digit, right] ?? 0) != 0);

        return from left in Enumerable.Range(0, real.LeftRank)
            from right in Enumerable.Range(0, real.RightRank)
            where IsUsed(left, right)
            select new Slice(
                link.Left + left,
                link.Right + right,
                Of(real, left, right),
                link.Imaginary is null ? null : Of(link.Imaginary, left, right)
            );
    }

    /// <summary>The core's real plane on one core, plus its imaginary plane on another.</summary>
    private Core Product(int site, Core forReal, Core? forImaginary)
    {
        Core product = new(ranks[site] * forReal.LeftRank, rows[site], ranks[site + 1] * forReal.RightRank);
        foreach (Slice slice in SlicesAt(site))
        {
            for (int left = 0; left < forReal.LeftRank; left++)
            {
                HostMatrix Source(Core core) => core.Tall.RowRange(left * core.Mode, core.Mode);

                HostMatrix target = product
                    .Tall.RowRange(((slice.Left * forReal.LeftRank) + left) * rows[site], rows[site])
                    .ColumnRange(slice.Right * forReal.RightRank, forReal.RightRank);
                if (slice.Real is not { } real)
                {
                    target.Add(Source(forReal));
                    continue;
                }

                HostMatrix.Multiply(real, Source(forReal), target, beta: 1);
                if (slice.Imaginary is { } imaginary)
                {
                    HostMatrix.Multiply(imaginary, Source(forImaginary!), target, beta: 1);
                }
            }
        }

        return product;
    }
}
