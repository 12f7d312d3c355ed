// Heat flow on a periodic square as exp(t·L)·v, without time steps. Argument: [digits of each side].
using Qtt;

int digits = int.Parse(args.ElementAtOrDefault(0) ?? "8", null);
Grid grid = Grid.Uniform(0, 1, digits, dimensions: 2);
TensorTrain start = TrainBuilder.Build("step(x1-0.3)*step(0.7-x1)*(1+cos(2*pi*x2))", grid).Train;
TrainOperator laplacian = TrainOperator.Laplacian(grid, Boundary.Periodic);
BuildOptions options = new() { Tolerance = 1e-8 };
double[] times = [1e-4, 1e-3, 1e-2];
double heat = start.Integrate(Quadrature.Sum).ToDouble();
double lost = 0;

foreach (double time in times)
{
    OperatorResult<TensorTrain> flow = laplacian.ApplyFunction(rate => Math.Exp(time * rate), start, options);
    double remaining = flow.Value.Integrate(Quadrature.Sum).ToDouble();
    lost = Math.Max(lost, Math.Abs(1 - (remaining / heat)));

    double peak = flow.Value.Extrema().Max.Value;
    string cost = $"degree {flow.Degree}, rank {flow.Value.MaxRank}";
    Console.WriteLine($"t = {time}: {cost}, peak {peak:F6}, error below {flow.RelativeErrorBound:0.0e+0}");
}

Console.WriteLine($"the total heat changed by {lost:0.0e+0}");
return lost < 1e-7 ? 0 : 1;
