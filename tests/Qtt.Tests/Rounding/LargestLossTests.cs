using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Tests.Rounding;

public class LargestLossTests
{
    private const int Trials = 20;
    private const int Digits = 11;

    // A loss below this is round-off, which the estimate leaves out.
    private const double RoundOff = 1e-12;

    private static readonly Grid Line = Grid.Uniform(0, 1, Digits);

    public enum Operands
    {
        Sum,

        // The first sweep truncates these two as well.
        OrthogonalSum,
        Product,
    }

    [Theory]
    [InlineData(Operands.Sum, ErrorNorm.Auto)]
    [InlineData(Operands.Sum, ErrorNorm.Max)]
    [InlineData(Operands.OrthogonalSum, ErrorNorm.Auto)]
    [InlineData(Operands.Product, ErrorNorm.Auto)]
    [InlineData(Operands.Product, ErrorNorm.Max)]
    public void ItIsNearTheTrueLossAndNeverFarBelow(Operands operands, ErrorNorm norm)
    {
        double[] ratios =
        [
            .. Enumerable
                .Range(0, Trials)
                .Select(seed => Losses(operands, norm, seed))
                .Where(loss => loss.True > RoundOff)
                .Select(loss => loss.Estimated / loss.True)
                .Order(),
        ];
        Assert.InRange(ratios.Length, Trials / 2, Trials);
        Assert.InRange(ratios[0], 1.0 / 3, 30);
        Assert.InRange(ratios[ratios.Length / 2], 1, 30);
    }

    [Fact]
    public void ItIsInTheTrainsUnitsWhereTheRmsValueIsOutOfRange()
    {
        const int Variables = 1000;
        TensorTrain line = TrainBuilder.Build("exp(-x^2)", Grid.Uniform(-4, 4, 6)).Train;
        Grid grid = Grid.Uniform(-4, 4, 6, Variables);
        TensorTrain bell = new(
            BalancedTrain.Of([.. Enumerable.Repeat(line, Variables).SelectMany(own => own.Cores)]),
            grid
        );
        RoundingOptions options = new() { Tolerance = 1e-3 };
        using TrainEngine engine = options.OpenEngine(default);
        Rounded rounded = engine.Round([new Term(1, engine.Upload(bell.Any))], options.Truncation, Factorization.Svd);

        double atPeak = Math.Abs(new TensorTrain(rounded.Train.Download(), grid).Evaluate(new double[Variables]) - 1);
        Assert.InRange(atPeak, RoundOff, 1);
        Assert.InRange(rounded.LargestLoss.Value.ToDouble(), atPeak, 1);
    }

    [Fact]
    public void ItIsUnknownWhereNoPointsAreFollowed()
    {
        RoundingOptions options = new() { Tolerance = 1e-3, Norm = ErrorNorm.Rms };
        using TrainEngine engine = options.OpenEngine(default);
        Term term = new(1, engine.Upload(Shape(new Random(0)).Any));
        Assert.Null(engine.Round([term], options.Truncation).LargestLoss);
    }

    private static (double Estimated, double True) Losses(Operands operands, ErrorNorm norm, int seed)
    {
        Random random = new(seed);
        TensorTrain a = Shape(random) + Shape(random);
        TensorTrain b = Shape(random);
        Func<double, double, double> combine = operands == Operands.Product ? (x, y) => x * y : (x, y) => x - y;
        double[] exact = [.. Dense.Entries(a).Zip(Dense.Entries(b), combine)];
        RoundingOptions options = new()
        {
            Tolerance = Math.Pow(10, -2 - (6 * random.NextDouble())),
            Norm = norm,
            MaxRank = seed % 5 == 0 ? 4 : null,
        };

        // The first sweep drops only a share of an absolute allowance.
        double rms = Math.Sqrt(Dense.SumOfSquares(exact) / exact.Length);
        Truncation absolute = options.Truncation with { Absolute = options.Tolerance * rms, Relative = 0 };
        using TrainEngine engine = options.OpenEngine(default);
        DeviceTrain Uploaded(TensorTrain train) =>
            operands == Operands.Sum
                ? engine.Upload(train.Any)
                : engine.UploadOrthogonal(train.Balanced, Precision.PointFactor);

        Term[] terms =
            operands == Operands.Product
                ? [new Term(1, Uploaded(a), Uploaded(b))]
                : [new Term(1, Uploaded(a)), new Term(-1, Uploaded(b))];
        Factorization kind = seed % 3 == 0 ? Factorization.Qr : Factorization.Svd;
        Rounded rounded = engine.Round(terms, seed % 2 == 0 ? absolute : options.Truncation, kind);

        double estimated = rounded.LargestLoss.Value.ToDouble();
        Assert.InRange(estimated, 0, 1.001 * Math.Sqrt(exact.Length) * rounded.Discarded.ToDouble());
        double[] entries = Dense.Entries(new TensorTrain(rounded.Train.Download(), Line));
        return (estimated, exact.Zip(entries, (x, y) => Math.Abs(x - y)).Max());
    }

    /// <summary>A chirp, a narrow peak of either kind, a cusp, or a spike of one point.</summary>
    private static TensorTrain Shape(Random random)
    {
        double centre = Math.ScaleB(random.Next(1 << Digits), -Digits);
        double width = Math.Pow(10, -1 - (2 * random.NextDouble()));
        double height = Math.Pow(10, -3 * random.NextDouble());
        Func<double, double>[] shapes =
        [
            x => Math.Cos(x * x / Math.Sqrt(width) * 10),
            x => height * Math.Exp(-Math.Pow((x - centre) / width, 2)),
            x => 1 / (1 + Math.Pow((x - centre) / width, 2)),
            x => Math.Sqrt(Math.Abs(x - centre)),
            x => (x == centre ? height : 0) + (1e-3 * Math.Exp(x * x)),
        ];
        Func<double, double> shape = shapes[random.Next(shapes.Length)];
        return TensorTrain.FromDense(Dense.Values(Line, x => shape(x[0])), Line).Train;
    }
}
