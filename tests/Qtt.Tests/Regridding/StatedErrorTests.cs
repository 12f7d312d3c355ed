namespace Qtt.Tests.Regridding;

/// <summary>
/// Functions with no formula, smooth or not, on seeded random grids: the stated error covers the true one.
/// </summary>
public class StatedErrorTests
{
    // An estimate need not be a bound.
    private const double Leeway = 2;

    [Fact]
    public void TheStatedErrorCoversTheTrueOne() => Assert.Empty(Faults(0, 32));

    [Fact(Explicit = true)]
    public void ItDoesSoInManyMoreCases() => Assert.Empty(Faults(32, 400));

    private static string[] Faults(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(Fault).OfType<string>()];

    private static string Fault(int seed)
    {
        Random random = new(seed);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());

        Axis line = random.Next(3) == 0 ? new(-1, 1, random.Next(3, 6), 3) : new(-1, 1, random.Next(5, 9));
        Grid grid = Layouts.Shuffled(random.Next(2) == 0 ? [line] : [line, new(0, 1, 2)], seed);

        // Nothing can show a feature beyond the last point.
        double at = Between(-1, line.Last);
        double rate = Between(1, 12);
        (Func<double, double> feature, Func<double, double> integral) = Shape(seed / 4 % 4, at, rate);
        double Weight(double[] x) => x.Length == 1 ? 1 : 1 + x[1];
        double Exact(double x, double[] point) => (Weight(point) * feature(x)) + Math.Exp(x);

        RoundingOptions rounding = new() { Tolerance = Math.Pow(10, -random.Next(5, 14)) };
        TensorTrain train = TensorTrain.FromDense(Dense.Values(grid, x => Exact(x[0], x)), grid, rounding).Train;
        double distance = Between(-1, 1);
        double lower = Between(-1, 0.4);
        double upper = random.Next(2) == 0 ? lower + 0.5 : Between(lower + 0.01, 1);
        int[] digits = [line.Digits + random.Next(-2, 3), .. grid.Axes.Skip(1).Select(axis => axis.Digits)];
        (double, double)[] domains = [(lower, upper), .. grid.Axes.Skip(1).Select(axis => (axis.Lower, axis.Upper))];
        (TensorTrain Result, Func<double[], double> Exact) tried = (seed % 4) switch
        {
            0 => (train.Regrid(digits), x => Exact(x[0], x)),
            1 => (train.Regrid(digits, domains), x => Exact(x[0], x)),
            2 => (train.Shift(distance, periodic: true), x => Exact(((x[0] - distance + 3) % 2) - 1, x)),
            _ => (train.Antiderivative(), x =>
                (Weight(x) * (integral(x[0]) - integral(-1))) + Math.Exp(x[0]) - Math.Exp(-1)
            ),
        };

        double[] exact = Dense.Values(tried.Result.Grid, tried.Exact);
        double[] errors = [.. exact.Zip(tried.Result.ToDense(), (a, b) => Math.Abs(a - b))];
        double rms = Math.Sqrt(Dense.SumOfSquares(errors) / errors.Length);
        TotalError stated = tried.Result.Error;
        bool isCovered = rms <= (Leeway * stated.Rms) + 1e-14 && errors.Max() <= (Leeway * stated.Max) + 1e-13;
        return isCovered
            ? null
            : $"seed {seed}: {rms:e1} and {errors.Max():e1}, stated as {stated.Rms:e1} and {stated.Max:e1}";
    }

    private static (Func<double, double> Function, Func<double, double> Integral) Shape(
        int kind,
        double at,
        double rate
    ) =>
        kind switch
        {
            0 => (x => Math.Cos(rate * (x - at)), x => Math.Sin(rate * (x - at)) / rate),
            1 => (x => 1 / (1 + Math.Pow(rate * (x - at), 2)), x => Math.Atan(rate * (x - at)) / rate),
            2 => (x => Math.Abs(x - at), x => (x - at) * Math.Abs(x - at) / 2),
            _ => (x => x > at ? 1 : 0, x => Math.Max(0, x - at)),
        };
}
