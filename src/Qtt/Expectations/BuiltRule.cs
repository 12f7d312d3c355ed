using Qtt.Calculus;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>The expectation of any formula: it is built, and meets the density in one dot product.</summary>
internal sealed class BuiltRule : IPartRule
{
    // The product is judged on the lines through so many points.
    private const int PointsTried = 6;

    // Interpolation that misses a formula by this share at most points has not seen its waves.
    private const double Unresolved = 1e-2;

    // Of the high-order rule.
    private const int Order = 6;

    private readonly BalancedTrain weighted;
    private readonly Quadrature rule;

    /// <summary>The text is that of the whole payoff, for messages.</summary>
    public BuiltRule(
        Node formula,
        string text,
        Density density,
        BuildOptions options,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        this.rule = rule;
        Target target = new((graph, _) => new Value(CopyTo(graph, formula)), [], density.Grid, text);
        BuildResult built = TrainBuilder.Run(target, options, null, cancellation);
        TensorTrain payoff = built.Train;
        weighted = Weighted(payoff, axis => Weights.Of(axis, rule), cancellation);
        Value = Under(density);
        Cause = built.Report.Converged
            ? "the formula is huge in a tail, so its train is not right where the density is; use a smaller box"
            : "the formula has no train of low rank, and is no function of a sum of one term for each variable; average it over samples instead";

        Glimpse glimpse = density.Own.Glimpse;
        int[][] points = [.. glimpse.Points.Select(point => point[..payoff.SiteCount])];
        double[][] places = [.. points.Select(point => payoff.RequireGrid().PointOf(point))];
        double[] exact = Payoff.ValuesAt(formula, places);
        double[] found = payoff.Entries([.. points.SelectMany(point => point)]);
        double missed = exact.Zip(found, (a, b) => Math.Abs(a - b)).Max();

        // A build's error lies mostly where the formula is largest, which need not be where the density is.
        Norms size = built.Any.KnownError.Size;
        WideNumber bound = WideNumber.Least(size.Max, size.Rms.Times(glimpse.Rms).Over(glimpse.MeanMagnitude));
        WideNumber seen = new WideNumber(3 * missed).Plus(Value.Size.Times(options.Tolerance));
        bool isSeen = built.Report.Converged && double.IsFinite(missed);
        Error = isSeen ? WideNumber.Least(bound, seen) : bound;

        double typical = exact.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Average();
        WideNumber onLines = WideNumber
            .Greatest(Value.Size, new(typical))
            .Times(ShareOfGrid(density, payoff, cancellation));
        double aliased = Aliasing.Of(formula, payoff.RequireGrid(), places);
        bool isLost = GridError.Ratio(Error, WideNumber.Greatest(Value.Size, new(typical))) > Unresolved;
        WideNumber ofSpikes = isLost ? default : OfSpikes(density, payoff, onLines, cancellation);
        FromGrid = onLines.Plus(ofSpikes).Plus(new(aliased > Unresolved * typical ? aliased : 0));
    }

    public Amount Value { get; }

    public WideNumber Error { get; }

    public string Cause { get; }

    public WideNumber FromGrid { get; }

    public Amount Under(Density other) => Dot(other, weighted) / other.Mass(rule);

    private static Amount Dot(Density density, BalancedTrain other) =>
        Amount.Of(
            new AnyTrain(other, null).Dot(density.IsComplex ? AnyTrain.OfParts(density.Parts) : density.Parts.Any)
        );

    private static BalancedTrain Weighted(
        TensorTrain payoff,
        Func<Axis, BalancedTrain> weights,
        CancellationToken cancellation
    )
    {
        Grid grid = payoff.RequireGrid();
        IEnumerable<int> axes = Enumerable.Range(0, grid.Dimensions);
        return Weights.Times(payoff, axes, axis => weights(grid.Axes[axis]), cancellation).Balanced;
    }

    private static Node CopyTo(Graph graph, Node root) => graph.Substitute(root, node => node.Kind switch
            {
                NodeKind.Constant => graph.Constant(node.WideValue),
                NodeKind.Variable => graph.Variable(node.Index),
                _ => null,
            });

    /// <summary>Points at which both the density and the payoff are large.</summary>
    private static int[][] PointsThatCount(Density density, TensorTrain payoff, CancellationToken cancellation)
    {
        double[] LogsAt(TensorTrain train, int[][] points) =>
            [
                .. Evaluation
                    .Wide(train.Balanced, [.. points.SelectMany(point => point.Take(train.SiteCount))], cancellation)
                    .Select(value => value.Log),
            ];

        // Where the payoff is only its build's noise, so is all of a line.
        double floor = Math.Max(payoff.Any.KnownError.Size.Rms.Times(1e3).Log, double.MinValue);
        int[][] Above(int[][] points) =>
            [.. points.Zip(LogsAt(payoff, points)).Where(point => point.Second > floor).Select(point => point.First)];

        Glimpse glimpse = density.Own.Glimpse;
        if (Above(glimpse.Points) is { Length: > 0 } typical)
        {
            return typical;
        }

        int[][] rare = Above(glimpse.Sample.Digits);
        return rare.Length == 0
            ? glimpse.Points
            :
            [
                .. rare.Zip(LogsAt(density.Parts, rare))
                    .OrderByDescending(point => point.Second)
                    .Select(point => point.First),
            ];
    }

    /// <summary>The roughness of lines of the product, as a share of their magnitudes.</summary>
    private double ShareOfGrid(Density density, TensorTrain payoff, CancellationToken cancellation)
    {
        Roughness roughness = new(rule);
        double Through(int[] point)
        {
            Lines ofDensity = Lines.Through(density.Parts, point);
            Lines ofPayoff = Lines.Through(payoff, point);
            double OfAxis(int axis)
            {
                BalancedTrain Lean(Lines lines) => lines.Along(axis).RoundedLosslessly(cancellation).Balanced;
                BalancedTrain a = Lean(ofDensity);
                BalancedTrain b = Lean(ofPayoff);
                Core[] cores =
                [
                    .. a.Cores.Zip(b.Cores, (own, other) => ExactAlgebra.Kronecker(own, other, Pairing.Hadamard)),
                ];
                return roughness.ShareOf(new Line(payoff.RequireGrid().Axes[axis], cores, 0), axis);
            }

            return Lines.ForEach(density.Axes, OfAxis).Sum();
        }

        int tried = density.Parts.RequireGrid().Dimensions == 1 ? 1 : PointsTried;
        return 2 * PointsThatCount(density, payoff, cancellation).Take(tried).Average(Through);
    }

    /// <summary>
    /// A spike that no line meets shows as a change without each variable's last digit. A change that the lines explain
    /// on so much coarser a grid does not count.
    /// </summary>
    private WideNumber OfSpikes(Density density, TensorTrain payoff, WideNumber onLines, CancellationToken cancellation)
    {
        BalancedTrain Sparser(Axis axis)
        {
            if (axis.Digits == 1)
            {
                return Weights.Of(axis, rule);
            }

            BalancedTrain coarse = Weights.Of(new Axis(axis.Lower, axis.Upper, axis.Digits - 1, axis.Base), rule);
            return coarse with
            {
                Cores = [.. coarse.Cores, Core.Of(1, axis.Base, 1, (_, digit, _) => digit == 0 ? 1 : 0)],
            };
        }

        Grid grid = payoff.RequireGrid();
        Reduction mass = Reduction
            .Of(density.Parts, ErrorNorm.Rms)
            .Over(density.Axes, axis => Sparser(grid.Axes[axis]), cancellation);
        Amount coarser = Amount.Of(mass.Number);
        if (coarser.Size.Sign == 0)
        {
            return default;
        }

        WideNumber change = ((Dot(density, Weighted(payoff, Sparser, cancellation)) / coarser) - Value).Size;
        double growth = Math.Pow(grid.Axes.Max(axis => axis.Base), Order);
        return change.Log > onLines.Times(growth).Log ? change : default;
    }
}
