// Heat flow on a periodic square, from a hot strip with sharp edges. Argument: [digits of each side].
using Qtt;

int digits = int.Parse(args.ElementAtOrDefault(0) ?? "30", null);
Grid grid = Grid.Uniform(0, 1, digits, dimensions: 2);
TrainOperator laplacian = TrainOperator.FromFormula(
    "laplace(u)",
    grid,
    new() { Boundaries = [BoundaryCondition.Periodic] }
);
const string Start = "step(x1-0.3)*step(0.7-x1)*(1+cos(2*pi*x2))";
const double Heat = 0.4;
double[] times = [1e-3, 1e-2, 1e-1];
double lost = 0;

IReadOnlyList<OperatorResult<TensorTrain>> flow = laplacian.Evolve(Start, times, new() { Tolerance = 1e-8 });
foreach ((double time, OperatorResult<TensorTrain> result) in times.Zip(flow))
{
    TensorTrain temperature = result.Value;
    lost = Math.Max(lost, Math.Abs(1 - (temperature.Integrate(Quadrature.Sum).ToDouble() / Heat)));
    double peak = temperature.Extrema().Max.Value;
    Console.WriteLine(
        $"t = {time}: rank {temperature.MaxRank}, peak {peak:F6}, error {temperature.Error.RelativeRms:0.0e+0}"
    );
}

Console.WriteLine($"the total heat changed by {lost:0.0e+0}");
return lost < 1e-7 && flow.All(result => result.Converged) ? 0 : 1;
