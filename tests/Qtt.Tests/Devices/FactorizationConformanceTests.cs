using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;
using static Qtt.Tests.GuardedMatrix;

namespace Qtt.Tests.Devices;

public class FactorizationConformanceTests
{
    private static readonly (int Rows, int Columns)[] Shapes =
    [
        (1, 1),
        (1, 6),
        (7, 1),
        (2, 2),
        (3, 5),
        (9, 4),
        (8, 8),
        (17, 9),
        (11, 33),
        (35, 18),
    ];

    public static TheoryData<string> All => TestDevices.All;

    public static TheoryData<string> Native => TestDevices.Native;

    [Theory]
    [MemberData(nameof(All))]
    public void EveryKindOfMatrixFactorizesInOneMixedBatch(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double>[] inputs =
        [
            .. Shapes.SelectMany(shape => Kinds(shape.Rows, shape.Columns)),
            Matrices.Hadamard(16),
        ];
        AssertQrAndSvd(workspace, Cut.None, inputs, ranks: [.. inputs.Select(FullRank)]);
    }

    [Theory]
    [MemberData(nameof(Native))]
    public void LargeMatricesFactorize(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double>[] inputs =
        [
            Matrices.WithSpectrum(420, 270, Matrices.Powers(0.9, 270), 1),
            Matrices.WithSpectrum(150, 700, Enumerable.Range(0, 90).Select(k => 1.0 + (k % 3)), 2),
            Matrices.Hadamard(64),
        ];
        AssertQrAndSvd(workspace, new Cut(0, 1e-13), inputs, ranks: [270, 90, 64]);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void ACutKeepsTheFewestValuesAndReportsTheRest(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        double[] spectrum = [.. Matrices.Powers(0.1, 12).Select(power => 5 * power)];
        Matrix<double> input = Matrices.WithSpectrum(19, 13, spectrum, 3);
        double Residual(Split split) => (input - (split.Basis.Transpose() * split.Weights)).FrobeniusNorm();
        void Check(Cut cut, int rank)
        {
            Split svd = Factorize(workspace, Factorization.Svd, cut, input)[0];
            double tail = Math.Sqrt(Dense.SumOfSquares(spectrum[rank..]));
            Assert.Equal(rank, svd.Outcome.Rank);
            Assert.InRange(svd.Outcome.Discarded / tail, 1 - 1e-6, 1.01);
            Assert.Equal(svd.Outcome.Discarded, Residual(svd), 1e-13);

            Split qr = Factorize(workspace, Factorization.Qr, cut, input)[0];
            Assert.InRange(qr.Outcome.Rank, rank, Math.Min(rank + 1, cut.MaxRank));
            Assert.Equal(qr.Outcome.Discarded, Residual(qr), 1e-13);
        }

        Check(new Cut(1e-4, 0), rank: 5);
        Check(new Cut(0, 2e-8), rank: 8);
        Check(new Cut(1e-9, 0, 3), rank: 3);
        Check(new Cut(100, 0), rank: 1);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void TheInverseSvdIsAPseudoInverse(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double> input = 1e30 * Matrices.WithSpectrum(9, 14, [3, 1, 0.01], 4);
        Split[] splits = Factorize(workspace, Factorization.InverseSvd, new Cut(0, 1e-13), input, 0 * input);
        Matrices.AssertClose(Matrices.Identity(3), splits[0].Basis * input * splits[0].Weights.Transpose(), 1e-12);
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

    private static int FullRank(Matrix<double> matrix) => Math.Min(matrix.RowCount, matrix.ColumnCount);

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
        yield return Matrices.WithSpectrum(rows, columns, Matrices.Powers(0.05, most), 8);
        yield return random.MapIndexed((row, column, value) => value * Math.Pow(1e-12, column));
    }

    private static void AssertQrAndSvd(Workspace workspace, Cut cut, Matrix<double>[] inputs, int[] ranks)
    {
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            Split[] splits = Factorize(workspace, kind, cut, inputs);
            Assert.Equal(ranks, splits.Select(split => split.Outcome.Rank));
            Assert.All(splits, (split, index) => AssertFactorizes(inputs[index], split, kind));
        }
    }

    private static void AssertFactorizes(Matrix<double> input, Split split, Factorization kind)
    {
        // MathNet's norms overflow at extreme scales.
        double unit = Math.Max(input.Enumerate().Max(Math.Abs), 1e-300);
        Matrix<double> scaled = input / unit;
        Matrix<double> weights = split.Weights / unit;
        double discarded = split.Outcome.Discarded / unit;
        double norm = scaled.FrobeniusNorm();
        double slack = 4 * Precision.Epsilon * (4 + input.RowCount + input.ColumnCount);

        Assert.Equal(norm, split.Outcome.Norm / unit, slack * norm);
        Matrices.AssertClose(scaled, split.Basis.Transpose() * weights, (slack * norm) + discarded);
        Matrices.AssertClose(Matrices.Identity(split.Outcome.Rank), split.Basis * split.Basis.Transpose(), slack);
        if (kind == Factorization.Svd)
        {
            Vector<double> expected = scaled.Svd(computeVectors: false).S.SubVector(0, split.Outcome.Rank);
            Assert.True((expected - weights.RowNorms(2)).InfinityNorm() <= slack * norm, "the singular values differ");
        }
    }

    private static Split[] Factorize(Workspace workspace, Factorization kind, Cut cut, params Matrix<double>[] inputs)
    {
        Operands[] operands = [.. inputs.Select(input => new Operands(workspace, input))];
        Ticket[] tickets = new Ticket[inputs.Length];
        double flops = kind == Factorization.Qr ? 0 : double.MaxValue;
        workspace.Batch(inputs.Length, flops, index => tickets[index] = operands[index].Queue(kind, cut));
        Outcome[] outcomes = [.. tickets.Select(workspace.Await)];
        return [.. operands.Zip(outcomes, (operand, outcome) => operand.Read(outcome))];
    }

    private sealed record Split(Matrix<double> Basis, Matrix<double> Weights, Outcome Outcome);

    private sealed class Operands(Workspace workspace, Matrix<double> values)
    {
        private readonly GuardedMatrix input = new(workspace, values);
        private readonly GuardedMatrix basis = Undefined(workspace, FullRank(values), values.RowCount);
        private readonly GuardedMatrix weights = Undefined(workspace, FullRank(values), values.ColumnCount);

        public Ticket Queue(Factorization kind, Cut cut) =>
            workspace.Factorize(kind, input.View, basis.View, weights.View, cut);

        public Split Read(Outcome outcome)
        {
            // The input may be overwritten, but not its sentinels.
            input.Read();
            return new Split(basis.ReadLeadingRows(outcome.Rank), weights.ReadLeadingRows(outcome.Rank), outcome);
        }
    }
}
