using System.Numerics;

namespace Qtt.Tests;

/// <summary>What <see cref="Dense"/> is for real trains.</summary>
internal static class ComplexDense
{
    public static ComplexTrain RandomTrain(Grid grid, int rank, int seed)
    {
        int[] modes = [.. grid.Layout.Select(site => site.Aggregate(1, (mode, at) => mode * grid.Axes[at.Axis].Base))];
        TensorTrain real = Dense.RandomTrain(modes, rank, seed);
        TensorTrain imaginary = Dense.RandomTrain(modes, rank, seed + 1000);
        Complex[,,] CoreAt(int site)
        {
            double[,,] x = real.GetCore(site);
            double[,,] y = imaginary.GetCore(site);
            Complex[,,] core = new Complex[x.GetLength(0), x.GetLength(1), x.GetLength(2)];
            for (int index = 0; index < core.Length; index++)
            {
                int left = index / (modes[site] * x.GetLength(2));
                int digit = index / x.GetLength(2) % modes[site];
                int right = index % x.GetLength(2);
                core[left, digit, right] = new Complex(x[left, digit, right], y[left, digit, right]);
            }

            return core;
        }

        return ComplexTrain.FromCores(Enumerable.Range(0, modes.Length).Select(CoreAt), grid);
    }

    /// <summary>The plain product of the cores, by loops.</summary>
    public static Complex[] Entries(ComplexTrain train)
    {
        List<Complex[]> rows =
        [
            [1],
        ];
        for (int site = 0; site < train.SiteCount; site++)
        {
            Complex[,,] core = train.GetCore(site);
            Complex[] Times(Complex[] row, int digit) =>
                [
                    .. Enumerable
                        .Range(0, core.GetLength(2))
                        .Select(right => Sum(row.Select((x, left) => x * core[left, digit, right]))),
                ];
            rows =
            [
                .. rows.SelectMany(row => Enumerable.Range(0, core.GetLength(1)).Select(digit => Times(row, digit))),
            ];
        }

        return [.. rows.Select(row => row[0])];
    }

    public static Complex[] Values(Grid grid, Func<double[], Complex> function) =>
        [.. Dense.Points(grid).Select(function)];

    public static Complex Sum(IEnumerable<Complex> values) => values.Aggregate(Complex.Zero, Complex.Add);

    public static double RelativeError(IEnumerable<Complex> expected, IEnumerable<Complex> actual) =>
        Dense.RelativeError(Parts(expected), Parts(actual));

    public static void AssertClose(IEnumerable<Complex> expected, ComplexTrain actual, double tolerance = 1e-13)
    {
        double error = RelativeError(expected, Entries(actual));
        Assert.True(error <= tolerance, $"relative error {error:e2} > {tolerance:e2} on {actual.Grid}");
    }

    public static void AssertNear(Complex expected, Complex actual, double tolerance) =>
        Assert.True((expected - actual).Magnitude <= tolerance, $"{actual} for {expected}");

    private static IEnumerable<double> Parts(IEnumerable<Complex> values) =>
        values.SelectMany(value => new[] { value.Real, value.Imaginary });
}
