// Heat flow on a periodic square as exp(t·L)·v, without time steps. Argument: [digits of each side].
using Qtt;

Grid grid = Grid.Uniform(0, 1, int.Parse(args.ElementAtOrDefault(0) ?? "8", null), dimensions: 2);
TensorTrain start = TrainBuilder.Build("step(x1-0.3)*step(0.7-x1)*(1+cos(2*pi*x2))", grid).Train;
TrainOperator laplacian = TrainOperator.Laplacian(grid, Boundary.Periodic);
double heat = start.Integrate(Quadrature.Sum).ToDouble(), lost = 0;

foreach (double time in (double[])[1e-4, 1e-3, 1e-2])
{
    OperatorResult<TensorTrain> flow = laplacian.ApplyFunction(rate => Math.Exp(time * rate), start, new BuildOptions { Tolerance = 1e-8 });
    lost = Math.Max(lost, Math.Abs(1 - (flow.Value.Integrate(Quadrature.Sum).ToDouble() / heat)));
    Console.WriteLine($"t = {time}: degree {flow.Degree}, rank {flow.Value.MaxRank}, peak {flow.Value.Extrema().Max.Value:F6}, error below {flow.RelativeErrorBound:0.0e+0}");
}

Console.WriteLine($"the total heat changed by {lost:0.0e+0}");
return lost < 1e-7 ? 0 : 1;
