// A wave packet meets a barrier: i·∂ψ/∂t = −ψ″/2 + V·ψ by split steps on 2^30 points. Arguments: [picture] [steps].
using System.Numerics;
using Qtt;
using ScottPlot;

const double Start = -12;
const double Momentum = 4;
const double Duration = 6;
const string Barrier = "8*exp(-2*x^2)";

string picture = args.ElementAtOrDefault(0) ?? "packet.png";
int steps = int.Parse(args.ElementAtOrDefault(1) ?? "120", null);
Grid grid = Grid.Uniform(-48, 48, digits: 30);
RoundingOptions rounding = new() { Tolerance = 1e-10, Norm = ErrorNorm.Rms };
TransformOptions transform = new() { Rounding = rounding };
BuildOptions options = new() { Parameters = new Dictionary<string, double> { ["dt"] = Duration / steps } };

ComplexTrain first = Checked(TrainBuilder.BuildComplex(x => Free(x, 0), grid));
ComplexTrain halfKick = Checked(TrainBuilder.BuildComplex($"exp(-i*dt/2*{Barrier})", grid, options));

// The phase of all 2^30 frequencies has no low rank, so those far beyond the packet's are damped away.
Grid frequencies = TrainTransforms.Fourier(first, transform).Train.Grid!;
ComplexTrain drift = Checked(TrainBuilder.BuildComplex("exp(-i*dt/2*(2*pi*x)^2-(x/5)^16)", frequencies, options));

ComplexTrain free = first;
ComplexTrain scattered = first;
for (int step = 0; step < steps; step++)
{
    free = Drifted(free);
    scattered = Kicked(Drifted(Kicked(scattered)));
}

ComplexTrain exact = Checked(TrainBuilder.BuildComplex(x => Free(x, Duration), grid));
double freeError = (free - exact).Norm().ToDouble() / exact.Norm().ToDouble();
double normChange = Math.Abs((scattered.Norm().ToDouble() / first.Norm().ToDouble()) - 1);
double passed = (TrainBuilder.Build("step(x)", grid).Train * scattered.SquaredMagnitude()).Integrate().ToDouble();
Console.WriteLine($"free motion is within {freeError:0.0e+0} of the closed form");
Console.WriteLine(
    $"{passed:P1} passed the barrier, at rank {scattered.MaxRank}; the norm changed by {normChange:0.0e+0}"
);

using Plot plot = new();
double[] xs = Generate.Range(-24, 24, 0.02);
Draw("at the start", first);
Draw("without the barrier", free);
Draw("with it", scattered);
plot.Add.VerticalLine(0, 1, Colors.Gray).LegendText = "the barrier";
plot.ShowLegend(Alignment.UpperRight);
plot.XLabel("x");
plot.YLabel("probability density");
plot.SavePng(picture, 800, 400);
return freeError < 1e-7 && normChange < 1e-7 ? 0 : 1;

ComplexTrain Kicked(ComplexTrain wave) => wave.Multiply(halfKick, rounding).Train;

ComplexTrain Drifted(ComplexTrain wave)
{
    ComplexTrain spectrum = TrainTransforms.Fourier(wave, transform).Train;
    return TrainTransforms.InverseFourier(spectrum.Multiply(drift, rounding).Train, grid, transform).Train;
}

void Draw(string label, ComplexTrain wave)
{
    double[] density = [.. wave.Evaluate(xs.Select(x => new[] { x })).Select(value => Math.Pow(value.Magnitude, 2))];
    plot.Add.ScatterLine(xs, density).LegendText = label;
}

static ComplexTrain Checked(ComplexBuildResult built) =>
    built.Report.Converged ? built.Train : throw new InvalidOperationException($"not converged: {built.Report.Error}");

static Complex Free(double x, double time)
{
    Complex spread = new(2, time);
    double offset = x - Start - (Momentum * time);
    Complex exponent = new Complex(0, Momentum * (x - (Momentum * time / 2))) - (offset * offset / (2 * spread));
    return Math.Pow(2 / Math.PI, 0.25) / Complex.Sqrt(spread) * Complex.Exp(exponent);
}
