using System.Numerics;
using System.Numerics.Tensors;

namespace Qtt.Trains;

/// <summary>
/// A complex train as 2^Exponent times cores, each a real and an imaginary plane. It is also a real train with one more
/// site, whose digit picks the real or the imaginary part; that form serves all that needs no least rank.
/// </summary>
internal sealed record ComplexCores(Core[] Real, Core[] Imaginary, long Exponent)
{
    public static ComplexCores Of(BalancedTrain train) =>
        new(train.Cores, Array.ConvertAll(train.Cores, core => core.Scaled(0)), train.Exponent);

    /// <summary>
    /// From any real train whose last digit picks the part. Its ranks are halved if it is <see cref="Paired"/>.
    /// </summary>
    public static ComplexCores OfParts(BalancedTrain parts)
    {
        bool mayBePaired = parts.Cores[..^1].All(core => core.RightRank % 2 == 0) && parts.Cores[^1].LeftRank == 2;
        if (mayBePaired && OfPaired(parts) is var halved && halved.Paired().Cores.Zip(parts.Cores).All(AreEqual))
        {
            return halved;
        }

        ComplexCores cores = Of(Part(parts, imaginary: false));
        cores.Imaginary[^1] = Part(parts, imaginary: true).Cores[^1];
        return cores;

        static bool AreEqual((Core First, Core Second) pair) => pair.First.Values.SequenceEqual(pair.Second.Values);
    }

    /// <summary>From a train that is known to be <see cref="Paired"/>.</summary>
    public static ComplexCores OfPaired(BalancedTrain paired)
    {
        Core[] Plane(int part) =>
            Array.ConvertAll(paired.Cores[..^1], core =>
                Core.Of((core.LeftRank + 1) / 2, core.Mode, core.RightRank / 2, (left, digit, right) =>
                    core[2 * left, digit, (2 * right) + part]
                )
            );

        return new(Plane(0), Plane(1), paired.Exponent);
    }

    /// <summary>One part of a real train whose last digit picks the part.</summary>
    public static BalancedTrain Part(BalancedTrain parts, bool imaginary) =>
        parts with
        {
            Cores = [.. parts.Cores[..^2], parts.Cores[^2].ClosedBy(parts.Cores[^1].Slice(imaginary ? 1 : 0))],
        };

    /// <summary>The exact sum. The ranks add.</summary>
    public static ComplexCores Sum(ComplexCores a, ComplexCores b)
    {
        // A train that is zero says nothing of the scale.
        long exponent = Math.Max(a.IsZero ? b.Exponent : a.Exponent, b.IsZero ? a.Exponent : b.Exponent);
        ComplexCores[] terms = [a, b];
        WideNumber[] scales = Array.ConvertAll(terms, term => new WideNumber(term.IsZero ? 0 : 1, term.Exponent));
        TermFactors factors = new(scales, exponent, a.Real.Length, term =>
            PeakSearch.LogLengths(terms[term].Paired().Cores)
        );
        Core[] Joined(Core[] first, Core[] second) =>
            [.. first.Select((core, site) => ExactAlgebra.BlockDiagonal([core, second[site]], factors, site))];

        return new ComplexCores(Joined(a.Real, b.Real), Joined(a.Imaginary, b.Imaginary), exponent);
    }

    /// <summary>The exact product. The ranks multiply.</summary>
    public static ComplexCores Product(ComplexCores a, ComplexCores b, Pairing pairing)
    {
        Core Mixed(int site, Core withReal, Core withImaginary, int sign)
        {
            Core core = ExactAlgebra.Kronecker(a.Real[site], withReal, pairing);
            double[] other = ExactAlgebra.Kronecker(a.Imaginary[site], withImaginary, pairing).Values;
            TensorPrimitives.MultiplyAdd<double>(other, sign, core.Values, core.Values);
            return core;
        }

        Core[] real = [.. b.Real.Select((core, site) => Mixed(site, core, b.Imaginary[site], sign: -1))];
        Core[] imaginary = [.. b.Imaginary.Select((core, site) => Mixed(site, core, b.Real[site], sign: 1))];
        return new ComplexCores(real, imaginary, a.Exponent + b.Exponent).Balanced();
    }

    private bool IsZero => Real[^1].Values.Concat(Imaginary[^1].Values).All(value => value == 0);

    /// <summary>
    /// The real train in which each entry a + bi is the block [a, b; −b, a], so that neighbouring indices hold the real
    /// and imaginary parts of a partial product.
    /// </summary>
    public BalancedTrain Paired()
    {
        Core Block(Core real, int site)
        {
            Core imaginary = Imaginary[site];
            Core block = new(site == 0 ? 1 : 2 * real.LeftRank, real.Mode, 2 * real.RightRank);
            for (int row = 0; row < block.LeftRank * block.Mode; row++)
            {
                (int left, int digit) = Math.DivRem(row, block.Mode);
                bool isUpper = left % 2 == 0;
                Span<double> first = (isUpper ? real : imaginary).Slice(digit).Row(left / 2);
                Span<double> second = (isUpper ? imaginary : real).Slice(digit).Row(left / 2);
                Span<double> entries = block.Tall.Row(row);
                double sign = isUpper ? 1 : -1;
                for (int right = 0; right < first.Length; right++)
                {
                    entries[2 * right] = sign * first[right];
                    entries[(2 * right) + 1] = second[right];
                }
            }

            return block;
        }

        return new BalancedTrain([.. Real.Select(Block), new Core(2, 2, 1, [1, 0, 0, 1])], Exponent);
    }

    /// <summary>The same values in the form of a <see cref="BalancedTrain"/>.</summary>
    public ComplexCores Balanced() => OfPaired(BalancedTrain.Of(Paired().Cores, Exponent, isPaired: true));

    /// <summary>Does the same to both planes, which suits any rearrangement of entries.</summary>
    public ComplexCores Map(Func<Core[], Core[]> change) => new(change(Real), change(Imaginary), Exponent);

    public ComplexCores Conjugate() => this with { Imaginary = Array.ConvertAll(Imaginary, core => core.Scaled(-1)) };

    public ComplexCores Times(Complex factor)
    {
        double size = Math.Max(Math.Abs(factor.Real), Math.Abs(factor.Imaginary));
        int shift = size > 0 ? Math.ILogB(size) : 0;
        Complex scaled = new(Math.ScaleB(factor.Real, -shift), Math.ScaleB(factor.Imaginary, -shift));
        return TimesAt(Real.Length - 1, _ => scaled) with { Exponent = Exponent + shift };
    }

    public ComplexCores Times(WideNumber factor) =>
        TimesAt(Real.Length - 1, _ => factor.Mantissa) with
        {
            Exponent = Exponent + factor.Exponent,
        };

    /// <summary>Multiplies each slice of one core by its digit's factor.</summary>
    public ComplexCores TimesAt(int site, Func<int, Complex> factorOf)
    {
        Core real = Real[site];
        Complex[] factors = [.. Enumerable.Range(0, real.Mode).Select(factorOf)];
        Core Plane(Func<Complex, double> part) =>
            Core.Of(real.LeftRank, real.Mode, real.RightRank, (left, digit, right) =>
                part(factors[digit] * new Complex(real[left, digit, right], Imaginary[site][left, digit, right]))
            );

        ComplexCores changed = new([.. Real], [.. Imaginary], Exponent);
        changed.Real[site] = Plane(value => value.Real);
        changed.Imaginary[site] = Plane(value => value.Imaginary);
        return changed;
    }
}
