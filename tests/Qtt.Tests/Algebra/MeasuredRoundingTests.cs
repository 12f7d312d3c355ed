using Qtt.IO;
using Qtt.Trains;

namespace Qtt.Tests.Algebra;

public class MeasuredRoundingTests
{
    private static readonly RoundingOptions Capped = new() { MaxRank = 2 };

    [Theory]
    [InlineData(new[] { 2, 2, 2, 2, 2, 2 })]
    [InlineData(new[] { 1, 5, 1, 1, 3, 4, 1 })]
    [InlineData(new[] { 1, 1 })]
    public void TheMeasuredErrorIsThatOfTheDenseEntries(int[] modes)
    {
        TensorTrain a = Dense.RandomTrain(modes, 4, 1);
        TensorTrain b = Dense.RandomTrain(modes, 3, 2);
        double[] values = [.. Dense.Entries(a).Zip(Dense.Entries(b), (x, y) => (2 * x * y) - x)];
        AssertMeasures(values, TrainSum.Empty.Add(2, a, b).Add(-1, a).Round(Capped));
        AssertMeasures(values, TensorTrain.FromDense(values, modes, Capped));
    }

    [Fact(Explicit = true)]
    public void ADigitLargerThanAnyBaseIsMeasuredToo()
    {
        TensorTrain train = Dense.RandomTrain([3, 70_001], 3, 1);
        RoundingResult rounded = train.Round(Capped);
        Assert.Equal(1, rounded.MeasureError().Rms / rounded.RmsError, 0.1);
    }

    [Fact]
    public void EntriesBeyondTheRangeOfADoubleHaveARelativeError()
    {
        TensorTrain train = Dense.RandomTrain([4, 4, 4, 4], 4, 1);
        RoundingOptions options = Capped with { Norm = ErrorNorm.Rms };
        RoundingResult rounded = (1e300 * (1e300 * train)).Round(options);
        Assert.Equal(train.Round(options).MeasureError().RelativeRms, rounded.MeasureError().RelativeRms, 1e-9);
    }

    [Fact]
    public void AnOperatorSaysWhatItsRoundingAndItsApplicationDiscard()
    {
        Grid line = Grid.Uniform(0, 1, 5);
        TensorTrain vector = Dense.RandomTrain([.. line.ModeSizes], 3, 1).WithGrid(line);
        TrainOperator matrix = TrainOperator.Diagonal(vector) + TrainOperator.Shift(line);
        double[,] rounded = matrix.Round(out RoundingResult loss, Capped).ToDense();
        double[] errors = [.. matrix.ToDense().Cast<double>().Zip(rounded.Cast<double>(), (a, b) => Math.Abs(a - b))];
        Assert.Equal(errors.Max(), loss.MeasureError().Max, 1e-12);
        Assert.Equal(Summed.Length(errors), loss.AbsoluteError.ToDouble(), 1e-6);
        AssertMeasures(Dense.Entries(matrix * vector), matrix.Apply(vector, Capped));
    }

    [Fact]
    public void ALostRarePointIsFoundThoughItIsNoExtreme()
    {
        Grid grid = Grid.Uniform(0, 1, 4, 20, SiteOrder.Interleaved);
        TensorTrain train = OnePlusSpike(grid, out int[] digits) + (1000 * ExactTrains.Sine(grid, 40, 1));
        RoundingResult rounded = train.Round(new RoundingOptions { Tolerance = 1e-6, Norm = ErrorNorm.Rms });
        Assert.Equal(1, rounded.MeasureError().Max, 1e-6);
        Assert.Equal(grid.PointOf(digits), rounded.MeasureError(CancellationToken.None).WorstAt);
    }

    [Fact]
    public void ApplyingAnOperatorKeepsRarePoints()
    {
        Grid grid = Grid.Uniform(0, 1, 2, 60, SiteOrder.Interleaved);
        TensorTrain train = OnePlusSpike(grid, out int[] digits);
        TrainOperator identity = TrainOperator.Identity(grid);
        Assert.Equal(2, identity.Apply(train).Train.Entry(digits), 1e-10);
        Assert.Equal(2, TrainOperator.Diagonal(train).Apply(TensorTrain.Constant(1, grid)).Train.Entry(digits), 1e-10);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void ReversingDigitsKeepsRarePoints(SiteOrder order)
    {
        Grid grid = Grid.Uniform(0, 1, 12, 10, order);
        TensorTrain reversed = DigitOrder.Reverse(OnePlusSpike(grid, out int[] digits).Any, grid).Parts;
        int[] moved = [.. grid.Sites.Select(site => digits[grid.SitesOf(site.Axis)[11 - site.Digit]])];
        Assert.Equal(2, reversed.Entry(moved), 1e-10);
        Assert.Equal(1, reversed.Entry(digits), 1e-10);
        Assert.Equal(2, reversed.MaxRank);
    }

    /// <summary>Ones, and a single 2 that is below the round-off of their norm.</summary>
    private static TensorTrain OnePlusSpike(Grid grid, out int[] digits)
    {
        digits = new int[grid.SiteCount];
        grid.DrawDigits(new Random(1), digits);
        Core[] cores = [.. digits.Select(wanted => Core.Of(1, 2, 1, (_, digit, _) => digit == wanted ? 1 : 0))];
        return TensorTrain.Constant(1, grid) + new TensorTrain(cores, grid);
    }

    private static void AssertMeasures(double[] values, RoundingResult rounded)
    {
        double[] errors = [.. values.Zip(Dense.Entries(rounded.Train), (a, b) => Math.Abs(a - b))];
        MeasuredError measured = rounded.MeasureError();
        Assert.True(measured.Exhaustive);
        Assert.Equal(errors.Max(), measured.Max, 1e-11);
        Assert.Equal(Summed.Length(errors) / Summed.Length(values), measured.RelativeRms, 1e-11);
    }
}
