namespace Qtt.Tests.IO;

/// <summary>The build that the file tests store, and that the fixtures hold.</summary>
internal static class Example
{
    public static Grid Plane { get; } = new([new Axis(-1, 0.1, 4), new Axis(0, 3, 2, 3)], SiteOrder.Interleaved);

    public static double[] Values => Dense.Values(Plane, x => Math.Sin(2 * x[0] * x[1]));

    public static BuildResult Build()
    {
        Dictionary<string, double> parameters = new() { ["a"] = 2 };
        return TrainBuilder.Build("sin(a*x1*x2)", Plane, new BuildOptions { Parameters = parameters });
    }
}
