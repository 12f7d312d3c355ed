namespace Qtt.Tests.Building;

/// <summary>A build drawn from a seed. The order of the draws decides which build each seed stands for.</summary>
internal sealed record RandomBuild(RandomFormula Formula, double Scale, Grid Grid, BuildOptions Options)
{
    private static readonly int[] Radices = [2, 2, 2, 3, 5];
    private static readonly double[] LowerEnds = [-1, -1, 0, -2.5, 0.3];
    private static readonly double[] Widths = [2, 2, 1, 0.01, 3.7];
    private static readonly string[] Bases =
    [
        "legendre",
        "gegenbauer:1.5",
        "jacobi:0.5,-0.3",
        "hermite",
        "laguerre",
        "power",
    ];

    /// <summary>Points at which the function has something to show.</summary>
    public IReadOnlyList<double[]> Near { get; init; } = [];

    /// <summary>Whether even an open warning is a fault.</summary>
    public bool MustBeRight { get; init; }

    /// <summary>One in five is large, and the others try every option on grids that can be compared whole.</summary>
    public static RandomBuild Draw(int seed)
    {
        Random random = new(seed);
        if (seed % 5 == 0)
        {
            return new LargeBuilds(random, seed).Draw();
        }

        Grid grid = DrawGrid(random);
        int depth = 1 + random.Next(3);
        bool rough = random.Next(3) == 0;
        RandomFormula formula = RandomFormula.Draw(random, grid.Dimensions, depth, rough);
        double scale = random.Next(2) == 0 ? 1 : Math.Pow(10, random.Next(-250, 251));
        BuildOptions options = DrawOptions(random, seed);
        bool isPlain =
            options is
            { Method: BuildMethod.Auto, MaxRank: null, Norm: ErrorNorm.Auto, Rounding: not RoundingMethod.Variational };
        return new RandomBuild(formula.Times(scale), scale, grid, options) { MustBeRight = isPlain };
    }

    /// <summary>Every seventh is given as a delegate, unless it has peaks that no sampling need find.</summary>
    private bool IsDelegate =>
        Options.Seed % 7 == 0
        && (Options.Method is BuildMethod.Auto or BuildMethod.Cross or BuildMethod.Svd)
        && Grid.Dimensions <= 3
        && !Formula.Text.Contains("(1+exp(-(")
        && !Formula.Text.Contains("(1+step(");

    public BuildResult Run(CancellationToken cancellation) =>
        IsDelegate
            ? TrainBuilder.Build(
                (ReadOnlySpan<double> x) => Formula.Function(x.ToArray()),
                Grid,
                Options,
                null,
                cancellation
            )
            : TrainBuilder.Build(Formula.Text, Grid, Options, null, cancellation);

    public override string ToString() =>
        $"seed {Options.Seed}: '{Formula.Text}'{(IsDelegate ? " as a delegate" : "")} on {Grid} by {Options.Method}, {Options.Basis}, "
        + $"{Options.Rounding}, norm {Options.Norm}, tolerance {Options.Tolerance}, rank cap {Options.MaxRank}";

    private static Grid DrawGrid(Random random)
    {
        int dimensions = 1 + random.Next(3);

        // A fifth of the grids are too large for the check to visit every point, so that its sampling is put to
        // the test.
        double bits = random.Next(5) == 0 ? 16.5 : 3 + random.Next(10);
        List<(int Radix, double Lower)> starts = [];
        for (int axis = 0; axis < dimensions; axis++)
        {
            starts.Add((Pick(random, Radices), Pick(random, LowerEnds)));
        }

        SiteOrder order = (SiteOrder)random.Next(2);
        List<Axis> axes = [];
        foreach ((int radix, double lower) in starts)
        {
            int digits = Math.Max(1, (int)Math.Round(bits / dimensions / Math.Log2(radix)));
            axes.Add(new Axis(lower, lower + Pick(random, Widths), digits, radix));
        }

        return new Grid(axes, order);
    }

    private static BuildOptions DrawOptions(Random random, int seed)
    {
        BuildMethod method = random.Next(3) == 0 ? BuildMethod.Auto : (BuildMethod)random.Next(6);
        bool expands = method is BuildMethod.Clenshaw or BuildMethod.Direct;

        // Patches take every other turn of clenshaw's.
        bool isPatched = method == BuildMethod.Clenshaw && seed % 2 == 0;
        int? usualRankCap = expands ? 48 : null;
        RoundingMethod rounding = random.Next(4) == 0 ? (RoundingMethod)random.Next(3) : default;
        int norms = rounding == RoundingMethod.Variational ? 2 : 3;
        BuildOptions options = new()
        {
            Method = method,
            Tolerance = Math.Pow(10, -3 - random.Next(11)),
            Rounding = rounding,
            Norm = random.Next(3) == 0 ? (ErrorNorm)random.Next(norms) : default,
            Basis = expands && random.Next(4) == 0 ? Basis.Parse(Pick(random, Bases)) : Basis.Chebyshev,
            MaxDegree = expands ? 150 : 4000,
            MaxRank = random.Next(8) == 0 ? 4 : usualRankCap,
            Seed = seed,
        };
        return isPatched ? options with { Method = BuildMethod.Patched, Basis = Basis.Chebyshev } : options;
    }

    private static T Pick<T>(Random random, T[] choices) => random.GetItems(choices, 1)[0];
}
