using System.Collections.Immutable;
using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Calculus;
using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>
/// The expectation of any function of a sum of one term for each variable, by Fang and Oosterlee's cosine method. A
/// kink along such a sum has no low rank, but each wave of the function's series is a product over the variables.
/// </summary>
internal sealed class CosineRule : IPartRule
{
    private const int FewestTerms = 32;

    // In operations, about a second's worth; and in numbers that one variable's weights may take.
    private const double MostWork = 4e10;
    private const double MostWeights = 1 << 25;

    // A series whose terms fall as 1/k^1.5 has so many times its last half's change still to come.
    private const double TailPerChange = 3;

    // The relative error that is enough for a value far below the payoff's own size.
    private const double RareEvent = 1e-7;

    // Of the tolerance, for each panel.
    private const double ShareOfPanel = 1e-3;

    // A lump of mass keeps the means of the last waves at its share. A smaller one is not sought.
    private const double SmallestLump = 1e-4;

    private readonly ImmutableArray<int> axes;
    private readonly RidgeVariable[] variables;
    private readonly CosineSeries series;
    private readonly double tolerance;
    private readonly bool hasOneSign;
    private readonly CancellationToken cancellation;

    // The product of the factors' mean magnitudes, in units of which the series is summed.
    private readonly WideNumber unit;

    private WaveNodes[] nodes = [];
    private int count;

    private CosineRule(
        ImmutableArray<int> axes,
        RidgeVariable[] variables,
        CosineSeries series,
        double tolerance,
        bool hasOneSign,
        CancellationToken cancellation
    )
    {
        this.axes = axes;
        this.variables = variables;
        this.series = series;
        this.tolerance = tolerance;
        this.hasOneSign = hasOneSign;
        this.cancellation = cancellation;
        unit = variables.Aggregate(new WideNumber(1), (all, variable) => all.Times(variable.Size));
    }

    public Amount Value { get; private set; }

    public WideNumber Error { get; private set; }

    public string Cause =>
        "the cosine series of the sum converges slowly, as its density is not smooth or is narrow beside its range, or as the formula is huge in a tail; use a smaller box, or average over samples";

    public WideNumber FromGrid { get; private set; }

    private double Largest => series.Coefficients.Max(Math.Abs);

    /// <summary>Null if a function is not finite or has too much detail, or if the ranks are too high.</summary>
    public static CosineRule? Of(
        PayoffTerm term,
        Dictionary<int, Factor> factors,
        Density density,
        double tolerance,
        CancellationToken cancellation
    )
    {
        Dictionary<int, Node> terms = term.Ridge!.Terms.ToDictionary(own => own.Axes[0]);
        RidgeVariable[] variables = Lines.ForEach(term.Axes, axis => new RidgeVariable(
            terms.GetValueOrDefault(axis),
            factors.GetValueOrDefault(axis),
            density.MarginalOf(axis),
            cancellation
        ));
        Interval range = variables.Select(variable => variable.Range).Aggregate((a, b) => a + b);
        if (CosineSeries.Of(term.Ridge.Profile, range, cancellation) is not { } series)
        {
            return null;
        }

        // What lies beyond the bulks could have any of the profile's values.
        Interval whole = variables.Select(variable => variable.WholeRange).Aggregate((a, b) => a + b);
        double beyond = new Tape(term.Ridge.Profile).Enclose([whole]).Magnitude;
        beyond = double.IsFinite(beyond) ? beyond : Summed.Magnitudes(series.Coefficients);
        double leftOut = whole == range ? 0 : 2 * variables.Length * density.LeftOut * beyond;
        CosineRule rule = new(term.Axes, variables, series, tolerance, density.LeftOut > 0, cancellation);
        return rule.Converge(density, term.Ridge.Profile, leftOut) ? rule : null;
    }

    public Amount Under(Density other) => InUnits(PartialSums(Means(other, Chain.FineStencil))[^1]);

    /// <summary>The most that the last half of the terms has moved the sum.</summary>
    private static double Change(Complex[] sums) => sums[(sums.Length / 2)..].Max(sum => (sum - sums[^1]).Magnitude);

    private Amount InUnits(Complex sum) => Amount.Of([sum.Real, sum.Imaginary], 0) * unit;

    /// <summary>Doubles the terms until the last half of them changes nothing, or the work is too much.</summary>
    private bool Converge(Density density, Node profile, double leftOut)
    {
        Chain chain = density.ChainOf(axes);
        double[] foreseen = Foreseen();
        int wanted = Array.FindLastIndex(foreseen, size => size > tolerance * Largest / FewestTerms);
        wanted = Math.Clamp(((2 * wanted / FewestTerms) + 1) * FewestTerms, FewestTerms, CosineSeries.Length);
        while (!Prepare(wanted, chain))
        {
            wanted = 3 * wanted / 4;
            if (wanted < FewestTerms / 2)
            {
                return false;
            }
        }

        double roundOff = 30 * Precision.Epsilon * Summed.Magnitudes(series.Coefficients);
        bool IsSettled(Complex[] own)
        {
            // A rare event is followed below the tolerance, for as long as the train can mean anything there.
            double ofValue = Math.Max(tolerance, RareEvent) * own[^1].Magnitude;
            return Change(own)
                <= Math.Max(roundOff, Math.Clamp(ofValue, ShareOfPanel * tolerance * Largest, tolerance * Largest));
        }

        Complex[] means = Means(density, Chain.FineStencil);
        Complex[] sums = PartialSums(means);
        while (
            !IsSettled(sums) && count < CosineSeries.Length && Prepare(Math.Min(2 * count, CosineSeries.Length), chain)
        )
        {
            means = Means(density, Chain.FineStencil);
            sums = PartialSums(means);
        }

        double ofNodes = nodes.Sum(own => own.Error) * Summed.Magnitudes(series.Coefficients.AsSpan(0, count));
        double ofProfile = series.Error * count;
        double tail = Math.Max(TailPerChange * Change(sums), foreseen.Skip(count).DefaultIfEmpty().Max());
        if (means[(count / 2)..].Any(mean => mean.Magnitude > SmallestLump))
        {
            tail = Math.Max(tail, 2 * Lumps.Missed(profile, series, count, DrawSums));
        }

        Value = InUnits(sums[^1]);
        Error = unit.Times(tail + ofNodes + ofProfile + roundOff + leftOut);
        FromGrid = unit.Times(2 * (PartialSums(Means(density, Chain.RoughStencil))[^1] - sums[^1]).Magnitude);
        return true;
    }

    /// <summary>
    /// The size of each term if the variables were independent. It shows a ripple that makes terms grow again after
    /// they have died away. Each variable is asked only for the terms that those before it have left.
    /// </summary>
    private double[] Foreseen()
    {
        double[] sizes = Array.ConvertAll(series.Coefficients, Math.Abs);
        double negligible = tolerance * Largest / FewestTerms;
        foreach (RidgeVariable variable in variables.OrderBy(variable => variable.Range.Width == 0))
        {
            int alive = Array.FindLastIndex(sizes, size => size > negligible) + 1;
            if (alive > 0 && variable.Nodes(series.Frequency, alive, tolerance, hasOneSign) is { } own)
            {
                Waves waves = variable.MarginalWaves(own);
                for (int term = 0; term < alive; term++)
                {
                    sizes[term] *= Math.Min(1, waves.NextSum().Magnitude);
                }
            }
        }

        return sizes;
    }

    /// <summary>Takes the nodes for so many terms, unless they are too many.</summary>
    private bool Prepare(int wanted, Chain chain)
    {
        (WaveNodes? Nodes, double Weights) Of(int place)
        {
            WaveNodes? own = variables[place].Nodes(series.Frequency, wanted, ShareOfPanel * tolerance, hasOneSign);
            Measure measure = chain.MeasureOf(axes[place], Chain.FineStencil);
            return (own, (own?.Angles.Length ?? double.PositiveInfinity) * measure.LeftRank * measure.RightRank);
        }

        (WaveNodes? Nodes, double Weights)[] found = Lines.ForEach([.. Enumerable.Range(0, axes.Length)], Of);
        double allowed = MostWork * Math.Max(1, axes.Length / 20.0);
        if (found.Max(own => own.Weights) > MostWeights || 4.0 * wanted * found.Sum(own => own.Weights) > allowed)
        {
            return false;
        }

        nodes = [.. found.Select(own => own.Nodes!)];
        count = wanted;
        return true;
    }

    private double[] DrawSums(int draws)
    {
        Random random = new(0);
        double[] sums = new double[draws];
        foreach ((RidgeVariable variable, WaveNodes own) in variables.Zip(nodes))
        {
            cancellation.ThrowIfCancellationRequested();
            TensorPrimitives.Add<double>(sums, variable.Draw(own, draws, random), sums);
        }

        return sums;
    }

    /// <summary>The expectation of each wave.</summary>
    private Complex[] Means(Density density, int stencil)
    {
        Chain chain = density.ChainOf(axes);
        Amount mass = chain.Mass(axes, stencil);
        Amount[] means = WaveMeans.Of(chain, axes.Zip(nodes).ToDictionary(), count, stencil, cancellation);
        return Array.ConvertAll(means, mean => (mean / mass).ToComplex());
    }

    private Complex[] PartialSums(Complex[] means)
    {
        Complex[] sums = new Complex[count];
        for (int term = 0; term < count; term++)
        {
            sums[term] = (term == 0 ? 0 : sums[term - 1]) + (series.Coefficients[term] * means[term]);
        }

        return sums;
    }
}
