using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Tests.Devices;

public class FactorizationConformanceTests
{
    private static readonly (int Rows, int Columns)[] Shapes = [(1, 1), (1, 6), (7, 1), (2, 2), (3, 5), (9, 4), (8, 8), (17, 9), (11, 33), (35, 18)];

    public static TheoryData<string> All => TestDevices.All;

    [Theory]
    [MemberData(nameof(All))]
    public void EveryKindOfMatrixFactorizesInOneMixedBatch(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double>[] inputs = [.. Shapes.SelectMany(shape => Kinds(shape.Rows, shape.Columns)), Matrices.Hadamard(16)];
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            Assert.All(Factorize(workspace, kind, Cut.None, inputs), (split, index) =>
            {
                Assert.Equal(Math.Min(inputs[index].RowCount, inputs[index].ColumnCount), split.Outcome.Rank);
                AssertFactorizes(inputs[index], split, kind);
            });
        }
    }

    [Theory]
    [InlineData("cpu512")]
    [InlineData("cpu256")]
    [InlineData("cpu128")]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void LargeMatricesFactorize(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double>[] inputs =
        [
            Matrices.WithSpectrum(420, 270, Enumerable.Range(0, 270).Select(k => Math.Pow(0.9, k)), 1),
            Matrices.WithSpectrum(150, 700, Enumerable.Range(0, 90).Select(k => 1.0 + (k % 3)), 2),
            Matrices.Hadamard(64),
        ];
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            Split[] splits = Factorize(workspace, kind, new Cut(0, 1e-13), inputs);
            Assert.Equal([270, 90, 64], splits.Select(split => split.Outcome.Rank));
            Assert.All(splits, (split, index) => AssertFactorizes(inputs[index], split, kind));
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void ACutKeepsTheFewestValuesAndReportsTheRest(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        double[] spectrum = [.. Enumerable.Range(0, 12).Select(k => 5 * Math.Pow(0.1, k))];
        Matrix<double> input = Matrices.WithSpectrum(19, 13, spectrum, 3);
        foreach ((Cut cut, int rank) in new[] { (new Cut(1e-4, 0), 5), (new Cut(0, 2e-8), 8), (new Cut(1e-9, 0, 3), 3), (new Cut(100, 0), 1) })
        {
            Split svd = Factorize(workspace, Factorization.Svd, cut, input)[0], qr = Factorize(workspace, Factorization.Qr, cut, input)[0];
            Assert.Equal(rank, svd.Outcome.Rank);
            Assert.InRange(svd.Outcome.Discarded / Math.Sqrt(spectrum[rank..].Sum(value => value * value)), 1 - 1e-6, 1.01);
            Assert.InRange(qr.Outcome.Rank, rank, Math.Min(rank + 1, cut.MaxRank));
            Assert.All([svd, qr], split => Assert.Equal(split.Outcome.Discarded, (input - (split.Basis.Transpose() * split.Weights)).FrobeniusNorm(), 1e-13));
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void TheInverseSvdIsAPseudoInverse(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double> input = 1e30 * Matrices.WithSpectrum(9, 14, [3, 1, 0.01], 4);
        Split[] splits = Factorize(workspace, Factorization.InverseSvd, new Cut(0, 1e-13), input, 0 * input);
        Matrices.AssertClose(Matrix<double>.Build.DenseIdentity(3), splits[0].Basis * input * splits[0].Weights.Transpose(), 1e-12);
        Assert.Equal(new Outcome(1, 0, 0), splits[1].Outcome);
        Assert.Equal(0, splits[1].Weights.FrobeniusNorm());
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AValueThatIsNotFiniteIsAnError(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        foreach (double poison in new[] { double.NaN, double.PositiveInfinity })
        {
            Matrix<double> input = Matrices.Random(5, 4, 5);
            input[3, 2] = poison;
            Assert.Throws<QttInputException>(() => Factorize(workspace, Factorization.Svd, new Cut(0, 0), input));
        }
    }

    private static IEnumerable<Matrix<double>> Kinds(int rows, int columns)
    {
        int most = Math.Min(rows, columns);
        Matrix<double> random = Matrices.Random(rows, columns, rows + columns);
        yield return random;
        yield return 0 * random;
        yield return 1e200 * random;
        yield return 1e-200 * random;
        yield return Matrix<double>.Build.Dense(rows, columns, 1);
        yield return Matrices.WithSpectrum(rows, columns, Enumerable.Repeat(2.0, (most + 1) / 2), 7);
        yield return Matrices.WithSpectrum(rows, columns, Enumerable.Range(0, most).Select(k => Math.Pow(0.05, k)), 8);
        yield return random.MapIndexed((row, column, value) => value * Math.Pow(1e-12, column));
    }

    private static void AssertFactorizes(Matrix<double> input, Split split, Factorization kind)
    {
        // MathNet's norms overflow at extreme scales.
        double unit = Math.Max(input.Enumerate().Max(Math.Abs), 1e-300);
        Matrix<double> scaled = input / unit, weights = split.Weights / unit;
        double norm = scaled.FrobeniusNorm(), slack = 4 * Precision.Epsilon * (4 + input.RowCount + input.ColumnCount);
        Assert.Equal(norm, split.Outcome.Norm / unit, slack * norm);
        Matrices.AssertClose(scaled, split.Basis.Transpose() * weights, (slack * norm) + (split.Outcome.Discarded / unit));
        Matrices.AssertClose(Matrix<double>.Build.DenseIdentity(split.Outcome.Rank), split.Basis * split.Basis.Transpose(), slack);
        if (kind == Factorization.Svd)
        {
            Vector<double> expected = scaled.Svd(computeVectors: false).S.SubVector(0, split.Outcome.Rank);
            Assert.True((expected - weights.RowNorms(2)).InfinityNorm() <= slack * norm, "the singular values differ");
        }
    }

    private static Split[] Factorize(Workspace workspace, Factorization kind, Cut cut, params Matrix<double>[] inputs)
    {
        var operands = inputs.Select(input => (
            Input: new GuardedMatrix(workspace, input),
            Basis: GuardedMatrix.Undefined(workspace, Math.Min(input.RowCount, input.ColumnCount), input.RowCount),
            Weights: GuardedMatrix.Undefined(workspace, Math.Min(input.RowCount, input.ColumnCount), input.ColumnCount))).ToArray();
        Ticket[] tickets = new Ticket[inputs.Length];
        workspace.Batch(inputs.Length, kind == Factorization.Qr ? 0 : double.MaxValue, index =>
            tickets[index] = workspace.Factorize(kind, operands[index].Input.View, operands[index].Basis.View, operands[index].Weights.View, cut));
        return [.. tickets.Select(workspace.Await).ToArray().Zip(operands, (outcome, operand) =>
        {
            operand.Input.Read();
            return new Split(
                operand.Basis.Read().SubMatrix(0, outcome.Rank, 0, operand.Basis.View.Columns),
                operand.Weights.Read().SubMatrix(0, outcome.Rank, 0, operand.Weights.View.Columns),
                outcome);
        })];
    }

    private sealed record Split(Matrix<double> Basis, Matrix<double> Weights, Outcome Outcome);
}
