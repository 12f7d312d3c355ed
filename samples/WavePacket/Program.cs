// A wave packet meets a barrier: i·∂ψ/∂t = −ψ″/2 + V·ψ on 2^30 points. Argument: [picture].
using System.Numerics;
using Qtt;
using ScottPlot;

const double Start = -12;
const double Momentum = 4;
const double Duration = 6;
const string Barrier = "8*exp(-2*x^2)";

string picture = args.ElementAtOrDefault(0) ?? "packet.png";
Grid grid = Grid.Uniform(-48, 48, digits: 30);
ComplexTrain first = Checked(TrainBuilder.BuildComplex(x => Free(x, 0), grid));
ComplexTrain free = Moved("i/2*laplace(u)");
ComplexTrain scattered = Moved($"i/2*laplace(u)-i*{Barrier}*u");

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

ComplexTrain Moved(string motion)
{
    BuildOptions options = new() { Tolerance = 1e-8 };
    OperatorResult<ComplexTrain> end = ComplexOperator.FromFormula(motion, grid).Evolve(first, [Duration], options)[0];
    return end.Converged ? end.Value : throw new InvalidOperationException(end.Report.Advice);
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
