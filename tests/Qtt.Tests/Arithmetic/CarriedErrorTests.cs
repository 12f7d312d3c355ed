using Qtt.IO;

namespace Qtt.Tests.Arithmetic;

/// <summary>Steps through which an error, or the knowledge that there is none, could be lost.</summary>
public class CarriedErrorTests
{
    private static readonly Grid Wide = Grid.Uniform(-16, 16, 30);
    private static readonly TensorTrain Density = TrainBuilder.Build(x => Math.Exp(-x * x / 2), Wide).Train;

    [Fact]
    public void ALooseBoundIsMeasuredBeforeItsFormulaIsLost()
    {
        Grid grid = Grid.Uniform(0, 40, 20);
        TensorTrain one = Built("exp(-x)", grid) * Built("exp(x)", grid);
        TensorTrain wave = TrainBuilder.Build(x => Math.Cos(x), grid).Train;
        TensorTrain[] results =
        [
            one + wave,
            one * wave,
            TrainSum.Empty.Add(1, one, wave).Round().Train,
            TrainOperator.Shift(grid) * one,
        ];
        Assert.All(results, result => Assert.InRange(result.Error.RelativeRms, 0, 1e-10));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(7.5)]
    public void AProductFarBelowItsFactorsKnowsItsOwnSize(double edge)
    {
        TensorTrain tail = Density * ExactTrains.Step(Wide, edge);
        Assert.Equal(1, tail.Error.RelativeRms * tail.Rms() / tail.Error.Rms, 0.01);
        Assert.NotNull(tail.Warning);
    }

    [Fact]
    public void TheLogarithmOfATailHasAnErrorThatNoSumHides()
    {
        TensorTrain[] logs = [Composed("log(p)", Density), TrainBuilder.Compose(Math.Log, Density).Train];
        TensorTrain right = Built("-x^2/2", Wide);
        Assert.All(logs, log => Assert.InRange(log.Error.Rms / (log - right).Rms(), 1 / 3.0, 30));
        Assert.All(logs, log => Assert.NotNull((log + Built("-50*(x-12)^2", Wide)).Warning));
        Assert.Null(Composed("p*log(p)", Density).Warning);
    }

    [Fact]
    public void ADerivativeSeesARippleThatARoundingLetGo()
    {
        Grid grid = Grid.Uniform(0, 1, 20);
        Derivative slope = Built("sin(6*x)+1e-4*sin(1e4*x)", grid).Round(1e-3).Train.Derivative();
        Assert.NotNull(slope.Warning);
        Assert.InRange(slope.Train.Error.Rms / Math.Sqrt(0.5), 0.5, 2);
    }

    [Fact]
    public void ADerivativeIsZeroOnlyWhereNothingWasLost()
    {
        Grid plane = Grid.Uniform(-1, 1, 12, dimensions: 2);
        TensorTrain[] flat = [Built("sin(x1)", plane), TrainBuilder.Build(x => Math.Sin(x[0]), plane).Train];
        Assert.All(flat, train => Assert.Null(train.Derivative(axis: 1).Train.Round().Train.Warning));
        Assert.All(flat, train => Assert.NotNull((train + 1e20).Round().Train.Derivative().Warning));
    }

    [Fact]
    public void AStatedErrorCannotHideALargerOne()
    {
        Dictionary<string, TensorTrain> inputs = new() { ["p"] = Density };
        BuildResult weighted = TrainBuilder.Compose("p*exp(3*x)", inputs);
        Assert.NotNull(weighted.Train.EstimateIntegral(weighted.Report.Error).Warning);
    }

    [Fact]
    public void ASliceInManyVariablesIsNotDoubtedForBeingSmall()
    {
        Grid grid = Grid.Uniform(-8, 8, 8, dimensions: 20);
        TensorTrain bare = Built("exp(-sum(x^2)/2)", grid).WithGrid(null).WithGrid(grid);
        TensorTrain Line(double at) =>
            bare.Slice(Enumerable.Range(1, 19).ToDictionary(axis => axis, axis => axis == 7 ? at : 3));

        Assert.Null(Line(3).Warning);
        Assert.NotNull(Line(7.9).Warning);
    }

    [Fact]
    public void ADotProductOfSpectraOfDifferentOriginsWarns()
    {
        ComplexTrain From(double lower) =>
            TrainTransforms.Fourier(Built("exp(-x^2)", Grid.Uniform(lower, lower + 16, 8))).Train;

        Assert.StartsWith("spectra of different origins", From(-8).EstimateDot(From(-4)).Warning);
    }

    [Fact]
    public void ReorderingKeepsAMarkAndASummaryShowsOne()
    {
        using Scratch scratch = new();
        Grid grid = Grid.Uniform(-8, 8, 8, dimensions: 2);
        TensorTrain density = Built("exp(-sum(x^2)/2)", grid);
        TensorTrain product = density * Built("exp(7.2*x1)", grid);
        Assert.InRange(product.Error.RelativeRms, 1e-4, 1e-2);
        TrainFile.Write(scratch.Path("product.h5"), product);
        scratch.Qtt("convert @product.h5 @moved.h5 --reorder interleaved").Succeeded();
        Assert.NotNull(TrainFile.Read(scratch.Path("moved.h5")).Warning);

        TrainFile.Write(scratch.Path("p.h5"), density);
        scratch.Qtt("sweep p*exp(k*x1) --input p=@p.h5 --param k=1,9 -o @all").Succeeded();
        Assert.Equal(
            ["inDoubt", "false", "true"],
            File.ReadLines(scratch.Path("all/summary.csv")).Select(row => row.Split(',')[^1])
        );
    }

    [Fact]
    public void AReportMayHoldALabelInPlaceOfAFormula()
    {
        using Scratch scratch = new();
        BuildResult built = TrainBuilder.Build("x", Wide);
        TrainFile.Write(scratch.Path("f.h5"), built.Train, built.Report with { Formula = "density: N[0,1]" });
        Assert.Equal("density: N[0,1]", TrainFile.Read(scratch.Path("f.h5")).Report.Formula);
    }

    private static TensorTrain Built(string formula, Grid grid) => TrainBuilder.Build(formula, grid).Train;

    private static TensorTrain Composed(string formula, TensorTrain p) =>
        TrainBuilder.Compose(formula, new Dictionary<string, TensorTrain> { ["p"] = p }).Train;
}
