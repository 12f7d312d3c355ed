using System.Collections.Immutable;
using System.Numerics;
using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt;

// Sums and products are exact, so ranks add and multiply. A result is complex if an operand is.
internal sealed partial class AnyTrain
{
    /// <summary>The sum of coefficient × train over the terms, with no history.</summary>
    public static AnyTrain BareSum(params IReadOnlyList<(WideNumber Coefficient, AnyTrain Train)> terms)
    {
        Grid? grid = CommonGrid([.. terms.Select(term => term.Train)]);
        if (terms.Any(term => term.Train.IsUnformed))
        {
            // The factors keep their histories, for a trial of what their errors do.
            return OfTerms(
                [.. terms.SelectMany(term => term.Train.Linearly(own => own.Times(term.Coefficient)).Terms)],
                grid
            );
        }

        return FormedSum(terms, grid);
    }

    /// <summary>This − other, with no history.</summary>
    public AnyTrain BareDifference(AnyTrain other) => BareSum((Finite(1), this), (Finite(-1), other));

    public AnyTrain Times(WideNumber factor) =>
        BareSum((factor, this)).With(HistoryOf(Multiple(KnownError, factor, FormulaText.Number(factor)), this));

    public AnyTrain Times(Complex factor)
    {
        WideNumber realFactor = Finite(factor.Real);
        if (Finite(factor.Imaginary).Sign == 0)
        {
            return Times(realFactor);
        }

        WideNumber size = new WideNumber(Complex.Abs(factor / 2)).Times(2);
        string? imaginary = FormulaText.Product(FormulaText.Number(factor.Imaginary), "i");
        string? number = factor.Real == 0 ? imaginary : FormulaText.Sum(FormulaText.Number(factor.Real), imaginary);
        AnyTrain multiple = IsUnformed ? Linearly(own => own.Times(factor)) : new(ComplexCores.Times(factor), Grid);
        return multiple.With(HistoryOf(Multiple(KnownError, size, number), this));
    }

    public AnyTrain Conjugate()
    {
        if (!IsComplex)
        {
            return With(History with { Report = null });
        }

        KnownError error = KnownError with { Formula = FormulaText.Call("conj", KnownError.Formula) };
        AnyTrain conjugate = IsUnformed
            ? WithFactors(Terms.SelectMany(term => term).Select(factor => factor.Conjugate()))
            : new(ComplexCores.Conjugate(), Grid);
        return conjugate.With(HistoryOf(error, this));
    }

    /// <summary>The real or the imaginary part, at twice the ranks. It may hold all of the error.</summary>
    public AnyTrain Part(bool imaginary)
    {
        if (IsUnformed)
        {
            return Workable(CancellationToken.None).Part(imaginary);
        }

        KnownError error = KnownError.After(Step.Part, KnownError.Size, ErrorAsTerm) with
        {
            Formula = FormulaText.Call(imaginary ? "im" : "re", KnownError.Formula),
        };
        error = imaginary && !IsComplex ? KnownError.OfNumber(0) : error;
        return BarePart(imaginary).With(HistoryOf(error, this));
    }

    /// <summary>The sum over all entries of conj(this) × other.</summary>
    public WideComplex Dot(AnyTrain other)
    {
        CommonGrid(this, other);
        if (IsUnformed || other.IsUnformed)
        {
            bool mustRound = IsUnformed && other.IsUnformed && !ContractsWith(other);
            ImmutableArray<AnyTrain[]> conjugates = (mustRound ? Workable(CancellationToken.None) : this)
                .Conjugate()
                .Terms;
            return conjugates
                .SelectMany(_ => other.Terms, (first, second) => Contraction.SumOfProduct([.. first, .. second]))
                .Aggregate((sum, term) => sum.Plus(term));
        }

        if (DotOnCard(other) is { } found)
        {
            return found;
        }

        if (!IsComplex && !other.IsComplex)
        {
            return new(ExactAlgebra.Dot(RealCores.Balanced, other.RealCores.Balanced));
        }

        return ExactAlgebra.Dot(ComplexCores, other.ComplexCores);
    }

    public WideComplex Sum() => Ones(ModeSizes, Grid).Dot(this);

    private AnyTrain BarePart(bool imaginary)
    {
        BalancedTrain part = ComplexCores.Part(AsComplex.Parts.Balanced, imaginary);
        return new AnyTrain(BalancedTrain.Of(part.Cores, part.Exponent), Grid);
    }
}
