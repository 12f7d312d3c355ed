using Qtt.Algebra;
using Qtt.Devices.Cpu;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// A sum of trains and its rounded result as the check needs them: on sites that a grid can have, and with values that
/// a double can hold.
/// </summary>
internal sealed class PosedSum
{
    // The product of two trains whose peaks are within 2^±this is still within a double's range.
    private const int LargestScale = 400;

    // The difference only points at the worst place; the error there is then evaluated.
    private static readonly RoundingOptions Roughly = new()
    {
        Tolerance = 1e-2,
        MaxRank = 64,
        Norm = ErrorNorm.Max,
    };

    private readonly Summand[] terms;

    // The sum is posed in units of 2^scale.
    private readonly long scale;

    public PosedSum(IReadOnlyList<Summand> summands, TensorTrain result)
    {
        Summand[] onParts = [.. summands.Select(summand => summand.OnParts())];
        IEnumerable<AnyTrain?> all = onParts.SelectMany(summand => new[] { summand.Train, summand.Factor });
        Dictionary<AnyTrain, long> scales = all.OfType<AnyTrain>()
            .Distinct()
            .ToDictionary(train => train, train => ScaleOf(train.Parts));
        Dictionary<AnyTrain, AnyTrain> checkable = scales.ToDictionary(
            own => own.Key,
            own => Checkable(own.Key.Parts, own.Value, result.Grid).Any
        );
        long ScaleOfTerm(Summand term) => scales[term.Train] + (term.Factor is null ? 0 : scales[term.Factor]);

        // A result far below its terms must not make their coefficients overflow.
        scale = Math.Max(ScaleOf(result), onParts.Max(ScaleOfTerm) - LargestScale);
        Result = Checkable(result, scale, result.Grid);
        terms = Array.ConvertAll(onParts, Rescaled);

        Summand Rescaled(Summand term)
        {
            double coefficient = new WideNumber(term.Coefficient, ScaleOfTerm(term)).InUnits(scale);
            return new Summand(coefficient, checkable[term.Train], term.Factor is null ? null : checkable[term.Factor]);
        }
    }

    /// <summary>The result, in the units and on the sites of the posed sum.</summary>
    public TensorTrain Result { get; }

    public Problem Pose(CancellationToken cancellation)
    {
        Dictionary<AnyTrain, string> names = [];
        Dictionary<string, double> coefficients = [];
        List<string> products = [];
        foreach (Summand term in terms)
        {
            AnyTrain[] trains = term.Factor is { } factor ? [term.Train, factor] : [term.Train];
            foreach (AnyTrain train in trains)
            {
                names.TryAdd(train, $"train{names.Count}");
            }

            string coefficient = $"coefficient{products.Count}";
            coefficients[coefficient] = term.Coefficient;
            products.Add(string.Join('*', trains.Select(train => names[train]).Prepend(coefficient)));
        }

        Dictionary<string, AnyTrain> inputs = names.ToDictionary(named => named.Value, named => named.Key);
        Target target = Target.OfFormula(SumOf([.. products]), inputs, null);
        return target.Pose(new Givens { Parameters = coefficients }, cancellation);
    }

    /// <summary>The result minus the sum, roughly, but with its rare points, which is where it is largest.</summary>
    public TensorTrain Difference(CancellationToken cancellation)
    {
        IEnumerable<Summand> negated = terms.Select(term => term with { Coefficient = -term.Coefficient });
        return new LazySum([new Summand(1, Result.Any), .. negated], Result.Grid)
            .Round(Roughly, cancellation)
            .Train.Parts;
    }

    /// <summary>An error of <see cref="Result"/> in the caller's units.</summary>
    public double Unscaled(double error) => new WideNumber(error, scale).ToFinite();

    /// <summary>By halves, so that a sum of thousands of terms is no deep expression.</summary>
    private static string SumOf(string[] terms)
    {
        int half = terms.Length / 2;
        return half == 0 ? terms[0] : $"({SumOf(terms[..half])})+({SumOf(terms[half..])})";
    }

    /// <summary>It goes by the peak: in many variables the RMS value may be out of range by itself.</summary>
    private static long ScaleOf(TensorTrain train)
    {
        double ofPeak = train.Balanced.Exponent + (PeakSearch.LogLengths(train.Balanced.Cores)[^1] / Math.Log(2));
        return double.IsFinite(ofPeak) && Math.Abs(ofPeak) > LargestScale ? (long)ofPeak : 0;
    }

    private static TensorTrain Checkable(TensorTrain train, long scale, Grid? grid)
    {
        BalancedTrain scaled = train.Balanced with { Exponent = train.Balanced.Exponent - scale };
        if (train.ModeSizes.All(mode => mode is >= 2 and <= Axis.MaxBase))
        {
            return new TensorTrain(scaled, grid is { IsFused: true } ? null : grid);
        }

        // A single number still needs one site, on which it does not depend.
        Core[] cores = train.ModeSizes.All(mode => mode == 1) ? [.. scaled.Cores, Core.Identity(1, 2)] : scaled.Cores;
        HostMatrix? OnlySlice(int site) => cores[site].Mode == 1 ? cores[site].Slice(0) : null;
        Core[] fitting = [.. ExactAlgebra.Contract(cores, OnlySlice).SelectMany(WithinLargestBase)];
        return new TensorTrain(BalancedTrain.Of(fitting, scaled.Exponent), null);
    }

    /// <summary>A digit too large for an axis becomes two. Its last value fills what they have to spare.</summary>
    private static Core[] WithinLargestBase(Core core)
    {
        if (core.Mode <= Axis.MaxBase)
        {
            return [core];
        }

        int highs = 1 + ((core.Mode - 1) / Axis.MaxBase);
        int lows = 1 + ((core.Mode - 1) / highs);
        int rank = core.LeftRank * highs;
        double PassOn(int left, int high, int pair) => pair == (left * highs) + high ? 1 : 0;
        double Entry(int pair, int low, int right) =>
            core[pair / highs, Math.Min((pair % highs * lows) + low, core.Mode - 1), right];

        return [Core.Of(core.LeftRank, highs, rank, PassOn), Core.Of(rank, lows, core.RightRank, Entry)];
    }
}
