using System.Numerics;
using Qtt.Algebra;
using Qtt.Trains;

namespace Qtt;

// Sums and products of two trains, with their histories. They measure only an operand whose formula is about to be
// lost.
internal sealed partial class AnyTrain
{
    // A bound this many times the tolerance may be far above the true error.
    private const double LooseBound = 100;

    // A trial takes a few times the work of a product, which is no longer instant at higher ranks.
    private const int HighestRankTried = 200;

    /// <summary>
    /// For a step after which it has no formula to be measured against, so that a loose bound would stay for good.
    /// </summary>
    public AnyTrain Parting
    {
        get
        {
            bool isLoose =
                History.Error is { Formula: not null } error
                && ErrorAsTerm.Blame.Relative > LooseBound * Precision.Acceptable(error.Tolerance);
            return isLoose ? With(SharpError(CancellationToken.None)) : this;
        }
    }

    /// <summary>The sum of coefficient × train over the terms.</summary>
    public static AnyTrain Combine(params IReadOnlyList<(WideNumber Coefficient, AnyTrain Train)> terms)
    {
        AnyTrain sum = BareSum(terms);
        AnyTrain[] trains = Together([.. terms.Select(term => term.Train)]);
        KnownError error = ErrorOfSum([.. terms.Zip(trains, (term, train) => (term.Coefficient, train.ErrorAsTerm))]);
        return sum.With(HistoryOf(error, trains));
    }

    /// <summary>The operands of one step, which keeps a formula only if all have one.</summary>
    public static AnyTrain[] Together(params AnyTrain[] operands) =>
        Array.TrueForAll(operands, operand => operand.History.Error?.Formula is not null)
            ? operands
            : Array.ConvertAll(operands, operand => operand.Parting);

    public AnyTrain Plus(AnyTrain other) => Combine((Finite(1), this), (Finite(1), other));

    public AnyTrain Minus(AnyTrain other) => Combine((Finite(1), this), (Finite(-1), other));

    public AnyTrain Plus(Complex number) => Plus(Ones(ModeSizes, Grid).Times(number));

    /// <summary>Entry by entry.</summary>
    public AnyTrain Times(AnyTrain other)
    {
        Grid? grid = CommonGrid(this, other);
        AnyTrain Product(AnyTrain[] factors) => BareProduct(factors[0], factors[1], Pairing.Hadamard, grid);

        AnyTrain product = Product([this, other]);
        return product.With(HistoryOfProduct(product, other, product.MaxRank <= HighestRankTried ? Product : null));
    }

    /// <summary>The entrywise product, rounded without forming its cores.</summary>
    public Approximation Multiply(AnyTrain factor, RoundingOptions? options, CancellationToken cancellation)
    {
        Grid? grid = CommonGrid(this, factor);
        Approximation Product(AnyTrain[] factors, RoundingOptions? rounding) =>
            new LazySum([new Summand(1, factors[0], factors[1])], grid).Round(rounding, cancellation);

        Approximation product = Product([this, factor], options);
        AnyTrain Roughly(AnyTrain[] factors) => Product(factors, Disturbance.Roughly(product.Options)).Train;

        return product with
        {
            Before = () => HistoryOfProduct(product.Train, factor, Roughly),
        };
    }

    /// <summary>Given a way to multiply other factors, if a trial is affordable.</summary>
    private History HistoryOfProduct(AnyTrain product, AnyTrain other, Func<AnyTrain[], AnyTrain>? multiply)
    {
        AnyTrain[] factors = Together(this, other);
        KnownError error = ErrorOfProduct(factors[0], factors[1]);

        // A formula can be measured against, which is surer, and waits until the product is read.
        bool isTried = error.Formula is null && multiply is not null;
        return HistoryOf(isTried ? Disturbance.Tightened(error, product, factors, multiply!) : error, factors);
    }
}
