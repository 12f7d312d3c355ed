using System.Numerics;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Algebra;

public class ComplexTrainTests
{
    private static readonly Axis[] Axes = [new(-1, 1, 4), new(0, 2, 2, 3)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheAlgebraIsThatOfTheEntries(int seed)
    {
        Grid grid = Layouts.Shuffled(Axes, seed);
        ComplexTrain a = RandomTrain(grid, 3, seed);
        ComplexTrain b = RandomTrain(grid, 2, seed + 50);
        Complex[] x = Entries(a);
        Complex[] y = Entries(b);
        Complex factor = new(0.5, -2);

        AssertClose(x.Zip(y, (p, q) => (factor * p) - q + factor), (factor * a) - b + factor);
        AssertClose(x.Zip(y, Complex.Multiply), a * b);
        AssertClose(x.Zip(y, Complex.Multiply), a.Multiply(b).Train, 1e-11);
        AssertClose(x.Select(Complex.Conjugate), a.Conjugate());
        Dense.AssertClose(x.Select(p => p.Real), a.Real);
        Dense.AssertClose(x.Select(p => p.Imaginary), a.Imaginary);
        Dense.AssertClose(x.Select(p => p.Magnitude * p.Magnitude), a.SquaredMagnitude(), 1e-11);
        AssertNear(Sum(x), a.Sum(), 1e-13);
        AssertNear(Sum(x.Zip(y, (p, q) => Complex.Conjugate(p) * q)), a.Dot(b), 1e-13);
        Assert.Equal(Math.Sqrt(x.Sum(p => p.Magnitude * p.Magnitude)), a.Norm().ToDouble(), 1e-13);
        Assert.True(RelativeError(x, a.Evaluate(Dense.Points(grid))) < 1e-14);
        AssertClose(x, ComplexTrain.FromDense(a.ToDense(), grid).Train, 1e-11);

        Grid other = Layouts.Shuffled(Axes, seed + 1);
        AssertClose(Values(other, point => a.Evaluate(point)), a.Reorder(other).Train, 1e-11);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Fast), MemberType = typeof(TestDevices))]
    public void RoundingFindsTheLeastComplexRankAndStatesItsError(string device)
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 1, 10), 4, 1);
        Complex[] entries = Entries(train);
        RoundingOptions options = new() { Device = TestDevices.Get(device) };
        ComplexResult doubled = (train + (Complex.ImaginaryOne * train)).Round(options);
        Assert.Equal(4, doubled.Train.MaxRank);
        AssertClose(entries.Select(value => new Complex(1, 1) * value), doubled.Train, 1e-12);

        ComplexResult capped = train.Round(options with { MaxRank = 3 });
        Assert.True(capped.ReachedMaxRank);
        Assert.Equal(1, capped.RelativeError / RelativeError(entries, Entries(capped.Train)), 0.05);
    }

    [Fact]
    public void ARarePointOutlivesRounding()
    {
        Grid grid = Grid.Uniform(0, 1, 120);
        int[] digits = [.. Enumerable.Range(0, 120).Select(site => site % 3 % 2)];
        TensorTrain spike = TensorTrain.FromCores(
            digits.Select(at => Dense.Core(1, 2, 1, (_, digit, _) => digit == at ? 1 : 0)),
            grid
        );
        ComplexTrain sum = (Complex.ImaginaryOne * (ComplexTrain)spike) + 1;
        AssertNear(new Complex(1, 1), sum.Round().Train.Entries(digits)[0], 1e-10);
    }

    [Fact]
    public void AnOperatorIsItsDenseMatrix()
    {
        Grid grid = Grid.Uniform(0, 1, 4);
        ComplexTrain phase = RandomTrain(grid, 2, 3);
        ComplexTrain vector = RandomTrain(grid, 3, 4);
        ComplexOperator shift = TrainOperator.Shift(grid, 1, 0, Boundary.Periodic);
        ComplexOperator matrix =
            (ComplexOperator.Diagonal(phase) * shift) + (Complex.ImaginaryOne * ComplexOperator.Diagonal(phase));
        Complex[,] moves = shift.ToDense();
        Complex[] d = Entries(phase);
        Complex[] v = Entries(vector);
        Complex At(int row, int column) => d[row] * (moves[row, column] + (row == column ? Complex.ImaginaryOne : 0));
        IEnumerable<Complex> Times(Func<int, int, Complex> entry) =>
            v.Select((_, row) => Sum(v.Select((value, column) => entry(row, column) * value)));

        AssertClose(Times(At), matrix * vector);
        AssertClose(Times(At), matrix.Round().Apply(vector).Train, 1e-11);
        AssertClose(Times((row, column) => Complex.Conjugate(At(column, row))), matrix.Adjoint() * vector);
        AssertNear(Complex.ImaginaryOne * Sum(d), matrix.Trace(), 1e-13);
    }

    [Fact]
    public void IntegralsAndSamplesAreThoseOfAWavePacket()
    {
        ComplexTrain packet = TrainBuilder.BuildComplex("exp(-(x-1)^2+2*i*x)", Grid.Uniform(-8, 8, 24)).Train;
        AssertNear(Complex.FromPolarCoordinates(Math.Sqrt(Math.PI) / Math.E, 2), packet.Integrate(), 1e-11);

        double[] drawn = [.. packet.Sample(seed: 3).Take(4000).Select(point => point[0])];
        Assert.Equal(1, drawn.Average(), 0.04);
        Assert.Equal(0.25, drawn.Average(x => (x - 1) * (x - 1)), 0.03);
    }
}
