using System.Collections.Concurrent;
using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>
/// A density whose variables follow one another, so that each can be integrated against a function of its own. All its
/// means are up to a common factor.
/// </summary>
internal sealed class Chain
{
    /// <summary>The density between its points is the polynomial through so many.</summary>
    public const int FineStencil = 8;

    /// <summary>What a stencil of so many changes is taken for the error of that.</summary>
    public const int RoughStencil = 6;

    // Swaps at higher ranks take minutes.
    private const int LargestRank = 512;

    private readonly Dictionary<int, (Axis Line, Core[] Cores)> variables = [];
    private readonly Dictionary<int, Scaled> plain = [];
    private readonly ConcurrentDictionary<(int Axis, int Stencil), Measure> measures = [];

    /// <param name="train">Serial and ascending, with any variable that picks a part last.</param>
    /// <param name="axes">The density's own number for each variable but that.</param>
    private Chain(TensorTrain train, ImmutableArray<int> axes)
    {
        Grid grid = train.RequireGrid();
        Core[] cores = train.Balanced.Cores;
        Order = [.. grid.AxisOrder.Where(own => own < axes.Length).Select(own => axes[own])];
        Closing = axes.Length < grid.Dimensions ? cores[^1].Wide : Scaled.One.Matrix;
        foreach ((int own, int axis) in axes.Index())
        {
            variables[axis] = (grid.Axes[own], [.. grid.SitesOf(own).ToArray().Select(site => cores[site])]);
        }
    }

    public int[] Order { get; }

    /// <summary>It takes the last bond to the value, or to its two parts.</summary>
    public HostMatrix Closing { get; }

    /// <summary>The relative error that parting interleaved variables has added.</summary>
    public double Lost { get; private init; }

    /// <summary>With some variables alone, in ascending order; the others are integrated out.</summary>
    public static Chain Of(Density density, ImmutableArray<int> axes, CancellationToken cancellation)
    {
        int[] others = [.. Enumerable.Range(0, density.Dimensions).Except(axes)];
        TensorTrain train =
            others.Length == 0
                ? density.Parts
                : Integration.Over(density.Parts, others, ErrorNorm.Rms, Quadrature.HighOrder, cancellation).ToTrain();
        Grid grid = train.RequireGrid();
        IEnumerable<int> order = (grid.Mirrored.Ascends && !grid.Ascends ? grid.Mirrored : grid).AxisOrder;
        Grid serial = grid.InGroups(order.OrderBy(axis => axis >= axes.Length).Select(axis => new[] { axis }));

        if (grid.IsSerial)
        {
            return new(Rearrangement.To(train, serial), axes);
        }

        // With less tolerance the swaps would carry the train's own error, at high ranks.
        RoundingOptions options = new()
        {
            Tolerance = Math.Clamp(density.Relative, 1e-15, 1e-3),
            MaxRank = LargestRank,
        };
        Approximation parted = train.Any.Reorder(serial, options, cancellation);
        return new(parted.Train.Parts, axes) { Lost = parted.RelativeError };
    }

    public Measure MeasureOf(int axis, int stencil) =>
        measures.GetOrAdd((axis, stencil), _ => new(variables[axis].Line, variables[axis].Cores, stencil));

    /// <summary>A variable's matrix where the payoff does not depend on it.</summary>
    public Scaled Plain(int axis)
    {
        if (!plain.TryGetValue(axis, out Scaled matrix))
        {
            (Axis line, Core[] cores) = variables[axis];
            matrix = new Transfer().Rightward(
                Scaled.Identity(cores[0].LeftRank),
                cores,
                Weights.Of(line, Quadrature.HighOrder)
            );
            plain[axis] = matrix;
        }

        return matrix;
    }

    /// <summary>The mean with these matrices for some variables.</summary>
    public Amount Mean(IReadOnlyDictionary<int, Scaled> matrices)
    {
        Scaled Of(int axis) => matrices.TryGetValue(axis, out Scaled own) ? own : Plain(axis);
        Scaled row = Order.Aggregate(Scaled.One, (product, axis) => product * Of(axis));
        return Amount.Of((row.Matrix * Closing).Values, row.Exponent);
    }

    /// <summary>The mean of the density itself, by the rule that a payoff of these variables meets.</summary>
    public Amount Mass(IEnumerable<int> axes, int stencil)
    {
        double[] ones = [.. Enumerable.Repeat(1.0, Gauss.Count)];
        Scaled Of(int axis) => new(MeasureOf(axis, stencil).Mean(Panel.Whole(variables[axis].Line), ones), 0);
        return Mean(axes.ToDictionary(axis => axis, Of));
    }
}
