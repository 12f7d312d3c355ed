namespace Qtt.Cli.Commands;

/// <summary>A case of the standard suite: the test functions of Rodríguez-Aldavero and others' paper, on [−1, 1).</summary>
internal sealed record StandardCase(string Name, string Formula, Grid Grid, double Tolerance, params BuildMethod[] AlsoBy)
{
    private const string Quartic = "exp(-(sum(x^4) + 10/2*(sum(x^2)^2 - sum(x^4))))";

    /// <summary>The cases that a method can build in reasonable time.</summary>
    public static IEnumerable<StandardCase> For(BuildMethod method)
    {
        StandardCase[] all =
        [
            new("gaussian", "3/sqrt(2*pi)*exp(-4.5*x^2)", Grid.Uniform(-1, 1, 25), 1e-13, BuildMethod.Multiscale, BuildMethod.Cross),
            new("oscillating", "cos(1/(x^2+0.01))", Grid.Uniform(-1, 1, 25), 1e-13, BuildMethod.Multiscale, BuildMethod.Cross),
            new("product-10-serial", "exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, 10), 1e-13, BuildMethod.Cross),
            new("product-3-interleaved", "exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, 3, SiteOrder.Interleaved), 1e-13),
            new("squeezed-10-serial", "exp(-sum(x)^2)", Grid.Uniform(-1, 1, 20, 10), 1e-13, BuildMethod.Multiscale, BuildMethod.Cross),
            new("squeezed-10-interleaved", "exp(-sum(x)^2)", Grid.Uniform(-1, 1, 20, 10, SiteOrder.Interleaved), 1e-13, BuildMethod.Multiscale, BuildMethod.Cross),
            new("quartic-3-10", Quartic, Grid.Uniform(-1, 1, 14, 3), 1e-7, BuildMethod.Cross),
            new("quartic-5-10", Quartic, Grid.Uniform(-1, 1, 14, 5), 1e-7, BuildMethod.Cross),
        ];
        return all.Where(item => method is not (BuildMethod.Multiscale or BuildMethod.Cross) || item.AlsoBy.Contains(method));
    }
}
