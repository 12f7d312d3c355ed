using System.Diagnostics;

namespace Qtt.Benchmarks;

/// <summary>The warm time of a Gaussian's Fourier transform, and its error against the closed form.</summary>
internal static class Transforms
{
    public static void Print()
    {
        foreach (int digits in new[] { 20, 40, 80 })
        {
            Grid grid = Grid.Uniform(-8, 8, digits);
            ComplexTrain bump = TrainBuilder.Build("exp(-pi*x^2)", grid, new() { Tolerance = 1e-13 }).Train;
            List<double> times = [];
            ComplexTrain spectrum = bump;
            for (Stopwatch whole = Stopwatch.StartNew(); whole.Elapsed.TotalSeconds < 3; )
            {
                long start = Stopwatch.GetTimestamp();
                spectrum = TrainTransforms.Fourier(bump).Train;
                times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            }

            double ErrorAt(double k) => (spectrum.Evaluate(k) - Math.Exp(-Math.PI * k * k)).Magnitude;
            double error = Enumerable.Range(-100, 201).Max(step => ErrorAt(step / 16.0));
            double median = times.Order().ElementAt(times.Count / 2);
            Console.WriteLine($"{digits} digits: {median:F2} ms, rank {spectrum.MaxRank}, error {error:0.0e+0}");
        }
    }
}
