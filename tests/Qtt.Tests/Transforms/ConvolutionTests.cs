using System.Numerics;
using Qtt.Transforms;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Transforms;

public class ConvolutionTests
{
    // Both variables have a spacing of 1, so that coordinates are exact.
    private static readonly Axis[] Axes = [new(-3, 5, 3), new(2, 11, 2, 3)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AnyLayoutAndKernelGivesTheDenseSum(int seed)
    {
        Random random = new(seed);
        int[][] subsets =
        [
            [0, 1],
            [1],
            [0],
            [1, 0],
        ];
        int[] axes = subsets[random.Next(subsets.Length)];
        Axis KernelAxis(int axis)
        {
            int digits = Axes[axis].Digits + random.Next(-1, 2);
            int count = (int)Math.Pow(Axes[axis].Base, digits);
            int lower = 2 - random.Next(count + 3);
            return new Axis(lower, lower + count, digits, Axes[axis].Base);
        }

        ComplexTrain train = RandomTrain(Layouts.Shuffled(Axes, seed), 2, seed);
        ComplexTrain kernel = RandomTrain(Layouts.Shuffled([.. axes.Select(KernelAxis)], seed / 2), 2, seed + 7);
        foreach (Boundary boundary in Enum.GetValues<Boundary>())
        {
            TransformOptions options = new() { Axes = axes, Boundary = boundary };
            ComplexTrain complex = TrainTransforms.ConvolveComplex(train, kernel, options).Train;
            AssertClose(DenseSum(train, kernel, axes, boundary), complex, 1e-12);

            TensorTrain real = TrainTransforms.Convolve(train.Real, kernel.Real, options).Train;
            AssertClose(DenseSum(train.Real, kernel.Real, axes, boundary), real, 1e-12);
        }
    }

    [Theory]
    [InlineData(Boundary.Zero, "interleaved")]
    [InlineData(Boundary.Periodic, "2r,1")]
    public void TrainsOnOneGridCommuteAndATruncationIsReported(Boundary boundary, string order)
    {
        Grid grid = new Grid(Axes).Arranged(order);
        ComplexTrain light = RandomTrain(grid, 2, 1);
        ComplexTrain heavy = RandomTrain(grid, 4, 2);
        Complex[] exact = DenseSum(light, heavy, [0, 1], boundary);
        TransformOptions options = new() { Boundary = boundary };
        AssertClose(exact, TrainTransforms.ConvolveComplex(light, heavy, options).Train, 1e-12);

        options = options with
        {
            Rounding = new() { Tolerance = 0.3, Norm = ErrorNorm.Rms },
        };
        ComplexResult rough = TrainTransforms.ConvolveComplex(heavy, light, options);
        Assert.InRange(rough.RelativeError / RelativeError(exact, Entries(rough.Train)), 0.95, 1.5);
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(32, 2)]
    [InlineData(-5, 3)]
    public void ABondHoldsOnlyTheCarriesThatOccur(int offset, int states)
    {
        Carries carries = new(new Axis(0, 64, 6), places: 6, offset, isPeriodic: false);
        Assert.Equal(states, Enumerable.Range(0, 7).Max(carries.StatesInto));
    }

    [Fact]
    public void VariancesAddOnALargeGrid()
    {
        Grid grid = Grid.Uniform(-16, 16, 40);
        TensorTrain bump = TrainBuilder.Build("exp(-x^2/2)/sqrt(2*pi)", grid).Train;
        TensorTrain wider = TrainTransforms.Convolve(bump, bump).Train;
        Assert.True(Dense.SampledError(wider, x => Math.Exp(-x[0] * x[0] / 4) / Math.Sqrt(4 * Math.PI)) < 1e-11);
    }

    [Theory]
    [InlineData(0, 4, "spacing")]
    [InlineData(-3.5, 4.5, "0")]
    public void AKernelOffTheGridIsRefused(double lower, double upper, string cause)
    {
        TensorTrain train = TensorTrain.Constant(1, Grid.Uniform(0, 8, 3));
        Expect.BadInput(cause, () =>
            TrainTransforms.Convolve(train, TensorTrain.Constant(1, Grid.Uniform(lower, upper, 3)))
        );
    }

    private static Complex[] DenseSum(ComplexTrain train, ComplexTrain kernel, int[] axes, Boundary boundary)
    {
        Complex Shifted(double[] x, double[] by)
        {
            double[] y = [.. x];
            foreach ((int own, int axis) in axes.Index())
            {
                Axis line = Axes[axis];
                y[axis] -= by[own];
                double periods = Math.Floor((y[axis] - line.Lower) / (line.Upper - line.Lower));
                if (periods != 0 && boundary == Boundary.Zero)
                {
                    return 0;
                }

                y[axis] -= periods * (line.Upper - line.Lower);
            }

            return train.Evaluate(y);
        }

        (double[] Point, Complex Value)[] weights = [.. Dense.Points(kernel.Grid).Zip(Entries(kernel))];
        return Values(train.Grid, x => Sum(weights.Select(weight => weight.Value * Shifted(x, weight.Point))));
    }
}
