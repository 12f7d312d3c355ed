using Qtt.IO;

namespace Qtt.Cli.Benchmarks;

/// <summary>
/// A case of the standard suite: the test functions of Rodríguez-Aldavero and others' paper, on [−1, 1).
/// </summary>
internal sealed record StandardCase(
    string Name,
    string Formula,
    Grid Grid,
    double Tolerance,
    params BuildMethod[] AlsoBy
)
{
    private const string Product = "exp(-sum(x^2))";
    private const string Squeezed = "exp(-sum(x)^2)";
    private const string Quartic = "exp(-(sum(x^4) + 10/2*(sum(x^2)^2 - sum(x^4))))";

    /// <summary>The cases that a method can build in reasonable time.</summary>
    public static IEnumerable<StandardCase> For(BuildMethod method)
    {
        BuildMethod[] samplers = [BuildMethod.Multiscale, BuildMethod.Cross];
        StandardCase[] all =
        [
            new("gaussian", "3/sqrt(2*pi)*exp(-4.5*x^2)", Box(25, 1), 1e-13, samplers),
            new("oscillating", "cos(1/(x^2+0.01))", Box(25, 1), 1e-13, samplers),
            new("product-10-serial", Product, Box(20, 10), 1e-13, BuildMethod.Cross),
            new("product-3-interleaved", Product, Box(20, 3, SiteOrder.Interleaved), 1e-13),
            new("squeezed-10-serial", Squeezed, Box(20, 10), 1e-13, samplers),
            new("squeezed-10-interleaved", Squeezed, Box(20, 10, SiteOrder.Interleaved), 1e-13, samplers),
            new("quartic-3-10", Quartic, Box(14, 3), 1e-7, BuildMethod.Cross),
            new("quartic-5-10", Quartic, Box(14, 5), 1e-7, BuildMethod.Cross),
        ];
        return samplers.Contains(method) ? all.Where(item => item.AlsoBy.Contains(method)) : all;
    }

    public FormulaJob Job(BuildOptions options) =>
        new(Formula, Grid, new Dictionary<string, AnyTrain>(), options with { Tolerance = Tolerance });

    private static Grid Box(int digits, int dimensions, SiteOrder order = SiteOrder.Serial) =>
        Grid.Uniform(-1, 1, digits, dimensions, order);
}
