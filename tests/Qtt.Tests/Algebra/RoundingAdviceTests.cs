using System.Numerics;

namespace Qtt.Tests.Algebra;

public class RoundingAdviceTests
{
    private static readonly RoundingOptions InMean = new() { Norm = ErrorNorm.Rms };

    [Theory]
    [InlineData("sin(3*x1)*x2", false)]
    [InlineData("exp(-9*x1^2-x1*x2)", false)]
    [InlineData("exp(3*i*x1^2+i*x2)", true)]
    public void TheRoundOffOfADifferenceIsNoLoss(string formula, bool isComplex)
    {
        Grid grid = Grid.Uniform(-1, 1, 6, 2);
        AnyTrain train = isComplex
            ? TrainBuilder.BuildComplex(formula, grid).Train.Any
            : TrainBuilder.Build(formula, grid).Train.Any;
        AnyTrain[] differences =
        [
            train.Minus(train),
            train.Minus(train.Round(new() { Tolerance = 1e-8 }, default).Train),
        ];
        foreach (AnyTrain difference in differences)
        {
            Assert.Empty(difference.Round(InMean, default).Judged(default).Doubts);
            Assert.Empty(difference.Round(null, default).Measured(default).Doubts);
            Assert.Empty(difference.Reorder(grid.Arranged("interleaved"), null, default).Measured(default).Doubts);
        }
    }

    [Fact]
    public void ACapOnADifferenceIsStillALoss()
    {
        TensorTrain train = TrainBuilder.Build("sin(30*x^2)", Grid.Uniform(-1, 1, 12)).Train;
        RoundingResult capped = (train - train.Round(1e-8).Train).Round(new RoundingOptions { MaxRank = 1 });
        Assert.StartsWith("not converged", capped.Advice());
    }

    [Fact]
    public void APointWhoseShareOfTheMeanIsBelowRoundOffIsMissed()
    {
        Grid grid = Grid.Uniform(0, 1, 12, 10);
        double[][,,] cores = [.. grid.ModeSizes.Select(mode => Dense.Core(1, mode, 1, (_, digit, _) => digit))];
        TensorTrain spiked = 1 + TensorTrain.FromCores(cores, grid);
        Assert.StartsWith("wrong at a point", spiked.Round(InMean).Advice());
        Assert.Null(spiked.Round().Advice());
    }

    [Fact(Explicit = true)]
    public void AConvolutionOfOverAThousandDigitsIsRightOrRefused()
    {
        TensorTrain train = TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-6, 6, 40, 28)).Train;
        try
        {
            double peak = TrainTransforms.Convolve(train, train).Train.Evaluate(new double[28]);
            Assert.Equal(1, peak / Math.Pow(Math.PI / 2, 14), 1e-8);
        }
        catch (QttInputException refusal)
        {
            Assert.Contains("overflows", refusal.Message);
        }
    }

    [Fact]
    public void TheRmsNormKeepsAConcentratedFunctionOfManyVariables()
    {
        TensorTrain train = TrainBuilder.Build("exp(-sum(x^2))*cos(x1)", Grid.Uniform(-6, 6, 5, 50)).Train;
        double[] origin = new double[50];
        Assert.Equal(1, train.Round(InMean).Train.Evaluate(origin), 1e-9);
        Assert.Equal(
            1,
            (Complex.ImaginaryOne * (ComplexTrain)train).Round(InMean).Train.Evaluate(origin).Imaginary,
            1e-9
        );
    }
}
