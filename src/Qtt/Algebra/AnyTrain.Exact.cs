using System.Numerics;
using Qtt.Trains;

namespace Qtt;

// Sums and products are exact, so ranks add and multiply. A result is complex if an operand is.
internal sealed partial class AnyTrain
{
    /// <summary>The sum of coefficient × train over the terms.</summary>
    public static AnyTrain Combine(params IReadOnlyList<(WideNumber Coefficient, AnyTrain Train)> terms)
    {
        Grid? grid = CommonGrid([.. terms.Select(term => term.Train)]);
        AnyTrain sum = terms.Any(term => term.Train.IsComplex)
            ? new(
                terms.Select(term => term.Train.ComplexCores.Times(term.Coefficient)).Aggregate(ComplexCores.Sum),
                grid
            )
            : new(
                ExactAlgebra.Combine([.. terms.Select(term => (term.Coefficient, term.Train.RealCores.Balanced))]),
                grid
            );
        return sum.With(HistoryOfSum(terms));
    }

    /// <summary>The product of two trains, or of an operator's entries and what it acts on.</summary>
    public static AnyTrain Product(AnyTrain a, AnyTrain b, Pairing pairing, Grid? grid)
    {
        AnyTrain product =
            a.IsComplex || b.IsComplex
                ? new(ComplexCores.Product(a.ComplexCores, b.ComplexCores, pairing), grid)
                : new(ExactAlgebra.Multiply(a.RealCores.Balanced, b.RealCores.Balanced, pairing), grid);
        return product.With(HistoryOfProduct(a, b, pairing));
    }

    public AnyTrain Plus(AnyTrain other) => Combine((Finite(1), this), (Finite(1), other));

    public AnyTrain Minus(AnyTrain other) => Combine((Finite(1), this), (Finite(-1), other));

    public AnyTrain Plus(Complex number) => Plus(Ones(ModeSizes, Grid).Times(number));

    /// <summary>Entry by entry.</summary>
    public AnyTrain Times(AnyTrain other) => Product(this, other, Pairing.Hadamard, CommonGrid(this, other));

    public AnyTrain Times(WideNumber factor) => Combine((factor, this));

    public AnyTrain Times(Complex factor)
    {
        WideNumber realFactor = Finite(factor.Real);
        if (Finite(factor.Imaginary).Sign == 0)
        {
            return Times(realFactor);
        }

        WideNumber size = new WideNumber(Complex.Abs(factor / 2)).Times(2);
        return new AnyTrain(ComplexCores.Times(factor), Grid).With(HistoryOfSum([(size, this)]));
    }

    public AnyTrain Conjugate() =>
        (complex is null ? this : new AnyTrain(complex.Conjugate(), Grid)).With(History with { Report = null });

    /// <summary>The real or the imaginary part, at twice the ranks. It may hold all of the error.</summary>
    public AnyTrain Part(bool imaginary)
    {
        BalancedTrain part = ComplexCores.Part(AsComplex.Parts.Balanced, imaginary);
        return new AnyTrain(BalancedTrain.Of(part.Cores, part.Exponent), Grid).With(
            History.Inherited(History) with
            {
                Error = KnownError.OfRms(RmsError, History.Error?.Max),
            }
        );
    }

    /// <summary>The sum over all entries of conj(this) × other.</summary>
    public WideComplex Dot(AnyTrain other)
    {
        CommonGrid(this, other);
        if (!IsComplex && !other.IsComplex)
        {
            return new(ExactAlgebra.Dot(RealCores.Balanced, other.RealCores.Balanced));
        }

        BalancedTrain own = AsComplex.Parts.Balanced;
        BalancedTrain turned = other.ComplexCores.Times(-Complex.ImaginaryOne).Paired();
        return new(ExactAlgebra.Dot(own, other.AsComplex.Parts.Balanced), ExactAlgebra.Dot(own, turned));
    }

    public WideComplex Sum() => Ones(ModeSizes, Grid).Dot(this);
}
