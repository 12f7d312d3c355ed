using System.Collections.Immutable;
using Qtt.Devices;
using Qtt.Rounding;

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
    public TrainSum Add(double coefficient, TensorTrain train) => With(new Summand(coefficient, train, null), [train]);

    /// <summary>
    /// This sum plus coefficient × the entrywise product of two trains. It is fastest with the lower rank first.
    /// </summary>
    public TrainSum Add(double coefficient, TensorTrain first, TensorTrain second) =>
        With(new Summand(coefficient, second, first), [first, second]);

    /// <summary>The sum as one train, with ranks as low as the options allow.</summary>
    public RoundingResult Round(RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new RoundingOptions();
        using TrainEngine engine = options.OpenEngine(cancellation);
        Term[] terms = Upload(engine, options.Truncation.PointFactor);
        Rounded rounded = engine.Round(terms, options.Truncation, Factorization.Svd);
        return new RoundingResult(rounded, grid, options, () => summands);
    }

    internal WideNumber WideRms()
    {
        using TrainEngine engine = new(Device.Cpu, WorkspaceLimits.Default, CancellationToken.None);
        return engine.Rms(Upload(engine, pointFactor: 0));
    }

    private TrainSum With(Summand summand, TensorTrain[] trains)
    {
        TensorTrain.Finite(summand.Coefficient);
        TensorTrain[] operands = summands.IsEmpty ? trains : [summands[0].Train.WithGrid(grid), .. trains];
        return new(summands.Add(summand), TensorTrain.CommonGrid(operands));
    }

    private Term[] Upload(TrainEngine engine, double pointFactor)
    {
        if (summands.IsEmpty)
        {
            throw new QttInputException($"the sum has no terms");
        }

        // A product of orthogonal trains can be truncated on the way, which saves far more than this costs.
        bool hasProducts = summands.Any(summand => summand.Factor is not null);
        Dictionary<TensorTrain, DeviceTrain> uploaded = [];
        return [.. summands.Select(ToTerm)];

        Term ToTerm(Summand summand)
        {
            DeviceTrain train = Once(summand.Train);
            DeviceTrain? factor = summand.Factor is null ? null : Once(summand.Factor);
            return new Term(summand.Coefficient, train, factor);
        }

        DeviceTrain Once(TensorTrain train)
        {
            if (!uploaded.TryGetValue(train, out DeviceTrain? resident))
            {
                resident = hasProducts
                    ? engine.UploadOrthogonal(train.Balanced, pointFactor)
                    : engine.Upload(train.Balanced);
                uploaded[train] = resident;
            }

            return resident;
        }
    }
}
