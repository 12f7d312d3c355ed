// Reruns the study of Rodríguez-Aldavero, García-Molina, Tagliacozzo and García-Ripoll, "Approximation and composition
// of functions in quantized tensor trains via orthogonal polynomial expansions". Arguments: [folder] [small].
using PaperStudy;
using Qtt;

using Study study = new(args.ElementAtOrDefault(0) ?? "paper-study");
bool small = args.Contains("small");
T[] Sizes<T>(params T[] all) => small ? all[..2] : all;

int highDegree = small ? 60 : 1300;
(string Name, string Formula, int Degree)[] functions =
[
    ("gaussian", "3/sqrt(2*pi)*exp(-4.5*x^2)", 50),
    ("oscillating", "cos(1/(x^2+0.01))", highDegree),
    ("abs", "abs(x-0.53125)", highDegree),
    ("step", "step(x-0.53125)", highDegree),
];
BuildOptions clenshaw = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-13 };
Grid line = Grid.Uniform(-1, 1, 25);
double[] tolerances = Sizes(1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14);
int[] degrees = Sizes(10, 20, 40, 80, 160, 320, 640, 1300);

BuildMethod[] recurrences = [BuildMethod.Clenshaw, BuildMethod.Direct];
BuildMethod[] loaders = [BuildMethod.Clenshaw, BuildMethod.Multiscale, BuildMethod.Cross];
(string Name, string Formula)[] gaussians = [("product", "exp(-sum(x^2))"), ("squeezed", "exp(-sum(x)^2)")];

study.Figure("cores", "cores", ByCores());
study.Figure("degree", "log10 degree", ByDegree());
study.Figure("tolerance", "log10 tolerance", ByTolerance());
study.Figure("clenshaw-and-direct", "log10 degree", ClenshawAndDirect());
study.Figure("loaders", "log10 tolerance", Loaders());
study.Figure("gaussians", "dimensions", Gaussians());
study.Figure("quartic", "log10 coupling", Quartic());

Grid interleaved = Grid.Uniform(-1, 1, 20, small ? 2 : 10, SiteOrder.Interleaved);
study.SampledError("exp(-sum(x)^2)", interleaved, Sizes(10, 100, 1000, 10_000, 100_000));

IEnumerable<Run> ByCores() =>
    from f in functions
    from bits in Sizes(5, 10, 15, 20, 25)
    select new Run(f.Name, bits, f.Formula, Grid.Uniform(-1, 1, bits), clenshaw with { Degree = f.Degree });

IEnumerable<Run> ByDegree() =>
    from f in functions
    from degree in degrees
    select new Run(f.Name, Math.Log10(degree), f.Formula, line, clenshaw with { Degree = degree });

IEnumerable<Run> ByTolerance() =>
    from f in functions
    from tolerance in tolerances
    let options = clenshaw with
    {
        Degree = f.Degree,
        Tolerance = tolerance,
    }
    select new Run(f.Name, Math.Log10(tolerance), f.Formula, line, options);

IEnumerable<Run> ClenshawAndDirect() =>
    from method in recurrences
    from degree in degrees
    let options = clenshaw with
    {
        Method = method,
        Degree = degree,
    }
    select new Run($"{method}", Math.Log10(degree), functions[1].Formula, line, options);

IEnumerable<Run> Loaders() =>
    from f in functions[..2]
    from method in loaders
    from tolerance in tolerances
    let options = new BuildOptions { Method = method, Tolerance = tolerance }
    select new Run($"{f.Name}, {method}", Math.Log10(tolerance), f.Formula, line, options);

// The interleaved product Gaussian's rank grows about fourfold with each variable.
IEnumerable<Run> Gaussians() =>
    from f in gaussians
    from order in Enum.GetValues<SiteOrder>()
    let most = f.Name == "product" && order == SiteOrder.Interleaved ? 3 : 10
    from dimensions in Sizes([.. Enumerable.Range(1, most)])
    let grid = Grid.Uniform(-1, 1, 20, dimensions, order)
    select new Run($"{f.Name}, {order}", dimensions, f.Formula, grid, clenshaw);

IEnumerable<Run> Quartic() =>
    from dimensions in Sizes(2, 3, 4, 5)
    from coupling in Sizes(1, 3, 10, 30, 100)
    let formula = $"exp(-(sum(x^4) + {coupling}/2*(sum(x^2)^2 - sum(x^4))))"
    let grid = Grid.Uniform(-1, 1, 14, dimensions)
    select new Run($"{dimensions} dimensions", Math.Log10(coupling), formula, grid, clenshaw with { Tolerance = 1e-7 });
