using System.Numerics;

namespace Qtt.Tests.Histories;

/// <summary>The true errors of a train, and the sizes of what it stands for.</summary>
internal sealed record Truth(double Rms, double Max, double Size, double Peak);

/// <summary>Random operations on a train, and the same on independent values.</summary>
internal abstract class RandomChain(int seed)
{
    protected Random Random { get; } = new(seed);

    /// <summary>Half of all chains forget their formulas, so that their bounds must do.</summary>
    protected bool KeepsFormulas { get; } = seed % 2 == 0;

    public List<string> Steps { get; } = [];

    public AnyTrain Train { get; protected set; }

    /// <summary>The share of the largest value to which the independent values are right.</summary>
    public double Floor { get; protected set; } = 1e-13;

    public static RandomChain Draw(int seed) => seed % 40 < 38 ? new DenseChain(seed) : new SeparableChain(seed);

    public abstract Truth Run();

    /// <summary>h·Σ f(y)·g(x − y), with the kernel on the same points.</summary>
    protected static Complex[] Convolved(Complex[] f, Complex[] g, double spacing)
    {
        Complex At(int x)
        {
            Complex sum = 0;
            for (int y = Math.Max(0, x - (f.Length / 2) + 1); y < Math.Min(f.Length, x + (f.Length / 2) + 1); y++)
            {
                sum += f[y] * g[x - y + (f.Length / 2)];
            }

            return spacing * sum;
        }

        return [.. Enumerable.Range(0, f.Length).Select(At)];
    }

    protected static Complex[] Dft(Complex[] values, int sign)
    {
        int count = values.Length;
        Complex Root(int turn) => new(double.CosPi(2.0 * turn / count), sign * double.SinPi(2.0 * turn / count));

        Complex[] roots = [.. Enumerable.Range(0, count).Select(Root)];
        Complex At(int wave)
        {
            Complex sum = 0;
            for (int index = 0; index < count; index++)
            {
                sum += values[index] * roots[index * wave % count];
            }

            return sign < 0 ? sum : sum / count;
        }

        return [.. Enumerable.Range(0, count).Select(At)];
    }

    protected double Tolerance() => Math.Pow(10, -Random.Next(5, 13));

    protected AnyTrain Built(string formula, Grid grid)
    {
        BuildOptions options = new() { Tolerance = Tolerance(), Threads = 1 };
        Steps.Add($"build({formula}, {options.Tolerance:0e0})");
        AnyTrain train = TrainBuilder
            .Run(Qtt.Problems.Target.OfFormula(formula, grid) with { MayBeComplex = true }, options, null, default)
            .Any;
        return KeepsFormulas ? train : train.With(train.History.OnOtherPoints with { Report = null });
    }

    protected static AnyTrain Rounded(AnyTrain train, double tolerance = 1e-12, ErrorNorm norm = ErrorNorm.Auto) =>
        train.Round(new() { Tolerance = tolerance, Norm = norm }, default).Judged(default).Value;

    protected AnyTrain Convolved(AnyTrain kernel) => Train.Convolve(kernel, new(), default).Judged(default).Value;

    protected AnyTrain Spectrum() =>
        Train.Fourier(new() { Convention = FourierConvention.Dft }, default).Judged(default).Value;

    protected static AnyTrain Undone(AnyTrain spectrum) =>
        spectrum.UndoFourier(new(), false, default).Judged(default).Value;

    protected string Choose(params string[] kinds)
    {
        Steps.Add(kinds[Random.Next(kinds.Length)]);
        return Steps[^1];
    }
}
