// A C# function on 2^40 points, in a few kilobytes.
using Qtt;

Grid grid = Grid.Uniform(lower: 0, upper: 1, digits: 40);
BuildResult result = TrainBuilder.Build(x => 4 / (1 + (x * x)), grid);
TensorTrain train = result.Train;

Console.WriteLine($"{train}: {train.ParameterCount} numbers");
Console.WriteLine($"measured relative error {result.Report.Error.RelativeRms:0.0e+0}, by {result.Report.Method}");
Console.WriteLine($"f(0.5) = {train.Evaluate(0.5):G12}, and the integral is {train.Integrate().ToDouble():G12}");
return result.Report.Converged ? 0 : 1;
