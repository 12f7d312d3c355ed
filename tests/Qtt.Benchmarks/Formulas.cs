namespace Qtt.Benchmarks;

internal sealed record Formula(string Name, string Text, Grid Grid, double Tolerance = 1e-10);

/// <summary>Test functions of many kinds. The parameters and grids are our own choice.</summary>
internal static class Formulas
{
    private const SiteOrder Mixed = SiteOrder.Interleaved;

    public static Formula[] All => [.. Genz(), .. Chebfun, .. Quantics, .. Optimization, .. Own];

    /// <summary>
    /// After the galleries of Chebfun and Chebfun2, and Trefethen's "Approximation theory and approximation practice".
    /// </summary>
    private static Formula[] Chebfun =>
        [
            new("bessel", "besselj0(x)", Line(-100, 100)),
            new("chirp", "sin(x*exp(x))", Line(0, 5)),
            new("erf", "erf(x)", Line(-10, 10)),
            new("fishfillet", "cos(x)*sin(exp(x))", Line(0, 6)),
            new("gamma", "gamma(x)", Line(0.1, 6)),
            new("jitter", "floor(2*exp(x)*sin(8*x)+0.5)", Line(-1, 1)),
            new("kahaner", "cosh(10*(x-0.2))^-2+cosh(100*(x-0.4))^-4+cosh(1000*(x-0.6))^-6", Line(0, 1)),
            new("runge", "1/(1+25*x^2)", Line(-1, 1)),
            new("seismograph", "tanh(20*sin(12*x))+0.02*exp(3*x)*sin(300*x)", Line(-1, 1)),
            new("sinefun1", "1.75+sin(50*x)", Line(-1, 1)),
            new("sinefun2", "(1.75+sin(50*x))^1.0001", Line(-1, 1)),
            new("spikycomb", "exp(x)*cosh(4*sin(40*x))^-exp(x)", Line(-1, 1)),
            new("stegosaurus", "max(sin(x)+sin(x^2),x/10)", Line(0, 10)),
            new("wiggly", "sin(x)+sin(x^2)", Line(0, 10)),
            new("flat-bump", "exp(-1/x^2)", Line(-1, 1)),
            new("abs-sin-cubed", "abs(sin(5*x))^3", Line(-1, 1)),
            new("root", "sqrt(x)", Line(0, 1)),
            new("sign-sin", "sign(sin(30*x))", Line(-1, 1)),
            new("sin-of-sin", "sin(6*x)+sin(60*exp(x))", Line(-1, 1)),
            new("two-runge", "1/(1+1000*(x+0.5)^2)+1/sqrt(1+1000*(x-0.5)^2)", Line(-1, 1)),
            new(
                "peaks",
                "3*(1-x1)^2*exp(-x1^2-(x2+1)^2)-10*(x1/5-x1^3-x2^5)*exp(-x1^2-x2^2)-exp(-(x1+1)^2-x2^2)/3",
                Box(-3, 3, 2)
            ),
            new(
                "challenge",
                "exp(sin(50*x1))+sin(60*exp(x2))+sin(70*sin(x1))+sin(sin(80*x2))-sin(10*(x1+x2))+(x1^2+x2^2)/4",
                Box(-1, 1, 2)
            ),
            new("roundpeg", "1/(1+(4*x1^2+4*x2^2)^10)", Box(-1, 1, 2), 1e-8),
            new("squarepeg", "1/((1+(2*x1)^20)*(1+(2*x2)^20))", Box(-1, 1, 2)),
            new("tiltedpeg", "1/((1+(2*x1+0.4*x2)^20)*(1+(2*x2-0.4*x1)^20))", Box(-1, 1, 2), 1e-8),
            new("smokering", "exp(-100*(x1^2-x1*x2+2*x2^2-0.5)^2)", Box(-1, 1, 2), 1e-8),
            new("waffle", "1/(1+1e3*((x1^2-0.25)^2*(x2^2-0.25)^2))", Box(-1, 1, 2), 1e-8),
            new("cos-product", "cos(10*x1*x2)", Box(-1, 1, 2)),
        ];

    /// <summary>After the examples of xfac, QuanticsTCI.jl and SeeMPS, and the papers behind them.</summary>
    private static Formula[] Quantics =>
        [
            new(
                "many-scales",
                "cos(x*2^30)*cos(x*2^30/(4*sqrt(5)))*exp(-x^2)+2*exp(-x)",
                Grid.Uniform(0, Math.Log(20), 40),
                1e-6
            ),
            new(
                "damped-waves",
                "exp(-0.4*(x1^2+x2^2))+1+sin(x1*x2)*exp(-x1^2)+cos(3*x1*x2)*exp(-x2^2)+cos(x1+x2)",
                Box(-5, 5, 2),
                1e-8
            ),
            new("spectral", "0.01/((2*cos(x1)+2*cos(x2)-0.5)^2+0.1)", Box(0, Math.Tau, 2, 12), 1e-6),
            new("fermi", "1/(1+exp(1000*x))", Line(-1, 1)),
            new("fermi-surface", "1/(1+exp(10*(cos(x1)+cos(x2))))", Box(0, Math.Tau, 2, 16), 1e-8),
            new("imaginary-time", "exp(-300*x)+0.5*exp(-1000*(1-x))+0.2*exp(-3*x)", Line(0, 1)),
            new("hydrogen", "exp(-sqrt(sum(x^2)))", Box(-10, 10, 3, 10), 1e-6),
            new("coulomb-sum", "32/(1+2*sum(x))", Box(0, 1, 5)),
            new("cos-of-squares", "1000*cos(10*sum(x^2))*exp(-0.001*sum(x)^4)", Box(-1, 1, 4, 12), 1e-7),
            new("near-cusp", "0.001/sqrt(1e-6+(x-0.5)^2)", Line(0, 1)),
            new("oscillating", "cos(1/(x^2+0.01))", Line(-1, 1)),
            new("squeezed-serial", "exp(-sum(x)^2)", Box(-1, 1, 6)),
            new("squeezed-interleaved", "exp(-sum(x)^2)", Box(-1, 1, 10, order: Mixed)),
            new("product-interleaved", "exp(-sum(x^2))", Box(-1, 1, 3, order: Mixed)),
            new("quartic", "exp(-(sum(x^4)+5*(sum(x^2)^2-sum(x^4))))", Box(-1, 1, 3, 14), 1e-7),
            new("abs-of-sum", "abs(sum(x)-0.53125)", Box(-1, 1, 5, order: Mixed)),
            new("lognormal", "exp(-log(x)^2/2)/x", Line(0.001, 20)),
            new("basket", "max(0,sum(exp(x))/3-1)", Box(-1, 1, 3, 6), 1e-4),
        ];

    /// <summary>The usual test functions of optimization, which teneva's examples use.</summary>
    private static Formula[] Optimization =>
        [
            new("ackley", "-20*exp(-0.2*sqrt(sum(x^2)/3))-exp(sum(cos(2*pi*x))/3)+20+e", Box(-32, 32, 3, 8), 1e-6),
            new("alpine", "sum(abs(x*sin(x)+0.1*x))", Box(-10, 10, 7)),
            new("griewank", "sum(x^2)/4000-prod(cos(x))+1", Box(-600, 600, 7)),
            new("michalewicz", "-sum(sin(x)*sin(2*x^2/pi)^20)", Box(0, Math.PI, 7)),
            new("rastrigin", "70+sum(x^2-10*cos(2*pi*x))", Box(-5.12, 5.12, 7)),
            new("rosenbrock", "100*(x2-x1^2)^2+(1-x1)^2+100*(x3-x2^2)^2+(1-x2)^2", Box(-2, 2, 3)),
            new("schwefel", "2933-sum(x*sin(sqrt(abs(x))))", Box(-500, 500, 7)),
            new("schaffer", "0.5+(sin(sqrt(sum(x^2)))^2-0.5)/(1+0.001*sum(x^2))^2", Box(-20, 20, 2, 14), 1e-8),
        ];

    private static Formula[] Own =>
        [
            new("essential", "sin(1/(x+1e-4))", Grid.Uniform(0, 1, 36)),
            new("near-log", "log(1+4*0.9999999*(x^2-x))", Line(0, 1), 1e-12),
            new("narrow-peak", "exp(-((x-0.3137)/2e-4)^2)", Line(0, 1)),
            new("fast-chirp", "sin(20000*x^2)", Line(-1, 1)),
            new("square-wave", "sign(sin(300*x))", Line(-1, 1)),
            new("sawtooth", "mod(7.3*x,1)", Line(-1, 1)),
            new("sinc", "sin(500*x)/x", Line(-1, 1)),
            new("high-power", "x^200", Line(-1, 1)),
            new("polynomial", "(x^3-x+0.2)^7", Line(-1, 1)),
            new("tiny-grid", "exp(sin(9*x))", Grid.Uniform(-1, 1, 8)),
            new("base-ten", "1/(1.01+cos(20*x))", Grid.Uniform(-1, 1, 8, @base: 10)),
            new("long-line", "atan(50*x)", Grid.Uniform(-1, 1, 200)),
            new("aliased", "sin(1e7*x^2)", Grid.Uniform(-1, 1, 14)),
            new("larger-interleaved", "max(x1,x2)", Box(-1, 1, 2, order: Mixed)),
            new("larger-coarse", "max(x1,x2)", Box(-1, 1, 2, 8)),
            new("thin-ridge", "exp(-1e4*(x1-x2)^2)", Box(-1, 1, 2, order: Mixed)),
            new("ridge-serial", "exp(-300*(x1-x2)^2)", Box(-1, 1, 2)),
            new("coarse-disc", "step(0.5-sum(x^2))", Box(-1, 1, 2, 8)),
            new("tanh-ring", "tanh(10*(sum(x^2)-0.5))", Box(-1, 1, 2)),
            new("cone", "sqrt(sum(x^2))", Box(-1, 1, 2, 16), 1e-8),
            new("wave-kernel", "sin(100*x1*x2)", Box(-1, 1, 2, 14), 1e-8),
            new("lorentzian", "1/(1+sum(x^2))", Box(-1, 1, 10)),
            new("lorentzian-interleaved", "1/(1+sum(x^2))", Box(-1, 1, 2, order: Mixed)),
            new("correlated", "exp(-(x1^2+x2^2+x3^2-x1*x2-x2*x3))", Box(-6, 6, 3, 14), 1e-8),
            new("log-sum-exp", "log(sum(exp(3*x)))", Box(-1, 1, 4, 14), 1e-8),
            new("many-factors", "prod(1+x/2)", Box(-1, 1, 100)),
            new("small-cube", "sin(x1+x2*x3)/(2+x4)", Box(-1, 1, 4, 4)),
        ];

    /// <summary>Genz's six families of integrands on the unit cube.</summary>
    private static IEnumerable<Formula> Genz()
    {
        (int Dimensions, SiteOrder Order)[] shapes =
        [
            (1, default),
            (2, default),
            (2, Mixed),
            (5, default),
            (10, default),
        ];
        foreach ((int dimensions, SiteOrder order) in shapes)
        {
            string Each(char between, Func<double, double, string, FormattableString> term) =>
                string.Join(
                    between,
                    Enumerable
                        .Range(1, dimensions)
                        .Select(axis => term(1 + (axis * 7 % 5), 0.1 + (axis * 0.618 % 0.8), $"x{axis}"))
                        .Select(FormattableString.Invariant)
                );

            string sum = Each('+', (weight, _, x) => $"{weight}*{x}");
            string suffix = order == Mixed ? $"{dimensions}-interleaved" : $"{dimensions}";
            Grid grid = Box(0, 1, dimensions, order: order);
            yield return new($"genz-wave-{suffix}", $"cos(1.3+{sum})", grid);
            yield return new($"genz-product-{suffix}", Each('*', (a, u, x) => $"(1/({a}^-2+({x}-{u})^2))"), grid);
            yield return new($"genz-corner-{suffix}", $"(1+({sum})/{dimensions})^-{dimensions + 1}", grid);
            yield return new($"genz-gauss-{suffix}", $"exp(-({Each('+', (a, u, x) => $"{a * a}*({x}-{u})^2")}))", grid);
            yield return new($"genz-kink-{suffix}", $"exp(-({Each('+', (a, u, x) => $"{a}*abs({x}-{u})")}))", grid);
            string box = dimensions == 1 ? "step(0.7-x1)" : "step(0.7-x1)*step(0.4-x2)";
            yield return new($"genz-jump-{suffix}", $"{box}*exp(({sum})/{dimensions})", grid);
        }
    }

    private static Grid Line(double lower, double upper) => Grid.Uniform(lower, upper, 30);

    private static Grid Box(double lower, double upper, int dimensions, int digits = 20, SiteOrder order = default) =>
        Grid.Uniform(lower, upper, digits, dimensions, order);
}
