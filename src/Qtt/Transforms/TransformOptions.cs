namespace Qtt;

/// <summary>How to transform or convolve.</summary>
public sealed record TransformOptions
{
    /// <summary>The axes to act on, counted from 0; all if null.</summary>
    public IReadOnlyList<int>? Axes { get; init; }

    /// <summary>For a Fourier transform.</summary>
    public FourierConvention Convention { get; init; }

    /// <summary>For a convolution: whether the train repeats beyond its grid, or is zero there.</summary>
    public Boundary Boundary { get; init; }

    /// <summary>The relative error allowed in all, a cap on the ranks, and the device.</summary>
    public RoundingOptions Rounding { get; init; } = new() { Tolerance = 1e-13 };

    internal int[] AxesOn(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(Rounding);
        Rounding.Validate();
        if (!Enum.IsDefined(Convention) || !Enum.IsDefined(Boundary))
        {
            throw new QttInputException($"the convention or the boundary is not one of its enumeration");
        }

        int[] axes = [.. Axes ?? Enumerable.Range(0, grid.Dimensions)];
        Array.ForEach(axes, axis => grid.Line(axis));
        if (axes.Length == 0 || axes.Distinct().Count() < axes.Length)
        {
            throw new QttInputException($"a transform needs at least one axis, and each only once");
        }

        return axes;
    }
}
