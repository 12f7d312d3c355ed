using System.Collections.Immutable;
using Qtt.Algebra;

namespace Qtt;

/// <summary>
/// An immutable sum of trains and Hadamard products, which is rounded without ever forming its cores.
/// </summary>
public sealed class TrainSum
{
    private readonly ImmutableList<Summand> summands;
    private readonly Grid? grid;

    private TrainSum(ImmutableList<Summand> summands, Grid? grid)
    {
        this.summands = summands;
        this.grid = grid;
    }

    /// <summary>The sum of nothing, to start from.</summary>
    public static TrainSum Empty { get; } = new([], null);

    /// <summary>This sum plus coefficient × train.</summary>
    public TrainSum Add(double coefficient, TensorTrain train) =>
        With(new Summand(coefficient, TensorTrain.WorkableOf(train)));

    /// <summary>
    /// This sum plus coefficient × the entrywise product of two trains. It is fastest with the lower rank first.
    /// </summary>
    public TrainSum Add(double coefficient, TensorTrain first, TensorTrain second) =>
        With(new Summand(coefficient, TensorTrain.WorkableOf(second), TensorTrain.WorkableOf(first)));

    /// <summary>The sum as one train, with ranks as low as the options allow.</summary>
    public RoundingResult Round(RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        bool keepsFormula = summands.All(term =>
            term.Operands.All(operand => operand.History.Error?.Formula is not null)
        );
        Summand Parting(Summand term) => term with { Train = term.Train.Parting, Factor = term.Factor?.Parting };

        return new(
            new LazySum(keepsFormula ? summands : summands.ConvertAll(Parting), grid).Round(options, cancellation)
        );
    }

    private TrainSum With(Summand summand)
    {
        AnyTrain.Finite(summand.Coefficient);
        AnyTrain?[] operands = [summands.FirstOrDefault()?.Train.WithGrid(grid), summand.Factor, summand.Train];
        return new(summands.Add(summand), AnyTrain.CommonGrid([.. operands.OfType<AnyTrain>()]));
    }
}
