using System.Collections.Concurrent;
using System.Collections.Immutable;
using Qtt.Calculus;

namespace Qtt.Expectations;

/// <summary>A train under which expectations are taken, and the forms of it that they share.</summary>
/// <param name="parts">Unfused. Its last variable picks a part if it has more than the dimensions.</param>
/// <param name="dimensions">The number of true variables.</param>
/// <param name="own">Its error, and what is known of its magnitudes.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Density(TensorTrain parts, int dimensions, TrainError own, CancellationToken cancellation)
{
    private readonly Dictionary<string, Chain> chains = [];
    private readonly ConcurrentDictionary<int, Marginal> marginals = [];
    private readonly Lazy<Lines> means = new(() => Lines.OfMeans(parts));

    public TensorTrain Parts => parts;

    public int Dimensions => dimensions;

    public TrainError Own => own;

    /// <summary>Its relative error.</summary>
    public double Relative => own.Relative;

    /// <summary>The relative error that its chains have added.</summary>
    public double Lost => chains.Values.Select(chain => chain.Lost).DefaultIfEmpty().Max();

    public bool IsComplex => parts.RequireGrid().Dimensions > dimensions;

    public int[] Axes => [.. Enumerable.Range(0, dimensions)];

    public Grid Grid => IsComplex ? parts.RequireGrid().WithoutPartAxis() : parts.RequireGrid();

    /// <summary>
    /// The share of the mass beyond each end of a variable's bulk. It is far below the train's error.
    /// </summary>
    public double LeftOut => own.Glimpse.IsOfOneSign && !IsComplex ? 1e-3 * Math.Max(Relative, 1e-13) / dimensions : 0;

    /// <summary>With a few times its error, of the same kind.</summary>
    public Density Coarser() => new(own.Coarser, dimensions, own, cancellation);

    public Amount Mass(Quadrature rule) =>
        Amount.Of(Integration.Over(parts, Axes, ErrorNorm.Rms, rule, cancellation).Number);

    public Marginal MarginalOf(int axis) =>
        marginals.GetOrAdd(axis, _ => new Marginal(means.Value.LineAlong(axis), LeftOut, cancellation));

    /// <summary>
    /// One that has at least these variables. Interleaved ones are costly to part, so no others stay.
    /// </summary>
    public Chain ChainOf(ImmutableArray<int> axes)
    {
        axes = parts.RequireGrid().IsSerial ? [.. Axes] : axes;
        string key = string.Join(',', axes);
        if (!chains.TryGetValue(key, out Chain? chain))
        {
            chain = Chain.Of(this, axes, cancellation);
            chains[key] = chain;
        }

        return chain;
    }
}
