using System.Numerics;
using Qtt.Problems;

namespace Qtt.Tests.Arithmetic;

/// <summary>Products of high rank, which are kept as their factors.</summary>
public class UnformedTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 9);

    [Theory(Explicit = true)]
    [InlineData(1)]
    [InlineData(2)]
    public void AlgebraOnThemAgreesWithDenseValues(int seed)
    {
        ComplexTrain a = ComplexDense.RandomTrain(Line, 14, seed);
        ComplexTrain b = ComplexDense.RandomTrain(Line, 15, seed + 10);
        TensorTrain c = Dense.RandomTrain(Dense.Bits(9), 12, seed).WithGrid(Line);
        Complex number = new(0.5, -2);
        ComplexTrain sum = (number * (a * b)).Conjugate() - (c * c) + a + 3;
        Complex[] values =
        [
            .. ComplexDense
                .Entries(a)
                .Zip(ComplexDense.Entries(b), Dense.Entries(c))
                .Select(at => Complex.Conjugate(number * at.First * at.Second) - (at.Third * at.Third) + at.First + 3),
        ];
        double norm = Math.Sqrt(values.Sum(value => value.Magnitude * value.Magnitude));

        Assert.True(sum.Any.IsUnformed);
        Assert.Equal((a.Ranks[4] * b.Ranks[4]) + (c.Ranks[4] * c.Ranks[4]) + a.Ranks[4] + 1, sum.Ranks[4]);
        Assert.InRange(ComplexDense.RelativeError(values, sum.Evaluate(Dense.Points(Line))), 0, 1e-13);
        Assert.InRange(ComplexDense.RelativeError(values, sum.ToArray()), 0, 1e-13);
        Assert.InRange(ComplexDense.RelativeError(values, sum.ToDense()), 0, 1e-13);
        Assert.Equal(1, sum.Norm().ToDouble() / norm, 1e-12);
        ComplexDense.AssertNear(ComplexDense.Sum(values) / norm, sum.Sum() / norm, 1e-12);
        Complex dot = ComplexDense.Sum(
            values.Zip(ComplexDense.Entries(b), (own, other) => Complex.Conjugate(own) * other)
        );
        ComplexDense.AssertNear(1, sum.Dot(b) / dot, 1e-11);
        ComplexDense.AssertNear(1, b.Dot(sum) / Complex.Conjugate(dot), 1e-11);
        ComplexDense.AssertNear(1, sum.Dot(sum) / (norm * norm), 1e-11);
        ComplexDense.AssertClose(values, sum.Round().Train, 1e-12);
        ComplexDense.AssertClose(values.Select(value => value * value), (sum * sum).Round().Train, 1e-11);

        // This reads the exact cores.
        ComplexDense.AssertClose(values, sum, 1e-13);
    }

    [Fact]
    public void CoresThatNoArrayCouldHoldAreNeverAskedFor()
    {
        TensorTrain a = Dense.RandomTrain([190, 2, 190], 190, 1);
        TensorTrain product = (2 * (a * a)) + 1;
        double[] values = [.. a.ToDense().Select(value => (2 * value * value) + 1)];

        Expect.BadInput("too large", () => product.GetCore(1));
        Assert.Equal(1, product.Entry(3, 1, 5) / values[(3 * 380) + 190 + 5], 1e-12);
        Assert.InRange(Dense.RelativeError(values, product.ToDense()), 0, 1e-13);
        Assert.Equal(1, product.Sum().ToDouble() / values.Sum(), 1e-12);
    }

    [Fact(Explicit = true)]
    public void AProductThatNoLowRankHoldsIsIntegratedFromItsFactors()
    {
        Grid grid = Grid.Uniform(-1, 1, 7, 2, SiteOrder.Interleaved);
        TensorTrain a = Dense.RandomTrain(Dense.Bits(14), 12, 1).WithGrid(grid);
        TensorTrain b = Dense.RandomTrain(Dense.Bits(14), 12, 2).WithGrid(grid);
        TensorTrain formed = new((a * b).Cores, grid);
        (double, double)[] part = [(-0.3, 0.5), (0.1, 1)];

        Assert.True((a * b).Any.StaysUnformed(default));
        Assert.Equal(1, (a * b).EstimateIntegral().Value.Over(formed.Integrate()).ToDouble(), 1e-11);
        Assert.Equal(
            1,
            (a * b).EstimateIntegralOver(part).Value.Over(formed.EstimateIntegralOver(part).Value).ToDouble(),
            1e-11
        );
        Assert.Equal(1, (a * b).Norm().Over(formed.Norm()).ToDouble(), 1e-12);
        Assert.Equal(1, (a * b).EstimateDot(a).Value.Over(formed.Dot(a)).ToDouble(), 1e-11);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Fast), MemberType = typeof(TestDevices))]
    public void ARoundingKeepsItsToleranceAtTheLeastRanks(string device)
    {
        Grid grid = Grid.Uniform(-1, 1, 6, 2, SiteOrder.Interleaved);
        TensorTrain a = Built("exp(-30*(x1^2+x2^2))", grid, 1e-5);
        TensorTrain b = Built("1/(1+9*(x1^2+x1*x2+x2^2))", grid, 1e-4);
        double[] values = [.. a.ToDense().Zip(b.ToDense(), (first, second) => first * second)];
        RoundingOptions options = new() { Tolerance = 1e-4, Device = TestDevices.Get(device) };

        RoundingResult rounded = (a * b).Round(options);
        double error = Dense.RelativeError(values, rounded.Train.ToDense());
        Assert.True((a * b).Any.IsUnformed);
        Assert.InRange(error, 0.5 * rounded.RelativeError, Math.Min(1e-4, 1.05 * rounded.RelativeError));
        Assert.InRange(rounded.Train.MaxRank, 1, TensorTrain.FromDense(values, grid, options).Train.MaxRank + 1);
    }

    [Fact(Explicit = true)]
    public void TheStatedLossOfRandomProductsIsTrue()
    {
        Random random = new(5);
        Grid grid = Grid.Uniform(-1, 1, 8, 2, SiteOrder.Interleaved);
        TensorTrain Factor()
        {
            string centre = RandomFormula.Number(random.NextDouble());
            string rate = RandomFormula.Number(3 + (20 * random.NextDouble()));
            string[] kinds =
            [
                $"exp(-{rate}*((x1-{centre})^2+(x2+x1)^2))",
                $"sin({rate}*x1*x2+{centre})",
                $"1/(1+{rate}*((x1+{centre})^2+x2^2))",
                $"abs(x1+{centre}*x2-0.3)",
            ];
            return Built(kinds[random.Next(kinds.Length)], grid, Math.Pow(10, -random.Next(4, 9)));
        }

        for (int trial = 0; trial < 40; trial++)
        {
            TensorTrain a = Factor();
            TensorTrain b = Factor();
            RoundingOptions options = new()
            {
                Tolerance = Math.Pow(10, -random.Next(2, 11)),
                Norm = random.Next(2) == 0 ? ErrorNorm.Auto : ErrorNorm.Rms,
                MaxRank = random.Next(3) == 0 ? random.Next(2, 30) : null,
            };
            RoundingResult rounded = (a * b).Round(options);
            double error = Dense.RelativeError(a.ToDense().Zip(b.ToDense(), (x, y) => x * y), rounded.Train.ToDense());
            Assert.InRange(error, 0, (1.1 * rounded.RelativeError) + 1e-13);
            Assert.True(
                rounded.Train.MaxRank == options.MaxRank || error <= options.Tolerance,
                $"{error} in trial {trial}"
            );
        }
    }

    [Fact]
    public void TermsThatCancelLeaveTheRankOfWhatIsLeft()
    {
        Grid grid = Grid.Uniform(-1, 1, 20);
        TensorTrain sine = Built("sin(90*x^2)", grid, 1e-11);
        TensorTrain cosine = Built("cos(90*x^2)", grid, 1e-11);
        TensorTrain one = ((sine * sine) + (cosine * cosine)).Round(1e-8).Train;
        Assert.Equal(1, one.MaxRank);
        Assert.Equal(1, one.Evaluate(0.3), 1e-9);
        Assert.Null(one.Warning);
        Assert.InRange((sine * cosine).Distance(cosine * sine).ToDouble(), 0, 1e-11);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-4)]
    public void APointWhereTwoRidgesCrossIsKept(double height)
    {
        Grid grid = Grid.Uniform(-1, 1, 25, 2, SiteOrder.Interleaved);
        double[] at = [0.3141592, -0.2718281];
        TensorTrain Ridge(int axis) =>
            ExactTrains.Step(grid, grid.Axes[axis].Snap(at[axis]) - 1e-9, axis)
            - ExactTrains.Step(grid, grid.Axes[axis].Snap(at[axis]) + 1e-9, axis);

        TensorTrain smooth = Built("1/(2+x1*x2+x2^2)", grid, 1e-8);
        TensorTrain a = (smooth + Ridge(0)).Round(1e-10).Train;
        TensorTrain b = (smooth + (height * Ridge(1))).Round(1e-10).Train;
        Assert.True((a * b).Any.IsUnformed);
        Assert.Equal(a.Evaluate(at) * b.Evaluate(at), (a * b).Round(1e-8).Train.Evaluate(at), 2e-6);
    }

    [Fact(Explicit = true)]
    public void ASquaredDensityOfManyVariablesIsRightAndNotInDoubt()
    {
        const int Variables = 60;
        double[,] covariance = Matrices.Of(Variables, Variables, (i, j) => Math.Pow(0.2, Math.Abs(i - j))).ToArray();
        Gaussian normal = Gaussian.FromCovariance(covariance);
        TensorTrain built = normal.Build(normal.Box(6), new() { Tolerance = 1e-6 }).Train;

        // Bare cores have no formula to be measured against.
        TensorTrain density = new(built.Cores, built.Grid);
        TensorTrain square = (density * density).Round(1e-5).Train;
        double logDeterminant = (Variables - 1) * Math.Log(1 - 0.04);
        Assert.True((density * density).Any.IsUnformed);
        Assert.Equal(-(logDeterminant + (Variables * Math.Log(4 * Math.PI))) / 2, square.Integrate().Log, 1e-4);
        Assert.Null(square.Warning);
    }

    [Fact]
    public void WorkOnTheCoresCountsTheRoundingThatItNeeded()
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain product = Built("sin(60*x^2)", grid, 1e-6) * Built("cos(70*x^3)", grid, 1e-6);
        TensorTrain flipped = product.Flip();
        double[] right = Dense.Values(grid, x => Math.Sin(60 * x[0] * x[0]) * Math.Cos(70 * Math.Pow(x[0], 3)));
        double error = Dense.RelativeError(Enumerable.Reverse(right), flipped.ToDense());
        Assert.True(product.Any.IsUnformed);
        Assert.InRange(flipped.MaxRank, 1, 30);
        Assert.InRange(flipped.Error.RelativeRms, 0.7 * error, 1e-5);
    }

    [Fact]
    public void ALargeExactTermDoesNotLoosenThatRounding()
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain sum = (Built("sin(60*x^2)", grid, 1e-6) * Built("cos(70*x^3)", grid, 1e-6)) + 1e4;
        Assert.True(sum.Any.IsUnformed);
        Assert.InRange(Dense.RelativeError(Enumerable.Reverse(sum.ToDense()), sum.Flip().ToDense()), 0, 1e-10);
    }

    [Fact]
    public void ADelegateGetsTheRoundedProduct()
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain product = Built("sin(60*x^2)", grid, 1e-6) * Built("cos(70*x^3)", grid, 1e-6);
        Target target = Target.OfDelegate((BatchFunction)((_, _) => { }), [product], null);
        Assert.InRange(target.Inputs[0].MaxRank, 1, 30);
    }

    [Fact(Explicit = true)]
    public void AnEarlierCallersCancellationStopsNoLaterWork()
    {
        // In so many variables and with no formula, the history needs a trial.
        const int Count = 30;
        TensorTrain line = Built("exp(-x^2)*cos(3*x^2)", Grid.Uniform(-4, 4, 8), 1e-11);
        TensorTrain built = TensorTrain.OuterProduct(Enumerable.Repeat(line, Count));
        TensorTrain factor = new(built.Cores, built.Grid);
        AnyTrain square = (factor * factor).Any;
        using CancellationTokenSource first = new();
        Assert.True(square.IsUnformed && !square.StaysUnformed(first.Token));
        first.Cancel();
        Assert.Equal(1, square.Workable(default).Parts.Evaluate(new double[Count]), 1e-6);
    }

    [Fact]
    public void AProductInTheTailsOfItsFactorsIsInDoubtBeforeItIsRounded()
    {
        Grid grid = Grid.Uniform(-1, 1, 14);
        TensorTrain left = Built("exp(-60*(x+0.6)^2)*cos(500*x^2)", grid, 1e-6);
        TensorTrain right = Built("exp(-60*(x-0.6)^2)*cos(500*x^2)", grid, 1e-6);
        Assert.True((left * right).Any.IsUnformed);
        Assert.Contains("far smaller than its factors", (left * right).Warning);
        Assert.Null((left * left).Warning);
    }

    private static TensorTrain Built(string formula, Grid grid, double tolerance) =>
        TrainBuilder.Build(formula, grid, new() { Tolerance = tolerance }).Train;
}
