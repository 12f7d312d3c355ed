using System.Collections.Immutable;
using Qtt.Calculus;

namespace Qtt.Expectations;

/// <summary>The expectation of a product of functions of one variable each, whose kinks may fall anywhere.</summary>
internal sealed class ProductRule : IPartRule
{
    private readonly Dictionary<int, Factor> factors;
    private readonly ImmutableArray<int> axes;

    public ProductRule(Dictionary<int, Factor> factors, Density density)
    {
        this.factors = factors;
        axes = [.. factors.Keys.Order()];
        Value = Under(density);
        FromGrid = (Value - Under(density, Chain.RoughStencil)).Size.Times(2);
        WideNumber apart = factors.Values.Aggregate(new WideNumber(1), (all, factor) => all.Times(factor.Size));
        Size = WideNumber.Greatest(Value.Size, apart);
        Error = Size.Times(factors.Values.Sum(factor => factor.Error));
    }

    public Amount Value { get; }

    /// <summary>About the mean magnitude of the product.</summary>
    public WideNumber Size { get; }

    public WideNumber Error { get; }

    public string Cause => "the formula has a pole, or loses its digits, where the density is not zero";

    public WideNumber FromGrid { get; }

    public Amount Under(Density other) => Under(other, Chain.FineStencil);

    private Amount Under(Density density, int stencil)
    {
        Chain chain = density.ChainOf(axes);
        Scaled[] means = Lines.ForEach(axes, axis => factors[axis].Mean(chain.MeasureOf(axis, stencil)));
        return chain.Mean(axes.Zip(means).ToDictionary()) / chain.Mass(axes, stencil);
    }
}
