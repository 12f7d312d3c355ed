using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>
/// A put on a basket is constant once any one asset is dear enough. So it is that level, plus a function that counts
/// only where every asset is below some price. The rest has no long tail, which would stretch a cosine series' waves.
/// </summary>
internal static class Clipping
{
    // This keeps the edge of what counts clear of the last kink or jump.
    private const double Margin = 1.25;

    // That edge slows the series, so the range must shrink so many times.
    private const double Worthwhile = 4;

    private const int MostHalvings = 200;

    /// <summary>The level of a term's function of a sum, and the rest of the term; null if that gains little.</summary>
    public static (double Level, PayoffTerm Clipped)? Of(PayoffTerm term, Density density, Graph graph)
    {
        AdditiveForm ridge = term.Ridge!;
        Marginal[] marginals = [.. ridge.Terms.Select(own => density.MarginalOf(own.Axes[0]))];
        Interval[] ranges = [.. ridge.Terms.Zip(marginals, (own, line) => RidgeVariable.RangeOn(own, line.Whole))];
        double width = ridge.Terms.Zip(marginals, (own, line) => RidgeVariable.RangeOn(own, line.Bulk).Width).Sum();
        Interval whole = ranges.Aggregate((a, b) => a + b);

        Tape profile = new(ridge.Profile);
        double fromBelow = Margin * Reach(profile, whole, reach => new(whole.Low + reach, whole.High));
        double fromAbove = Margin * Reach(profile, whole, reach => new(whole.Low, whole.High - reach));
        if (!(Worthwhile * ranges.Length * Math.Min(fromBelow, fromAbove) < width))
        {
            return null;
        }

        bool isCapped = fromBelow <= fromAbove;
        double sign = isCapped ? 1 : -1;
        SortedDictionary<int, Node> factors = new(term.Factors);
        List<Node> held = [];
        foreach ((Node own, Interval range) in ridge.Terms.Zip(ranges))
        {
            double limit = isCapped ? range.Low + fromBelow : range.High - fromAbove;
            Node counts = graph.Call(MathFunction.Step, graph.Combination(sign * limit, [(-sign, own)]));
            int axis = own.Axes[0];
            factors[axis] = factors.TryGetValue(axis, out Node? factor)
                ? graph.Product([new(factor), new(counts)])
                : counts;
            held.Add(graph.Binary(isCapped ? NodeKind.Min : NodeKind.Max, own, graph.Constant(limit)));
        }

        double level = profile.Evaluate([isCapped ? whole.High : whole.Low]);
        AdditiveForm rest = ridge with { Profile = graph.Combination(-level, [(1, ridge.Profile)]), Terms = [.. held] };
        return (level, term with { Factors = factors, Ridge = rest });
    }

    /// <summary>A distance from one end beyond which the function is constant, at most twice the least.</summary>
    private static double Reach(Tape profile, Interval whole, Func<double, Interval> beyond)
    {
        bool IsConstantBeyond(double reach)
        {
            Interval part = beyond(reach);
            Interval values = profile.Enclose([part]);
            return part != whole && values.IsFinite && values.Width <= 4 * Precision.Epsilon * values.Magnitude;
        }

        double reach = whole.Width;
        for (int halving = 0; halving < MostHalvings && IsConstantBeyond(reach / 2); halving++)
        {
            reach /= 2;
        }

        return reach;
    }
}
