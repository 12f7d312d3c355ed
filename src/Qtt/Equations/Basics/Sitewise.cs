using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>Exact work on the solvers' own trains, which have no grid and keep no history.</summary>
internal static class Sitewise
{
    public static AnyTrain Of(IEnumerable<Core> cores) => new(BalancedTrain.Of([.. cores]), null);

    /// <summary>The product of one vector for each site.</summary>
    public static AnyTrain Outer(IEnumerable<double[]> vectors) =>
        Of(vectors.Select(vector => new Core(1, vector.Length, 1, vector)));

    /// <summary>The change must be linear, and treat each core by itself.</summary>
    public static AnyTrain Changed(this AnyTrain train, Func<Core[], Core[]> change) =>
        train.IsComplex
            ? new(train.ComplexCores.Map(change).Balanced(), null)
            : new(BalancedTrain.Of(change(train.RealCores.Balanced.Cores), train.RealCores.Balanced.Exponent), null);

    /// <summary>With each site's digit taken through its matrix, old × new, if it has one.</summary>
    public static AnyTrain Mapped(this AnyTrain train, IReadOnlyList<HostMatrix?> matrices) =>
        train.Changed(cores => [.. cores.Zip(matrices, (core, matrix) => matrix is { } own ? core.Along(own) : core)]);

    /// <summary>The core with its digit taken through a matrix, old × new.</summary>
    public static Core Along(this Core core, HostMatrix matrix) =>
        new(core.LeftRank, matrix.Columns, core.RightRank, PolynomialTrain.Along(core.Values, matrix, core.RightRank));

    /// <summary>It is real if all the trains and weights are.</summary>
    public static AnyTrain Sum(params IEnumerable<(Complex Weight, AnyTrain Train)> terms)
    {
        static (WideNumber, AnyTrain) Weighted((Complex Weight, AnyTrain Train) term) =>
            term.Weight.Imaginary == 0
                ? (new(term.Weight.Real), term.Train)
                : (new(1), new(term.Train.ComplexCores.Times(term.Weight), null));

        return AnyTrain.FormedSum([.. terms.Select(Weighted)], null);
    }

    public static AnyTrain Scaled(this AnyTrain train, WideNumber factor) =>
        AnyTrain.FormedSum([(factor, train)], null);

    /// <summary>A matrix's entries on a vector, or on another matrix's.</summary>
    public static AnyTrain Times(this AnyTrain matrix, AnyTrain other, Pairing pairing) =>
        AnyTrain.BareProduct(matrix, other, pairing, null);

    /// <summary>Of length 1. It must not be zero.</summary>
    public static AnyTrain Unit(this AnyTrain train) => train.Scaled(new WideNumber(1).Over(train.Norm()));

    public static AnyTrain RealPart(this AnyTrain train)
    {
        BalancedTrain part = train.IsComplex
            ? ComplexCores.Part(train.Parts.Balanced, imaginary: false)
            : train.RealCores.Balanced;
        return new(BalancedTrain.Of(part.Cores, part.Exponent), null);
    }

    /// <summary>The length of one train over that of another; 0 if both are zero.</summary>
    public static double Over(this AnyTrain train, AnyTrain other) =>
        train.Norm() is { Sign: not 0 } length
            ? Math.Min(length.Over(other.Norm()).ToFinite(), KnownError.Boundless)
            : 0;

    /// <summary>Trains at length 1 as one, whose last digit is (digit, train).</summary>
    public static AnyTrain Stacked(AnyTrain[] trains)
    {
        AnyTrain Placed(AnyTrain train, int place)
        {
            Core Widened(Core last) =>
                Core.Of(last.LeftRank, last.Mode * trains.Length, 1, (left, digit, _) =>
                    digit % trains.Length == place ? last[left, digit / trains.Length, 0] : 0
                );

            return train.Unit().Changed(cores => [.. cores[..^1], Widened(cores[^1])]);
        }

        return Sum(trains.Select((train, place) => (Complex.One, Placed(train, place))));
    }
}
